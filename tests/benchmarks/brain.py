"""R and the metastability of the noisy whole-brain map, beside the whole-brain simulators.

The peers run in the Python that BRAIN_PEERS_PYTHON names, which has the packages of envs/brain-peers.txt.
"""

import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.io import loadmat

import kuranet
from benchmarks import brain_peers
from benchmarks.common import AAL, show

MEAN_DELAYS, COUPLINGS = (0.002, 0.008, 0.016), np.geomspace(0.1, 50, 28)[3::4]
NOISE, TRANSIENT, DURATION = 1.0, 2.0, 8.0
# A result agrees if it is within this of the reference, or within three standard deviations of its seeds.
ACCURACY, SEEDS = 0.01, 8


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


def column(network, python, with_slow_peers):
    """Every run starts from equal phases, since a random start can end in one of several states."""
    frequencies = np.full(network.nodes, 80 * np.pi)
    settings = {"noise": NOISE, "transient": TRANSIENT, "duration": DURATION, "start": "equal"}
    simulate, measures = (
        partial(kuranet.simulate, network, frequencies, **settings),
        ["global_r", "metastability"],
    )
    tight = simulate(COUPLINGS.repeat(SEEDS), seed=1, shortcuts=False, refinement=2)[measures]
    tight = tight.to_numpy().T.reshape(2, -1, SEEDS)
    reference, allowed = tight.mean(axis=2), np.maximum(3 * tight.std(axis=2, ddof=1), ACCURACY)
    times = []
    for _ in range(4):
        started, found = time.process_time(), simulate(COUPLINGS)[measures].to_numpy().T
        times.append(time.process_time() - started)
    agreeing = int((np.abs(found - reference) <= allowed).all(axis=0).sum())
    return {"kuranet": (np.median(times[1:]), agreeing, "its defaults")} | ask(
        python,
        brain_peers,
        weights=network.matrix.toarray(),
        delays=1000 * network.delays.toarray(),
        frequencies=frequencies / 1000,
        couplings=COUPLINGS / 1000,
        noise=NOISE / 1000,
        transient=1000 * TRANSIENT,
        duration=1000 * (TRANSIENT + DURATION),
        reference=reference,
        allowed=allowed,
        with_slow_peers=with_slow_peers,
    )


def main():
    if not (AAL.exists() and os.access(python := os.environ.get("BRAIN_PEERS_PYTHON", ""), os.X_OK)):
        print(f"skipped: it needs {AAL.name} in KURANET_NETWORKS, and a Python in BRAIN_PEERS_PYTHON")
        return
    variables = loadmat(AAL)
    network = kuranet.Network.from_matrix(variables["C"], rows="targets", lengths=variables["D"])
    for mean in MEAN_DELAYS:
        found = column(network.normalized("mean").with_delays(mean=mean), python, mean == MEAN_DELAYS[1])
        print(f"Mean delay {1000 * mean:g} ms, couplings {COUPLINGS.round(2).tolist()}\n")
        names = ("Solver", "CPU seconds", "Times kuranet's", "Couplings that agree", "How")
        rows = [(name, one[0], one[0] / found["kuranet"][0], *one[1:]) for name, one in found.items()]
        show([dict(zip(names, row, strict=True)) for row in rows])
