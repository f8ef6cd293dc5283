"""How closely the network follows a pacemaker of rate σ: |mean of e^{i(θ_n − σt)}| over nodes and time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.simulation.legs import Leg, Tape
from kuranet.simulation.recorders.phasors import Phasors


class Entrainment(Phasors):
    """``rate`` is σ less the centre. Unlike other frames, this one keeps its phase from leg to leg."""

    def __init__(self, nodes: int, rate: float) -> None:
        super().__init__(nodes)
        self.rate, self.fewest = rate, nodes

    def open(self, lanes: int) -> None:
        super().open(lanes)
        self.starts, self.times = np.zeros((2, lanes))

    def begin(self, lane: int, leg: Leg) -> None:
        super().begin(lane, leg)
        self.starts[lane] = self.starts[lane] + self.times[lane] if leg.phases is None else 0.0
        self.times[lane] = 0.0

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        self.times = tape.times[-1].copy()
        self._add(tape, weights * np.exp(-1j * (self.rate * (self.starts + tape.times))))

    def watched(self, mean: Any) -> list[float]:
        # A group that slips slowly keeps its r, and shows only in the phase of this mean.
        return [mean.mean().real, mean.mean().imag]

    def measures(self, mean: Any) -> dict[str, Any]:
        return {"entrainment": np.minimum(abs(np.mean(mean)), 1)}
