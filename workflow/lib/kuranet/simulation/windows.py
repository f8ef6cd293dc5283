"""What one window of time gives, and the sums over several."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import fsum, hypot
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.curve import angle, product
from kuranet.simulation.observer import Vector
from kuranet.simulation.statistics import ENOUGH_WINDOWS, grows, has_trend, standard_error

# An average keeps at most as many glimpses as this many windows give.
GLIMPSED_WINDOWS = 16
# Nodes that move less than this in a window, in radians, may only be yielding to one that slips.
CREEP = 3e-3
# A drift is steady if the square of its mean is this share of its mean square.
STEADY = 0.8
# The change within an average below which a watched number, or a state against its size, has no trend.
WATCHED = 0.01
# Watched numbers that move steadily have not settled, unless by as little as rounding might move them.
ROUNDING = 1e-5
# Nodes of one frequency show an unstable state if they part faster and faster, in this range of radians.
PARTING = (1e-3, 0.1)


@dataclass(frozen=True)
class Window:
    advances: Vector
    time: float
    records: dict[str, Any]
    watched: list[float]  # what the recorders want to see settled
    states: list[float]  # the root mean square of each, at the end
    glimpses: list[NDArray[np.int8]]
    phasors: NDArray[np.complex128]
    leaders: Vector  # their influence, and 0 for the other nodes
    fields: NDArray[np.complex128]
    r: float
    tracked_rate: float | None
    drifts: Vector  # how far each node moved against the leaders
    parting: float  # the farthest that two nodes of one frequency moved apart
    at_rest: bool
    framed: bool  # whether it was averaged in the frame of these leaders


@dataclass
class Framed:
    """The sums that hold in one frame. Each window is turned so that the leaders match the sum so far."""

    time: float = 0.0
    phasors: Any = 0j
    fields: Any = 0j
    r: list[float] = field(default_factory=list)
    tracked_rates: list[float | None] = field(default_factory=list)

    def add(self, window: Window) -> None:
        overlap = product(window.leaders * window.phasors.conj(), self.phasors).sum(keepdims=True)
        turn = window.time * np.exp(1j * angle(overlap))
        self.phasors = self.phasors + product(window.phasors, turn)
        self.fields = self.fields + product(window.fields, turn)
        self.time += window.time
        self.r.append(window.r)
        self.tracked_rates.append(window.tracked_rate)

    def tracked_rate(self) -> float | None:
        """Under noise, the mean rate of the leaders' field, if that was steady in every window."""
        steady = self.tracked_rates and None not in self.tracked_rates
        return float(np.mean(np.array(self.tracked_rates))) if steady else None


@dataclass
class Average:
    """Sums over windows. Trends and errors go by the means of each ``block`` of them."""

    block: int = 1
    advances: Any = 0.0
    time: float = 0.0
    framed: Framed = field(default_factory=Framed)
    sums: dict[str, Any] = field(default_factory=dict)
    global_r: list[float] = field(default_factory=list)
    partings: list[float] = field(default_factory=list)
    watched: list[list[float]] = field(default_factory=list)
    states: list[list[float]] = field(default_factory=list)
    drift: Any = 0.0
    drift_squares: Any = 0.0
    glimpses: list[NDArray[np.int8]] = field(default_factory=list)
    glimpsed: int = 0  # of which one in every ``stride`` is kept
    stride: int = 1

    def add(self, window: Window) -> "Average":
        if not window.time:
            return self
        self.advances, self.time = self.advances + window.advances, self.time + window.time
        self.sums = {name: self.sums.get(name, 0) + record for name, record in window.records.items()}
        self.global_r.append(float(window.records["order"][0] / window.time))
        self.partings.append(window.parting)
        self.watched.append(window.watched)
        self.states.append(window.states)
        self.drift, self.drift_squares = self.drift + window.drifts, self.drift_squares + window.drifts**2
        self.glimpses += window.glimpses[-self.glimpsed % self.stride :: self.stride]
        self.glimpsed += len(window.glimpses)
        if len(self.partings) >= GLIMPSED_WINDOWS * self.stride:
            self.glimpses, self.stride = self.glimpses[::2], 2 * self.stride
        if window.framed:
            self.framed.add(window)
        return self

    def series(self) -> list[list[float]]:
        """r and R in each whole block."""
        return self._blocks(self.framed.r, self.global_r)

    def _blocks(self, *series: Sequence[float]) -> list[list[float]]:
        size = self.block
        return [
            [fsum(values[end - size : end]) / size for end in range(size, len(values) + 1, size)]
            for values in series
        ]

    def roughness(self) -> float:
        """The largest standard error of R and of what else is watched."""
        return max(map(standard_error, self._blocks(self.global_r, *zip(*self.watched, strict=True))))

    def drifts(self, target: float) -> bool:
        trend = any(has_trend(values, 3, 2 * target) for values in self.series())
        trend |= any(
            has_trend(values, 3, WATCHED) for values in self._blocks(*zip(*self.watched, strict=True))
        )
        # A slow state can creep for long before the phases respond.
        states = self._blocks(*zip(*self.states, strict=True))
        trend |= any(has_trend(values, 3, WATCHED * max(values)) for values in states)
        # Leaving an unstable state shows in the phases long before r or R moves.
        return trend or grows(self.partings, *PARTING) or self._slips()

    def _slips(self) -> bool:
        """However slowly a group slips past a pacemaker, a whole turn would change the mean altogether."""
        if not self.watched[0] or hypot(*self.watched[-1]) < 2 * WATCHED:
            return False
        moves = np.diff(self.watched, axis=0)
        return hypot(*moves.sum(axis=0)) ** 2 > max(STEADY * len(moves) * (moves**2).sum(), ROUNDING**2)

    def unfinished(self, influence: Vector) -> float:
        """How far a measure could be off because many nodes creep on, or have not beaten often enough."""
        count, sizes = len(self.partings), np.abs(self.drift)
        # Wobbling and diffusing nodes change direction from window to window.
        steady = (sizes > count * CREEP) & (sizes**2 > STEADY * count * self.drift_squares)
        bands = np.unique(np.rint(self.drift[steady] / np.pi), return_inverse=True)[1]
        # A beat of a radians leaves up to 2/a of its amplitude in the mean.
        left = 2 / np.maximum(sizes[steady], 2)
        shares = (left / len(sizes), left * influence[steady] / influence.sum())
        return max(float(np.bincount(bands, share).max(initial=0)) for share in shares)

    def precise(self, target: float) -> bool:
        r, global_r = self.series()
        error = standard_error(r)
        if len(r) >= ENOUGH_WINDOWS:
            return error <= target
        if self.watched[0] or self.states[0]:
            return False  # Their trends need more windows to show.
        # Where r is mostly its floor of chance, that falls with the time, whatever the error says.
        return max(error, standard_error(global_r)) <= target / 2 and error <= sum(r) / len(r) / 200
