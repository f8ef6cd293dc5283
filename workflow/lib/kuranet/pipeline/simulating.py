"""The simulation of one realization: the sweep over couplings, and recordings at a few of them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from kuranet.compute.seeds import derive_seed
from kuranet.pipeline.comparing import correlation, sets_of, with_comparisons  # noqa: F401  (released here)
from kuranet.pipeline.effort import Scales
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import close_couplings, couplings_of, open_realization, save_curve
from kuranet.simulation.settings import SimulationSettings
from kuranet.simulation.settled import record_settled
from kuranet.simulation.sweep import simulate_model


def simulate(
    job: Job, example: str, realization: int, network: Path, frequencies: Path, threads: int, output: Path
) -> None:
    """Integrate Eq. (1) at every coupling."""
    drawn = open_realization(network, frequencies, job)
    curve = simulate_model(
        drawn.model,
        couplings_of(job, drawn),
        derive_seed(job["seed"], example, realization, "simulation"),
        SimulationSettings(**job["settings"]),
        sets=sets_of(drawn),
        phase_locking="connectivity" in drawn.source,
        threads=threads,
        progress=lambda done, total: print(f"{done} of {total} couplings simulated", flush=True),
    )
    curve = with_comparisons(curve, drawn)
    save_curve(job, drawn, curve, output, example=example, realization=realization, method="simulation")


def record_realization(
    job: Job,
    example: str,
    realization: int,
    network: Path,
    frequencies: Path,
    threads: int,
    recordings: Path,
    phases: Path,
    phase_locking: Path,
    simulation: Path | None = None,
) -> None:
    """R(t) of all nodes, and the phases and phase locking of an even sample of them."""
    drawn, settings = open_realization(network, frequencies, job), SimulationSettings(**job["settings"])
    model, axis, count = drawn.model, close_couplings(job, drawn, simulation), drawn.network.nodes
    pull = axis["coupling"].max() * model.network.total_weight / count / model.damping.mean()
    nodes = np.linspace(0, count - 1, min(count, job["nodes"])).round().astype(int)
    times, runs = record_settled(
        model,
        axis["coupling"],
        couplings_of({"couplings": job["sweep"]}, drawn),
        derive_seed(job["seed"], example, realization, "simulation"),
        settings,
        transient=job["transient"],
        duration=Scales.of_model(model, None).recorded_time(job["duration"], settings, pull),
        samples=job["samples"],
        nodes=nodes,
        threads=threads,
    )

    def write(path: Path, measures: Mapping[str, str], **axes: Any) -> None:
        """One row for each coupling and each place along the axes. ``measures`` has each column's field."""
        values = {name: np.ravel([getattr(run, field) for run in runs]) for name, field in measures.items()}
        coupling, *places = np.indices((len(runs), *map(len, axes.values()))).reshape(len(axes) + 1, -1)
        columns = {unit: strengths[coupling] for unit, strengths in axis.items()}
        columns |= {key: axes[key].take(place) for key, place in zip(axes, places, strict=True)}
        drawn.write(job, path, {"example": example, "realization": realization}, columns | values)

    names = pa.array([model.network.labels[node] for node in nodes])
    write(recordings, {"global_r": "global_r"}, time=times)
    write(
        phases,
        {"phase": "phases"} | ({"rate": "rates"} if model.inertia.any() else {}),
        time=times,
        node=names,
    )
    write(phase_locking, {"phase_locking": "phase_locking"}, node=names, other=names)
