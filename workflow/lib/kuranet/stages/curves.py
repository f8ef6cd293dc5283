"""A sweep over couplings, as the simulation and the theories store it."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kuranet.curve import Curve
from kuranet.errors import InputError
from kuranet.stages.job import Job
from kuranet.stages.realization import Realization, metadata_of
from kuranet.storage import write_table

# Each holds a list in a cell, with one entry a node.
NODE_COLUMNS = ("local_coherence", "phase", "mean_frequency", "locked")


def couplings_of(job: Job, drawn: Realization) -> NDArray[np.float64]:
    """The absolute couplings of a job."""
    values = np.array(job["couplings"]["values"], float)
    if job["couplings"]["unit"] == "absolute":
        return values
    if drawn.unit is None:
        raise InputError(f"{drawn.no_onset}. Give this example's couplings with unit: absolute.")
    return values * drawn.unit


def save_curve(job: Job, drawn: Realization, curve: Curve, path: Path, **keys: Any) -> None:
    """Write one row a coupling, led by the constant columns in ``keys``."""
    couplings = curve.columns["coupling"]
    relative = job["couplings"]["unit"] == "critical"
    columns: dict[str, Any] = {name: [value] * len(couplings) for name, value in keys.items()}
    columns["coupling"] = couplings
    columns["k_over_kc"] = job["couplings"]["values"] if relative else couplings / (drawn.unit or np.nan)
    columns |= curve.columns
    if curve.fields is not None:
        moduli, total = np.abs(curve.fields), curve.fields.sum(axis=1)
        with np.errstate(invalid="ignore"):
            columns["phase_alignment"] = np.abs(total) / moduli.sum(axis=1)
        if job["node_table"] and curve.locked is not None:
            # Only differences of phase mean anything, so the mean field is put at 0.
            phases = np.angle(curve.fields * np.exp(-1j * np.angle(total))[:, None])
            by_node = (moduli, np.where(moduli > 0, phases, np.nan), curve.mean_frequencies, curve.locked)
            for name, values in zip(NODE_COLUMNS, by_node, strict=True):
                offsets = np.arange(len(couplings) + 1) * drawn.network.nodes
                columns[name] = pa.LargeListArray.from_arrays(offsets, np.ravel(values))  # type: ignore[arg-type]
    if unsettled := int((~curve.columns["converged"]).sum()):
        print(f"{unsettled} of {len(couplings)} couplings did not converge; see the column 'converged'")
    write_table(path, [pa.table(columns)], metadata_of(job | {"source": drawn.source}))
