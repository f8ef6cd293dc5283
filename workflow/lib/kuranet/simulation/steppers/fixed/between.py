"""The state at times between steps, from copies that the kernel takes at the steps."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.simulation.steppers.fixed.damped import way_back
from kuranet.simulation.steppers.fixed.kernel import PULLS, State, Stills
from kuranet.simulation.steppers.fixed.taps import lagrange

Floats = NDArray[np.float64]


def between(
    state: State, stills: Stills, lane: int, places: Floats, noise: Callable[[Any, Floats], Any]
) -> tuple[Floats, Floats]:
    """A lane's variables, and its pulls times the step, at these ``places`` in steps: (places, rows).

    The way back from the grid is along the corrector's polynomial. ``noise`` gives the noise on that way.
    """
    clocks = np.ceil(places).astype(np.int64)
    at, points = stills.clocks.searchsorted(clocks), min(int(clocks[0]) + 1, PULLS)
    # Plain numbers make the weights of a lone place far sooner.
    shares = (clocks - places)[:, None] if len(places) > 1 else float(clocks[0] - places[0])
    phases, pulls = (
        stills.phases[at, :, lane],
        [stills.pulls[at, :, (clocks - age) % PULLS, lane] for age in range(points)],
    )

    def weighed(weights: list[Any], newest: NDArray[Any]) -> Floats:
        terms = map(operator.mul, pulls[1:], np.array(weights[1:]))
        return sum(terms, newest.astype(float) * weights[0]) * state.gains[:, lane]

    if stills.damped.size:
        phases += way_back(stills.damped[at, ..., lane], shares) - state.shift * places[:, None]
    elif np.any(shares):
        phases -= shares * state.turns[:, lane]
        phases -= weighed(adams(0, shares, points), stills.pulls[at, :, PULLS, lane])
        phases -= noise(clocks, clocks - places)
    return phases, weighed(lagrange(shares, points), pulls[0])


def adams(start: float, end: Any, points: int) -> list[Any]:
    """The weights on values at 0, 1, … that integrate their polynomial, by Simpson's rule."""
    at = zip(*(lagrange(x, points) for x in (start, (start + end) / 2, end)), strict=True)
    return [(first + 4 * middle + last) * (end - start) / 6 for first, middle, last in at]


def snapped(places: Any) -> Any:
    """Times in steps. Those that miss the grid only by rounding are put on it."""
    nearest = np.rint(places)
    return np.where(np.abs(places - nearest) <= 1e-13 * nearest, nearest, places)
