"""Fits the grade of trust to generated networks, and measures the error of each grade on others."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from tabulate import tabulate

import kuranet
from benchmarks.varied import varied_network
from kuranet.analysis.frequency_shape import irregular_shape
from kuranet.analysis.trust import risks

FITTED, HELD_OUT, LARGE = range(240), range(240, 360), range(360, 369)
RATIOS = np.array([1.3, 1.8, 2.5, 4])
# Errors below this are within the scatter of the simulation.
FLOOR = 0.002

# Each gives the frequencies, the noise and the delay of every edge.
CONDITIONS = {
    "parabola": lambda rng, nodes: (kuranet.Parabola().sample(rng, nodes), 0, 0),
    "Gaussian": lambda rng, nodes: (rng.normal(size=nodes), 0, 0),
    "Lorentzian": lambda rng, nodes: (rng.standard_cauchy(nodes), 0, 0),
    "lognormal": lambda rng, nodes: (rng.lognormal(size=nodes), 0, 0),
    "two peaks": lambda rng, nodes: (rng.normal(rng.choice([-4, 4], nodes)), 0, 0),
    "noise": lambda rng, nodes: (kuranet.Parabola().sample(rng, nodes), 0.3, 0),
    "noise, equal frequencies": lambda rng, nodes: (np.zeros(nodes), 0.3, 0),
    "delays": lambda rng, nodes: (kuranet.Parabola(5).sample(rng, nodes), 0, rng.uniform(0, 0.4)),
}
PUBLISHED = [
    "Cat53_cortex.txt",
    "macaque47.mat",
    "email-Eu-core.txt",
    "herm_full_edgelist.csv",
    "celegansneural.gml",
    "celegans277.graphml",
    "connectivity_68.zip",
    "AAL_matrices.mat",
    "out.ucidata-gama",
    "ieee118.csv",
    "soc-sign-bitcoinalpha.csv",
]
OPTIONS = {"AAL_matrices.mat": {"variable": "C"}, "ieee118.csv": {"undirected": True}}


def error_of(network, frequencies, noise, unit):
    """The mean |r - simulated r| of the fluctuation theory, whether or not its solves converged."""
    couplings, short = RATIOS * unit, {"max_averaging_windows": 8, "max_relaxation_windows": 8}
    simulated = kuranet.simulate(network, frequencies, couplings, noise=noise, target_error=3e-3, **short)
    predicted = kuranet.predict(
        network, "fluctuation", couplings, frequencies=frequencies, noise=noise, max_iterations=400
    )
    return (simulated.r - predicted.r).abs().mean()


def measure(number, name, network, condition="parabola"):
    """A list of one row, or of none if the network has no unit of coupling."""
    frequencies, noise, delay = CONDITIONS[condition](np.random.default_rng([number, 1]), network.nodes)
    network = network.with_delays(value=delay) if delay else network
    given = {} if condition == "parabola" else {"frequencies": frequencies, "noise": noise}
    found = kuranet.inspect_network(network, **given)
    if found.reference_coupling is None:
        return []
    error = error_of(network, frequencies, noise, found.reference_coupling)
    row = {"number": number, "name": name, "condition": condition, "trust": found.trust, "error": error}
    return [row | {"reason": found.trust_reason} | risks(found, network)]


def generated(numbers, condition="parabola", **sizes):
    return pd.DataFrame([row for n in numbers for row in measure(n, *varied_network(n, **sizes), condition)])


def show(title, table):
    print(title, tabulate(table, headers="keys", tablefmt="github", floatfmt=".3f"), "", sep="\n", flush=True)


def summary(table, *keys):
    return table.groupby([*keys]).error.describe(percentiles=[0.5, 0.9])[["count", "50%", "90%", "max"]]


def fit():
    table = generated(FITTED)
    columns = table.loc[:, "inputs":].assign(base=-1)
    weights = nnls(columns, np.log(table.error + FLOOR))[0]
    show("Fitted weights (the base is negative)", pd.DataFrame([weights], columns=list(columns)))
    show("The networks of the fit", summary(table, "trust"))


def conditions(numbers):
    tables = [generated(numbers, condition) for condition in list(CONDITIONS)[1:]]
    show(
        "Held-out networks of high grade, in other conditions",
        summary(pd.concat(tables), "condition", "trust"),
    )


def published(folder):
    networks = {name: kuranet.read_network(folder / name, **OPTIONS.get(name, {})) for name in PUBLISHED}
    table = pd.DataFrame([row for name, network in networks.items() for row in measure(0, name, network)])
    show("Published networks", table.sort_values("error")[["name", "trust", "error", "reason"]])


def shapes():
    rng, rows = np.random.default_rng(0), {}
    for name in list(CONDITIONS)[:5]:
        draws = {
            nodes: [CONDITIONS[name](rng, nodes)[0] for _ in range(200)] for nodes in (20, 50, 100, 1000)
        }
        rows[name] = {
            nodes: np.mean([bool(irregular_shape(f)) for f in found]) for nodes, found in draws.items()
        }
    show("The share of draws whose shape gets a warning, by their size", pd.DataFrame(rows).T)


def main():
    shapes()
    fit()
    held_out = generated(HELD_OUT)
    show("Held-out networks", summary(held_out, "trust"))
    show("Larger networks", summary(generated(LARGE, fewest=1000, most=1500), "trust"))
    conditions(held_out.number[held_out.trust == "high"][:8])
    if folder := os.environ.get("KURANET_NETWORKS"):
        published(Path(folder))
