"""What all recorders share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.simd import aligned
from kuranet.simulation.legs import Leg, Tape


class Recorder:
    """Integrates some function of the phases over each leg, in all lanes at once.

    A new measure sets ``shape``, adds to ``sums`` in ``take``, and names its results in ``measures``.
    """

    shape: tuple[int, ...]
    fewest: int  # the fewest nodes that one of its results rests on

    def open(self, lanes: int) -> None:
        """Make room for a stepper's lanes. Compiled code learns their number from ``width``."""
        self.sums, self.width = aligned((*self.shape, lanes), float), (0,) * lanes

    def begin(self, lane: int, leg: Leg) -> None:
        """A lane starts a leg."""
        self.sums[..., lane] = 0

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        """Add samples, each of which stands for the time in ``weights``, of shape (slots, lanes)."""
        raise NotImplementedError

    def end(self, lane: int) -> Any:
        """The record of a lane's leg."""
        return self.sums[..., lane].copy()

    def measures(self, mean: NDArray[np.float64]) -> dict[str, Any]:
        """Results from the time mean of the records. Each number becomes a column of the table."""
        raise NotImplementedError

    def watched(self, mean: NDArray[np.float64]) -> list[float]:
        """Numbers of size up to 1, from a window's mean, that must have settled along with r and R."""
        return []
