"""What a short series of windows says: its trend and its error; and the rate of the group in one of them.

The series are plain lists, for which NumPy would cost more than the steps of a small network.
"""

from itertools import pairwise
from math import fsum, nan, sqrt

import numpy as np
from numpy.typing import NDArray

# A standard error from fewer windows than this is itself too uncertain to be trusted near its target.
ENOUGH_WINDOWS = 8


def group_rate(rates: NDArray[np.float64], influence: NDArray[np.float64], duration: float) -> float:
    """Ω: the mean rate of the most influential set of nodes that keep together for ``duration``.

    Rates do not cancel, as Σ e^{iθ} does when a signed network locks in two opposite groups.
    """
    order = rates.argsort(kind="stable")
    rates, influence = rates[order], influence[order]
    ends = rates.searchsorted(rates + 1 / duration, side="right")
    upto = influence.cumsum()
    first = (upto[ends - 1] - upto + influence).argmax()
    group = slice(first, ends[first])
    return float((rates[group] * influence[group]).sum() / influence[group].sum())


def has_trend(values: list[float], sigmas: float, negligible: float) -> bool:
    """Whether the two halves of a series differ by more than its window-to-window noise explains."""
    half = len(values) // 2
    change = abs(fsum(values[:half]) - fsum(values[-half:])) / half
    noise = sqrt(fsum((b - a) ** 2 for a, b in pairwise(values)) / (len(values) - 1) / half)
    return change > max(sigmas * noise, negligible)


def grows(sizes: list[float], negligible: float, small: float) -> bool:
    """Whether something that was ``small`` in the first half of a series has tripled in the second."""
    half = len(sizes) // 2
    before = max(sizes[:half])
    return before < small and max(sizes[-half:]) > max(3 * before, negligible)


def standard_error(values: list[float]) -> float:
    """The error of the mean of a series, widened by the correlation between neighbours."""
    if len(values) < 2:
        return nan
    mean = fsum(values) / len(values)
    centred = [value - mean for value in values]
    if not (power := fsum(value * value for value in centred)):
        return 0.0
    correlation = min(max(fsum(a * b for a, b in pairwise(centred)) / power, 0), 0.8)
    return sqrt(power / (len(values) - 1) / len(values) * (1 + correlation) / (1 - correlation))
