"""The stored tables of random cases, beside the plain simulation."""

import numpy as np
import pandas as pd
import pytest
import yaml

from kuranet.compute.seeds import derive_seed
from project import Project
from random_cases import ALLOWED, disagreements, draw, plain_runs

CASES = {f"case{seed}": draw(seed) for seed in range(56, 64)}


def example(folder, name, case):
    """Write a case's files, and return its entry in the config."""
    plain, (targets, sources) = case.plain, np.nonzero(case.plain.weights)
    names, weights = [f"n{node:03}" for node in range(len(case.sets))], plain.weights[targets, sources]
    edges = {"source": np.take(names, sources), "target": np.take(names, targets)}
    edges |= (
        {"weight": abs(weights), "lag": np.angle(weights)}
        if np.iscomplexobj(weights)
        else {"weight": weights}
    )
    # Loops are dropped, but name every node, and in order.
    loops = pd.DataFrame({"source": names, "target": names, "weight": 1})
    rows = pd.concat([loops, pd.DataFrame(edges | {"delay": plain.delays[targets, sources]})]).fillna(0)
    rows.to_csv(folder / f"{name}.csv", index=False)
    for column, values in (("frequency", plain.frequencies), ("set", np.where(case.sets, "y", "x"))):
        pd.DataFrame({"node": names, column: values}).to_csv(folder / f"{name}_{column}.csv", index=False)
    case.options = {key: value for key, value in case.options.items() if np.ndim(value) == 0}
    case.options.pop("phase_locking", None)
    return {
        "network": {"file": f"{name}.csv", "weight": "weight", "delays": "delay"},
        "frequencies": {"file": f"{name}_frequency.csv"},
        "sets": {"file": f"{name}_set.csv"},
        "noise": float(plain.noise),
        "couplings": {"unit": "absolute", "values": case.couplings.tolist()},
        "simulation": case.options,
        "record": {"couplings": case.couplings.tolist()},
    }


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("random"))
    examples = {name: example(project.folder, name, case) for name, case in CASES.items()}
    config = {"run": list(CASES), "realizations": 1, "theories": [], "examples": examples}
    project.configure(yaml.safe_dump(config))
    project.run("tables")
    return {name: project.table(name) for name in ("order_parameter", "nodes", "recordings", "phase_locking")}


def test_the_tables_and_the_recordings_describe_the_plain_state(tables):
    for name, case in CASES.items():
        own = {table: rows[rows["example"] == name] for table, rows in tables.items()}
        rows, seed = own.pop("order_parameter"), derive_seed(0, name, 0, "simulation")
        runs = plain_runs(case, seed, rows["time"].to_numpy(), rows["averaging_time"].to_numpy())
        for (_, row), phases in zip(rows.iterrows(), runs, strict=True):
            at = {table: part[part["coupling"] == row["coupling"]] for table, part in own.items()}
            found = {key: row[key] for key in ALLOWED if key in row and (key != "r" or row["converged"])}
            found["set_r"] = row[["set_r:x", "set_r:y"]].to_numpy(float)
            found["mean_frequencies"] = at["nodes"]["mean_frequency"].to_numpy()
            assert list(disagreements(case, row["coupling"], phases, found)) == [], name
            if "duration" in case.options:
                series, locking = at["recordings"]["global_r"], at["phase_locking"]["phase_locking"]
                found = {"global_r": series.mean(), "metastability": series.std()}
                found["phase_locking"] = locking.to_numpy().reshape(len(case.sets), -1)
                assert list(disagreements(case, row["coupling"], phases, found)) == [], name
