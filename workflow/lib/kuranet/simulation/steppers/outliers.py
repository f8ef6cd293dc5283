"""Slowing the few oscillators that are far too fast to lock, and would otherwise set the step.

Multiplying a node's whole motion against the frame by a pace below 1 leaves the share of time that it spends
at each phase of a steady field as it is. What it changes is how the node shakes its targets, and how it
moves against other outliers. So it serves only where neither shows in a measure.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.curve import modulus
from kuranet.network import Network

# A slowed node still turns this many radians in a window: by default, four spreads from the median.
TURN = 140.0
# Slowed nodes may shake a target by this many radians, which lowers its share of r by 0.0003.
SHAKING = 1 / 30
# They may drag the average node along by this many radians in a window.
DRAG = 0.1
# A node might lock if this share of its input comes from nodes whose frequencies are within its reach.
COMPANY = 0.1
# The error in the metastability that is allowed for parting outliers that would keep together.
PARTING = 1e-3


def slow_outliers(
    network: Network, detunings: NDArray[np.float64], coupling: float, window: float, caution: float
) -> tuple[NDArray[np.float64], float] | None:
    """Each node's pace, and the limit: detunings beyond it are brought below twice it. None if none are."""
    sizes = np.abs(detunings)
    if not window or not network.edges:
        return None
    limit = TURN / window
    if sizes.max() <= 2 * limit:
        return None
    far = sizes > limit / 1.5
    matrix = network.matrix
    weights = sparse.csr_array((modulus(matrix.data), matrix.indices, matrix.indptr), matrix.shape)
    shaking = (coupling * weights[:, far]).power(2).sum(axis=1)
    limit = caution * max(
        limit,
        np.sqrt(shaking.max()) / SHAKING,
        shaking.mean() / 2 * window / DRAG,
        1.5 * sizes[_spared(weights, detunings, coupling, far, window)].max(initial=0),
    )
    if sizes.max() <= 2 * limit:
        return None
    # Evenly spaced, as rates that were pressed together would lock or stand still against each other.
    slowed = np.flatnonzero(sizes > limit)
    slowed, paces = slowed[np.argsort(sizes[slowed], kind="stable")], np.ones(len(sizes))
    paces[slowed] = np.minimum(limit * (1 + np.arange(1, len(slowed) + 1) / len(slowed)) / sizes[slowed], 1)
    return paces, float(limit)


def _spared(
    weights: sparse.csr_array,
    detunings: NDArray[np.float64],
    coupling: float,
    far: NDArray[np.bool_],
    window: float,
) -> NDArray[np.intp]:
    """Those of the ``far`` nodes that must keep their own pace."""
    nodes, influence = np.flatnonzero(far), weights.sum(axis=0)
    rows, own, count = weights[nodes].tocoo(), detunings[nodes], len(nodes)
    pulls, gaps = coupling * rows.data, np.abs(own[rows.row] - detunings[rows.col])
    reach = np.bincount(rows.row, pulls, count)
    might_lock = np.bincount(rows.row, pulls * (gaps < reach[rows.row]), count) > COMPANY * reach
    # The pull of a self-loop depends on the node's own pace.
    looped = weights.diagonal()[nodes] != 0
    # The frame of r may follow a node that outweighs each of the others.
    leading = influence[nodes] > (1 + 1e-12) * influence[~far].max(initial=0)
    # Two outliers keep together if an edge holds or drags them, or if a run is too short for them to part.
    ordered, near = np.sort(own), 0.25 / window
    mates = ordered.searchsorted(own + near, "right") - ordered.searchsorted(own - near) - 1
    mates = mates + np.bincount(
        rows.row, gaps < pulls * np.maximum(3, pulls * window / DRAG) * far[rows.col], count
    )
    # Each adds 1/(2N²) to the variance of R, which is at least count/(2N²).
    noticed = mates.sum() > 2 * PARTING * len(far) * np.sqrt(2 * count)
    return nodes[might_lock | looped | leading | (noticed & (mates > 0))]


class Slowed:
    """How far a lane's slowed nodes would be ahead, had they run at their own pace."""

    def __init__(self, paces: NDArray[np.float32], limit: float, phases: NDArray[np.float64]) -> None:
        self.gain, self.limit = 1 / paces.astype(float) - 1, limit
        self.phases, self.lead, self.frame = phases.copy(), np.zeros(len(phases)), 0.0

    def turn(self, frame: float) -> float:
        """The rate against which the next leg slows them."""
        # Slowed against a frame that is itself far out, they could land among the others.
        self.frame = min(max(frame, -self.limit / 2), self.limit / 2)
        return self.frame

    def catch_up(self, phases: NDArray[np.float64], time: float) -> None:
        """Add the leg that has just ended to ``lead``."""
        self.lead += self.gain * (phases - self.phases - self.frame * time)
        self.phases = phases.copy()
