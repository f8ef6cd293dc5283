"""How long whole commands take, beside the last release.

KURANET_CASES is any of analyze,map,paper,edges. KURANET_REALIZATIONS shortens the paper.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.common import AAL, show
from benchmarks.release import checkouts, environment

EDGES, NODES = int(float(os.environ.get("KURANET_EDGES", "1e7"))), 50_000
BRAIN = ("analyze", AAL, "--variable", "C")
MAP = (
    *BRAIN,
    *("--lengths", "D", "--normalize", "mean", "--hertz", "--frequency", 40, "--noise", 1, "--absolute"),
    *("--mean-delay", "0:20ms:21", "--couplings", "0.1:50:28:log"),
)
TIMES = ("--transient", 2, "--duration", 8)


def run(root, out, *arguments, anew=True):
    """Seconds on the clock."""
    if anew:
        shutil.rmtree(out, ignore_errors=True)
    command, started = (
        [sys.executable, "-m", "kuranet", *map(str, arguments), "--out", out],
        time.perf_counter(),
    )
    done = subprocess.run(command, env=environment(root), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return time.perf_counter() - started


class Race:
    """The versions take turns, each in a folder of its own."""

    def __init__(self, folder):
        self.folder, self.outs = folder, {root: folder / name for name, root in checkouts().items()}

    def run(self, title, repeats, *arguments, **options):
        taken = [[run(*one, *arguments, **options) for one in self.outs.items()] for _ in range(repeats)]
        old, new = np.min(taken, axis=0)
        show([{"Command": title, "Release, s": old, "Now, s": new, "Ratio": old / new}])

    def config(self, text):
        (path := self.folder / "config.yaml").write_text(text)
        return "--config", path


def analyze(race):
    race.run("analyze on 90 nodes", 3, *BRAIN)
    race.run("The same, up to date", 5, *BRAIN, anew=False)
    theories = race.config("theories: [tat, fda, dmft, dpt, dmft_expansion, rotating, fluctuation]")
    race.run("The same anew, without the pair theory", 3, *BRAIN, *theories)


def simulated_order(out):
    table = pd.read_parquet(out / "results" / "tables" / "order_parameter.parquet")
    return (
        table.query("method == 'simulation'").sort_values(["mean_delay", "coupling"])["global_r"].to_numpy()
    )


def brain_map(race):
    for root, out in race.outs.items():  # compiles what the map needs
        run(root, out, *MAP, *TIMES, "--mean-delay", "0,1ms,12ms")
    race.run("The noisy map", 1, *MAP, *TIMES)
    old, new = map(simulated_order, race.outs.values())
    show([{"The same with --pair, s": run(checkouts()["now"], race.folder / "pair", *MAP, *TIMES, "--pair")}])
    run(
        checkouts()["now"],
        race.folder / "seed",
        *MAP,
        *TIMES,
        "--seed",
        1,
        "--record",
        "none",
        *race.config("theories: []"),
    )
    other = simulated_order(race.folder / "seed")
    show(
        [
            {
                "R of the release": name,
                "Points": at.sum(),
                "Largest change": np.abs(new - old)[at].max(),
                "Median change with another seed": np.median(np.abs(new - other)[at]),
            }
            for name, at in (("above 0.75", old > 0.75), ("elsewhere", old <= 0.75))
        ]
    )


def work_in(logs):
    return sum(
        float(seconds) for log in logs for seconds in re.findall(r"([\d.]+) s of work", log.read_text())
    )


def paper(race):
    draws = os.environ.get("KURANET_REALIZATIONS", "10")
    for root, out in race.outs.items():  # compiles what the paper needs
        run(root, out, "reproduce", *race.config("realizations: 1"), "figure4")
    race.run(f"reproduce, {draws} realizations", 1, "reproduce", *race.config(f"realizations: {draws}"))
    rows = []
    for name, out in zip(checkouts(), race.outs.values(), strict=True):
        logs = list(out.glob("results/logs/**/*.log"))
        theories, simulations = (
            work_in(log for log in logs if log.stem in kinds) for kinds in (("tat", "fda"), ("simulation",))
        )
        row = {
            "Version": name,
            "All jobs, s": work_in(logs),
            "Simulations": simulations,
            "TAT and FDA": theories,
        }
        rows.append(row | {"Their share": theories / work_in(logs)})
    show(rows)


def edges(race):
    ends, path = np.random.default_rng(0).integers(NODES, size=(2, EDGES)), race.folder / "edges.csv"
    csv.write_csv(pa.table({"source": ends[0], "target": ends[1]}), path)
    # Simulating would hide the handling of a large file.
    race.run(
        f"analyze {EDGES:,} edges, one theory",
        1,
        "analyze",
        path,
        "--theory-only",
        *race.config("theories: [dpt]"),
    )


def main():
    cases = {"analyze": analyze, "map": brain_map, "paper": paper, "edges": edges}
    with tempfile.TemporaryDirectory() as folder:
        for name in os.environ.get("KURANET_CASES", ",".join(cases)).split(","):
            cases[name](Race(Path(folder)))
