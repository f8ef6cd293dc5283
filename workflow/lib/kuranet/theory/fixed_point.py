"""Stable fixed points of many maps side by side, one a lane.

Newton's and Anderson's methods are drawn to saddles and to the unstable r = 0 as readily as to the solution
that the paper's damped map reaches. The L-BFGS update is not: it learns only from steps along which the map
contracts, so it lengthens those steps and still moves away along a direction that repels.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

States = NDArray[Any]  # real or complex, one row a lane
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Map = Callable[[States, Floats], States]  # from states and the coupling of each, to their images

MEMORY = 6  # steps that the update remembers
WINDOW = 40  # a lane stalls when this many iterations do not halve its best residual
PATIENCE = 3  # stalls in a row before a lane changes between the update and the paper's damped map
RESTLESS = 1e-2  # a damped map that stalls above this residual is on an orbit, and is given up


class Solution(NamedTuple):
    """``images`` is the map at the last ``states``, and ``residual`` their distance relative to the state."""

    states: States
    images: States
    residual: Floats
    iterations: NDArray[np.int64]

    @classmethod
    def of(cls, states: States, residual: float = np.inf) -> "Solution":
        """A solution on which no work has been done."""
        return cls(states, states.copy(), np.full(len(states), residual), np.zeros(len(states), np.int64))

    def take(self, rows: NDArray[Any]) -> "Solution":
        """A copy of some rows."""
        return Solution(self.states[rows], self.images[rows], self.residual[rows], self.iterations[rows])

    def put(self, rows: NDArray[Any], part: "Solution") -> None:
        """Overwrite some rows."""
        for array, values in zip(self, part, strict=True):
            array[rows] = values


class _Secant(NamedTuple):
    step: Floats
    decrease: Floats  # of map(x) - x over that step
    weight: Floats  # 1 / (step · decrease), or 0 in a lane where the map did not contract


def find_fixed_points(
    apply: Map,
    start: States,
    couplings: Floats,
    *,
    tolerance: float,
    max_iterations: int,
    reach: float = 0.1,
    nodes: int | None = None,
    is_noise: Callable[[States, Floats], Flags] | None = None,
) -> Solution:
    """Solve x = apply(x, k) at each coupling, from one ``start`` or one for each.

    The update adds to a plain step at most ``reach`` times the size of the state, which its first ``nodes``
    entries set. A lane whose image is 0 goes to the fixed point 0, and so does one that stalls where
    ``is_noise`` holds. A real state is taken to belong to a monotone map, and keeps its signs.
    """
    count, real = len(couplings), not np.iscomplexobj(start)
    x = np.broadcast_to(start, (count, start.shape[-1])).copy()
    result, progress, lanes = Solution.of(x.copy()), _Progress(count), np.arange(count)
    secants, previous = list[_Secant](), None
    damping: Floats = np.full(count, 1.0 if real else 0.5)
    for iteration in range(1, max_iterations + 1):
        image = apply(x, couplings[lanes])
        change, size = (image - x).view(float), np.maximum(norms(x[:, :nodes]), 1e-150)
        residual = norms(change) / size
        done = (residual <= tolerance) | (iteration == max_iterations)
        vanished = np.asarray(~image.any(axis=1))
        progress.record(lanes, residual)
        if iteration % WINDOW == 0:
            stalled, hopeless = progress.review(lanes)
            done |= hopeless & (not real)  # a monotone map has no orbits
            if is_noise is not None:
                vanished |= stalled & is_noise(x, couplings[lanes])
        if previous is not None:
            secants = [*secants[1 - MEMORY :], _secant((x - previous[0]).view(float), previous[1] - change)]
            curvature = secants[-1].weight * norms(secants[-1].decrease) ** 2
            damping = np.where(curvature > 0, 1 / np.maximum(curvature, 1), damping)
        if done.any():
            result.put(lanes[done], Solution(x, image, residual, np.full(len(x), iteration)).take(done))
            if not (keep := ~done).any():
                break
            lanes, x, change = lanes[keep], x[keep], change[keep]
            size, damping, vanished = size[keep], damping[keep], vanished[keep]
            secants = [_Secant(*(array[keep] for array in secant)) for secant in secants]
        previous, plain = (x, change), progress.plain[lanes] | (reach == 0)
        step = np.where(plain, np.minimum(damping, 0.5), damping)[:, None] * change
        x = x + step.view(x.dtype)
        if secants and not plain.all():
            extra = _quasi_newton_step(change, secants, damping) - step
            extra *= (~plain / np.maximum(norms(extra) / (reach * size), 1))[:, None]
            if real:  # node by node too, or a small part of the network could be thrown onto r = 0
                limit = reach * np.abs(x)
                extra = np.minimum(np.maximum(extra, -limit), limit)
            x += extra.view(x.dtype)
        x[vanished] = 0
    return result


def find_stable_fixed_points(apply: Map, start: States, couplings: Floats, **settings: Any) -> Solution:
    """As ``find_fixed_points``, but a solution that the damped map leaves after a kick is not converged.

    The update can settle on a point that the map spirals away from, if A is frustrated and not symmetric.
    """
    result = find_fixed_points(apply, start, couplings, **settings)
    rows = np.flatnonzero((result.residual <= settings["tolerance"]) & result.states.any(axis=1))
    if np.iscomplexobj(start) and rows.size:
        kick = 1e-5 * np.exp(2j * np.pi * np.random.default_rng(0).random(start.shape[-1]))
        kicked = result.states[rows] * (1 + kick)
        probe = find_fixed_points(apply, kicked, couplings[rows], tolerance=1e-8, max_iterations=120, reach=0)
        left = probe.residual > max(1e-4, settings["tolerance"])
        probe.iterations[:] = result.iterations[rows]
        result.put(rows[left], probe.take(left))
    return result


def norms(rows: States) -> Floats:
    """The Euclidean length of each row."""
    return np.sqrt(np.vecdot(rows, rows).real)


def _secant(step: Floats, decrease: Floats) -> _Secant:
    overlap = np.vecdot(step, decrease)
    contracts = overlap > 0.01 * norms(step) * norms(decrease) + 1e-150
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

    def record(self, lanes: NDArray[np.intp], residual: Floats) -> None:
        self._recent[lanes] = np.minimum(self._recent[lanes], residual)

    def review(self, lanes: NDArray[np.intp]) -> tuple[Flags, Flags]:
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
