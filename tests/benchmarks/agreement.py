"""Whether the faster defaults, float32 and independent starts, change r on the paper's examples."""

import numpy as np

import kuranet
from benchmarks.common import PLAN, realization, show

LONG = {"min_averaging_windows": 200, "max_averaging_windows": 200, "max_relaxation_windows": 10}


def difference(label, first, second, relative):
    """Below and near onset r is noisy, so it is measured in standard errors; above, as it is."""
    change, noise = (
        (first["r"] - second["r"]).abs(),
        np.hypot(first["standard_error"], second["standard_error"]),
    )
    noisy = noise > 1e-5
    return {
        "Comparison": label,
        "Largest change of r, all k": change.max(),
        "from 1.2 k_c": change[relative >= 1.2].max(),
        "Root mean square in standard errors": np.sqrt(np.mean((change / noise)[noisy] ** 2)),
    }


def main():
    for example in PLAN.run:
        network, frequencies, couplings = realization(example)
        relative = np.array(PLAN.examples[example].couplings.values)
        usual = kuranet.simulate(network, frequencies, couplings)
        changes = {
            "another seed": {"seed": 1},
            "float64": {"precision": "float64"},
            "upward": {"protocol": "upward"},
            "downward": {"protocol": "downward"},
        }
        rows = [
            difference(label, usual, kuranet.simulate(network, frequencies, couplings, **change), relative)
            for label, change in changes.items()
        ]
        if example == "random_directed":
            some = slice(3, 11)
            single, double = (
                kuranet.simulate(network, frequencies, couplings[some], precision=precision, **LONG)
                for precision in ("float32", "float64")
            )
            rows.append(
                difference(
                    f"float64 over {single['time'].min():.0f} time units", single, double, relative[some]
                )
            )
        print(example, end="\n\n")
        show(rows)
