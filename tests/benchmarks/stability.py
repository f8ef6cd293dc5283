"""Trials of basin stability beside SciPy's: their speed and their verdicts. Then all of case300."""

import os
from multiprocessing import Pool
from pathlib import Path

import numpy as np

import kuranet
from benchmarks.common import show, timed
from plain_grid import PlainGrid, made_up_grid

COUPLING, GRIDS = 9, 3
# At each node: the trials that are timed, and those that the tight reference repeats.
TRIALS, CHECKED = 100, 10


def grids():
    """The first that lock with some room to spare."""
    for seed in range(100):
        weights, powers = made_up_grid(seed)
        network = kuranet.Network.from_matrix(weights, rows="targets")
        if kuranet.full_locking_coupling(network, powers) < 0.95 * COUPLING:
            yield seed, network, PlainGrid(COUPLING * weights, powers)


def kicks(rows):
    return list(zip(rows.node.astype(int), rows.phase_kick, rows.rate_kick, strict=True))


def main():
    rows = []
    for _, (seed, network, plain) in zip(range(GRIDS), grids(), strict=False):
        kuranet.basin_trials(network, plain.powers, COUPLING, trials=1)
        seconds, found = timed(kuranet.basin_trials, network, plain.powers, COUPLING, trials=TRIALS)
        ours, first, checked = seconds / len(found), found[found.trial == 0], found[found.trial < CHECKED]
        theirs = np.mean([timed(plain.trial, *kick, "RK45", 1e-6)[0] for kick in kicks(first)])
        with Pool() as pool:
            loose, tight = (
                np.array(pool.starmap(plain.trial, [(*kick, *solver) for kick in kicks(checked)]))
                for solver in (("RK45", 1e-6), ("DOP853", 1e-10, 500, 10, 400))
            )
        returned = np.isfinite(tight[:, 0])
        rows.append(
            {
                "Grid": seed,
                "Stability": returned.mean(),
                "ms a trial": 1e3 * ours,
                "RK45": 1e3 * theirs,
                "Times": theirs / ours,
                "Same verdict, %": f"{100 * np.mean((checked.verdict == 'returned') == returned):.1f}",
                "RK45's, %": f"{100 * np.mean(np.isfinite(loose[:, 0]) == returned):.1f}",
                "Excursion's error in 9 of 10": np.quantile(abs(checked.excursion / tight[:, 1] - 1), 0.9),
            }
        )
        show(rows[-1:])
    if not (case := Path(os.environ.get("KURANET_NETWORKS", ""), "case300.m")).exists():
        return print("skipped: set KURANET_NETWORKS to a folder with case300.m")
    network = kuranet.read_network(case)
    seconds, found = timed(
        kuranet.basin_stability, network, kuranet.read_frequencies(case, network, note=str), 1
    )
    print(f"case300, 500 trials at every node: {seconds:.0f} s, mean stability {found.stability.mean():.3f}")
