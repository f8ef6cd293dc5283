"""One theory on one realization."""

from pathlib import Path

from kuranet.compute.seeds import derive_seed
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import couplings_of, open_realization, save_curve
from kuranet.theory.prediction import predict_model


def solve_theory(
    job: Job, example: str, realization: int, network: Path, frequencies: Path, output: Path
) -> None:
    """Solve a theory at every coupling."""
    drawn, method = open_realization(network, frequencies), job["method"]
    seed = derive_seed(job["seed"], example, realization, method)
    way = {"branch": job["branch"]} if "branch" in job else {}
    curve = predict_model(drawn.model, method, couplings_of(job, drawn), seed=seed, **way, **job["settings"])
    save_curve(job, drawn, curve, output, example=example, realization=realization, method=method, **way)
