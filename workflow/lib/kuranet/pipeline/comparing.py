"""A curve beside what the user knows of the nodes: their sets, and a measured connectivity."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.curve import Curve
from kuranet.pipeline.realization import Realization


def sets_of(drawn: Realization) -> list[str | None] | None:
    """Each node's label, if the example has sets."""
    return drawn.nodes["set"].to_pylist() if "sets" in drawn.source else None


def with_comparisons(curve: Curve, drawn: Realization) -> Curve:
    """With a column for each set's R, and one for how well the phase locking matches the connectivity."""
    further = {f"set_r:{label}": values for label, values in curve.set_r.items()}
    if curve.phase_locking is not None and "connectivity" in drawn.source:
        measured = np.stack(drawn.nodes["connectivity"].to_numpy())
        further["connectivity_correlation"] = np.array(
            [correlation(measured, one) for one in curve.phase_locking]
        )
    return replace(curve, columns=curve.columns | further)


def correlation(measured: NDArray[Any], simulated: NDArray[Any]) -> float:
    """Pearson's, over the pairs of different nodes that were measured. NaN where either side is constant."""
    pairs = np.isfinite(measured) & ~np.eye(len(measured), dtype=bool)
    first, second = measured[pairs], simulated[pairs].astype(float)
    # Once all nodes lock, all that varies in their phase locking is the rounding of float32.
    if not pairs.any() or not np.ptp(first) or np.ptp(second) < 1e-5:
        return np.nan
    first, second = first - first.mean(), second - second.mean()
    return float((first * second).sum() / np.sqrt((first**2).sum() * (second**2).sum()))
