"""White noise as a path that stays the same when the step is halved.

Increments are drawn over long intervals and then split in two, level by level, down to the step (Lévy's
construction). Each level has its own stream, so one more level only adds detail. All levels together take
one normal number a node and step, as drawing the increments directly would.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

# The numbers drawn at once: enough to hide Python's overhead, and few enough to stay in the cache.
BLOCK_NUMBERS = 16_384
MOST_LEVELS = 48


class BrownianPath:
    """√(2D_n) W_n(t), times each node's pace. ``blocks`` yields increments: (steps, nodes)."""

    def __init__(
        self,
        random: np.random.Generator,
        paces: NDArray[np.float64],
        noise: float | NDArray[np.float64],
        step: float,
    ) -> None:
        self.key: list[int] = random.integers(2**32, size=4).tolist()
        self.shape = (max(BLOCK_NUMBERS // len(paces), 1), len(paces))
        # A slowed node's advance is divided by its pace afterwards, and must then have the right variance.
        largest = float(np.max(noise))
        self.scales = (paces * np.sqrt(noise / largest)).astype(np.float32)
        self.variance = 2 * largest * step
        # The longest intervals have a variance from 32 to 64, whichever power of two divides the step.
        levels = min(max(6 - math.frexp(self.variance)[1], 0), MOST_LEVELS)
        self.blocks = (self.scales * block for block in self._increments(levels, self.variance))
        self.clock = self.visits = 0
        self.share, self.rest = 1.0, np.zeros(len(paces))

    def still_to_come(self, clock: int, share: float, increment: NDArray[np.float32]) -> NDArray[np.float64]:
        """The part of step ``clock``'s increment that falls in this last share of it: a Brownian bridge.

        Interpolating instead would lose up to a quarter of a step's variance.
        """
        if clock != self.clock:
            self.clock, self.visits, self.share, self.rest = clock, 0, 1.0, increment.astype(float)
        if share < self.share:
            kept = share / self.share
            normal = np.random.default_rng([*self.key, 1, clock, self.visits]).standard_normal(len(increment))
            self.rest = (
                kept * self.rest + math.sqrt(self.variance * share * (1 - kept)) * normal * self.scales
            )
            self.share, self.visits = share, self.visits + 1
        return self.rest

    def _increments(self, level: int, variance: float) -> Iterator[NDArray[np.float32]]:
        stream = np.random.default_rng([*self.key, 0, level])
        while not level:
            yield math.sqrt(variance) * stream.standard_normal(self.shape, np.float32)
        for whole in self._increments(level - 1, 2 * variance):
            halves = np.empty((len(whole), 2, whole.shape[1]), np.float32)
            halves[:, 0] = 0.5 * whole + math.sqrt(variance / 2) * stream.standard_normal(
                self.shape, np.float32
            )
            np.subtract(whole, halves[:, 0], out=halves[:, 1])
            yield from halves.reshape(2, *self.shape)
