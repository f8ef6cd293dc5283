"""Is a table a matrix or an edge list? Where it could be either, the user decides."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.options import LAYOUTS
from kuranet.readers.source import Source
from kuranet.readers.tables.edge_list import declares_edges, read_edge_grid, read_edge_table
from kuranet.readers.tables.ends import heads_edges, is_edge_header
from kuranet.readers.tables.grid import Grid, filled_width
from kuranet.readers.tables.header import commented_header, trim_top
from kuranet.readers.tables.labelled import find_labels, read_among_text, read_labelled
from kuranet.readers.tables.matrix import EDGE_OPTIONS, matrix_links, read_matrix_grid
from kuranet.readers.tables.names import is_counting
from kuranet.readers.tables.numbers import is_number, is_value
from kuranet.readers.tables.table import Table

# An unlabelled table of numbers that is wider than this is taken to be no edge list.
MAX_EDGE_COLUMNS = 8
# A square of numbers that is larger than this is taken to be a matrix.
SMALL = 5


def read_grid(grid: Grid, source: Source) -> Links:
    """Rows of cells from text or a sheet, in either layout."""
    heads = partial(heads_edges, options=source.options)
    layout, headed = chosen_layout(source), source.options.header
    if layout != "edges" and headed is not False and (labels := find_labels(grid)):
        return read_labelled(grid, *labels, source)
    grid = trim_top(grid, partial(is_edge_header, options=source.options), source)
    rest = len(grid) - 1
    if layout != "edges" and grid.head[0] == [str(rest)] and rest > 2 and len(grid.head[1]) == rest:
        source.note(f"{grid.place(0)} was read as the number of nodes")
        grid = grid.skip(1)
    frame, first = _matrix_frame(grid, headed), grid.head[0]
    if frame == (1, 1) and {row[0] for row in grid.head[1:]} <= set(first) and layout != "edges":
        layout = "matrix"
    declared = heads(first) or commented_header(grid, heads) or declares_edges(grid)
    if layout == "edges" or (layout is None and declared):
        return read_edge_grid(grid, source)
    if (frame is None or not is_value(grid.head[-1][-1])) and (links := read_among_text(grid, source)):
        return links
    if frame is None:
        insisted = source.options.format == "matrix"
        if _has_ids_for_labels(grid) or (insisted and _is_labelled(grid)):
            return read_labelled(grid, 0, 0, source)
        if insisted or _is_broken_matrix(grid):
            _refuse_oblong(grid)
        return read_edge_grid(grid, source)
    top, left = frame
    body = grid.skip(top)
    if layout is None and len(body) <= SMALL:
        entries = [[_rough(cell) for cell in row[left : left + len(body)]] for row in body.head]
        # A column with a heading of its own, or one headed "weight", belongs to an edge list.
        corner = bool(left and grid.head[0][0] and not _short_header(grid))
        keyed = bool(top) and (corner or "weight" in map(str.lower, grid.head[0]))
        if len(body) < 2 or not small_square_is_matrix(entries, named=bool(top or left), keyed=keyed):
            return read_edge_grid(grid, source)
    if top == left and headed is None:
        _doubt_node_numbers(grid, bool(top), source)
    header = grid.head[0][: filled_width(grid.head[0])][-len(body) :] if top else None
    if (long := body.first_filled(left + len(body))) is not None:
        raise InputError(f"{body.place(long)}: the row has more than {len(body)} entries")
    return read_matrix_grid(body, range(left, left + len(body)), header, 0 if left else None, source)


def read_array(array: Any, labels: Sequence[object] | None, source: Source) -> Links:
    """A dense array: a matrix if it is square, or a list of numbered edges if it is narrow."""
    layout = chosen_layout(source)
    if array.dtype.names and array.ndim == 1:
        names = list(array.dtype.names)
        return read_edge_table(Table.from_columns(names, [_arrow(array[name]) for name in names]), source)
    if array.ndim == 2 and layout != "matrix" and array.dtype.kind in "iufUS":
        height, width = array.shape
        if layout is None and array.dtype.kind in "iuf":
            head = array[:60, : MAX_EDGE_COLUMNS + 1].tolist()
            narrow = height != width and 2 <= width <= MAX_EDGE_COLUMNS
            layout = "edges" if narrow and _edge_like(head, strict=height <= 2 * width) else "matrix"
        if layout != "matrix":
            table = Table.from_columns([""] * width, [_arrow(column) for column in array.T])
            return read_edge_table(replace(table, headed=False), source)
    return matrix_links(array, labels, source)


def chosen_layout(source: Source) -> str | None:
    """The layout that the options state or imply."""
    options = source.options
    if options.format in LAYOUTS:
        return options.format
    if set(options.given()) & set(EDGE_OPTIONS):
        return "edges"
    return "matrix" if options.rows == "targets" and source.quantity == "weights" else None


def small_square_is_matrix(entries: list[list[float]], *, named: bool, keyed: bool) -> bool:
    """Judge a small square of numbers, and refuse it if it makes as much sense as an edge list.

    ``named`` says that it has labels on some side, and ``keyed`` that they suit an edge list.
    """
    size = len(entries)
    hollow = all(row[n] == 0 for n, row in enumerate(entries) if n < len(row))
    if (hollow and (named or size > 3)) or not any(map(any, entries)):
        return True
    if keyed:
        return False
    if _edge_like([row[:1] * 2 for row in entries] if named else entries, strict=size > 3 and not named):
        raise InputError(
            f"this could be a {size} × {size} matrix or a list of {size} edges; "
            "give --format matrix or --format edges"
        )
    return True


def _matrix_frame(grid: Grid, header: bool | None) -> tuple[int, int] | None:
    """How many rows and columns of labels (0 or 1 each) leave a square of entries, if any do."""
    first, below = grid.head[0], grid.head[1:]
    width = max(map(filled_width, grid.head))
    if grid.delimiter not in (" ", None) and width < len(grid) == min(map(len, grid.head)):
        width = len(grid)
    words = not all(map(is_value, first[1:]))
    blank_corner = not first[0] and all(row[0] for row in below)
    named_rows = not all(is_value(row[0]) for row in below)
    # One mark all along the diagonal is no corner, except a blank one before labels that count.
    marked = _one_mark_on_diagonal(grid) and (first[0] or not is_counting(first[1:]))
    bare = marked if header is None else not header
    if bare and width == len(grid) > 2 and not (is_number(first[0]) or words or named_rows):
        return 0, 0
    mark = first[0] if _one_mark_on_diagonal(grid) and _has_numbers_for_labels(grid) else ""
    labelled = words or blank_corner or not is_value(first[0]) or _short_header(grid)
    frames = {
        (0, 0): not (labelled or named_rows),
        (1, 1): labelled,
        (1, 0): not named_rows and (words or (width > 3 and is_counting(first[:width]))),
        (0, 1): not words and (named_rows or (width > 4 and is_counting([row[0] for row in grid.head]))),
    }
    repeats = len(set(first[1:width])) < width - 1
    if repeats and 2 * sum(map(is_number, first)) > width and not _short_header(grid):
        # Labels differ from each other, so these are entries, even if one is faulty.
        frames[0, 0] = not (named_rows and not is_value(first[0]))
        frames[1, 1] = frames[1, 0] = False
    for (top, left), likely in frames.items():
        size = len(grid) - top
        allowed = likely if header is None else header == bool(top) and (likely or header)
        cells = [cell for row in grid.head[top : top + 8] for cell in row[left:width]]
        if not (allowed and 0 < size == width - left) or (top and filled_width(first) < size):
            continue
        if 4 * sum(is_value(cell) or cell == mark for cell in cells) >= 3 * len(cells):
            return top, left
    return None


def _one_mark_on_diagonal(grid: Grid) -> bool:
    return len({row[n] if n < len(row) else "" for n, row in enumerate(grid.head)}) == 1


def _short_header(grid: Grid) -> bool:
    """R's write.table, and any file with spaces between cells, has no cell for the corner."""
    return len(grid) > 1 and len(grid.head[0]) + 1 == len(grid.head[1]) == len(grid)


