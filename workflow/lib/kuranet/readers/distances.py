"""Lengths and delays, from the network's own file or a second one, laid on the network's edges."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.checks.edge_values import on_pattern
from kuranet.checks.matching import Places
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.readers.links import Links
from kuranet.readers.messages import shown
from kuranet.readers.options import DISTANCES, SHARED, side_files
from kuranet.readers.side_file import pair_places, pair_values, second_file
from kuranet.readers.source import Source


def with_distances(network: Network, links: Links, source: Source) -> Network:
    """The network with the lengths and delays that were asked for, or that its file always brings."""
    files = side_files(vars(source.options))
    for quantity in DISTANCES:
        choice, given = getattr(source.options, quantity), links.beside.get(quantity)
        if quantity in files:
            shared = ("rows", "undirected", "missing", *SHARED)
            with second_file(choice, source, f"from,to,{quantity[:-1]}", quantity, shared) as side:
                given = pair_values(side, "matrix" if links.layout == "matrix" else "edges")
                network = _laid(network, links, given, side)
        elif given is None:
            if choice is not None:
                raise InputError(f"--{quantity} {shown(choice)} is no file, and names nothing in this one")
            continue
        else:
            try:
                network = _laid(network, links, given, replace(source, quantity=quantity))
            except InputError as error:
                if choice is not None:
                    raise
                source.note(f"the {quantity} were left out, as {error}")
                continue
        origin = files[quantity].name if quantity in files else given.weight
        source.note(f"the {quantity} come from {shown(origin)}")
    return network


def _laid(network: Network, links: Links, given: Links, source: Source) -> Network:
    """``links`` are the network's own, and ``given`` holds the source's quantity."""
    quantity, word, edges = source.quantity, source.quantity[:-1], network.matrix.tocoo()
    if np.iscomplexobj(given.weights):
        raise InputError(f"the {quantity} must be real numbers")
    both_ways = source.options.undirected or bool(np.any(links.both_ways) or np.all(given.both_ways))
    mirrored, between = both_ways or _is_one_way(given), edges.row != edges.col
    # Each edge, and below it its reverse if that may stand in for it.
    targets, sources = np.array([edges.coords, edges.coords[::-1]])[:, : 1 + mirrored]

    def on_edges(places: Places) -> tuple[NDArray[Any], ...]:
        """Each edge's value or NaN, whether it has two, and whether only its reverse has one."""
        found, torn = _look_up(given, places, targets, sources, network.nodes)
        lacks = np.isnan(found) | ((found == 0) & (quantity == "lengths" or given.layout == "matrix"))
        turned = lacks[0] & ~lacks[-1]
        # A delay of 0 is a value, so only a whole triangle is filled in, and only if all edges run both ways.
        whole = np.array_equal(turned, lacks[0] & between) and turned.any() and _is_mutual(network)
        filled = turned & (both_ways or quantity == "lengths" or whole)
        found, torn = (np.where(filled, both[-1], both[0]) for both in (found, torn))
        return np.where((found == 0) & between & (quantity == "lengths"), np.nan, found), torn, turned

    if given.labels == links.labels:
        places = np.arange(network.nodes)
    else:
        places = pair_places(given, network, source, lambda places: not np.isnan(on_edges(places)[0]).any())
    found, torn, turned = on_edges(places)
    absent = np.isnan(found)
    if absent.any() and source.options.missing == "zero" and not absent.all():
        source.note(f"{absent.sum()} edge(s) have no {word}, and were given 0, so they act at once")
        found[absent], absent[:] = 0, False
    stray = "".join(
        f" (the file's {shown(given.labels[n])} is no node)" for n in np.flatnonzero(places < 0)[:1].tolist()
    )
    faults = {
        f"no {word}{stray}" + "; to take that as 0, give --missing zero" * (not absent.all()): absent,
        f"a negative {word}": found < 0,
        f"two different {quantity}": torn,
    }
    for fault, bad in faults.items():
        if bad.any():
            ends = (shown(network.labels[nodes[bad.argmax()]]) for nodes in (edges.col, edges.row))
            others = f" (like {bad.sum() - 1} more)" * int(bad.sum() > 1)
            raise InputError(f"the edge from {' to '.join(ends)}{others} has {fault}")
    if turned.any() and not both_ways:
        source.note(
            f"the {quantity} are given one way only, and were taken to hold both ways"
            if found[turned].any()
            else f"{turned.sum()} edge(s) act at once though their reverse has a delay; "
            "if it holds for them too, give it in both directions"
        )
    loops = links.sources[(links.sources == links.targets) & (links.weights != 0)]
    missed = network.reading.self_loops and any(_look_up(given, places, loops, loops, network.nodes)[0] > 0)
    values: dict[str, Any] = {quantity: on_pattern(network.matrix, found)}
    return replace(network, reading=network.reading.dropped(quantity, bool(missed)), **values)


def _is_mutual(network: Network) -> bool:
    pattern = network.matrix.astype(bool)
    return not (pattern != pattern.T).nnz


def _is_one_way(given: Links) -> bool:
    """Whether no pair is listed in both directions, as in one triangle of a matrix."""
    listed = (given.sources != given.targets) & (np.isfinite(given.weights) | (given.layout != "matrix"))
    pattern = sparse.csr_array((listed, (given.sources, given.targets)), (len(given.labels),) * 2)
    return not pattern.multiply(pattern.T).count_nonzero()


def _look_up(
    given: Links, places: Places, targets: NDArray[Any], sources: NDArray[Any], size: int
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The value for each of some pairs of nodes, NaN if there is none, and whether there are two."""
    known = (places[given.sources] >= 0) & (places[given.targets] >= 0)
    keys, values = (places[given.targets] * size + places[given.sources])[known], given.weights[known]
    order = np.lexsort((values, keys))
    keys, values = keys[order], np.r_[values[order], np.nan]
    wanted = targets.astype(np.int64) * size + sources
    first, end = keys.searchsorted(wanted), keys.searchsorted(wanted, "right")
    # A matrix leaves out its zeros, whereas a list leaves out what it does not know.
    has_zeros = given.layout != "edge list" and np.isin([targets, sources], places).all(axis=0)
    found = np.where(first < end, values[first], np.where(has_zeros, 0, np.nan))
    return np.where(np.isinf(found), np.nan, found), (end > first + 1) & (values[first] < values[end - 1])
