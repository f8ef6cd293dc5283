"""Adjacency lists: a node, and then those that it drives. networkx cuts a quoted name at its space."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kuranet.readers.links import Links
from kuranet.readers.source import Source
from kuranet.readers.tables.delimited import text_grid
from kuranet.readers.tables.grid import Grid, filled_width
from kuranet.readers.tables.names import index_nodes


def read(source: Source) -> Links:
    """Each line's first node drives the others. A colon may follow it."""
    grid = text_grid(source)
    return list_links(grid, pc.utf8_rtrim(grid.column(0), ": "), 1, source)


def list_links(grid: Grid, owners: pa.ChunkedArray, skipped: int, source: Source) -> Links:
    """Edges from each row's owner to the cells after the first ``skipped``. An owner alone is a node too."""
    rest = pc.list_slice(grid.rows, skipped)
    cells = pc.list_flatten(rest)
    filled = np.asarray(pc.not_equal(cells, ""))
    rows = np.r_[np.arange(len(grid)), np.asarray(pc.list_parent_indices(rest))[filled]]
    names = pa.chunked_array([*owners.chunks, *cells.filter(filled).chunks])
    labels, (nodes,) = index_nodes([names], lambda n: grid.place(rows[n]), source)
    sources, targets = nodes[rows[len(grid) :]], nodes[len(grid) :]
    orientation = "the first node of a line drives the others"
    return Links(labels, sources, targets, np.ones(len(targets)), None, orientation=orientation)


def resembles_lists(grid: Grid) -> bool:
    """Whether each row starts with another node, and goes on with nothing but different nodes."""
    head = [row[: filled_width(row)] for row in grid.head]
    later = {cell for row in head for cell in row[2:]}
    if (
        len(later) < 2
        or {*map(len, head)} == {len(grid)}
        or any(len({*row[1:]}) < len(row) - 1 for row in head)
    ):
        return False
    # In a long edge list a source soon comes again, which spares a look at the rest.
    for rows in (grid.rows[:20_000], grid.rows):
        owners = pc.unique(pc.utf8_rtrim(pc.list_element(rows, 0), ":"))
        if len(owners) < len(rows):
            return False
    return later <= set(owners.to_pylist())
