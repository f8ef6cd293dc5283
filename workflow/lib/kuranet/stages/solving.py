"""One theory on one realization."""

from pathlib import Path

from kuranet.seeds import derive_seed
from kuranet.stages.curves import couplings_of, save_curve
from kuranet.stages.job import Job
from kuranet.stages.realization import open_realization
from kuranet.theory import predict_curve


def solve_theory(
    job: Job, example: str, realization: int, network: Path, frequencies: Path, output: Path
) -> None:
    """Solve a theory at every coupling."""
    drawn, method = open_realization(network, frequencies), job["method"]
    curve = predict_curve(
        drawn.network,
        method,
        couplings_of(job, drawn),
        frequencies=drawn.frequencies,
        distribution=drawn.distribution,
        seed=derive_seed(job["seed"], example, realization, method),
        **job["settings"],
    )
    save_curve(job, drawn, curve, output, example=example, realization=realization, method=method)
