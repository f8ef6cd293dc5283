"""Trials of basin stability beside SciPy's: their speed and their verdicts. Then all of case300."""

import os
import subprocess
import sys
from itertools import islice
from multiprocessing import Pool
from pathlib import Path
from tempfile import TemporaryDirectory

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


def speed():
    for seed, network, plain in islice(grids(), GRIDS):
        first = kuranet.basin_trials(network, plain.powers, COUPLING, trials=1)
        seconds, found = timed(kuranet.basin_trials, network, plain.powers, COUPLING, trials=TRIALS)
        theirs = np.mean([timed(plain.trial, *kick, "RK45", 1e-6)[0] for kick in kicks(first)])
        ours, share = seconds / len(found), np.mean(found.verdict == "returned")
        yield {
            "Grid": seed,
            "Stability": share,
            "ms": 1e3 * ours,
            "RK45": 1e3 * theirs,
            "Times": theirs / ours,
        }


def verdicts():
    for seed, network, plain in islice(grids(), GRIDS):
        found = kuranet.basin_trials(network, plain.powers, COUPLING, trials=CHECKED)
        with Pool() as pool:
            loose, tight = (
                np.array(pool.starmap(plain.trial, [(*kick, *solver) for kick in kicks(found)]))
                for solver in (("RK45", 1e-6), ("DOP853", 1e-10, 500, 10, 400))
            )
        returned = np.isfinite(tight[:, 0])
        yield {
            "Grid": seed,
            "Trials": str(len(found)),
            "Other verdict": int(((found.verdict == "returned") != returned).sum()),
            "By RK45": int((np.isfinite(loose[:, 0]) != returned).sum()),
            "Undecided": int((found.verdict == "undecided").sum()),
            "Excursion's error in 9 of 10": np.quantile(abs(found.excursion / tight[:, 1] - 1), 0.9),
        }


def case300():
    if not (case := Path(os.environ.get("KURANET_NETWORKS", ""), "case300.m")).exists():
        return print("skipped: set KURANET_NETWORKS to a folder with case300.m")
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "kuranet", "stability", case, "--out", folder, "--cores", "2"]
        seconds, _ = timed(subprocess.run, command, check=True)
    print(f"case300, 500 trials at every node, on 2 cores: {seconds:.0f} s")


def main():
    show(list(speed()))
    show(list(verdicts()))
    case300()
