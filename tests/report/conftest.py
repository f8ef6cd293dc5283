import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import kuranet
from kuranet.analysis.diagnostics import examine
from kuranet.distributions import as_distribution
from kuranet.simulation.settings import SimulationSettings
from kuranet.store.files import stamp, write_table
from kuranet.store.results import open_results
from kuranet.store.tables import summarize


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Write tables and settings as the workflow lays them out, and open them."""

    def write(curves, networks, swept=(), settings=None, provenance=None, **tables):
        folder = tmp_path_factory.mktemp("run") / "results"
        keys = {"example": "network", "realization": 0}
        curves = pd.DataFrame({"converged": True, "k_over_kc": np.nan, **keys, **curves})
        curves = curves.assign(**{"time": 20.0, "averaging_time": 15.0} if "time" not in curves else {})
        tables = {name: pd.DataFrame({**keys, **rows}) for name, rows in tables.items()}
        tables["networks"] = pd.DataFrame(
            [{**keys, "nodes": 10, "edges": 90, "critical_coupling": np.nan, **row} for row in networks]
        )
        for name, rows in (tables | {"order_parameter": curves, "summary": summarize(curves, swept)}).items():
            write_table(folder / "tables" / f"{name}.parquet", [pa.Table.from_pandas(rows)], stamp())
        example = {
            "network": {"file": "edges.csv"},
            "frequencies": {"distribution": "parabola", "centre": 0, "width": 1},
            "simulation": asdict(SimulationSettings()),
        }
        config = {"seed": 0, "examples": {"network": example | (settings or {})}}
        config["report"] = {"command": "kuranet analyze 'a<b.csv' --out study"}
        record = stamp(config=config, swept={"network": list(swept)}, **provenance or {})
        (folder / "provenance.json").write_text(json.dumps(record))
        return open_results(folder.parent)

    return write


@pytest.fixture(scope="session")
def simulated(store):
    """The results of really simulating a small network."""

    def run(matrix, frequencies, couplings, seed=0):
        network = kuranet.Network.from_matrix(matrix, rows="targets")
        curve = kuranet.simulate_curve(network, frequencies, couplings, seed=seed)
        nodes = {
            "method": "simulation",
            "coupling": np.repeat(couplings, network.nodes).astype(float),
            "node": network.labels * len(couplings),
            "mean_frequency": curve.mean_frequencies.ravel(),
            "locked": curve.locked.ravel(),
            "group": curve.groups.ravel(),
        }
        found = examine(network, as_distribution(None, frequencies) if np.ptp(frequencies) else None)
        return store({"method": "simulation", **curve.columns}, [found.to_dict()], nodes=nodes)

    return run


@pytest.fixture(scope="session")
def brain(store):
    """A map in Hz with every table, in which R falls with the delay and names are hostile to markup."""
    names = ["<script>alert(1)</script>", r"$\bad{$", "bell\x07\x1b[2J", "_脳&"]
    grid = pd.MultiIndex.from_product(
        [["simulation", "rotating"], [0, 0.005], [0.0, 1, 4, 20]], names=["method", "mean_delay", "coupling"]
    ).to_frame(index=False)
    simulation = grid["method"] == "simulation"
    r = (
        grid["coupling"]
        / (1 + grid["coupling"])
        * (1 - 100 * grid["mean_delay"])
        * np.where(simulation, 1, 0.9)
    )
    curves = grid.assign(r=r, global_r=r, omega=2 * np.pi * (40 - 2000 * grid["mean_delay"]))
    curves["converged"] = simulation | (grid["coupling"] != 4) | (grid["mean_delay"] == 0)
    for name in ("metastability", "connectivity_correlation", "locked_share", *(f"set_r:{n}" for n in names)):
        curves[name] = (r * (1 - r)).where(simulation)
    points = grid[simulation]
    nodes = points.merge(
        pd.DataFrame({"node": names, "group": [1, 0, 1, 0], "natural_frequency": [4.0, 3, 2, 1]}), how="cross"
    )
    recorded = points[points["coupling"] > 0].drop(columns="method").assign(k_over_kc=np.nan)
    pairs = pd.DataFrame(
        [(a, b, float((i - j) % 2 == 0)) for i, a in enumerate(names) for j, b in enumerate(names)],
        columns=["node", "other", "phase_locking"],
    )
    reading = {"format": "edge list", "orientation": "<b>from</b> drives to", "weight": "w"}
    return store(
        curves,
        [{"nodes": 4, "mean_delay": delay, "warnings": ["Few <i>inputs</i>."]} for delay in (0, 0.005)],
        ["mean_delay"],
        {
            "network": {"file": "/data/<img src=x>.csv"},
            "frequencies": {"distribution": "gaussian", "centre": 40, "width": 1, "hertz": True},
            "noise": {"sigma": 0.5},
            "normalize": "mean",
        },
        {"reading": {"network": reading | {"self_loops": 1, "merged_edges": 2, "notes": [names[2]]}}},
        nodes=nodes.assign(mean_frequency=2 * np.pi * (40 + nodes["group"]), locked=nodes["group"] == 0),
        recordings=recorded.merge(
            pd.DataFrame({"time": [0, 0.5, 1], "global_r": [0, 0.5, 0.4]}), how="cross"
        ),
        phase_locking=recorded.merge(pairs, how="cross"),
        node_importance={"node": names, "change": [np.inf, 0.3, 0.2, -0.1]},
        edge_importance={"source": names, "target": names[::-1], "change": [0.04, 0.03, 0.02, 0.01]},
    )
