"""The pair theory's errors and cost, on generated networks and on those in KURANET_NETWORKS."""

import os
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import kuranet
from benchmarks.common import show, timed
from benchmarks.varied import varied_network
from kuranet.report.pairs import ALIKE

RATIOS, NOISES, SEEDS = np.array([1.3, 2, 4, 8]), (0, 0.1), (1, 2)
# The solver and the grade were tuned on other generated networks.
GENERATED = range(1170, 1278)
SUBJECTS = ("NAP_001", "NAP_007", "101309", "102311", "102816")
PUBLISHED = {
    "out.ucidata-gama": {},
    "macaque47.mat": {},
    "Cat53_cortex.txt": {},
    "connectivity_68.zip": {},
    "AAL_matrices.mat": {"variable": "C"},
    **{f"brains/{subject}/DTI_CM.mat": {} for subject in SUBJECTS},
    "brains/100206/strength.npz": {},
    "celegans277.graphml": {},
    "NeuronConnectFormatted.xlsx": {
        "source": "Neuron 1",
        "target": "Neuron 2",
        "weight": "Nbr",
        "where": "Type=S,Sp",
    },
    "celegansneural.gml": {},
    "herm_full_edgelist.csv": {},
    "cook2019_SI5.xlsx": {"sheet": "hermaphrodite chemical"},
    "case39.m": {},
    "case118.m": {},
    "ieee118.csv": {"undirected": True, "unweighted": True},
    "case300.m": {},
}
POOLED = {
    "^(random|hubs|modular|spatial|feed-forward|sources)$": "six kinds",
    ".*DTI_CM.mat": "five subjects",
    "^[13] s": "1 and 3 s",
    "^(6|12|24) s": "6 to 24 s",
    "^[24] ms": "2 and 4 ms",
    "^(8|16) ms": "8 and 16 ms",
}


def points(network, frequencies, couplings, noise, seed=0, duration=2000):
    """One row a coupling. R is a root mean square on both sides."""
    times = {"transient": duration / 8, "duration": duration}
    run = kuranet.simulate_curve(
        network, frequencies, couplings, seed, noise=noise, phase_locking=True, **times
    )
    given = {"frequencies": frequencies, "noise": noise}
    seconds, curve = timed(kuranet.predict_curve, network, "pair", couplings, **given)
    one_group = kuranet.predict(network, "fluctuation", couplings, max_iterations=400, **given).global_r
    simulated, pairs = (
        np.hypot(run.columns["global_r"], run.columns["metastability"]),
        np.triu_indices(network.nodes, 1),
    )
    correlations = [
        np.corrcoef(seen[pairs], told[pairs])[0, 1] if np.ptp(seen[pairs]) > ALIKE else np.nan
        for seen, told in zip(run.phase_locking, curve.phase_locking, strict=True)
    ]
    return pd.DataFrame(
        {
            "nodes": network.nodes,
            "noise": noise,
            "coupling": couplings,
            "trust": kuranet.inspect_network(network, **given).pair_trust,
            "simulated": simulated,
            "error": curve.columns["global_r"] - simulated,
            "one_group": one_group - simulated,
            "correlation": correlations,
            "converged": curve.columns["converged"],
            "steps": curve.columns["iterations"],
            "seconds": seconds / len(couplings),
        }
    )


def sweeps(name, network, seeds):
    for seed in seeds:
        frequencies = kuranet.Parabola().sample(np.random.default_rng(seed), network.nodes)
        for noise in NOISES:
            found = kuranet.inspect_network(network, distribution="parabola", noise=noise)
            if unit := found.reference_coupling:
                rows = points(network, frequencies, RATIOS * unit, noise, seed)
                yield rows.assign(name=name, seed=seed, ratio=RATIOS)


def generated():
    return pd.concat(rows for n in GENERATED for rows in sweeps(*varied_network(n, most=150), [n]))


def published(folder):
    networks = {name: kuranet.read_network(folder / name, **options) for name, options in PUBLISHED.items()}
    return pd.concat(rows for name, network in networks.items() for rows in sweeps(name, network, SEEDS))


def brain(folder, subject):
    """The slow model of resting brain scans, in seconds."""
    path = folder / "brains" / subject
    network = kuranet.read_network(path / "DTI_CM.mat", lengths=path / "DTI_LEN.mat").normalized("mean")
    return network, 2 * np.pi * np.random.default_rng(1).uniform(0.01, 0.1, network.nodes)


