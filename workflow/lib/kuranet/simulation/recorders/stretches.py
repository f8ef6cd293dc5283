"""The mean of R(t) between each two stops of a leg, which tells how much the stops miss."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.simulation.legs import Leg, Tape
from kuranet.simulation.recorders.recorder import Recorder


class Stretches(Recorder):
    """The record of a leg without stops is empty."""

    def open(self, lanes: int) -> None:
        self.stops: dict[int, NDArray[np.float64]] = {}
        self.integrals: dict[int, NDArray[np.float64]] = {}  # of R, from each stop to the next

    def begin(self, lane: int, leg: Leg) -> None:
        if leg.stops:
            self.stops[lane], self.integrals[lane] = leg.stops.times, np.zeros(len(leg.stops.times) - 1)

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        for lane, stops in self.stops.items():
            times, r = tape.times[:, lane], np.hypot(*tape.waves[..., lane].mean(axis=1).T)
            first, last = max(stops.searchsorted(times[0]) - 1, 0), stops.searchsorted(times[-1])
            integral = np.append(0, np.cumsum(np.diff(times) * (r[1:] + r[:-1]) / 2))
            self.integrals[lane][first:last] += np.diff(np.interp(stops[first : last + 1], times, integral))

    def end(self, lane: int) -> Any:
        return self.integrals.pop(lane) / np.diff(self.stops.pop(lane)) if lane in self.stops else np.zeros(0)
