"""A scan: one signal a node, with the nodes in rows or in columns, named or not."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kuranet.checks.matching import first_number, match
from kuranet.errors import InputError
from kuranet.fitting.scan import SQUARE, checked_scan
from kuranet.network import Network
from kuranet.node_values import require_network
from kuranet.readers.formats import FORMATS, identify
from kuranet.readers.formats.stored import load, with_cells_joined
from kuranet.readers.formats.variables import labels_among
from kuranet.readers.messages import listed, shown
from kuranet.readers.options import ReadOptions
from kuranet.readers.side_file import require_some, side_file
from kuranet.readers.source import Source
from kuranet.readers.tables.delimited import text_grid
from kuranet.readers.tables.grid import Grid, filled_width
from kuranet.readers.tables.header import commented_header, trim_top
from kuranet.readers.tables.names import clean_labels
from kuranet.readers.tables.numbers import is_value, parse_with_gaps

_SPELLING = ("delimiter", "decimal", "encoding")


def read_time_series(
    path: str | os.PathLike[str],
    network: Network,
    *,
    variable: str | None = None,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    note: Callable[[str], object] = warnings.warn,
) -> NDArray[np.float64]:
    """Read a scan, whose regions may be its rows or its columns.

    Parameters
    ----------
    path : str or Path
        MATLAB, HDF5, NumPy, Excel, or text such as CSV and TSV.
    network : Network
        Its nodes are matched by name, or by position if either side has no names.
    variable, sheet, delimiter, decimal, encoding : optional
        As for ``read_network``.
    note : function
        Called with each remark on the file.

    Returns
    -------
    array of shape (times, nodes)
        In the network's order. A square array, and a region that is missing or flat, are refused.

    Examples
    --------
    >>> read_time_series("bold.mat", network).shape  # doctest: +SKIP
    (1200, 94)
    """
    require_network(network)
    options = ReadOptions(
        variable=variable, sheet=sheet, delimiter=delimiter, decimal=decimal, encoding=encoding
    )
    form, reach = "a column a region under its name", ("decimal", "encoding")
    with side_file(path, options, form, note, quantity="scan", reach=reach) as source:
        scan = _read(source, network)
        if source.idle:
            raise InputError(source.idle.popitem()[1])
        return checked_scan(scan, network)


def _read(source: Source, network: Network) -> NDArray[Any]:
    kind = identify(source)
    usable = {"text": _SPELLING, "xlsx": ("sheet", "decimal"), "xls": ("sheet", "decimal"), "npy": ()}
    source.refuse_options({*source.options.given()} - {*usable.get(kind, ["variable"])}, FORMATS[kind].title)
    match kind:
        case "text":
            return _from_grid(text_grid(source), network, source)
        case "xlsx" | "xls":
            from kuranet.readers.formats.excel import sheet_grid

            return _from_grid(sheet_grid(source, ("bold", "scan", "timeseries")), network, source)
        case "mat":
            from kuranet.readers.formats.matlab import variables_in

            return _from_variables(variables_in(source), network, source)
        case "hdf5":
            from kuranet.readers.formats.hdf5 import open_variables

            with open_variables(source) as variables:
                return _from_variables(variables, network, source)
        case "npy" | "npz":
            from kuranet.readers.formats.numpy_files import arrays_in

            return _from_variables(arrays_in(source), network, source)
    raise InputError(f"a scan comes from MATLAB, HDF5, NumPy, Excel or text, not from {FORMATS[kind].title}")


def _from_variables(variables: dict[str, Any], network: Network, source: Source) -> NDArray[Any]:
    variables, name = with_cells_joined(variables, False), source.options.variable
    shapes = {
        name: [size for size in a.shape if size > 1]
        for name, a in variables.items()
        if a.dtype.kind in "iufc"
    }
    held = ", ".join(
        f"{name} ({' × '.join(map(str, variables[name].shape))})".strip() for name in [*shapes][:10]
    )
    tables = [name for name, shape in shapes.items() if len(shape) == 2]
    if name is None:
        fitting = [name for name in tables if shapes[name].count(network.nodes) == 1] or tables
        if len(fitting) > 1:
            raise InputError(
                f"any of {listed(fitting)} could be the scan; choose one as its variable (FILE:NAME)"
            )
        name = fitting[0] if fitting else None
    if name not in tables:
        asked = f" named {shown(name)}" if name else ""
        raise InputError(f"the file holds no array{asked} of regions and times, but {held or 'no numbers'}")
    if len(variables) > 1:
        source.note(f"read the variable {shown(name)}")
    (array,) = load(variables[name])
    array = np.squeeze(array.toarray() if hasattr(array, "toarray") else array)
    names = [labels_among(variables, size, 0, source) for size in array.shape]
    return _by_region(array, names, network, source)[0]


def _from_grid(grid: Grid, network: Network, source: Source) -> NDArray[Any]:
    labels = set(clean_labels(network.labels))
    grid = trim_top(grid, lambda row: False, source)
    rows = grid.rows.to_pylist()
    width, above = (
        max(map(filled_width, rows)),
        commented_header(grid, lambda row: not all(map(is_value, row))),
    )
    if len(rows) > 1 and filled_width(rows[0]) == width - 1 and rows[0][0] and not is_value(rows[0][0]):
        # R leaves out the corner above its row names.
        rows[0] = [""] * _is_labels([row[0] for row in rows[1:]], [row[-1] for row in rows[1:]]) + rows[0]
    cells = np.array([row[:width] + [""] * (width - len(row)) for row in rows], object)
    if min(cells.shape) < 3:
        raise InputError(
            f"the table has {len(cells)} row(s) and {width} column(s), but a scan has one for each region and "
            "one for each time"
        )
    # The first row and column are judged without their corner.
    top = int(_is_labels(cells[0, 1:], cells[-1, 1:]))
    left = 0
    while left < width - 2 and _is_labels(cells[top:, left], cells[top:, -1]):
        left += 1
    header = cells[0, left:] if top else above and above[left:width]
    sides = [clean_labels(list(cells[top:, n])) for n in range(left)]
    side = max(
        sides, key=lambda names: (len(labels.intersection(names)), not is_value(names[0])), default=None
    )
    height, width = cells[top:, left:].shape
    names = [side or range(height), range(width) if header is None else clean_labels(list(header))]
    index, across = _by_region(np.arange(height * width).reshape(height, width), names, network, source)
    for skipped, values in (
        ("first row", header if top and not across else None),
        ("first column", across and side),
    ):
        if values is not None and values is not False:
            source.note(f"the {skipped} ({listed(list(values)[:2])}, …) was taken to mark the times")

    def place(entry: int) -> str:
        row, column = divmod(int(index.flat[entry]), width)
        return f"{grid.place(top + row)}, column {left + column + 1}"

    chosen = pa.array(cells[top:, left:].ravel()[index.ravel()], pa.string())
    return parse_with_gaps(chosen, "sample", place, source, grid.delimiter).reshape(index.shape)


def _is_labels(line: Sequence[str], data: Sequence[str]) -> bool:
    """Whether a row or column holds names, codes or times, given another that holds ``data``."""
    if 2 * sum(map(is_value, line)) < len(line):
        return True
    if first_number([*line]) is not None or first_number(["0", *line]) is not None:
        return True
    values, others = _numbers(line), _numbers(data)
    if not (np.isfinite(values).all() and len(set(values)) == len(values)):
        return False
    steps = np.diff(values)
    even = len(values) > 5 and np.ptp(steps) < 0.05 * steps.min()
    return bool(even or (not (values % 1).any() and (np.nan_to_num(others) % 1).any()))


def _numbers(cells: Sequence[str]) -> NDArray[np.float64]:
    """Roughly, and with NaN for what is none."""
    values = np.full(len(cells), np.nan)
    for n, cell in enumerate(cells):
        with suppress(ValueError):
            values[n] = float(cell.replace(",", "."))
    return np.where(np.isinf(values), np.nan, values)


def _by_region(
    array: NDArray[Any], names: Sequence[Sequence[object]], network: Network, source: Source
) -> tuple[NDArray[Any], bool]:
    """As (times, nodes), from the ``names`` along each axis; and whether the regions were the columns."""
    if array.shape[0] == array.shape[1]:
        raise InputError(f"the array {SQUARE}")
    # Numbers may as well count the times.
    words = {label for label in clean_labels(network.labels) if not is_value(label)}
    hits = [len(words.intersection(along)) for along in names]
    if not (any(hits) or network.nodes in array.shape):
        raise InputError(
            f"the scan is {array.shape[0]} × {array.shape[1]}, but the network has {network.nodes} regions; "
            "both must use the same atlas"
        )
    across = hits[1] > hits[0] if any(hits) else array.shape[1] == network.nodes
    own = names[across]
    if not isinstance(own, range) and (twice := [name for name, count in Counter(own).items() if count > 1]):
        raise InputError(f"two regions are both named {shown(twice[0])}")

    def note(text: str) -> None:
        if not (isinstance(own, range) and first_number(network.labels) is not None):
            source.note(text.replace("matrix", "scan"))

    try:
        places = match(own, replace(network, labels=clean_labels(network.labels)), "matrix", note)
    except InputError as error:
        raise InputError(
            str(error)
            .replace("matrix", "scan")
            .replace("rows and columns", "regions")
            .replace("rows", "regions")
        ) from None
    require_some(own, places, network, source)
    if len(absent := np.setdiff1d(range(network.nodes), places)):
        raise InputError(f"the scan is missing the region(s) {listed(network.labels[n] for n in absent)}")
    order = np.flatnonzero(places >= 0)[np.argsort(places[places >= 0])]
    return (array if across else array.T)[:, order], bool(across)