def delayed(folder):
    network, frequencies = brain(folder, "102311")
    couplings = np.array([0.2, 0.4, 0.6, 1.5]) / network.nodes
    return pd.concat(
        points(network.with_delays(mean=delay), frequencies, couplings, noise, duration=20_000).assign(
            name=f"{delay} s"
        )
        for delay in (1, 3, 6, 12, 24)
        for noise in (0, 0.045)
    )


def fast(folder):
    """The model of a brain's gamma rhythm, in which all nodes turn at 40 Hz."""
    network = brain(folder, "102311")[0]
    frequencies, couplings = (
        np.full(network.nodes, 2 * np.pi * 40),
        np.array([3, 10, 30, 100, 300]) / network.nodes,
    )
    return pd.concat(
        points(network.with_delays(mean=delay / 1000), frequencies, couplings, 1, duration=200).assign(
            name=f"{delay} ms"
        )
        for delay in (2, 4, 8, 16)
    )


def summary(table, *keys):
    table = table.assign(error=table.error.abs(), one_group=table.one_group.abs(), noise=table.noise > 0)
    rows = table.groupby(list(keys), sort=False).agg(
        points=("error", "size"),
        converged=("converged", "sum"),
        mean_error=("error", "mean"),
        nine_in_ten_below=("error", lambda values: values.quantile(0.9)),
        largest_error=("error", "max"),
        of_fluctuation=("one_group", "mean"),
        median_correlation=("correlation", "median"),
        lock_alike=("correlation", lambda values: values.isna().sum()),
        seconds_a_point=("seconds", "mean"),
    )
    show(rows.reset_index().to_dict("records"))


def cost(folder):
    """The least of 15 tries each. ``record`` keeps the phases at a scanner's rate."""
    network, frequencies = brain(folder, "101309")
    rows = []
    for strength, noise in ((0.2, 0.045), (0.4, 0.045), (0.6, 0.045), (1.5, 0.45)):
        given = {"network": network, "frequencies": frequencies, "noise": noise}
        coupling, length = strength / network.nodes, {"transient": 0, "duration": 4000}
        runs = {
            "pair": partial(kuranet.predict_curve, method="pair", couplings=coupling),
            "rough": partial(kuranet.predict_curve, method="pair", couplings=coupling, tolerance=0.01),
            "record": partial(kuranet.record, coupling=coupling, times=np.arange(0, 4000, 0.72)),
            "simulate": partial(kuranet.simulate, couplings=coupling, phase_locking=True, **length),
        }
        seconds = {name: min(timed(run, **given)[0] for _ in range(15)) for name, run in runs.items()}
        ratios = {
            f"{a} / {b}": seconds[a] / seconds[b] for b in ("pair", "rough") for a in ("record", "simulate")
        }
        exact, rough = (runs[name](**given).coherence for name in ("pair", "rough"))
        rows.append(
            {"N k": strength, "D": noise} | seconds | ratios | {"rough C off by": abs(rough - exact).max()}
        )
    show(rows)


def cost_by_size(folder):
    """Seconds a point, at 2 and 4 k_c."""
    rows = []
    for name in (
        "Cat53_cortex.txt",
        "brains/101309/DTI_CM.mat",
        "celegans277.graphml",
        "herm_full_edgelist.csv",
    ):
        network = kuranet.read_network(folder / name)
        frequencies = kuranet.Parabola().sample(np.random.default_rng(SEEDS[0]), network.nodes)
        rows.append({"Nodes": network.nodes})
        for noise in NOISES:
            couplings = RATIOS[1:3] * kuranet.critical_coupling(network, noise=noise)
            seconds = timed(
                kuranet.predict, network, "pair", couplings, frequencies=frequencies, noise=noise
            )[0]
            rows[-1][f"D = {noise}"] = seconds / 2
    show(rows)


def report(table):
    """Each network, and then the rows that the manual pools."""
    pooled = table.name.replace(POOLED, regex=True)
    summary(table, "name", "noise")
    summary(table.assign(name=pooled), "name", "noise")
    summary(table.assign(name=pooled), "name")
    summary(table, "trust")


def main():
    report(generated())
    if folder := os.environ.get("KURANET_NETWORKS"):
        report(table := published(Path(folder)))
        others = table[~table.name.str.match("case|ieee")].assign(name="all but grids")
        summary(others, "name", "noise")
        summary(others, "name")
        report(pd.concat([delayed(Path(folder)), fast(Path(folder))]))
        cost(Path(folder))
        cost_by_size(Path(folder))
