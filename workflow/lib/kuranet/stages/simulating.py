"""The simulation of one realization."""

from pathlib import Path

from kuranet.seeds import derive_seed
from kuranet.simulation import simulate_curve
from kuranet.stages.curves import couplings_of, save_curve
from kuranet.stages.job import Job
from kuranet.stages.realization import open_realization


def simulate(
    job: Job, example: str, realization: int, network: Path, frequencies: Path, threads: int, output: Path
) -> None:
    """Integrate Eq. (1) at every coupling."""
    drawn = open_realization(network, frequencies)
    curve = simulate_curve(
        drawn.network,
        drawn.frequencies,
        couplings_of(job, drawn),
        derive_seed(job["seed"], example, realization, "simulation"),
        threads=threads,
        progress=lambda done, total: print(f"{done} of {total} couplings simulated", flush=True),
        **job["settings"],
    )
    save_curve(job, drawn, curve, output, example=example, realization=realization, method="simulation")
