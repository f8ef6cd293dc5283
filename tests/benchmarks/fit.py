"""Fits to brain scans: how well known parameters come back, the real subjects, and what a fit costs."""

import os
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import kuranet
import plain_brain as plain
from benchmarks import fit_peers
from benchmarks.brain import ask
from benchmarks.common import show, timed
from kuranet.fitting.brain import Row
from kuranet.fitting.settings import FitSettings
from kuranet.fitting.signals import agreement
from kuranet.fitting.subject import Subject

# The total coupling, the noise, and the range of the frequencies in Hz.
KNOWN = [
    (0.25, 0.04, 0.015, 0.09),
    (0.15, 0.03, 0.03, 0.06),
    (0.3, 0.045, 0.02, 0.08),
    (0.2, 0.015, 0.01, 0.1),
]


def recovery(network):
    """Scans of 864 s by a plain integrator, three for each setting. Each value over the true one."""
    network, rows = network.normalized("mean_input"), []
    for coupling, noise, low, high in KNOWN:
        ratios = {"given": [], "from the scan": []}
        for seed in range(3):
            rates = 2 * np.pi * np.random.default_rng(seed).uniform(low, high, network.nodes)
            scan = plain.scan(network.matrix.toarray(), rates, coupling, noise, 864, seed=seed)
            for source, given in zip(ratios, (rates, None), strict=True):
                best = kuranet.fit(network, scan, 1, frequencies=given, threads=2).best
                ratios[source].append([best.coupling / coupling, best.noise / noise])
        for source, found in ratios.items():
            k, d = np.transpose(found)
            spans = {
                name: f"{v.min():.2f} to {v.max():.2f}" for name, v in {"K": k, "D": d, "K/D": k / d}.items()
            }
            rows.append(
                {"True K, D, Hz": f"{coupling}, {noise}, {low} to {high}", "Frequencies": source} | spans
            )
    show(rows)


def command(*arguments):
    """The seconds that a whole command takes on 2 cores, and its fits."""
    with TemporaryDirectory() as out:
        words = [sys.executable, "-m", "kuranet", "fit", *map(str, arguments), "--cores", "2", "--out", out]
        seconds = timed(subprocess.run, words, check=True, capture_output=True)[0]
        return seconds, kuranet.open_results(out).fits


def subjects(folder, table):
    rows = []
    for one in table.itertuples():
        second = ["--test-bold", folder / one.test_bold] if one.test_bold else []
        words = [folder / one.weights, "--bold", folder / one.bold, "--tr", one.tr, *second]
        (seconds, fits), (longer, simulated) = command(*words), command(*words, "--search", "simulation")
        rows.append(
            {"Subject": one.subject}
            | fits.iloc[0][
                [
                    "baseline",
                    "correlation",
                    "scatter",
                    "unwired_correlation",
                    "test_correlation",
                    "fcd_distance",
                ]
            ].to_dict()
            | {"Seconds": seconds, "By simulation: fit": simulated.correlation[0], "Its seconds": longer}
        )
    show(rows)
    seconds, fits = command("--subjects", folder / "subjects.csv")
    print(f"The cohort with its lengths takes {seconds:.0f} s.")
    show(fits[["subject", "correlation", "test_correlation", "mean_delay"]].to_dict("records"))


def fast(folder, one):
    files = [folder / one.weights, "--lengths", folder / one.lengths, "--bold", folder / one.bold]
    seconds, fits = command(*files, "--tr", one.tr, "--model", "fast")
    show(
        fits[["correlation", "scatter", "total_coupling", "mean_delay"]]
        .assign(seconds=seconds)
        .to_dict("records")
    )


def peers(network, scan, tr):
    """Each peer runs one row of the map, which is counted once for each noise."""
    subject = Subject(network, FitSettings(), 0, scan=scan, tr=tr)
    brain, (totals, noises, *_) = subject.brain, subject.ranges
    row, protocol, rows = Row(totals, noises[2], 0.0), brain.protocol, []
    for search in ("theory", "simulation"):
        started = time.process_time()
        kuranet.fit(network, scan, tr, search=search)
        rows.append({"Search": f"kuranet by {search}", "CPU seconds": time.process_time() - started})
    if python := os.environ.get("BRAIN_PEERS_PYTHON"):
        couplings = np.divide(totals, brain.strength)
        problem = {"weights": network.matrix.toarray(), "frequencies": brain.frequencies, "noise": row.noise}
        problem |= {"couplings": couplings, "steps": [protocol.step(brain.model(row), k) for k in couplings]}
        problem |= {"tr": tr, "skipped": protocol.skipped, "measured": subject.measured}
        problem["samples"] = protocol.skipped + protocol.samples * protocol.scans
        own = [agreement(run, subject.measured) for run in brain.simulated(row, "benchmark")]
        for name, (seconds, fits) in ask(python, fit_peers, **problem).items():
            # The whole scan, its first half and the unwired model have a map each. Nothing else is counted.
            apart = np.abs(np.subtract(fits, own)).mean()
            rows.append({"Search": name, "CPU seconds": 3 * len(noises) * seconds, "Fit differs by": apart})
    show([one | {"Ratio": one["CPU seconds"] / rows[0]["CPU seconds"]} for one in rows])


def fast_memory(network, scan, tr):
    rows = []
    for duration in (72, 72, 720):  # the first loads the compiled code
        settings = FitSettings(model="fast", duration=duration, transient=0)
        brain = Subject(network, settings, 0, scan=scan[:100], tr=tr).brain
        tracemalloc.start()
        seconds = timed(brain.simulated, Row([100.0] * 8, 1.0, 0.008), "benchmark")[0]
        rows.append(
            {
                "Fast model, s": duration,
                "Seconds": seconds,
                "Peak MB": tracemalloc.get_traced_memory()[1] / 1e6,
            }
        )
        tracemalloc.stop()
    show(rows[1:])


def main():
    folder = Path(os.environ.get("KURANET_NETWORKS", ""), "brains")
    if not folder.exists():
        print("skipped: set KURANET_NETWORKS to a folder with brains/subjects.csv")
        return
    table = pd.read_csv(folder / "subjects.csv", dtype={"subject": str}, keep_default_na=False)
    first = table.iloc[0]
    network = kuranet.read_network(folder / first.weights)
    scan = kuranet.read_time_series(folder / first.bold, network)
    recovery(network)
    subjects(folder, table)
    peers(network, scan, first.tr)
    fast(folder, first)
    fast_memory(kuranet.read_network(folder / first.weights, lengths=folder / first.lengths), scan, first.tr)
