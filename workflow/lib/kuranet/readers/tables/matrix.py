"""Adjacency matrices, as arrays or as rows of text with or without labels."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import listed, shown
from kuranet.readers.source import Source, check_bytes, check_nodes
from kuranet.readers.tables.grid import Grid
from kuranet.readers.tables.names import clean_labels, is_counting
from kuranet.readers.tables.numbers import ERROR, finite, is_value, parse_with_gaps

EDGE_OPTIONS = ("source", "target", "weight", "lag", "where")
_LAPLACIAN = "as a Laplacian's do; if it is one, negate it to get the weights"


def matrix_links(
    matrix: Any, labels: Sequence[object] | None, source: Source, rows: str | None = None
) -> Links:
    """The entries of a dense or sparse matrix. Nodes without labels are numbered from 0."""
    source.refuse_options(EDGE_OPTIONS, "a matrix")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a matrix must be square, but this one is {' × '.join(map(str, matrix.shape))}")
    check_nodes(size := matrix.shape[0])
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"a matrix must hold numbers, not {matrix.dtype}")
    if sparse.issparse(matrix):
        entries = matrix.tocoo()
        row, column, values = entries.row, entries.col, entries.data
    else:
        check_bytes(8 * int(np.count_nonzero(matrix)))
        row, column = np.nonzero(matrix)
        values = matrix[row, column]
    # Small integers would overflow when summed.
    values = values.astype(complex if np.iscomplexobj(values) else float, copy=False)
    loops = row == column
    values = finite(values, "entry", lambda n: f"row {row[n] + 1}, column {column[n] + 1}", source, loops)
    if not (kept := values != 0).all():
        row, column, values, loops = row[kept], column[kept], values[kept], loops[kept]
    known = np.isfinite(values)
    for name, lines in (("rows", row), ("columns", column)) if loops.any() and known.all() else ():
        # The allowance is for entries that were rounded when written.
        if (abs(np.bincount(lines, values.real)) <= 0.01 * np.bincount(lines, abs(values.real))).all():
            source.note(f"the {name} sum to 0, {_LAPLACIAN}")
            break
    rows = rows or source.options.rows
    sources, targets = (row, column) if rows == "sources" else (column, row)
    weight = None if ((values == 1) | ~known).all() else "matrix entries"
    names = range(size) if labels is None else labels
    return Links(names, sources, targets, values, weight, orientation=f"rows are {rows}", layout="matrix")


def read_matrix_grid(
    grid: Grid, columns: Sequence[int], header: list[str] | None, left: int | None, source: Source
) -> Links:
    """The entries in some columns, which ``header`` names. The column ``left`` names the rows."""
    width, start, end = len(columns), columns[0], columns[-1] + 1
    short = (grid.widths < end) & (grid.unit == "line")
    grid.refuse(short, lambda row: f"the row has {grid.widths[row] - start} entries, not {end - start}")
    # The rows of a sheet end at their last filled cell, and a fixed size pads them.
    cells = pc.list_flatten(pc.list_slice(grid.rows, start, end, return_fixed_size_list=True)).fill_null("")
    if width < end - start:
        cells = cells.filter(np.tile(np.isin(range(start, end), columns), len(grid)))
    names = None if left is None else grid.column(left).to_pylist()
    labels, row_of, column_of = match_labels(names, header, width, source)

    def ends(entries: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        return row_of[entries // width], column_of[entries % width]

    def place(entry: int) -> str:
        return f"{grid.place(entry // width)}, column {columns[entry % width] + 1}"

    # Only the entries that are not plainly 0 are parsed, and no word on the diagonal.
    zero, blank = np.asarray(pc.equal(cells, "0")), np.asarray(pc.equal(cells, ""))
    _, rows, places = np.intersect1d(row_of, column_of, return_indices=True)
    diagonal = rows * width + places
    marks = diagonal[[not is_value(cell) for cell in cells.take(diagonal).to_pylist()]]
    # A lone word in the corner more likely shows that the first row and column are labels.
    marks = marks[int(left is None and marks.tolist() == [0]) :]
    wanted, unknown = ~(zero | blank), np.r_[marks, diagonal[blank[diagonal]]]
    wanted[marks] = zero[diagonal] = blank[diagonal] = False
    at, gaps = np.flatnonzero(wanted), np.flatnonzero(blank)
    values = parse_with_gaps(cells.filter(wanted), "entry", lambda n: place(at[n]), source, grid.delimiter)
    if len(gaps):
        below = np.greater(*ends(gaps))
        triangle = 2 * len(gaps) == width * (width - 1) and below.all() == below.any()
        # Where absent edges are written as 0, a blank is a missing value, as pandas writes NaN.
        if not triangle and (zero.any() or np.not_equal(*ends(at[values == 0])).any()):
            unknown = np.r_[unknown, gaps]
        else:
            unknown = marks
            source.note(f"{len(gaps)} empty cell(s) were read as no edge")
    at, values = np.r_[at, unknown], np.r_[values, np.full(len(unknown), np.nan)]
    loops = np.equal(*ends(at))
    values = finite(values, "entry", lambda n: place(at[n]), source, loops, lambda n: cells[at[n]].as_py())
    return matrix_links(sparse.coo_array((values, ends(at)), (len(labels or row_of),) * 2), labels, source)


def match_labels(
    row_labels: list[str] | None, column_labels: list[str] | None, size: int, source: Source
) -> tuple[list[str] | None, NDArray[Any], NDArray[Any]]:
    """The node names, and the node of each row and of each column."""
    rows, columns = (clean_labels(names) if names else None for names in (row_labels, column_labels))
    for names in filter(None, (rows, columns)):
        name, count = Counter(names).most_common(1)[0]
        if "" in names:
            raise InputError(f"row or column {names.index('') + 1} of the matrix has no label")
        if error := next(filter(re.compile(ERROR).fullmatch, names), None):
            raise InputError(f"the label {shown(error)} is a spreadsheet's error, not a node's name")
        if count > 1:
            raise InputError(f"the label {shown(name)} stands on {count} rows or columns of the matrix")
    if rows is None or columns is None:
        return rows or columns, np.arange(size), np.arange(size)
    # Other spellings are tried for the columns that no row names exactly.
    position = {name: n for n, name in enumerate(rows)}
    for form in (str.casefold, loose_name):
        taken = {position[name] for name in columns if name in position}
        spare = {form(name): position[name] for name in sorted(rows) if position[name] not in taken}
        for name in (name for name in columns if name not in position and form(name) in spare):
            position[name] = spare.pop(form(name))
    stray = [name for name in columns if name not in position]
    if stray and len(rows) == size:
        if (numbers := [name.removeprefix("V") for name in columns]) != rows and {*numbers} == {*rows}:
            raise InputError(
                "the columns are numbered in another order than the rows, and could go by number or by "
                "position; head the columns with the labels that the rows have"
            )
        for counted, named in ((columns, rows), (rows, columns)):
            if is_counting(counted):
                source.note("rows and columns were matched by position, since one of them is only numbered")
                return named, np.arange(size), np.arange(size)
        if source.options.format != "matrix":
            raise InputError(
                f"the matrix has a column {shown(stray[0])} but no such row; correct the name, or if rows "
                "and columns do list different nodes, give --format matrix"
            )
    position |= {name: n for n, name in enumerate(stray, len(rows))}
    order = np.array([position[name] for name in columns])
    for side, names in (("row", stray), ("column", [rows[n] for n in np.setdiff1d(range(len(rows)), order)])):
        if names:
            lack = f"{len(names)} node(s) have no {side}: {listed(names)}"
            source.note(f"rows and columns were matched by name; {lack}")
    return rows + stray, np.arange(len(rows)), order


def loose_name(label: str) -> str:
    """What is left of a name in any case, and after R has turned the column '5 a' into 'X5.a'."""
    return re.sub(r"\W", ".", re.sub(r"^X(?=[\d\W_])", "", label)).casefold()
