"""The phase locking of every pair of nodes, |time mean of e^{i(θ_n − θ_m)}|."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled
from kuranet.compute.simd import fma, like, load, store
from kuranet.simulation.legs import Tape
from kuranet.simulation.recorders.recorder import Recorder


class PhaseLocking(Recorder):
    """Records the pairs below the diagonal, row by row, among the nodes at these ``places``."""

    fewest = 2

    def __init__(self, places: NDArray[np.intp]) -> None:
        self.places, self.nodes = places, len(places)
        self.shape = (self.nodes * (self.nodes - 1) // 2, 2)

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        # Times may be of any size, and single precision holds only their ratios safely.
        unit = np.maximum(weights.max(axis=0), 1e-300)
        roots = np.sqrt(weights / unit).astype(np.float32)[:, None]
        waves = np.multiply(tape.waves.swapaxes(0, 1)[self.places], roots, order="C")
        _add_pairs(waves, unit, self.sums, self.width)

    def measures(self, mean: NDArray[np.float64]) -> dict[str, Any]:
        lower = np.zeros((self.nodes, self.nodes))
        lower[np.tri(self.nodes, k=-1, dtype=bool)] = np.minimum(np.sqrt(np.square(mean).sum(axis=1)), 1)
        return {"phase_locking": lower + lower.T + np.eye(self.nodes)}


@compiled
def _add_pairs(waves: Any, unit: Any, sums: Any, lanes: Any) -> None:
    """Not a matrix product, since its last digits would depend on the BLAS kernel."""
    width, slots, to = len(lanes), waves.shape[1], 0
    scale, zero = load(unit, 0, lanes), like(load(waves, 0, lanes), 0)
    for node in range(len(waves)):
        for other in range(node):
            xc = ys = yc = xs = zero
            for slot in range(slots):
                at, of = 2 * (node * slots + slot) * width, 2 * (other * slots + slot) * width
                x, y = load(waves, at, lanes), load(waves, at + width, lanes)
                c, s = load(waves, of, lanes), load(waves, of + width, lanes)
                xc, ys, yc, xs = fma(x, c, xc), fma(y, s, ys), fma(y, c, yc), fma(x, s, xs)
            store(sums, to, fma(scale, xc + ys, load(sums, to, lanes)))
            store(sums, to + width, fma(scale, yc - xs, load(sums, to + width, lanes)))
            to += 2 * width
