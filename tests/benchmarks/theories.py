"""A curve of the TAT or FDA, against the paper's damped map run to the same residual."""

import numpy as np

import kuranet
from benchmarks.common import EXAMPLES, realization, show, timed

RESIDUAL, MOST_STEPS, ROUNDS = 1e-8, 2000, 3


def damped_curve(network, method, frequencies, couplings):
    """Eq. (33) with the damping of example (iv), in real numbers where no phases are needed."""
    matrix, integral = network.matrix, kuranet.Parabola().fda_integral
    start = abs(matrix).sum(axis=1)
    if network.signed:
        start = start * np.exp(2j * np.pi * np.random.default_rng(0).random(network.nodes))
    curve, unfinished = [], 0
    for k in couplings:
        z = start
        for _ in range(MOST_STEPS):
            reach = k * np.maximum(np.abs(z), 1e-100)
            gain = (
                np.sqrt(np.maximum(reach**2 - frequencies**2, 0)) / reach**2
                if method == "tat"
                else integral(reach)
            )
            sent = k * gain * z
            image = matrix @ sent.real + 1j * (matrix @ sent.imag) if network.signed else matrix @ sent
            # Below onset z decays for ever, so being near 0 also counts.
            if np.linalg.norm(image - z) <= RESIDUAL * np.linalg.norm(z) or np.abs(z).max() < RESIDUAL:
                break
            z = (z + image) / 2
        else:
            unfinished += 1
        curve.append(network.order_parameter(z))
    return np.array(curve), unfinished


def main():
    rows = []
    for label, example in EXAMPLES.items():
        network, frequencies, couplings = realization(example)
        clear = couplings > 1.19 * kuranet.critical_coupling(network)
        for method in ("tat", "fda"):
            options = {"frequencies": frequencies, "distribution": "parabola", "tolerance": RESIDUAL}
            ours, theirs = [], []
            for _ in range(ROUNDS):
                # A new Network each time, so that no eigenvalue is remembered.
                fresh = kuranet.Network(network.matrix, network.labels)
                ours.append(timed(kuranet.predict, fresh, method, couplings, **options))
                theirs.append(timed(damped_curve, network, method, frequencies, couplings))
            fast, slow = (np.median([seconds for seconds, _ in runs]) for runs in (ours, theirs))
            table, (r, unfinished) = ours[0][1], theirs[0][1]
            rows.append(
                {
                    "Curve": f"{method} {label}",
                    "kuranet, s": fast,
                    "Damped map, s": slow,
                    "Ratio": slow / fast,
                    "Unconverged": f"{(~table['converged']).sum()} and {unfinished}",
                    "Largest difference in r from 1.2 k_c": np.abs(table["r"] - r)[clear].max(),
                }
            )
    show(rows)
