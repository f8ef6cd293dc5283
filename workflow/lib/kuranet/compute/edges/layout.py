"""The edges of A, rearranged for the kernel.

Rows are cut into panels, the unit of work of a thread. Columns are cut into tiles whose sines and cosines
fit in a processor cache. What one row has in one tile is a segment. Segments of like length are
interleaved four at a time into a chunk, which gives the processor four independent sums.

Where all weights are ±w, none is stored: positive and negative edges form separate segments. Real and
imaginary parts are separated in the same way.

A lone lane fills no vector. So if such weights are dense enough, its vectors run over a strip of rows.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features
from numpy.typing import NDArray
from scipy import sparse

from kuranet.compute.compiling import compiled
from kuranet.compute.simd import aligned

PANEL = 512
CHUNK = 4
# A small first-level cache, and a large second-level one.
TILE_BYTES = (32_768, 1_048_576)
# Below this mean length, a segment's overhead costs more than the cache saves.
SHORTEST_SEGMENT = 16
# Those that numba compiles for and files its cache under, so that cached code meets the layout it expects.
_FEATURES = get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
# The rows of a strip. Their sums fill eight registers: fewer would wait for each other, and more spill.
STRIP = 64 if "+avx512f" in _FEATURES else 32
# Strips pay beyond this many nodes, and from this share of all pairs with an edge.
FEW_NODES, DENSE = 256, 0.25


class Layout(NamedTuple):
    """A divided by ``scale``, its largest modulus."""

    nodes: int
    scale: float
    imaginary_rows: int  # where the sums over imaginary parts begin; 0 for a real matrix
    panel_starts: NDArray[np.int64]  # into the chunks
    chunk_starts: NDArray[np.int64]  # into sources and weights
    chunk_signs: NDArray[Any]
    rows: NDArray[np.uint32]  # CHUNK for each chunk
    sources: NDArray[Any]  # padded with node N, whose sine and cosine stay 0
    weights: NDArray[Any]  # empty if all are ±1
    strips: NDArray[np.int8] | None  # (strips, nodes, STRIP): the signs, in place of the chunks

    def work(self) -> NDArray[np.int64]:
        """The cost of all panels before each one, and of all, in edges. A node costs about as much as 20."""
        return self.chunk_starts[self.panel_starts] + 20 * PANEL * np.arange(len(self.panel_starts))


def share_panels(work: NDArray[Any], threads: int) -> NDArray[np.int64] | None:
    """Each thread's first panel and the end of the last, or None for one thread."""
    threads = min(threads, len(work) - 1, numba.config.NUMBA_NUM_THREADS)
    return (
        np.abs(work - np.linspace(0, work[-1], threads + 1)[:, None]).argmin(axis=1) if threads > 1 else None
    )


def arrange(matrix: sparse.csr_array, dtype: np.dtype[Any], lanes: int) -> Layout:
    """Lay out a matrix for ``lanes`` states of the given precision, in time linear in its edges."""
    nodes, lagged = matrix.shape[0], np.iscomplexobj(matrix)
    pointers, columns, data = matrix.indptr.astype(np.int64), matrix.indices, matrix.data
    moduli = np.hypot(data.real, data.imag) if lagged else np.abs(data)
    scale = float(moduli.max()) if data.size else 1.0
    if lagged:
        pointers, columns = 2 * pointers, np.repeat(columns, 2)
        weights, parts = (data / scale).view(float).astype(dtype), np.tile([False, True], len(data))
    elif moduli.min(initial=scale) == scale:
        weights, parts = np.empty(0, dtype), data < 0
    else:
        weights, parts = (data / scale).astype(dtype), np.zeros(len(data), bool)
    del moduli

    kinds = 2 if parts.any() else 1
    tiles = _tile_count(nodes, len(columns) / nodes / kinds, 2 * lanes * dtype.itemsize)
    group_of_column = (np.arange(nodes) * tiles // nodes * kinds).astype(np.uint32)
    edges = (pointers, columns.astype(np.int32, copy=False).view(np.uint32), parts, group_of_column)
    panels = -(-nodes // PANEL)
    lengths = np.zeros((panels, tiles * kinds, PANEL), np.int64)
    _count(*edges, lengths)

    order = np.argsort(-lengths, axis=2, kind="stable")
    chunk_lengths = CHUNK * np.take_along_axis(lengths, order[..., ::CHUNK], axis=2)
    ends = np.cumsum(chunk_lengths).reshape(chunk_lengths.shape)
    slots = (ends - chunk_lengths)[..., None] + np.arange(CHUNK)
    cursors = np.empty_like(lengths)
    np.put_along_axis(cursors, order, slots.reshape(order.shape), axis=2)
    sources = np.full(ends.max(), nodes, np.uint16 if nodes < 2**16 else np.uint32)
    placed = np.zeros(len(sources) if weights.size else 0, dtype)
    _place(*edges, weights, cursors, sources, placed)

    used = chunk_lengths > 0
    panel, group, _ = np.nonzero(used)
    second_part = group % kinds == 1
    dense = nodes > FEW_NODES and matrix.nnz >= DENSE * nodes**2
    imaginary_rows = panels * PANEL if lagged else 0
    first_row = panel * PANEL + second_part * imaginary_rows
    return Layout(
        nodes=nodes,
        scale=scale,
        imaginary_rows=imaginary_rows,
        panel_starts=np.searchsorted(panel, np.arange(panels + 1)),
        chunk_starts=np.append(0, ends[used]),
        chunk_signs=np.where(second_part & (not lagged), -1, 1).astype(dtype),
        rows=(order.reshape(slots.shape)[used] + first_row[:, None]).astype(np.uint32),
        sources=sources,
        weights=placed,
        strips=_strips(matrix) if lanes == 1 and not weights.size and dense else None,
    )


def _strips(matrix: sparse.csr_array) -> NDArray[np.int8]:
    nodes, edges = matrix.shape[0], matrix.tocoo()
    strips = aligned((-(-nodes // STRIP), nodes, STRIP), np.int8)
    strips[edges.row // STRIP, edges.col, edges.row % STRIP] = np.sign(edges.data)
    return strips


def _tile_count(nodes: int, row_length: float, bytes_per_node: int) -> int:
    """Smaller tiles are faster all the way down to the first-level cache, while segments stay long."""
    most, fewest = (-(-nodes * bytes_per_node // size) for size in TILE_BYTES)
    count = min(most, int(row_length // SHORTEST_SEGMENT))
    return count if count >= fewest else 1


@compiled
def _count(pointers: Any, columns: Any, parts: Any, group_of_column: Any, lengths: Any) -> None:
    for row in range(len(pointers) - 1):
        of_row = lengths[row // PANEL, :, row % PANEL]
        for edge in range(np.uint64(pointers[row]), np.uint64(pointers[row + 1])):
            of_row[np.uint64(group_of_column[columns[edge]] + parts[edge])] += 1


@compiled
def _place(
    pointers: Any,
    columns: Any,
    parts: Any,
    group_of_column: Any,
    weights: Any,
    cursors: Any,
    sources: Any,
    placed: Any,
) -> None:
    for row in range(len(pointers) - 1):
        of_row = cursors[row // PANEL, :, row % PANEL]
        for edge in range(np.uint64(pointers[row]), np.uint64(pointers[row + 1])):
            group = np.uint64(group_of_column[columns[edge]] + parts[edge])
            slot = np.uint64(of_row[group])
            of_row[group] += CHUNK
            sources[slot] = columns[edge]
            if len(weights):
                placed[slot] = weights[edge]
