"""What a reader finds, and the last step from there to a Network, which all formats share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.errors import InputError
from kuranet.network import Network, Reading
from kuranet.readers.source import Source


@dataclass(frozen=True)
class Links:
    """Edges as the file lists them, by position in ``labels``."""

    labels: Sequence[object]
    sources: NDArray[Any]
    targets: NDArray[Any]
    weights: NDArray[Any]
    weight: str | None
    lags: NDArray[np.float64] | None = None
    both_ways: bool | NDArray[np.bool_] = False
    orientation: str = "source drives target"
    layout: str = "edge list"


def build_network(links: Links, format_name: str, source: Source) -> Network:
    """Apply the lags, the file's undirected edges, ``--unweighted`` and ``--undirected``."""
    options, values = source.options, links.weights
    if zeros := len(values) - np.count_nonzero(values):
        source.note(f"dropped {zeros} edge(s) of weight 0")
    if options.unweighted:
        if np.isrealobj(values) and (values < 0).any():
            source.note("--unweighted made the negative weights +1")
        values = np.sign(values) if np.iscomplexobj(values) else (values != 0).astype(float)
    if links.lags is not None:
        values = values * np.exp(1j * links.lags)
    sources, targets, values = _mirror(links, values, source)
    orientation = links.orientation
    if options.undirected or np.all(links.both_ways):
        orientation = "edges act both ways"
    elif np.any(links.both_ways):
        orientation += ", and undirected edges act both ways"
    reading = Reading(format_name, orientation, None if options.unweighted else links.weight)
    if not len(values):
        raise InputError("the network has no edges")
    network = Network.from_edges(sources, targets, values, labels=links.labels, reading=reading)
    if options.unweighted:
        network.matrix.data = np.sign(network.matrix.data)
        if network.reading.merged_edges:
            source.note("--unweighted counts a repeated edge once")
    if options.undirected:
        network = replace(network, matrix=_symmetric(network.matrix, source))
    if not network.edges:
        cause = " but self-loops, which are dropped" if network.reading.self_loops else ""
        raise InputError(f"the network has no edges{cause}")
    return replace(network, reading=replace(network.reading, notes=tuple(source.notes)))


def _mirror(links: Links, values: NDArray[Any], source: Source) -> tuple[NDArray[Any], ...]:
    """Add the way back for each edge that the file calls undirected."""
    sources, targets = links.sources, links.targets
    if not np.any(links.both_ways) or not (back := links.both_ways & (sources != targets)).any():
        return sources, targets, values
    if np.count_nonzero(back & (sources < targets)) * 2 == np.count_nonzero(back):
        given = sparse.csr_array((values[back], (sources[back], targets[back])), (len(links.labels),) * 2)
        if not (given != given.T).nnz:
            source.note("the undirected edges are all listed both ways, and were not doubled")
            return sources, targets, values
    return np.r_[sources, targets[back]], np.r_[targets, sources[back]], np.r_[values, values[back]]


def _symmetric(matrix: sparse.csr_array, source: Source) -> sparse.csr_array:
    """Give a one-way edge its way back, and a two-way pair the mean of its weights."""
    reverse = matrix.T.tocsr()
    paired = matrix.multiply(reverse != 0)
    if unequal := (paired != paired.T).nnz // 2:
        source.note(f"--undirected took the mean for {unequal} pair(s) whose two directions differ")
    half = matrix - paired / 2
    result = sparse.csr_array(half + half.T)
    result.sort_indices()
    return result
