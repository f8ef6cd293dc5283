"""Trials of basin stability beside SciPy's: their speed and their verdicts. Then all of case300."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice, starmap
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numba import njit

import kuranet
from benchmarks.common import show, timed
from plain_grid import PlainGrid, made_up_grid

COUPLING, GRIDS = 9, 5
# At each node: the trials that are timed, and those that the tight reference repeats.
TRIALS, CHECKED = 100, 10
# Factors on a kick that no measurement could tell from 1.
NUDGES = 1 + 1e-6 * np.linspace(-1, 1, 20)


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


@njit
def changes(state, targets, sources, powers, waves, found):
    nodes = len(powers)
    for n in range(nodes):
        waves[0, n], waves[1, n] = np.cos(state[n]), np.sin(state[n])
        found[n], found[nodes + n] = state[nodes + n], powers[n] - 0.1 * state[nodes + n]
    for line in range(len(targets)):
        n, m = targets[line], sources[line]
        found[nodes + n] += COUPLING * (waves[1, m] * waves[0, n] - waves[0, m] * waves[1, n])


@njit(nogil=True)
def tight_trial(targets, sources, powers, state):
    """RK4 at 0.005. Whether the rates stayed within ±0.1 for 30 or at the end; and the excursion."""
    nodes, step, excursion, calm = len(powers), 0.005, 0.0, 0
    waves, slopes, stage = np.empty((2, nodes)), np.zeros((5, 2 * nodes)), state.copy()
    for _ in range(50):
        low, high = np.inf, -np.inf
        for _ in range(2000):
            for j, share in enumerate((0.0, 0.5, 0.5, 1.0)):
                for n in range(2 * nodes):
                    stage[n] = state[n] + step * share * slopes[j, n]
                changes(stage, targets, sources, powers, waves, slopes[j + 1])
            for n in range(nodes):
                low, high = min(low, state[nodes + n]), max(high, state[nodes + n])
            for n in range(2 * nodes):
                state[n] += step / 6 * (slopes[1, n] + 2 * (slopes[2, n] + slopes[3, n]) + slopes[4, n])
        excursion, calm = max(excursion, high, -low), (calm + 1) * (high - low <= 0.2)
        if calm == 3:
            break
    return calm > 0, excursion


def tight_trials(plain, kicked):
    trial = partial(tight_trial, *plain.weights.nonzero(), plain.powers)
    with ThreadPoolExecutor(2) as pool:
        return np.transpose([*pool.map(trial, starmap(plain.kicked, kicked))])


def is_chaotic(plain, node, turn, push):
    return np.ptp(tight_trials(plain, [(node, turn, push * nudge) for nudge in NUDGES])[0]) > 0


def verdicts():
    for seed, network, plain in islice(grids(), GRIDS):
        found, finer = (
            kuranet.basin_trials(network, plain.powers, COUPLING, trials=CHECKED, refinement=n)
            for n in (1, 8)
        )
        returned, excursions = tight_trials(plain, kicks(found))
        errors = (found.verdict == "returned") - returned
        yield {
            "Grid": seed,
            "Trials": str(len(found)),
            "Other verdict": np.count_nonzero(errors),
            "Of them chaotic": sum(is_chaotic(plain, *kick) for kick in kicks(found[errors != 0])),
            "With 8 times the steps": int(((finer.verdict == "returned") != returned).sum()),
            "Error in the share": errors.mean(),
            "Excursion's error in 9 of 10": np.quantile(abs(found.excursion / excursions - 1), 0.9),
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
