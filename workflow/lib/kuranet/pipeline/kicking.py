"""The stage of basin stability: a realization's locked state, and blocks of trials that start from it."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from kuranet.analysis.operating_point import OperatingPoint, operating_point
from kuranet.compute.seeds import derive_seed
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import open_realization
from kuranet.simulation.basins.settings import BLOCK, StabilitySettings
from kuranet.simulation.basins.trials import Study
from kuranet.store.files import read_table


def find_locked_state(
    job: Job,
    example: str,
    realization: int,
    network: Path,
    frequencies: Path,
    locked_state: Path,
    locked_edges: Path,
) -> None:
    """One row a node, and one an edge."""
    drawn = open_realization(network, frequencies, job)
    model, point = drawn.model, operating_point(drawn.model, job["coupling"])
    keys = {"example": example, "realization": realization, "coupling": job["coupling"]}
    names, edges = pa.array(model.network.labels), model.network.matrix.tocoo()
    by_node = {"frequency": drawn.frequencies, "inertia": model.inertia, "damping": model.damping}
    common = {"omega": point.omega, "weakest_coupling": point.weakest}
    drawn.write(job, locked_state, keys | common, {"node": names, **by_node, "phase": point.phases})
    ends = {"source": names.take(edges.col), "target": names.take(edges.row)}
    drawn.write(
        job,
        locked_edges,
        keys,
        ends | {"angle": point.angles(model.network.matrix), "lag": np.angle(edges.data)},
    )


def run_trials(
    job: Job,
    example: str,
    realization: int,
    network: Path,
    frequencies: Path,
    locked_state: Path,
    output: Path,
) -> None:
    """One block of trials at every node that is kicked."""
    drawn, state = open_realization(network, frequencies), read_table(locked_state)[0]
    point = OperatingPoint(
        np.array(state["phase"]), *(state[name][0].as_py() for name in ("omega", "weakest_coupling"))
    )
    found = Study(drawn.model, StabilitySettings(**job["study"]), point).run(
        range(job["block"] * BLOCK, (job["block"] + 1) * BLOCK),
        derive_seed(job["seed"], example, realization, "kicks"),
    )
    drawn.write(job, output, {"example": example, "realization": realization}, found)
