"""Delays as weights on the stored past.

A source's wave at t − τ is the cubic through its waves at four neighbouring steps, the taps. They lie
around t − τ, or are the newest four where τ is shorter than a step. Edges are sorted by how soon their taps
are known, since that decides how often they must be summed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.network import Network

TAPS = 4
# The steps for which a far edge is summed at once.
BLOCK = 4
# The ring repeats its first slots after its last, so that no edge's reading wraps around.
OVERLAP = TAPS + BLOCK - 2


class PastEdges(NamedTuple):
    """The near edges and then the far ones, each in the order of their targets."""

    starts: NDArray[np.int64]  # (2, nodes + 1)
    places: NDArray[np.int32]  # (edges, 2): the source, and the age of the oldest tap in steps
    factors: NDArray[Any]  # (edges, TAPS + 2): the taps from the oldest on; the weight's two parts


def ring_depth(network: Network, step: float) -> float:
    """The number of steps that are kept, without the overlap. A float, as it may be beyond any memory."""
    if not network.delayed or network.delays is None:
        return 0.0
    return float(max(np.floor(network.delays.data.max() / step) + TAPS - 1, OVERLAP))


def split_edges(
    network: Network, rates: NDArray[Any], step: float, scale: float, dtype: np.dtype[Any]
) -> tuple[sparse.csr_array, PastEdges | None]:
    """A e^{-iΩτ} in two parts, the second divided by ``scale``. Ω is the source's frame, in ``rates``.

    The matrix holds the taps on the step being taken. Near edges hold the other taps of short delays, and
    are summed once a step. Far edges read nothing newer than ``BLOCK`` steps.
    """
    matrix = network.matrix
    if not network.delayed or network.delays is None:
        return matrix, None
    delays = network.delays.data
    # In real arithmetic, because NumPy's complex product rounds differently on different processors.
    turn = np.exp(-1j * (rates[matrix.indices] * delays))
    real = matrix.data.real * turn.real - matrix.data.imag * turn.imag
    imaginary = matrix.data.real * turn.imag + matrix.data.imag * turn.real

    newest = np.maximum(np.floor(delays / step) - 1, 0)
    oldest = newest + (TAPS - 1)
    taps = np.array(lagrange(oldest - delays / step, TAPS))
    present = (real + 1j * imaginary) * np.where(newest == 0, taps[-1], 0)
    taps[-1, newest == 0] = 0
    instant = sparse.csr_array((present, matrix.indices, matrix.indptr), matrix.shape, copy=True)
    instant.eliminate_zeros()

    near, far = (np.flatnonzero(kind) for kind in ((newest < BLOCK) & (delays > 0), newest >= BLOCK))
    starts = np.stack([near.searchsorted(matrix.indptr), len(near) + far.searchsorted(matrix.indptr)])
    kept = np.append(near, far)
    places = np.stack([matrix.indices[kept], oldest[kept]], axis=1).astype(np.int32)
    factors = np.stack([*taps[:, kept], real[kept] / scale, imaginary[kept] / scale], axis=1, dtype=dtype)
    return instant, PastEdges(starts, places, factors)


def lagrange(x: Any, points: int) -> list[Any]:
    """The weights on values at 0, 1, … that give their polynomial at ``x``, a number or an array."""
    weights = [1.0] * points
    for i in range(points):
        for j in range(points):
            if j != i:
                weights[i] = weights[i] * (x - j) / (i - j)
    return weights