def _is_labelled(grid: Grid) -> bool:
    """Whether the first row and column can be labels, although they name different nodes."""
    corner, *top = grid.head[0]
    if len(grid) < 2 or is_number(corner):
        return False
    return not corner or not is_number(grid.head[1][0]) or all(map(is_number, top))


def _has_ids_for_labels(grid: Grid) -> bool:
    """Whether whole numbers that do more than count stand both above the columns and beside the rows."""
    top, side = grid.head[0][1:], {row[0] for row in grid.head[1:]}
    ids = len(top) > 2 and all(map(str.isdigit, top)) and len(set(top)) == len(top) and not is_counting(top)
    return ids and _is_labelled(grid) and 2 * len(side & set(top)) > min(len(side), len(top))


def _has_numbers_for_labels(grid: Grid) -> bool:
    first = grid.head[0][1 : len(grid.head)]
    rising = [_rough(cell) for cell in first]
    whole = all(cell.isdigit() for cell in first) and rising == sorted(set(rising))
    whole |= not grid.head[0][0] and all(map(str.isdigit, first)) and len(set(first)) == len(first)
    return len(first) > 2 and whole and first == [row[0] for row in grid.head[1:]]


def _doubt_node_numbers(grid: Grid, labelled: bool, source: Source) -> None:
    """A symmetric matrix of whole numbers has the same first row and column, just as labels would."""
    doubt, first = "the first row and column could be node numbers", grid.head[0][1 : len(grid.head)]
    if labelled and len(first) > 2 and first == [row[0] for row in grid.head[1:] if row[0].isdecimal()]:
        # Labels from 0 are how pandas writes a frame without names.
        if first != sorted(first, key=int) or (_one_mark_on_diagonal(grid) and first[0] != "0"):
            source.note(f"{doubt} or entries, and were read as the former; if not, give --no-header")
    elif not labelled and _has_numbers_for_labels(grid):
        if source.quantity == "weights":
            raise InputError(f"{doubt}; give --header or --no-header")
        # No option reaches a second file, but the network's size will bear this out or not.
        source.note(f"{doubt}, but were read as entries; if they are not, write 'node' in the corner")


