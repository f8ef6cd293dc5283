"""The simulator's processor time against the last release: the paper, Lorentzian frequencies, hubs and size.

The hubs need KURANET_NETWORKS.
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import kuranet
from benchmarks import release
from benchmarks.common import PLAN, realization, show
from kuranet.generators import FAMILIES

RELATIVE = np.array([0.5, 0.9, 1.1, 1.2, 1.5, 2, 2.5, 3])
HUBS = ("celegansneural.gml", "soc-sign-bitcoinalpha.csv")
CODE = """
import json, sys, time
import numpy as np
from scipy import sparse
import kuranet

network = kuranet.Network.from_matrix(sparse.load_npz(sys.argv[1] + "/network.npz"), rows="targets")
frequencies, couplings = np.load(sys.argv[1] + "/case.npz").values()
kuranet.simulate(network, frequencies, couplings, max_steps=1)
started = time.process_time()
table = kuranet.simulate(network, frequencies, couplings)
print(json.dumps([time.process_time() - started, table[["r", "standard_error", "steps"]].to_dict("list")]))
"""


def both(label, network, frequencies, couplings):
    """One sweep with each version's defaults. Errors below the default target count as that target."""
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(f"{folder}/network.npz", network.matrix, compressed=False)
        np.savez(f"{folder}/case.npz", frequencies, couplings)
        seconds, tables = zip(
            *(release.evaluate(root, CODE, folder) for root in release.checkouts().values()), strict=True
        )
    old, new = map(pd.DataFrame, tables)
    noise = np.hypot(old["standard_error"], new["standard_error"]).clip(lower=1e-4)
    return {
        "Case": label,
        "Release, s": seconds[0],
        "Now, s": seconds[1],
        "Times faster": seconds[0] / seconds[1],
        "Steps, release": old["steps"].sum(),
        "Steps, now": new["steps"].sum(),
        "Standard error, release": old["standard_error"].clip(lower=1e-3).mean(),
        "Standard error, now": new["standard_error"].clip(lower=1e-3).mean(),
        "Change of r in standard errors": np.sqrt(np.mean(((new["r"] - old["r"]) / noise) ** 2)),
    }


def ratio(label, first, second):
    print(f"{label}: {first['Now, s'] / second['Now, s']:.3g}", end=" ")
    print(f"(release: {first['Release, s'] / second['Release, s']:.3g})\n", flush=True)


def paper():
    show(rows := [both(example, *realization(example)) for example in PLAN.run])
    old, new = (sum(row[name] for row in rows) for name in ("Release, s", "Now, s"))
    print(f"The paper's simulations are {old / new:.3g} times faster\n", flush=True)


def lorentzian():
    network, rows = realization("random_directed")[0], []
    for distribution in (kuranet.Lorentzian(), kuranet.Gaussian()):
        frequencies = distribution.sample(np.random.default_rng(0), network.nodes)
        couplings = RELATIVE * kuranet.critical_coupling(network, distribution)
        rows.append(both(f"(i), {type(distribution).__name__}", network, frequencies, couplings))
    show(rows)
    ratio("Lorentzian over Gaussian", *rows)


def with_parabola(label, network, relative):
    frequencies = kuranet.Parabola().sample(np.random.default_rng(0), network.nodes)
    return both(label, network, frequencies, np.array(relative) * kuranet.critical_coupling(network))


def hubs():
    if not (folder := os.environ.get("KURANET_NETWORKS")):
        print("Hubs skipped: set KURANET_NETWORKS to a folder with", *HUBS, end="\n\n")
        return
    relative = [0.5, 1, 1.5, 2, 3, 4, 6, 10]
    show([with_parabola(name, kuranet.read_network(Path(folder) / name), relative) for name in HUBS])


def size():
    rows = []
    for nodes in (15_000, 1_500):
        matrix = FAMILIES["random_directed"](nodes=nodes, degree=200).draw(np.random.default_rng(0))
        network = kuranet.Network.from_matrix(matrix, rows="targets")
        rows.append(with_parabola(f"{nodes:,} nodes of degree 200", network, RELATIVE))
    show(rows)
    ratio("Ten times the nodes", *rows)


def main():
    for part in (paper, lorentzian, hubs, size):
        part()
