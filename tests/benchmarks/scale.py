"""Time and peak memory of each stage as the network grows. Each runs in a process of its own."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
from pyarrow import csv

import kuranet
from benchmarks.common import show, timed
from kuranet.generators import RandomDirected, generate
from kuranet.pipeline.job import peak_megabytes
from kuranet.store.files import read_matrix, stamp, write_matrix

SIZES = ((1_500, 200), (15_000, 200), (1_000_000, 10))
STAGES = ("generate", "read", "eigenvalue", "inspect", "tat", "fda", "simulate", "simulate on 2 threads")
STEPS = 40


def work(stage, folder, nodes, degree):
    """The stage's seconds, and a checksum of its result where threads must not change it."""
    if stage == "generate":
        seconds, network = timed(
            generate, RandomDirected(nodes=nodes, probability=degree / nodes), np.random.default_rng(0)
        )
        write_matrix(folder / "network.npz", network.matrix, stamp())
        edges = network.matrix.tocoo()
        order = np.random.default_rng(0).permutation(edges.nnz)
        csv.write_csv(
            pa.table({"source": edges.col[order], "target": edges.row[order]}), folder / "edges.csv"
        )
        return seconds, None
    if stage == "read":
        return timed(kuranet.read_network, folder / "edges.csv")[0], None
    if stage == "inspect":
        command = [sys.executable, "-m", "kuranet", "inspect", folder / "edges.csv"]
        return timed(subprocess.run, command, check=True, capture_output=True)[0], None
    network = kuranet.Network(read_matrix(folder / "network.npz"), [str(node) for node in range(nodes)])
    if stage == "eigenvalue":
        return timed(kuranet.leading_eigenvalue, network)[0], None
    frequencies = kuranet.Parabola().sample(np.random.default_rng(1), nodes)
    couplings = np.linspace(1.5, 3, 8) * kuranet.Parabola().k0 / degree
    if stage in ("tat", "fda"):
        return timed(kuranet.predict_curve, network, stage, couplings, frequencies=frequencies)[0], None
    options = {"threads": 1 if stage == "simulate" else 2}
    kuranet.simulate_curve(
        network, frequencies, couplings, max_steps=1, **options
    )  # loads the compiled kernel
    seconds, curve = timed(
        kuranet.simulate_curve, network, frequencies, couplings, max_steps=STEPS, **options
    )
    return seconds, curve.columns["r"].tobytes().hex()


def main():
    rows = {stage: {"Stage": stage} for stage in STAGES}
    for nodes, degree in SIZES:
        with TemporaryDirectory() as folder:
            results = set()
            for stage in STAGES:
                command = [sys.executable, "-m", "benchmarks.scale", stage, folder, str(nodes), str(degree)]
                seconds, result, megabytes = json.loads(subprocess.check_output(command))
                memory = "" if stage == "inspect" else f", {megabytes:.0f} MB"
                rows[stage][f"N = {nodes:,}, degree {degree}"] = f"{seconds:.3g} s{memory}"
                results.add(result)
        if len(results - {None}) != 1:
            sys.exit("the number of threads changed a result")
    print(f"Theories and simulations are of 8 couplings; the simulations stop after {STEPS} steps.\n")
    show(list(rows.values()))


if __name__ == "__main__":
    print(json.dumps([*work(sys.argv[1], Path(sys.argv[2]), *map(int, sys.argv[3:])), peak_megabytes()]))
