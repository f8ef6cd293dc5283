"""Stable fixed points of many maps side by side, one a lane.

Newton's and Anderson's methods are drawn to saddles and to the unstable r = 0 as readily as to the solution
that the paper's damped map reaches. The L-BFGS update is not: it learns only from steps along which the map
contracts, so it lengthens those steps and still moves away along a direction that repels.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

States = NDArray[Any]  # real or complex, shape (lanes, size)
Lanes = NDArray[np.intp]
Floats = NDArray[np.float64]

MEMORY = 6  # steps that the update remembers
REACH = 0.1  # the most that it may add to a plain step, relative to the state
WINDOW = 40  # a lane stalls when this many iterations do not halve its best residual
PATIENCE = 3  # stalls in a row before a lane changes between the update and the paper's damped map
RESTLESS = 1e-2  # a damped map that stalls above this residual is on an orbit, and is given up


class Solution(NamedTuple):
    """``images`` is the map at the last ``states``, and ``residual`` their distance relative to the state."""

    states: States
    images: States
    residual: Floats
    iterations: NDArray[np.int64]


class _Secant(NamedTuple):
    step: Floats
    decrease: Floats  # of map(x) - x over that step
    weight: Floats  # 1 / (step · decrease), or 0 in a lane where the map did not contract


def find_fixed_points(
    apply: Callable[[States, Lanes], States],
    start: States,
    *,
    tolerance: float,
    max_iterations: int,
    nodes: int | None = None,
    is_noise: Callable[[States, Lanes], NDArray[np.bool_]] | None = None,
) -> Solution:
    """Solve x = apply(x, lanes) in each row of ``start``; ``lanes`` names the rows still at work.

    The first ``nodes`` entries of a state set its size. A lane whose image is 0 goes to the fixed point 0,
    and so does one that stalls where ``is_noise`` holds. A real state keeps its signs.
    """
    count, real = len(start), not np.iscomplexobj(start)
    result = Solution(np.empty_like(start), np.empty_like(start), np.empty(count), np.zeros(count, np.int64))
    lanes, x = np.arange(count), np.ascontiguousarray(start)
    progress, secants, previous = _Progress(count), list[_Secant](), None
    damping = np.full(count, 1.0 if real else 0.5)
    for iteration in range(1, max_iterations + 1):
        image = np.ascontiguousarray(apply(x, lanes))
        change = (image - x).view(float)
        size = _norm(x[:, :nodes])
        residual = _norm(change) / np.maximum(size, 1e-150)
        done = (residual <= tolerance) | (iteration == max_iterations)
        vanished = ~image.any(axis=1)
        progress.record(lanes, residual)
        if iteration % WINDOW == 0:
            stalled, hopeless = progress.review(lanes)
            done |= hopeless & (not real)  # the real maps are monotone, so they have no orbits
            if is_noise is not None:
                vanished |= stalled & is_noise(x, lanes)
        if previous is not None:
            secant = _secant((x - previous[0]).view(float), previous[1] - change)
            secants = [*secants[1 - MEMORY :], secant]
            curvature = secant.weight * np.vecdot(secant.decrease, secant.decrease)
            damping = np.where(curvature > 0, 1 / np.maximum(curvature, 1), damping)
        if done.any():
            finished, keep = lanes[done], ~done
            result.states[finished], result.images[finished] = x[done], image[done]
            result.residual[finished], result.iterations[finished] = residual[done], iteration
            if done.all():
                break
            lanes, x, change, size, damping, vanished = (
                array[keep] for array in (lanes, x, change, size, damping, vanished)
            )
            secants = [_Secant(*(array[keep] for array in secant)) for secant in secants]
        previous = x, change
        plain = progress.plain[lanes]
        step = np.where(plain, 0.5, damping)[:, None] * change
        x = x + step.view(x.dtype)
        if secants:
            extra = _quasi_newton_step(change, secants, damping) - step
            extra *= np.where(plain, 0, REACH * size / np.maximum(_norm(extra), REACH * size + 1e-150))[
                :, None
            ]
            if real:  # node by node, or a small part of the network could be thrown onto r = 0
                limit = REACH * np.abs(x)
                extra = np.minimum(np.maximum(extra, -limit), limit)
            x += extra.view(x.dtype)
        x[vanished] = 0
    return result


def _norm(rows: States) -> Floats:
    return np.sqrt(np.vecdot(rows, rows).real)


def _secant(step: Floats, decrease: Floats) -> _Secant:
    overlap = np.vecdot(step, decrease)
    contracts = overlap > 0.01 * _norm(step) * _norm(decrease) + 1e-150
    return _Secant(step, decrease, contracts / np.where(contracts, overlap, 1))


def _quasi_newton_step(change: Floats, secants: list[_Secant], damping: Floats) -> Floats:
    """The two-loop recursion of L-BFGS, with map(x) - x as the descent direction."""
    direction, shares = change.copy(), []
    for step, decrease, weight in reversed(secants):
        shares.append(weight * np.vecdot(step, direction))
        direction -= shares[-1][:, None] * decrease
    direction *= damping[:, None]
    for step, decrease, weight in secants:
        direction += (shares.pop() - weight * np.vecdot(decrease, direction))[:, None] * step
    return direction


class _Progress:
    """Watches the residuals, and decides which lanes follow the ``plain`` damped map."""

    def __init__(self, count: int) -> None:
        self.plain = np.zeros(count, bool)
        self._stalls = np.zeros(count, int)
        self._best = np.full(count, np.inf)
        self._recent = np.full(count, np.inf)

    def record(self, lanes: Lanes, residual: Floats) -> None:
        self._recent[lanes] = np.minimum(self._recent[lanes], residual)

    def review(self, lanes: Lanes) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """End a window: which of ``lanes`` stalled in it, and which are not worth more work."""
        stalled = self._recent > self._best / 2
        self._stalls = np.where(stalled, self._stalls + 1, 0)
        switch = self._stalls == PATIENCE
        hopeless = switch & self.plain & (self._recent > RESTLESS)
        self._best = np.where(stalled & ~switch, self._best, self._recent)
        self.plain ^= switch
        self._stalls[switch] = 0
        self._recent = np.full_like(self._recent, np.inf)
        return stalled[lanes], hopeless[lanes]
