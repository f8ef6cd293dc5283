"""What can be said of one realization without a sweep."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from kuranet.analysis.diagnostics import inspect_model
from kuranet.analysis.full_locking import full_locking_coupling
from kuranet.analysis.ranking import importance
from kuranet.errors import ConvergenceError, NotApplicableError
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import Realization, open_realization
from kuranet.spectrum import bulk_radius, full_spectrum, mean_field_eigenvalue

STRAINED_EDGES = 20
# Beyond this, full locking would take far longer than everything else that describes a realization.
FULL_LOCKING_EDGES = 300_000
RANKED_EDGES = 1_000_000
# A missing value or an empty list says nothing of its type, which must be the same in every row.
_TYPES = {
    **dict.fromkeys(("no_onset", "no_full_locking", "trust_reason", "best_theory"), pa.string()),
    **dict.fromkeys(("pair_trust", "pair_trust_reason"), pa.string()),
    **dict.fromkeys(("warnings", "notes"), pa.list_(pa.string())),
    "strained_edges": pa.list_(
        pa.struct({"source": pa.string(), "target": pa.string(), "angle": pa.float64()})
    ),
}


def describe_network(
    job: Job, example: str, realization: int, network: Path, frequencies: Path, output: Path
) -> None:
    """One row of the networks table."""
    drawn = open_realization(network, frequencies, job)
    model, found = drawn.model, inspect_model(drawn.model)
    row = (
        found.to_dict(graded=True) | model.describe() | (_full_locking(drawn) if job["full_locking"] else {})
    )
    columns = {
        name: pa.array([value], _TYPES.get(name, pa.float64() if value is None else None))
        for name, value in row.items()
    }
    drawn.write(job, output, {"example": example, "realization": realization}, columns)


def _full_locking(drawn: Realization) -> dict[str, Any]:
    try:
        if ruled := [term.title for term in drawn.model.terms if term.rule]:
            raise NotApplicableError(f"it is not sought with {ruled[0]}")
        if drawn.network.edges > FULL_LOCKING_EDGES:
            raise NotApplicableError(
                f"it is not sought beyond {FULL_LOCKING_EDGES:,} edges; call kuranet.full_locking_coupling"
            )
        found = full_locking_coupling(drawn.model.with_unit_damping().network, drawn.model.free_rates)
    except (NotApplicableError, ConvergenceError) as error:
        return {"full_locking_coupling": None, "no_full_locking": str(error), "strained_edges": []}
    strained = found.strained.head(STRAINED_EDGES).to_dict("records")
    return {"full_locking_coupling": float(found), "no_full_locking": None, "strained_edges": strained}


def rank_parts(
    job: Job,
    example: str,
    realization: int,
    network: Path,
    frequencies: Path,
    node_importance: Path,
    edge_importance: Path,
) -> None:
    """The nodes and edges whose removal moves k_c most. A refusal gives no rows, and its reason."""
    drawn, keys = open_realization(network, frequencies), {"example": example, "realization": realization}
    try:
        ranking = importance(drawn.network)
    except (NotApplicableError, ConvergenceError) as error:
        remarks: Job = {"no_importance": str(error), "importance_caveat": None}
        names, numbers = pa.array([], pa.string()), np.empty(0)
        by_node, by_edge = (
            {"node": names, "change": numbers},
            {"source": names, "target": names, "change": numbers},
        )
    else:
        remarks = {"no_importance": None, "importance_caveat": ranking.caveat}
        by_node, by_edge = (
            {name: part[name].to_numpy() for name in part}
            for part in (ranking.nodes, ranking.edges.head(RANKED_EDGES))
        )
    # These hold for every value of a sweep.
    drawn = replace(drawn, source=drawn.source | {"swept": {}})
    drawn.write(job, node_importance, keys, by_node, remarks=remarks)
    drawn.write(job, edge_importance, keys, by_edge, remarks=remarks)


def compute_spectrum(
    job: Job, example: str, realization: int, network: Path, frequencies: Path, output: Path
) -> None:
    """Every eigenvalue, beside the appendix's predictions."""
    drawn = open_realization(network, frequencies)
    values = full_spectrum(drawn.network)
    try:
        estimate = mean_field_eigenvalue(drawn.network)
    except NotApplicableError:
        estimate = float("nan")
    columns = {
        "real": values.real,
        "imag": values.imag,
        "bulk_radius": [bulk_radius(drawn.network)] * len(values),
        "mean_field_eigenvalue": [estimate] * len(values),
    }
    drawn.write(job, output, {"example": example, "realization": realization}, columns)
