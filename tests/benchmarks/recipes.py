"""The manual's recipes for other tools, as commands, against those tools."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import kuranet
from benchmarks import recipes_peers
from benchmarks.brain import ask
from benchmarks.common import AAL, show

MEASURES = ["global_r", "metastability", "mean_frequency"]


def analyze(file, flags, frequencies, couplings, transient, duration):
    """Each measure's mean and scatter over 8 runs, from equal phases so that both tools seek one state."""
    with TemporaryDirectory() as folder:
        table = pd.DataFrame({"node": kuranet.read_network(file).labels, "frequency": frequencies})
        table.to_csv(rates := Path(folder, "rates.csv"), index=False)
        words = f"{flags} --couplings {','.join(map(str, couplings))} --absolute --start equal --no-pair"
        words += f" --transient {transient} --duration {duration} --realizations 8 --record none"
        command = [sys.executable, "-m", "kuranet", "analyze", file, "--frequencies", rates, "--out", folder]
        subprocess.run([*command, *words.split()], check=True, capture_output=True)
        results, keys = kuranet.open_results(folder), ["method", "realization", "coupling"]
        runs = results.order_parameter.join(results.nodes.groupby(keys)["mean_frequency"].mean(), on=keys)
        return runs.query("method == 'simulation'").groupby("coupling")[MEASURES].agg(["mean", "std"])


def compared(case, couplings, ours, theirs):
    return [
        {"Case": case, "k": k, "Its R": other[0], "Its rate": other[2]}
        | {
            f"{name} off by": f"{ours[name, 'mean'][k] - value:.2g} ± {ours[name, 'std'][k]:.1g}"
            for name, value in zip(MEASURES, other, strict=True)
        }
        for k, other in zip(couplings, theirs, strict=True)
    ]


def virtual_brain(python):
    """At 10 ± 0.5 Hz, in milliseconds."""
    file, noises = AAL.with_name("connectivity_68.zip"), [0, 0.002]
    run = {"couplings": [1, 2, 4], "transient": 1500, "duration": 2000}
    run["frequencies"] = 2 * np.pi * np.random.default_rng(0).uniform(0.0095, 0.0105, 68)
    theirs = ask(python, recipes_peers, archive=str(file), speed=10.0, step=0.05, noises=noises, **run)
    for noise, loops, found in (
        (0, "keep", theirs[0]),
        (noises[1], "keep", theirs[1]),
        (0, "drop", theirs[0]),
    ):
        ours = analyze(file, f"--speed 10 --self-loops {loops} --noise {noise}", **run)
        yield from compared(f"The Virtual Brain, nsig {noise}, {loops} loops", run["couplings"], ours, found)


def kuramoto():
    """On the cat's cortex, which is directed, with weights of 0 and 1."""
    from kuramoto import Kuramoto

    file, couplings = AAL.with_name("Cat53_cortex.txt"), [1.5, 2, 4]
    wiring, rates = 1.0 * (np.loadtxt(file) > 0), np.random.default_rng(0).uniform(-1, 1, 53)
    theirs = []
    for strength in couplings:
        phases = Kuramoto(strength, dt=0.1, T=1200, natfreqs=rates).run(wiring, np.zeros(53)).T
        theirs.append(recipes_peers.measures(phases[2000:], np.linspace(0, 1200, len(phases))[2000:]))
    ours = analyze(file, "--unweighted --normalize input", rates, couplings, 200, 1000)
    return compared("kuramoto", couplings, ours, theirs)


def main():
    if not AAL.exists():
        print("skipped: set KURANET_NETWORKS to the folder of the published networks")
        return
    show([*virtual_brain(os.environ["BRAIN_PEERS_PYTHON"]), *kuramoto()])