def _is_broken_matrix(grid: Grid) -> bool:
    """Whether a table that is not square still looks more like a matrix than like an edge list."""
    head = grid.head
    width = max(map(filled_width, head))
    body = head if all(map(is_value, head[0][1:])) and head[0][0] else head[1:]
    if not body or not all(is_value(cell) for row in body for cell in row[1:]):
        return False
    short = len(grid) <= 2 * width
    if not all(is_number(row[0]) for row in body):
        return width > 3 and short and len({row[0] for row in body}) == len(body) > 1
    if width > MAX_EDGE_COLUMNS:
        return short or body is head
    rows = [[_rough(cell) for cell in row[:MAX_EDGE_COLUMNS]] for row in body if len(row) > 1]
    return width > 2 and (short or body is head) and not _edge_like(rows, strict=short)


def _edge_like(rows: list[list[float]], *, strict: bool) -> bool:
    """Whether two columns can be node numbers; if ``strict``, also with few loops, repeats and zeros."""
    pairs = [tuple(row[:2]) for row in rows]
    if not all(end >= 0 and float(end).is_integer() for pair in pairs for end in pair):
        return False
    sound = {tuple(row[:2]) for row in rows if len(row) > 1 and row[0] != row[1] and 0 not in row[2:3]}
    varied = len({end for pair in pairs for end in pair}) > 2
    return not strict or len(sound) == len(rows) or (varied and 2 * len(sound) > len(rows))


def _refuse_oblong(grid: Grid) -> NoReturn:
    body = grid.skip(int(len(grid) > 1 and not all(map(is_value, grid.head[0][1:]))))
    widths = body.widths
    usual = int(widths[0] if len(body) < 3 else np.median(widths))
    body.refuse(widths != usual, lambda n: f"the row has {widths[n]} cells, but others have {usual}")
    columns = filled_width(body.head[0]) - (not is_value(body.head[0][0]))
    raise InputError(
        f"{body.place(-1)}: a matrix must be square, but this one ends with {len(body)} rows of {columns} "
        "entries; if it is an edge list, give --format edges"
        + "; if its first row holds names, give --header" * (len(body) == columns + 1)
        + "; if its rows and columns name different nodes, give --format matrix" * _is_labelled(grid)
    )


def _rough(cell: str) -> float:
    """A cell's value, good enough to judge the layout."""
    try:
        return float(cell.replace(",", ".") or 0)
    except ValueError:
        return np.nan


def _arrow(column: Any) -> pa.Array:
    if column.ndim != 1 or column.dtype.kind not in "biufUS":
        raise InputError(f"a column of {column.dtype} cannot be part of an edge list")
    if column.dtype.kind in "US":
        return pa.array([c.decode("latin-1") if isinstance(c, bytes) else c for c in column.tolist()])
    return pa.array(column.astype(float if column.dtype.kind == "f" else np.int64), from_pandas=True)
