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
        self.seen: dict[int, list[NDArray[np.float64]]] = {}

    def begin(self, lane: int, leg: Leg) -> None:
        if leg.stops:
            self.stops[lane], self.seen[lane] = leg.stops.times, []

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        for lane, seen in self.seen.items():
            seen.append(np.stack([tape.times[:, lane], np.hypot(*tape.waves[..., lane].mean(axis=1).T)]))

    def end(self, lane: int) -> Any:
        if lane not in self.seen:
            return np.zeros(0)
        (times, r), stops = np.hstack(self.seen.pop(lane)), self.stops[lane]
        integral = np.append(0, np.cumsum(np.diff(times) * (r[1:] + r[:-1]) / 2))
        return np.diff(np.interp(stops, times, integral)) / np.diff(stops)
