"""Matrix Market. SciPy reads 2,5 as 2, and doubles a symmetric matrix that lists both triangles."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import shown
from kuranet.readers.source import Source, check_nodes
from kuranet.readers.tables.grid import Grid, split_text
from kuranet.readers.tables.matrix import matrix_links
from kuranet.readers.tables.numbers import parse_numbers, parse_positions

_VALUE_COLUMNS = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_MIRRORS: dict[str, Any] = {"symmetric": np.positive, "skew-symmetric": np.negative, "hermitian": np.conj}


def read(source: Source) -> Links:
    """A coordinate or array file of any field and symmetry. Nodes are named from 1, as in the file."""
    sparse_form, field, symmetry = _banner(source.data)
    grid = split_text(source.data, " ")
    source.data = b""
    size, count = _sizes(grid, sparse_form, symmetry)
    body, first = grid.skip(1), 2 * sparse_form
    if len(body) != count:
        state = "is cut short" if len(body) < count else "is too long"
        raise InputError(
            f"{grid.place(-1)}: the file {state}: it declares {count} entries and has {len(body)}"
        )
    if not count:
        raise InputError("the network has no edges")
    width = first + _VALUE_COLUMNS[field]
    if field == "pattern" and (body.widths == 3).all():
        source.note("the banner says 'pattern', but each entry has a value, which was taken as its weight")
        width = 3
    if (odd := body.widths != width).any():
        bad = int(odd.argmax())
        raise InputError(f"{body.place(bad)}: expected {width} number(s), but found {body.text(bad)}")
    if sparse_form:
        rows, columns = (parse_positions(body.column(n), size, body.place) for n in (0, 1))
    else:
        rows, columns = _array_positions(size, symmetry)
    loops = rows == columns
    parts = [
        parse_numbers(body.column(n), "entry", body.place, source, loops=loops) for n in range(first, width)
    ]
    values = parts[0] + 1j * parts[1] if len(parts) == 2 else parts[0] if parts else np.ones(count)
    del grid, body
    if symmetry != "general":
        # Some writers list both triangles all the same.
        back = rows != columns
        if (rows < columns).any() and (rows > columns).any():
            back &= ~np.isin(rows.astype(np.int64) * size + columns, columns.astype(np.int64) * size + rows)
        rows, columns = np.r_[rows, columns[back]], np.r_[columns, rows[back]]
        values = np.r_[values, _MIRRORS[symmetry](values[back])]
    links = matrix_links(
        sparse.coo_array((values, (rows, columns)), (size, size)), range(1, size + 1), source
    )
    orientation = "edges act both ways" if symmetry == "symmetric" else links.orientation
    return replace(links, orientation=orientation)


def _banner(data: bytes) -> tuple[bool, str, str]:
    line = data[:1000].decode(errors="replace").strip().split("\n")[0]
    words = line.lower().lstrip("% ").split()
    if len(words) == 4:
        words.append("general")
    if (
        len(words) < 5
        or words[:2] != ["matrixmarket", "matrix"]
        or words[2] not in ("coordinate", "array")
        or words[3] not in _VALUE_COLUMNS
        or words[4] not in ("general", *_MIRRORS)
    ):
        raise InputError(
            f"line 1: {shown(line)} is not a banner like '%%MatrixMarket matrix coordinate real general'"
        )
    return words[2] == "coordinate", words[3], words[4]


def _sizes(grid: Grid, sparse_form: bool, symmetry: str) -> tuple[int, int]:
    """The number of nodes, and of the entries that must follow."""
    if not len(grid):
        raise InputError("the file is cut short: no line of sizes follows the banner")
    cells = grid.head[0]
    if len(cells) != 2 + sparse_form or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        raise InputError(f"{grid.place(0)}: expected the matrix's sizes, but found {grid.text(0)}")
    size, width, *count = map(int, cells)
    if size != width:
        raise InputError(f"{grid.place(0)}: a matrix must be square, but this one is {size} × {width}")
    check_nodes(size)
    triangle = size * (size + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    return size, count[0] if count else size * size if symmetry == "general" else triangle


def _array_positions(size: int, symmetry: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """Arrays are listed column by column, and symmetric ones from the diagonal down."""
    if symmetry == "general":
        return np.divmod(np.arange(size * size), size)[::-1]
    return np.triu_indices(size, int(symmetry == "skew-symmetric"))[::-1]
