"""A few samples of e^{iθ} from each leg, which tell under noise whether two neighbours hold together.

They cannot strobe, as they are asked only about neighbours whose rates differ by less than the noise blurs.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.simulation.legs import Leg, Tape
from kuranet.simulation.recorders.recorder import Recorder

# Comparing costs the edges times the glimpses, so a large network gets fewer of them in a leg.
FEWEST, MOST, COMPARISONS = 8, 64, 1_000_000


class Glimpses(Recorder):
    """The record is a list of arrays of shape (nodes, 2), evenly spaced in time."""

    def __init__(self, edges: int) -> None:
        self.count = min(max(COMPARISONS // edges, FEWEST), MOST)

    def open(self, lanes: int) -> None:
        self.durations = np.ones(lanes)
        self.seen: list[list[NDArray[np.int8]]] = [[] for _ in range(lanes)]

    def begin(self, lane: int, leg: Leg) -> None:
        self.durations[lane], self.seen[lane] = leg.duration, []

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        marks = np.floor(tape.times / self.durations * self.count + 0.5)
        for lane, due in enumerate(np.diff(marks, axis=0).T > 0):
            if due.any():
                # Copies, so that thinning them frees their memory.
                self.seen[lane] += map(np.copy, (127 * tape.waves[1:, ..., lane][due]).astype(np.int8))

    def end(self, lane: int) -> Any:
        return self.seen[lane]
