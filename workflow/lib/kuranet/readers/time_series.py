"""A scan: one signal a node, with the nodes in rows or in columns, named or not."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.matching import Places, first_number, match
from kuranet.errors import InputError
from kuranet.fitting.scan import SQUARE, checked_scan
from kuranet.network import Network
from kuranet.node_values import require_network
from kuranet.readers.formats import FORMATS, identify, open_arrays
from kuranet.readers.formats.stored import load, with_cells_joined
from kuranet.readers.formats.variables import labels_among
from kuranet.readers.messages import listed, shown
from kuranet.readers.node_table import BACKGROUND
from kuranet.readers.options import ReadOptions
from kuranet.readers.side_file import require_some, side_file
from kuranet.readers.source import Source
from kuranet.readers.tables.delimited import text_grid
from kuranet.readers.tables.grid import Grid
from kuranet.readers.tables.names import clean_labels
from kuranet.readers.tables.numbers import is_value
from kuranet.readers.tables.signals import signal_sheet
from kuranet.readers.tables.table import key

_SPELLING = ("delimiter", "decimal", "encoding")


def read_time_series(
    path: str | os.PathLike[str],
    network: Network,
    *,
    variable: str | None = None,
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
    variable : str, optional
        The array or the sheet, where several could be the scan.
    delimiter, decimal, encoding : str, optional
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
    options = ReadOptions(variable=variable, delimiter=delimiter, decimal=decimal, encoding=encoding)
    with side_file(path, options, "a column for each region", note, quantity="scan") as source:
        scan = _read(source, network)
        if source.idle:
            raise InputError(source.idle.popitem()[1])
        return checked_scan(scan, network)


def _read(source: Source, network: Network) -> NDArray[Any]:
    kind = identify(source)
    usable = {"text": _SPELLING, "xlsx": ("variable", "decimal"), "xls": ("variable", "decimal"), "npy": ()}
    source.refuse_options({*source.options.given()} - {*usable.get(kind, ["variable"])}, FORMATS[kind].title)
    match kind:
        case "text":
            return _from_grid(text_grid(source), network, source)
        case "xlsx" | "xls":
            from kuranet.readers.formats.excel import sheet_grid

            source.options = replace(source.options, sheet=source.options.variable)
            return _from_grid(sheet_grid(source, ("bold", "scan", "timeseries")), network, source)
        case "mat" | "hdf5":
            with open_arrays(source, kind) as variables:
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
    names = [_names_among(variables, size, source) for size in array.shape]
    scan, axis = _by_region(array, names, network, source)
    if isinstance(names[axis], range) and (
        unused := [*filter(re.compile("(?i)name|label").search, variables)]
    ):
        source.note(f"did not use {listed(unused)}, as it is not one word for each region")
    return scan


def _names_among(variables: dict[str, Any], size: int, source: Source) -> Sequence[object]:
    """An atlas may list its background first, which has no signal."""
    longer = labels_among(variables, size + 1, 0, replace(source, notes=[]))
    return (
        longer[1:] if BACKGROUND.fullmatch(key(str(longer[0]))) else labels_among(variables, size, 0, source)
    )


def _from_grid(grid: Grid, network: Network, source: Source) -> NDArray[Any]:
    sheet = signal_sheet(grid, set(clean_labels(network.labels)), source)
    index, axis = _by_region(sheet.entries, sheet.names, network, source)
    sheet.require_even(1 - axis)
    if not isinstance(times := sheet.names[1 - axis], range):
        source.note(f"took {listed(times[:2])} and so on to mark the times, which are not used")
    return sheet.numbers(index, source)


def _by_region(
    array: NDArray[Any], names: Sequence[Sequence[object]], network: Network, source: Source
) -> tuple[NDArray[Any], int]:
    """As (times, nodes), from the ``names`` along each axis; and the axis that held the regions."""
    if array.shape[0] == array.shape[1]:
        raise InputError(f"the array {SQUARE}")
    network = replace(network, labels=clean_labels(network.labels))
    # Numbers may as well count the times.
    words = {label for label in network.labels if not is_value(label)}
    hits = [len(words.intersection(along)) * (first_number(along) is None) for along in names]
    if not (any(hits) or network.nodes in array.shape):
        raise InputError(
            f"the scan is {array.shape[0]} × {array.shape[1]}, but the network has {network.nodes} regions; "
            "both must use the same atlas"
        )
    axis = int(hits[1] > hits[0] if any(hits) else array.shape[1] == network.nodes)
    places = _places(names[axis], network, source)
    order = np.flatnonzero(places >= 0)[np.argsort(places[places >= 0])]
    return (array if axis else array.T)[:, order], axis


def _places(names: Sequence[object], network: Network, source: Source) -> Places:
    """The regions are matched as a matrix's rows are."""

    def reworded(text: object) -> str:
        return re.sub(r"\brows( and columns)?", "regions", str(text).replace("matrix", "scan"))

    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"two regions are both named {shown(twice[0])}")
    plain = first_number(names) is not None and first_number(network.labels) is not None
    try:
        places = match(names, network, "matrix", lambda text: None if plain else source.note(reworded(text)))
    except InputError as error:
        raise InputError(reworded(error)) from None
    numbers = [int(found[0]) for name in names if (found := re.search(r"\d+$", str(name)))]
    stems = {str(name).rstrip("0123456789") for name in names}
    if (
        len(stems) == 1
        and numbers != sorted(numbers)
        and {*names}.isdisjoint(network.labels)
        and "" not in stems
        and places.min() >= 0
    ):
        raise InputError(
            f"the regions ({listed(names[:3])}) are numbered out of order, and the network's have no such "
            "names; sort them, or name the network's rows with --names"
        )
    require_some(names, places, network, source)
    if len(absent := np.setdiff1d(range(network.nodes), places)):
        raise InputError(f"the scan is missing the region(s) {listed(network.labels[n] for n in absent)}")
    return places
