"""The one rule by which a side file's rows, or a mapping's keys, are matched to a network's nodes.

Names are matched as written. Numbers that only count the rows of a matrix are no names: the other side may
count the same rows from 0 or from 1, and the evidence must show which. The manual has the cases.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError

if TYPE_CHECKING:
    from kuranet.network import Network

# For each of the side's entries, its node, or -1.
Places = NDArray[np.int64]
Note = Callable[[str], object]
_AS_WRITTEN = "the numbers were matched as written; check that both sides count the nodes from the same one"


def match(
    names: Sequence[object],
    network: "Network",
    what: str,
    note: Note,
    *,
    is_background: Callable[[int], bool] = lambda entry: False,
    covers: Callable[[Places], bool] | None = None,
) -> Places:
    """Where each of a side's distinct ``names`` belongs. They are a range if it has none.

    ``what`` is "matrix", or else the plural of the side's values. ``is_background`` is asked of the entry
    numbered 0. ``covers`` tells whether some places give all that is needed, which by default is every
    node. Nodes that are left without an entry are the caller's to refuse.
    """
    labels, size, first = network.labels, network.nodes, network.reading.first_row
    own, covers = first_number(labels), covers or (lambda places: bool((places >= 0).sum() == size))
    if isinstance(names, range):
        return _unnamed(len(names), network, what, note, is_background(0), covers)
    found = _places(names, labels)
    shared = bool((found >= 0).any())
    if what == "matrix" and len(names) == size and found.min() < 0:
        # A matrix whose labels only count is as good as one without labels.
        counting = (own is not None) + (first_number(names) is not None)
        if counting > shared:
            return _unnamed(size, network, what, note, False, covers)
    by_rows = first is not None and (not shared or (own == first and labels[0].isdecimal()))
    background = "0" in names and is_background(names.index("0"))
    if not by_rows:
        # A table with one number to spare may count the other way, or have a node that has no edges.
        if own is not None and shared and _count_in(names, 1 - own, size):
            if not covers(found) or (background and not own):
                raise InputError(
                    f"the numbers may count the nodes from {1 - own}, but a network's own names are never "
                    f"shifted; keep only its nodes, and number them as the network does, from {own} to "
                    f"{own + size - 1}"
                )
            note(_AS_WRITTEN)
        return found
    ways = {start: _places(names, range(start, start + size)) for start in (0, 1)}
    if all(places.max(initial=-1) < 0 for places in ways.values()):
        return found
    start = _settle(ways, covers, size, background or (first == 1 and len(names) == size + 1))
    if start is None and what == "keys" and covers(found):
        # A program takes its keys from the network's labels, whereas a file comes from elsewhere.
        note(_AS_WRITTEN)
        return found
    if start is None:
        raise InputError(
            "the numbers do not show whether they count the nodes from 0 or from 1; keep only the "
            f"network's {size} nodes, each with its values, or if they are codes, list them with --names"
        )
    if start != first or covers(ways[1 - start]):
        note(f"read the numbers as counting the network's nodes from {start}")
    if background:
        note(f"number 0 looks like the background, {'and is no' if start else 'but is the first'} node")
    return ways[start]


def match_keys(keys: Iterable[object], network: "Network", what: str, kind: str = "keys") -> Places:
    """For each node, the position of its key in a caller's mapping or frame, or -1. Notes are warnings."""
    names, order = [str(key) for key in keys], np.full(network.nodes, -1)
    if len(set(names)) < len(names):
        raise InputError(f"{what} name a node twice")
    try:
        places = match(names, network, kind, lambda text: warnings.warn(f"{what}: {text}", stacklevel=2))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    order[places[places >= 0]] = np.flatnonzero(places >= 0)
    return order


def first_number(labels: Sequence[object]) -> int | None:
    """0 or 1 if labels only count from there, like 0, 1, 2 from pandas or V1, V2, V3 from R."""
    if isinstance(labels, range):
        return labels.start
    lead = re.fullmatch(r"(V|X|Var|Column|)([01])", str(labels[0])) if len(labels) else None
    if lead and all(str(label) == f"{lead[1]}{n}" for n, label in enumerate(labels, int(lead[2]))):
        return int(lead[2])
    return None


def _places(names: Iterable[object], labels: Iterable[object]) -> Places:
    place = {str(label): n for n, label in enumerate(labels)}
    return np.array([place.get(str(name), -1) for name in names], np.int64)


def _count_in(names: Sequence[object], start: int, size: int) -> bool:
    """Whether the names include a whole count of the nodes."""
    return str(start + size - 1) in names and set(map(str, range(start, start + size))) <= set(names)


def _settle(ways: dict[int, Places], covers: Callable[[Places], bool], size: int, atlas: bool) -> int | None:
    """The one numbering that the evidence allows. In an ``atlas``, a number 0 is known to be no node."""
    within = [start for start, places in ways.items() if places.min() >= 0]
    exact = [start for start in within if len(ways[start]) == size]
    covering = [start for start, places in ways.items() if covers(places)]
    if len(covering) == 2:
        return exact[0] if exact else 1 if atlas else None
    fitting = {*covering, *exact} or set(within)
    return fitting.pop() if len(fitting) == 1 else None


def _unnamed(
    count: int, network: "Network", what: str, note: Note, background: bool, covers: Callable[[Places], bool]
) -> Places:
    """Entries without names follow the network's order, or are the rows that its numbers point to."""
    labels, size, reading, matrix = network.labels, network.nodes, network.reading, what == "matrix"
    counted = reading.first_row is not None or first_number(labels) is not None
    # A list's nodes were sorted, and nodes numbered from 0 out of order may mean either order.
    if counted or (matrix and not (reading.format.endswith(" list") or _count_in(labels, 0, size))):
        if count == size + 1 and background:
            note("left out the first row, which looks like the background")
            return np.arange(-1, size)
        if count == size:
            if matrix:
                note("the matrix was matched by position, as one side has no node names")
            return np.arange(size)
    if not matrix:
        raise InputError(
            f"the file has {count} {what}, but the network has {size} nodes"
            if counted
            else f"the {what} have no node names, so they cannot be matched to nodes such as "
            f"{labels[0]!r}; put each node's name in a first column"
        )
    if not counted and count > size:
        ways = {start: _places(range(start, start + count), labels) for start in (0, 1)}
        fitting = [start for start, places in ways.items() if (places >= 0).sum() == size and covers(places)]
        if len(fitting) == 1:
            note(f"read the network's numbers as counting the matrix's rows from {fitting[0]}")
            return ways[fitting[0]]
    raise InputError(
        f"the matrix has {count} unnamed rows, and nothing shows which of them are the network's {size} "
        "nodes; give its rows and columns the nodes' names as labels"
    )
