"""Which nodes lock to each other.

Equal rates alone prove nothing: uncoupled nodes can have them, and in a large network some always do. So a
node joins the inputs that keep pace with it only if they are strong enough to be the cause.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.compute.compiling import compiled

# The least share of a node's input that must keep pace with it. By chance, about 2% does.
LEAST_SHARE = 0.1
# In a short run, inputs must have been able to turn a node this many times as far as it moved against them.
MARGIN = 4.0
# Under noise neighbours slip now and then, so they count as keeping pace only from this phase locking up.
LEAST_LOCKING = 0.5


def find_groups(
    moduli: sparse.csr_array,
    exposure: NDArray[np.float64],
    diffusion: NDArray[np.float64],
    advances: NDArray[np.float64],
    glimpses: list[NDArray[np.int8]],
    led: NDArray[np.bool_],
) -> NDArray[np.int32]:
    """Each node's group: 0 for the largest, and -1 for none. A group has at least two members.

    Two nodes keep pace if their phases' ``advances`` differ by less than π, and what noise explains. Such
    inputs can hold a node if their ``moduli`` |A|, times the ``exposure`` kt/γ, exceed the pair's mean
    ``diffusion`` 2Dt by π, or by several times what the node moved against them. The nodes that are ``led``
    by a pacemaker form a group with it.
    """
    waves = np.stack(glimpses, axis=2) if glimpses else np.empty((len(advances), 2, 0), np.int8)
    roots = np.where(led, led.argmax(), np.arange(len(advances)))
    edges = (moduli.indptr.astype(np.int64), moduli.indices.astype(np.int32, copy=False), moduli.data)
    _join(edges, exposure, diffusion, advances, waves, np.empty(len(roots), np.int32), roots)
    sizes = np.bincount(roots, minlength=len(roots))
    sizes[roots[led][:1]] += 1
    ranks = np.empty(len(roots), np.int32)
    ranks[np.argsort(-sizes, kind="stable")] = np.arange(len(roots))
    return np.where(sizes > 1, ranks, np.int32(-1))[roots]


@compiled
def _join(
    edges: Any, exposure: Any, diffusion: Any, advances: Any, waves: Any, mates: Any, roots: Any
) -> None:
    """Leave in ``roots`` the lowest node of each node's group. ``mates`` is room for a node's inputs."""
    (pointers, sources, weights), count = edges, waves.shape[2]
    least = LEAST_LOCKING * count * 127 * 127
    for node in range(len(roots)):
        found, held, moved, shaken, total = 0, 0.0, 0.0, 0.0, 0.0
        for edge in range(pointers[node], pointers[node + 1]):
            other, real, imaginary = sources[edge], 0, 0
            total += weights[edge]
            slack = np.pi + 3 * np.sqrt(max(diffusion[node], diffusion[other]))
            if not abs(advances[node] - advances[other]) < slack:
                continue
            for j in range(count):
                x, y, c, s = waves[node, 0, j], waves[node, 1, j], waves[other, 0, j], waves[other, 1, j]
                real, imaginary = real + x * c + y * s, imaginary + y * c - x * s
            if real * real + imaginary * imaginary >= least * least:
                mates[found], found, held = other, found + 1, held + weights[edge]
                moved += weights[edge] * abs(advances[node] - advances[other])
                shaken += weights[edge] * (diffusion[node] + diffusion[other]) / 2
        if not held or held < LEAST_SHARE * total:
            continue
        if not held * exposure[node] > shaken / held + min(np.pi, MARGIN * moved / held):
            continue
        for mate in range(found):
            a, b = np.int64(node), np.int64(mates[mate])
            # Rem's union: climb from both ends, hanging the higher path on the lower.
            while roots[a] != roots[b]:
                if roots[a] < roots[b]:
                    a, b = b, a
                roots[a], a = roots[b], roots[a]
    for node in range(len(roots)):
        roots[node] = roots[roots[node]]
