"""The point of a map at which its details are taken. The jobs that need it may run without pandas."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

COUPLING_COLUMNS = ("coupling", "k_over_kc")
# A sweep's two ways differ if r or R does by this much.
WAYS_APART = 0.05


def find_focus(columns: Mapping[Any, Any], swept: Sequence[str], wanted: Mapping[str, float]) -> int:
    """The row, of one method's, that is nearest to what is ``wanted`` and where most happens.

    That is where the two ways of a sweep part most, or else at the peak of the metastability, or for a theory
    halfway up its order. A map over two swept keys is at the strongest coupling unless another is wanted.
    """

    def column(name: str) -> Any:
        return np.asarray(columns.get(name, np.nan), float) + np.zeros(len(columns["coupling"]))

    varied = [name for name in swept if np.ptp(column(name))]
    axis = next((name for name in COUPLING_COLUMNS if name in wanted), None)
    rows = np.arange(len(columns["coupling"]))
    for name in filter(wanted.__contains__, varied):
        distance = np.abs(column(name) - wanted[name])[rows]
        rows = rows[column(name)[rows] == column(name)[rows[distance.argmin()]]]
    if axis or len(varied) > 1:
        distance = np.abs(column(axis) - wanted[axis]) if axis else -column("coupling")
        rows = rows[np.argsort(distance[rows], kind="stable")]
        places = np.column_stack([np.zeros(len(rows)), *(column(name)[rows] for name in varied)])
        rows = np.sort(rows[np.unique(places, axis=0, return_index=True)[1]])
    # A 0 switches the coupling or a term off, which is not what a map is made for.
    for name in ("coupling", *varied):
        rows = rows[used] if (used := column(name)[rows] != 0).any() else rows
    gap = np.fmax(*(np.abs(column(f"{name}_downward") - column(name))[rows] for name in ("r", "global_r")))
    order = np.where(np.isnan(column("global_r")), column("r"), column("global_r"))[rows]
    halfway = -np.abs(order - (np.fmin.reduce(order) + np.fmax.reduce(order)) / 2)
    for score in (np.where(gap > WAYS_APART, gap, np.nan), column("metastability")[rows], halfway):
        if not np.isnan(score).all():
            return int(rows[np.nanargmax(score)])
    return int(rows[0])
