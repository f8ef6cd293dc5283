"""A caller's network, and values for its nodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.checks.arguments import finite_vector
from kuranet.checks.matching import match_keys
from kuranet.errors import InputError
from kuranet.network import Network

NodeValues = ArrayLike | Mapping[Any, float]


def require_network(network: object) -> None:
    """Refuse a bare matrix or graph, whose orientation would be a guess."""
    if not isinstance(network, Network):
        raise InputError(f"network must be a Network (see Network.from_matrix), not {type(network).__name__}")


def node_vector(network: Network, values: NodeValues, what: str) -> NDArray[np.float64]:
    """One value a node: a vector in the network's order, or a mapping or Series matched by name."""
    require_network(network)
    if hasattr(values, "items"):
        pairs = list(values.items())
        order = match_keys((name for name, _ in pairs), network, what).tolist()
        if missing := [label for label, n in zip(network.labels, order, strict=True) if n < 0]:
            raise InputError(f"{what} are missing for {len(missing)} node(s), such as {missing[0]!r}")
        values = [pairs[n][1] for n in order]
    vector = finite_vector(values, what)
    if len(vector) != network.nodes:
        raise InputError(f"{len(vector)} {what} were given for {network.nodes} nodes")
    return vector
