"""R(t) = |mean of e^{iθ}|, of all nodes and of each set."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled
from kuranet.compute.simd import like, load, root, smaller, store
from kuranet.simulation.legs import Tape
from kuranet.simulation.recorders.recorder import Recorder


class GlobalOrder(Recorder):
    """Records R, R², the samples, the squared jumps of R between them, and then R of each set.

    ``members`` holds each node's set, from 0 up, or -1.
    """

    def __init__(self, members: NDArray[np.intp]) -> None:
        self.members = members + 1
        self.sizes = np.bincount(self.members)
        self.shape, self.fewest = (3 + len(self.sizes),), int(self.sizes[1:].min(initial=len(members)))

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        totals = np.empty((len(self.sizes), 2, len(self.width)))
        _add_order(tape.waves, tape.times, weights, self.members, self.sizes, totals, self.sums, self.width)

    def measures(self, mean: NDArray[np.float64]) -> dict[str, Any]:
        deviation = np.sqrt(np.maximum(mean[1] - mean[0] * mean[0], 0))
        return {
            "global_r": np.minimum(mean[0], 1),
            "metastability": deviation,
            "set_r": np.minimum(mean[4:], 1),
        }

    @staticmethod
    def gap_for(jump: float, mean: NDArray[np.float64]) -> float:
        """The time between samples at which R would change by ``jump`` from one to the next."""
        speed = np.sqrt(mean[2]) * np.sqrt(mean[3])
        return jump / float(speed) if speed else np.inf


@compiled
def _add_order(
    waves: Any, times: Any, weights: Any, members: Any, sizes: Any, totals: Any, sums: Any, lanes: Any
) -> None:
    """``totals`` is room for Σ e^{iθ} of each set."""
    pair, nodes, width = lanes + lanes, len(members), len(lanes)
    size, last = len(pair), like(load(sums, 0, lanes), 0)
    for slot in range(len(waves)):
        for part in range(len(sizes)):
            store(totals, part * size, like(load(totals, 0, pair), 0))
        for node in range(nodes):
            at = members[node] * size
            store(totals, at, load(totals, at, pair) + load(waves, (slot * nodes + node) * size, pair))
        weight = load(weights, slot * width, lanes)
        real = imaginary = like(weight, 0)
        for part in range(len(sizes)):
            x, y = load(totals, part * size, lanes), load(totals, part * size + width, lanes)
            real, imaginary = real + x, imaginary + y
            if part:
                at = (3 + part) * width
                store(sums, at, load(sums, at, lanes) + weight * root(x * x + y * y) / sizes[part])
        r = root(real * real + imaginary * imaginary) / nodes
        gap = load(times, slot * width, lanes) - load(times, (slot - (slot > 0)) * width, lanes)
        moved = smaller(gap * 1e300, 1)  # 0 for a sample that repeats the one before
        terms = (weight * r, weight * r * r, moved, (r - last) * (r - last) * moved)
        for row in range(len(terms)):
            store(sums, row * width, load(sums, row * width, lanes) + terms[row])
        last = r
