"""A caller's network, and values for its nodes."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.checks.arguments import finite_vector, require_number
from kuranet.checks.matching import match_keys
from kuranet.errors import InputError
from kuranet.network import Network

NodeValues = ArrayLike | Mapping[Any, float]
NodeLabels = Iterable[Hashable] | Mapping[Any, Hashable]


def require_network(network: object) -> None:
    """Refuse a bare matrix or graph, whose orientation would be a guess."""
    if not isinstance(network, Network):
        raise InputError(f"network must be a Network (see Network.from_matrix), not {type(network).__name__}")


def node_vector(network: Network, values: NodeValues, what: str) -> NDArray[np.float64]:
    """One value a node: a vector in the network's order, or a mapping or Series matched by name."""
    require_network(network)
    if hasattr(values, "items"):
        pairs = list(values.items())
        values = [pairs[n][1] for n in _order(network, pairs, what)]
    vector = finite_vector(values, what)
    if len(vector) != network.nodes:
        raise InputError(f"{len(vector)} {what} were given for {network.nodes} nodes")
    return vector


def _order(network: Network, pairs: list[tuple[Any, Any]], what: str) -> list[int]:
    """For each node, the pair of a name and a value that is its own."""
    order = match_keys((name for name, _ in pairs), network, what).tolist()
    if missing := [label for label, n in zip(network.labels, order, strict=True) if n < 0]:
        raise InputError(f"{what} are missing for {len(missing)} node(s), such as {missing[0]!r}")
    return order


def node_numbers(
    network: Network, given: Any, what: str, *, low: float = -np.inf, real: bool = True
) -> NDArray[Any]:
    """One value a node, from one for all or as ``node_vector`` takes them."""
    if isinstance(given, np.ndarray) and not given.ndim:
        given = given.item()
    if not real and hasattr(given, "items"):
        pairs = list(given.items())
        given = [pairs[n][1] for n in _order(network, pairs, f"values of {what}")]
    if not real and np.iscomplexobj(given):
        values = np.asarray(given)
        return node_numbers(network, values.real, what) + 1j * node_numbers(network, values.imag, what)
    if isinstance(given, str) or not hasattr(given, "__len__"):
        require_number(what, given, low)
        return np.full(network.nodes, float(given))
    values = node_vector(network, given, f"values of {what}")
    require_number(f"{what} at node {network.labels[values.argmin()]!r}", float(values.min()), low)
    return values


def node_positions(network: Network, nodes: Iterable[str | int] | None) -> NDArray[np.intp]:
    """Of some nodes given by name, by position or as a mask; or of all."""
    if nodes is None:
        return np.arange(network.nodes)
    if isinstance(nodes, str | Mapping) or not isinstance(nodes, Iterable):
        raise InputError(f"nodes must be a list of names or positions, not {nodes!r}")
    given = list(nodes)
    if len(given) == network.nodes and all(isinstance(node, bool | np.bool_) for node in given):
        flags: Any = nodes if hasattr(nodes, "items") else given
        return np.flatnonzero(node_vector(network, flags, "flags"))
    by_name, positions = {name: n for n, name in enumerate(network.labels)}, []
    for node in given:
        if isinstance(node, str) and node in by_name:
            positions.append(by_name[node])
        elif isinstance(node, Integral) and not isinstance(node, bool) and 0 <= node < network.nodes:
            positions.append(int(node))
        else:
            raise InputError(
                f"{node!r} is neither a node's name nor a position from 0 to {network.nodes - 1}"
            )
    return np.array(positions, np.intp)


def node_sets(network: Network, sets: NodeLabels | None) -> tuple[list[Hashable], NDArray[np.intp]]:
    """The sets' labels in order of appearance, and each node's place among them; -1 for None, NaN or ""."""
    if sets is None:
        return [], np.full(network.nodes, -1)
    if hasattr(sets, "items"):
        by_name = {str(name): label for name, label in sets.items()}
        if unknown := sorted(by_name.keys() - set(network.labels)):
            raise InputError(f"sets must map nodes to labels, but {unknown[0]!r} is not a node")
        sets = [by_name.get(name) for name in network.labels]
    places: dict[Hashable, int] = {}
    try:
        labels = [label.item() if isinstance(label, np.generic) else label for label in sets]
        members = [
            -1
            if label is None or str(label) in ("", "nan", "<NA>")
            else places.setdefault(label, len(places))
            for label in labels
        ]
    except TypeError as error:
        raise InputError(f"sets must hold one label for each node: {error}") from None
    if isinstance(sets, str) or len(members) != network.nodes:
        raise InputError(f"sets must hold one label for each of the {network.nodes} nodes")
    return list(places), np.array(members)
