"""Measured natural frequencies, matched to a network's nodes by name, or the power of a grid's buses."""

import os
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.readers.node_table import node_column
from kuranet.readers.options import ReadOptions
from kuranet.readers.power import case_power
from kuranet.readers.side_file import side_file
from kuranet.readers.source import Source
from kuranet.readers.tables.table import key


def read_frequencies(
    path: str | os.PathLike[str],
    network: Network,
    *,
    column: str | int | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    variable: str | None = None,
    note: Callable[[str], object] = warnings.warn,
) -> NDArray[np.float64]:
    """One frequency a node, in the network's order, from a table of names and values or a MATPOWER case.

    Parameters
    ----------
    path : str or Path
        Text, Excel, Parquet or .npy. Values without names suit only nodes that are numbered in order.
        A case (.m or .mat) gives generation less demand over baseMVA, shifted to sum to 0 in each island.
    network : Network
    column : str or int, optional
        The values, where the table has several columns.
    sheet, header, delimiter, decimal, encoding, variable : optional
        As for ``read_network``.
    note : callable
        Is told of rows that were ignored, of a case's imbalance, and the like.

    Returns
    -------
    ndarray
        In the file's unit, or for a case per unit.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> pair = Network.from_edges([0], [1], [1], labels=["a", "b"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "a.csv")).write_text("b,0.5\\na,2")
    ...     read_frequencies(path, pair).tolist()
    [2.0, 0.5]
    """
    options = ReadOptions(
        sheet=sheet, header=header, delimiter=delimiter, decimal=decimal, encoding=encoding, variable=variable
    )
    with side_file(path, options, "node,frequency", note, reach=("decimal", "encoding")) as source:
        power = case_power(source, network, column)
        return _from_table(source, network, column) if power is None else power


def _from_table(source: Source, network: Network, column: str | int | None) -> NDArray[np.float64]:
    source.refuse_options(["variable"], "a table")
    table, values, rows = node_column(source, network, "frequency", column)
    frequencies = table.numbers(values, "frequency", source)
    if np.iscomplexobj(frequencies):
        raise InputError("frequencies must be real numbers")
    if key(table.names[values]).endswith("hz"):
        source.note("the frequencies are headed Hz, and count as radians per unit of time without --hertz")
    return frequencies[rows]
