"""From a file's links to a Network: the last steps, which all formats share."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.checks.matching import first_number
from kuranet.errors import InputError, printable
from kuranet.network import Network, Reading
from kuranet.readers.distances import with_distances
from kuranet.readers.formats import read_links
from kuranet.readers.links import Links
from kuranet.readers.messages import listed
from kuranet.readers.node_table import node_words
from kuranet.readers.options import SHARED, ReadOptions
from kuranet.readers.side_file import second_file
from kuranet.readers.source import Source, opened

# Looking for each edge's reverse would take longer than reading a large file, so only so many are tried.
_REVERSES_TRIED = 100_000


def load_network(path: str | os.PathLike[str], options: ReadOptions) -> Network:
    """The work of ``read_network``."""
    with opened(path, options) as source:
        links, title = read_links(source)
        network = with_distances(_named(_network(links, title, source), source), links, source)
        if idle := [name for name in SHARED if name in source.idle]:
            raise InputError(source.idle[idle[0]])
    return replace(network, reading=replace(network.reading, notes=(*source.notes, *network.reading.notes)))


def _named(network: Network, source: Source) -> Network:
    if (path := source.options.names) is None:
        return network
    if network.reading.first_row is None:
        raise InputError("--names is for a matrix without names, but this file names its nodes itself")
    with second_file(path, source, "node,name", "names", ["encoding"]) as side:
        names = node_words(side, network, "name")
        side.note(f"the nodes are named {listed(names)}")
    # Names that are the numbers from 0 or 1 state the numbering, so it is no longer in doubt.
    stated = names[0].isdecimal() and first_number(names) is not None
    return replace(
        network, labels=names, reading=replace(network.reading, first_row=None) if stated else network.reading
    )


def _network(links: Links, format_name: str, source: Source) -> Network:
    """Apply the lags, the file's undirected edges, ``--unweighted`` and ``--undirected``."""
    options, values = source.options, links.weights
    absent = np.flatnonzero(values == 0)
    if zeros := np.count_nonzero(links.sources[absent] != links.targets[absent]):
        source.note(f"dropped {zeros} edge(s) of weight 0")
    if options.unweighted:
        if np.isrealobj(values) and (values < 0).any():
            source.note("--unweighted made the negative weights +1")
        values = (
            np.sign(values) if np.iscomplexobj(values) else np.where(np.isfinite(values), values != 0, values)
        )
    if links.lags is not None:
        values = values * np.exp(1j * links.lags)
    sources, targets, values = _mirror(links, values, source)
    orientation = links.orientation
    if options.undirected or np.all(links.both_ways):
        orientation = "edges act both ways" + (links.columns and f", between {links.columns}")
    elif np.any(links.both_ways):
        orientation += ", and undirected edges act both ways"
    weight = None if options.unweighted or links.weight is None else printable(links.weight)
    rows = isinstance(links.labels, range) or links.layout == "matrix"
    reading = Reading(
        format_name, printable(orientation), weight, first_row=first_number(links.labels) if rows else None
    )
    if not len(values):
        raise InputError("the network has no edges")
    network = Network.from_edges(
        sources, targets, values, labels=links.labels, reading=reading, self_loops=options.self_loops
    )
    if options.unweighted:
        network.matrix.data = np.sign(network.matrix.data)
        if network.reading.merged_edges:
            source.note("--unweighted counts a repeated edge once")
    if options.undirected:
        network = replace(network, matrix=_symmetric(network.matrix, source))
    if not network.edges:
        cause = " but self-loops, which are dropped" if network.reading.self_loops else ""
        raise InputError(f"the network has no edges{cause}")
    if not (options.undirected or links.states_direction):
        _note_one_way(network.without_loops().matrix, source)
    return network


def _note_one_way(matrix: sparse.csr_array, source: Source) -> None:
    tried = np.arange(0, matrix.nnz, 1 + matrix.nnz // _REVERSES_TRIED)
    if matrix.nnz and not matrix[matrix.indices[tried], matrix.indptr.searchsorted(tried, "right") - 1].any():
        share = "no edge" if len(tried) == matrix.nnz else "hardly any edge"
        source.note(f"{share} has a reverse; if each stands for both directions, give --undirected")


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
    # Where every edge is listed both ways with one weight, the file plainly means each pair once.
    if (pairs := (paired.nnz - np.count_nonzero(matrix.diagonal())) // 2) and (matrix != reverse).nnz:
        unequal = (paired != paired.T).nnz // 2
        source.note(
            f"--undirected took the mean for {pairs} pair(s) listed both ways, of which {unequal} "
            "differ; parallel edges are averaged too, and add up only if listed in the same direction"
        )
    half = matrix - paired / 2
    result = sparse.csr_array(half + half.T)
    result.sort_indices()
    return result
