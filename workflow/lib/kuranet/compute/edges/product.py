"""A sparse matrix times many vectors, by the steppers' sum over edges.

On the paper's networks SciPy's product takes several times as long, and so does a dense one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.compute.compiling import compiled
from kuranet.compute.edges.fields import sum_fields
from kuranet.compute.edges.layout import PANEL, Layout, arrange
from kuranet.compute.simd import aligned

# Twice this many doubles fill a cache line.
LANES = 4
_WIDTH = (0,) * LANES


class Product:
    """Calling it gives ``(matrix @ rows.T).T``, for real or complex rows."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.layout = arrange(matrix, np.dtype(float), LANES)

    def __call__(self, rows: NDArray[Any]) -> NDArray[Any]:
        layout, (count, nodes), width = self.layout, rows.shape, 16 * LANES // rows.itemsize
        blocks, height = -(-count // width), (len(layout.panel_starts) - 1) * PANEL + layout.imaginary_rows
        columns, sums = (aligned((blocks, size, width), rows.dtype) for size in (nodes + 1, height))
        for block in range(blocks):
            part = rows[block * width :][:width]
            columns[block, :nodes, : len(part)] = part.T
        _multiply(layout, columns.view(float), sums.view(float))
        found = sums[:, :nodes]
        if layout.imaginary_rows:
            found = found + 1j * sums[:, layout.imaginary_rows :][:, :nodes]
        return found.swapaxes(1, 2).reshape(-1, nodes)[:count] * layout.scale


@compiled
def _multiply(layout: Layout, columns: Any, sums: Any) -> None:
    for block in range(len(columns)):
        for panel in range(len(layout.panel_starts) - 1):
            sum_fields(layout, columns[block], sums[block], panel, _WIDTH)
