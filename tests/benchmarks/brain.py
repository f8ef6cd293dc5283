"""Delays on a 90-region brain network: beside the whole-brain simulators, and columns of the usual map.

The peers run in the Python that BRAIN_PEERS_PYTHON names, which has the packages of envs/brain-peers.txt.
"""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.io import loadmat

import kuranet
from benchmarks import brain_peers
from benchmarks.brain_peers import cpu_seconds, errors
from benchmarks.common import show

# Errors are measured after 0.1 s, before chaos parts the trajectories. Times are for 1 s at the same steps.
CHECKED, TIMED, MEAN_DELAY = 0.1, 1.0, 0.006
# Radians, as a root mean square over the nodes, at every coupling.
ACCURACY = 1e-3
# Each halves the step. The first is the default of a sweep.
TOLERANCES = 1e-5 / 8.0 ** np.arange(5)


def ask_peers(python, network, frequencies, couplings, start, reference):
    return ask(
        python,
        brain_peers,
        weights=network.matrix.toarray(),
        delays=1000 * network.delays.toarray(),
        frequencies=frequencies / 1000,
        couplings=couplings / 1000,
        duration=1000 * CHECKED,
        start=start,
        reference=reference,
        accuracy=ACCURACY,
    )


def ask(python, module, **problem):
    """The answer of a module that runs in the peers' own Python."""
    with TemporaryDirectory() as folder:
        np.savez(f"{folder}/problem.npz", **problem)
        command = [python, "-P", module.__file__, f"{folder}/problem.npz", f"{folder}/answer.json"]
        # The Virtual Brain writes its logs to a folder of the user's unless told otherwise.
        environment = os.environ | {"PYTHONPATH": "", "TVB_USER_HOME": folder}
        run = subprocess.run(command, env=environment, capture_output=True, text=True)
        if run.returncode:
            sys.exit(f"the peers failed:\n{run.stderr[-2000:]}")
        return json.loads(Path(folder, "answer.json").read_text())


def contest(network, python):
    """CPU time for 32 couplings: with the loosest setting for each coupling, and with one for them all.

    kuranet's time is that of its calls, setting up included. A peer's is its steps times its cost of one.
    """
    random = np.random.default_rng(0)
    frequencies = 2 * np.pi * random.normal(40, 1, network.nodes)
    start, couplings = random.uniform(0, 2 * np.pi, network.nodes), np.geomspace(0.1, 50, 32)

    def solve(some, duration, tolerance, **options):
        return kuranet.integrate(network, frequencies, some, start, duration, tolerance=tolerance, **options)

    def timed(tolerances):
        def run(_):
            return [solve(couplings[tolerances == one], TIMED, one) for one in np.unique(tolerances)]

        return min(cpu_seconds(run, couplings)[0] for _ in range(3))

    # tvboptim has to reach these phases too, which checks them.
    reference = solve(couplings, CHECKED, 1e-10, precision="float64")
    found = np.array([errors(solve(couplings, CHECKED, one), reference) for one in TOLERANCES])
    if not (found[-1] <= ACCURACY).all():
        sys.exit("kuranet missed the accuracy")
    loosest = (found <= ACCURACY).argmax(axis=0)
    answer = {"steps": [0], "peers": {}}
    if os.access(python, os.X_OK):
        answer = ask_peers(python, network, frequencies, couplings, start, reference)
    else:
        print("skipped the peers: BRAIN_PEERS_PYTHON names no Python\n")

    for title, chosen, steps in (
        ("The loosest setting for each coupling", loosest, sum(answer["steps"])),
        ("One setting for all", np.full_like(loosest, loosest.max()), len(couplings) * max(answer["steps"])),
    ):
        own, reached = timed(TOLERANCES[chosen]), found[chosen, np.arange(len(couplings))].max()
        # The credit that the peers' steps have had too: for a step that would just meet the accuracy.
        level = own * max(reached / ACCURACY, 1 / 8) ** (1 / 3)
        rows = [("kuranet", own, 1, 1, reached, f"tolerances down to {TOLERANCES[chosen.max()]:.2g}")]
        for name, (cost, error, how) in answer["peers"].items():
            time = cost * steps * TIMED / CHECKED
            rows.append((name, time, time / own, time / level, error, f"{cost * 1e6:.0f} µs a step; {how}"))
        print(f"{title}: {len(couplings)} couplings, {TIMED:g} simulated second each\n")
        names = ("Solver", "CPU seconds", "Times kuranet's", "At equal error", "Error", "How")
        show([dict(zip(names, row, strict=True)) for row in rows])


def map_columns(network):
    """The cost of one mean delay of the map: 28 couplings, 40 Hz, 10 simulated seconds each."""
    frequencies, couplings, rows = np.full(network.nodes, 80 * np.pi), np.geomspace(0.1, 50, 28), []
    for mean, noise in ((0.0, 0.0), (0.001, 0.0), (0.006, 0.0), (0.02, 0.0), (0.02, 1.0)):
        column = partial(kuranet.simulate, network.with_delays(mean=mean), frequencies, noise=noise)
        column(couplings, transient=0, duration=0.01)  # loads the compiled code
        seconds = cpu_seconds(partial(column, transient=2, duration=8), couplings)[0]
        rows.append({"Mean delay, ms": 1000 * mean, "Noise": noise, "CPU seconds": seconds})
    show(rows)


def main():
    path = Path(os.environ.get("KURANET_NETWORKS", ""), "AAL_matrices.mat")
    if not path.exists():
        print("skipped: set KURANET_NETWORKS to a folder with AAL_matrices.mat")
        return
    variables = loadmat(path)
    network = kuranet.Network.from_matrix(variables["C"], rows="targets", lengths=variables["D"])
    network = network.normalized("mean")
    contest(network.with_delays(mean=MEAN_DELAY), os.environ.get("BRAIN_PEERS_PYTHON", ""))
    map_columns(network)
