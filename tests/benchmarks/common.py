"""The paper's networks, a stopwatch and a table."""

import os
import time
from pathlib import Path

import numpy as np
import yaml
from tabulate import tabulate

import kuranet
from kuranet.pipeline.plan import Plan
from kuranet.pipeline.realization import draw_frequencies, draw_network
from project import ROOT

PLAN = Plan(yaml.safe_load((ROOT / "config" / "config.yaml").read_text()), ROOT / "scripts")
AAL = Path(os.environ.get("KURANET_NETWORKS", ROOT.parent / "shared" / "networks"), "AAL_matrices.mat")
EXAMPLES = {"(i)": "random_directed", "(iii)": "signed"}


def realization(example):
    """The first realization of the paper's run, and its couplings."""
    source = PLAN.source(example)
    network = draw_network(source, example, 0)
    couplings = np.array(PLAN.examples[example].couplings.values) * kuranet.critical_coupling(network)
    return network, draw_frequencies(source, example, 0, network.nodes), couplings


def timed(function, *arguments, **options):
    started = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - started, result


def show(rows):
    print(tabulate(rows, headers="keys", tablefmt="github", floatfmt=".3g"), end="\n\n", flush=True)
