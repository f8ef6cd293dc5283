"""A set for each node, or a measured value for each pair of nodes."""

import os
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.node_values import require_network
from kuranet.readers.messages import listed, shown
from kuranet.readers.node_table import node_column, node_words
from kuranet.readers.options import ReadOptions
from kuranet.readers.side_file import pair_places, pair_values, side_file
from kuranet.readers.source import check_bytes


def read_node_labels(
    path: str | os.PathLike[str],
    network: Network,
    column: str | int | None = None,
    *,
    note: Callable[[str], object] = warnings.warn,
) -> list[str]:
    """The set that each node belongs to, from a table of names and labels.

    Parameters
    ----------
    path : str or Path
    network : Network
        Its nodes are matched by name.
    column : str or int, optional
        The column of labels, if there are several.
    note : function
        Called with each remark on the file.

    Returns
    -------
    list of str
        A label for each node in the network's order, as ``simulate(sets=...)`` takes them.

    Examples
    --------
    >>> read_node_labels("regions.csv", network, "hemisphere")  # doctest: +SKIP
    """
    with side_file(path, ReadOptions(), "node,set", note) as source:
        return node_words(source, network, "set", column)


def read_node_numbers(
    path: str | os.PathLike[str],
    network: Network,
    what: str,
    column: str | int | None = None,
    *,
    note: Callable[[str], object] = warnings.warn,
) -> NDArray[np.float64]:
    """A term's number for each node, such as its "noise", from a table like that of the frequencies."""
    with side_file(path, ReadOptions(), f"node,{what}", note) as source:
        table, values, rows = node_column(source, network, what, column)
        if np.iscomplexobj(numbers := table.numbers(values, what, source)):
            raise InputError(f"the {what} must be real numbers")
        if column is None and table.headed and table.names[values].casefold() != what:
            source.note(f"the column {shown(table.title(values))} was read as the {what}")
    return numbers[rows]


def read_node_matrix(
    path: str | os.PathLike[str],
    network: Network,
    variable: str | None = None,
    *,
    slice: str | int | None = None,
    note: Callable[[str], object] = warnings.warn,
) -> NDArray[np.float64]:
    """A measured value for each pair of nodes, such as a functional connectivity.

    Parameters
    ----------
    path : str or Path
    network : Network
        Its nodes are matched by name, or by position if either side has no names.
    variable, slice : optional
        As for ``read_network``.
    note : function
        Called with each remark on the file.

    Returns
    -------
    array of shape (nodes, nodes)
        In the network's order. The diagonal is 0, a missing value is NaN, and values given one way only
        hold both ways.

    Examples
    --------
    >>> read_node_matrix("fc.csv", network)  # doctest: +SKIP
    """
    matrix = matrix_with_diagonal(path, network, variable, slice=slice, note=note)
    np.fill_diagonal(matrix, 0)
    return matrix


def matrix_with_diagonal(
    path: str | os.PathLike[str],
    network: Network,
    variable: str | None = None,
    *,
    slice: str | int | None = None,
    note: Callable[[str], object],
) -> NDArray[np.float64]:
    """As ``read_node_matrix``, with each node's own value."""
    require_network(network)
    options = ReadOptions(variable=variable, slice=slice)
    form = "from,to,connectivity (of several arrays, --connectivity-variable chooses one)"
    with side_file(path, options, form, note, quantity="connectivity") as source:
        check_bytes(8 * network.nodes**2)
        links = pair_values(source, "matrix")
        if source.idle:
            raise InputError(source.idle.popitem()[1])
        place = pair_places(links, network, source)
        if len(absent := np.setdiff1d(range(network.nodes), place)):
            raise InputError(f"there is no row for the node(s) {listed(network.labels[n] for n in absent)}")
        if np.iscomplexobj(links.weights):
            raise InputError("the connectivity must be real numbers")
    # The last row and column take the nodes that are not in the network.
    padded = np.zeros((network.nodes + 1,) * 2)
    padded[place[links.sources], place[links.targets]] = links.weights
    matrix = padded[:-1, :-1]
    given = np.nan_to_num(matrix) != 0
    np.fill_diagonal(given, False)
    if (given & given.T).any():
        return matrix.copy()
    return np.where(given.T, matrix.T, matrix)
