"""One theory on one realization."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from kuranet.compute.seeds import derive_seed
from kuranet.pipeline.comparing import sets_of, with_comparisons
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import close_couplings, couplings_of, open_realization, save_curve
from kuranet.theory.prediction import predict_model
from kuranet.theory.registry import THEORIES


def solve_theory(
    job: Job, example: str, realization: int, network: Path, frequencies: Path, output: Path
) -> None:
    """Solve a theory at every coupling."""
    drawn, method = open_realization(network, frequencies), job["method"]
    seed = derive_seed(job["seed"], example, realization, method)
    way = {"branch": job["branch"]} if "branch" in job else {}
    sets = sets_of(drawn) if THEORIES[method].resolves_pairs else None
    curve = predict_model(
        drawn.model, method, couplings_of(job, drawn), sets=sets, seed=seed, **way, **job["settings"]
    )
    curve = with_comparisons(curve, drawn)
    save_curve(job, drawn, curve, output, example=example, realization=realization, method=method, **way)


def solve_pairs(
    job: Job,
    example: str,
    realization: int,
    network: Path,
    frequencies: Path,
    output: Path,
    simulation: Path | None = None,
) -> None:
    """The pair theory's C, as one row for each coupling and each ordered pair of nodes."""
    drawn = open_realization(network, frequencies)
    axis, names = close_couplings(job, drawn, simulation), pa.array(drawn.network.labels)
    # As for the curve, since with delays and mixed signs the seed can choose between states.
    seed = derive_seed(job["seed"], example, realization, "pair")
    curve = predict_model(drawn.model, "pair", axis["coupling"], seed=seed, **job["settings"])
    assert (
        curve.coherence is not None and curve.phase_locking is not None and curve.mean_frequencies is not None
    )
    point, node, other = np.indices(curve.coherence.shape).reshape(3, -1)
    columns = {unit: strengths[point] for unit, strengths in axis.items()} | {
        "node": names.take(node),
        "other": names.take(other),
        "phase_locking": curve.phase_locking.ravel(),
        "phase_difference": np.angle(curve.coherence).ravel(),
        "mean_frequency": curve.mean_frequencies[point, node],
        "converged": curve.columns["converged"][point],
    }
    drawn.write(job, output, {"example": example, "realization": realization}, columns)
