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
# Starting a stream costs as much as thousands of numbers, so the bridges of this many steps share one.
SHARING = 64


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
        # The last time that was asked for: its step, its number in that step, its share, and the answer.
        self.last = -1, 0, 1.0, np.zeros(len(paces))

    def still_to_come(
        self, clocks: NDArray[np.int64], shares: NDArray[np.float64], increments: NDArray[np.float32]
    ) -> NDArray[np.float64]:
        """For rising times, the part of a step's increment that falls in that last share of it.

        It is a Brownian bridge. Interpolating instead would lose up to a quarter of a step's variance.
        """
        clock, earlier, share, rest = self.last
        firsts = clocks.searchsorted(clocks)
        visits = np.arange(len(clocks)) - firsts + (earlier + 1) * (clocks == clock)
        before, rests = np.where(visits, np.append(share, shares[:-1]), 1), np.vstack([increments, rest])
        kept = shares / np.maximum(before, 1e-300)
        sizes = np.sqrt(self.variance * shares * (1 - kept))
        for visit in np.unique(visits).tolist():
            at = np.flatnonzero(visits == visit)
            rests[at] = kept[at, None] * rests[at - bool(visit)]
            at = at[sizes[at] > 0]
            rests[at] += sizes[at, None] * self._normals(clocks[at], visit) * self.scales
        self.last = clocks[-1], visits[-1], shares[-1], rests[-2]
        return rests[:-1]

    def _normals(self, clocks: NDArray[np.int64], visit: int) -> NDArray[np.float32]:
        """They go by the step alone, whatever else is asked for. Neighbouring steps share a stream."""
        streams, places = np.divmod(clocks, min(SHARING, self.shape[0]))
        normals = np.empty((len(clocks), self.shape[1]), np.float32)
        for stream in np.unique(streams).tolist():
            at = slice(*streams.searchsorted([stream, stream + 1]))
            random = np.random.default_rng([*self.key, 1, stream, visit])
            normals[at] = random.standard_normal((places[at][-1] + 1, self.shape[1]), np.float32)[places[at]]
        return normals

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


class Kicks:
    """The increments of all lanes' ``paths``, as the kernel reads them: (steps, rows, lanes)."""

    def __init__(self, rows: int, lanes: int, kicked: slice | NDArray[np.intp], skipped: int) -> None:
        self.paths: dict[int, BrownianPath] = {}
        self.block, self.kicked, self.used = np.zeros((0, rows, lanes), np.float32), kicked, skipped

    def ahead(self) -> NDArray[np.float32]:
        """Those of the next steps: at least one, if there is noise."""
        while self.paths and self.used >= len(self.block):
            blocks, self.used = (
                [next(path.blocks) for path in self.paths.values()],
                self.used - len(self.block),
            )
            self.block = np.zeros((len(blocks[0]), *self.block.shape[1:]), np.float32)
            for lane, block in zip(self.paths, blocks, strict=True):
                self.block[:, self.kicked, lane] = block
        return self.block[self.used :]

    def still_to_come(
        self, lane: int, clock: int, clocks: NDArray[np.int64], shares: NDArray[np.float64]
    ) -> NDArray[np.float64] | float:
        """That of a lane's path, for all rows. The steps must lie in the block, used up to ``clock``."""
        if not self.paths:
            return 0.0
        rests, kicks = (
            np.zeros((len(clocks), self.block.shape[1])),
            self.block[self.used - 1 - clock + clocks, :, lane],
        )
        rests[:, self.kicked] = self.paths[lane].still_to_come(clocks, shares, kicks[:, self.kicked])
        return rests
