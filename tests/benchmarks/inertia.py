"""The rotating theory with inertia beside the simulation: the errors in R that the manual states.

No constant of the theory was chosen on these cases.
"""

import numpy as np
import pandas as pd

import kuranet

# k times a node's mean input.
COUPLINGS = np.array([1, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 4, 4.5, 5, 6, 7, 8])
TIMES = {"transient": 200, "duration": 100}
# Below this, a simulated R is the floor of a finite network or a passing cluster.
COHERENT = 0.3
PLAIN = [{"inertia": mass, "seed": seed} for mass in (0.5, 2, 6) for seed in (1, 2, 3)]
FURTHER = {
    "uneven m and γ": {"uneven": True},
    "lags of 0.3": {"lag": 0.3},
    "10% negative": {"negative": 0.1},
    "delays of 0.05 to 0.15": {"delay": 0.1},
    "degree 15": {"degree": 15},
}


def random_case(inertia=2, seed=4, nodes=600, degree=60, uneven=False, lag=0, negative=0, delay=0):
    """A directed random network with a mean input of 1, Gaussian frequencies, and the terms."""
    random, shape = np.random.default_rng(seed), (nodes, nodes)
    matrix = (random.random(shape) < degree / (nodes - 1)) * (1 - np.eye(nodes)) / degree
    frequencies = random.normal(size=nodes)
    matrix = matrix * np.where(random.random(shape) < negative, -1, 1) * (np.exp(-1j * lag) if lag else 1)
    delays = delay * random.uniform(0.5, 1.5, shape) if delay else None
    network = kuranet.Network.from_matrix(matrix, rows="targets", delays=delays)
    terms = {"inertia": inertia}
    if uneven:
        masses = random.uniform(0, 2 * inertia, nodes) * (random.random(nodes) < 0.8)
        terms = {"inertia": masses, "damping": random.uniform(0.5, 1.5, nodes)}
    return network, frequencies, terms


def compare(seed=4, **case):
    """R by simulation and by theory, each way."""
    network, frequencies, terms = random_case(seed=seed, **case)
    for way, start in (("upward", {}), ("downward", {"start": "equal", "initial_rates": 0})):
        run = kuranet.simulate(network, frequencies, COUPLINGS, seed, protocol=way, **start, **terms, **TIMES)
        theory = kuranet.predict(network, "rotating", COUPLINGS, frequencies=frequencies, branch=way, **terms)
        error = (theory.global_r - run.global_r).abs()
        held = np.minimum(theory.global_r, run.global_r) > COHERENT
        # Past the first coupling at which both have a group.
        clear = held & held.shift(fill_value=False)
        yield theory.assign(way=way, error=error, clear=error.where(clear))


def summary(rows):
    worst = rows.loc[rows.error.idxmax()]
    return pd.Series(
        {
            "mean": rows.error.mean(),
            "largest": worst.error,
            "at K": worst.coupling,
            "mean, clear": rows.clear.mean(),
            "largest, clear": rows.clear.max(),
            "unconverged": (~rows.converged).sum(),
        }
    )


def main():
    plain = [part.assign(case=f"m = {case['inertia']}") for case in PLAIN for part in compare(**case)]
    pooled = [part.assign(case="all three") for part in plain]
    further = [part.assign(case=name) for name, case in FURTHER.items() for part in compare(**case)]
    rows = pd.concat([*plain, *pooled, *further], ignore_index=True)
    print(rows.groupby(["way", "case"], sort=False).apply(summary).round(4).to_string())
