"""Random networks: the paper's families and others, with signs and lags to lay over any of them."""

from copy import copy
from dataclasses import replace

import numpy as np

from kuranet.checks.limits import EDGES, require_at_most
from kuranet.compute.seeds import Seed, seed_sequence
from kuranet.generators.family import Family
from kuranet.generators.modifiers import Lags, Signs
from kuranet.generators.random_directed import RandomDirected, RandomUndirected
from kuranet.generators.regular import Regular, StronglyAsymmetric
from kuranet.generators.scale_free import ScaleFree
from kuranet.generators.spatial import Spatial
from kuranet.network import Network, Reading

__all__ = [
    "FAMILIES",
    "Family",
    "Lags",
    "RandomDirected",
    "RandomUndirected",
    "Regular",
    "ScaleFree",
    "Signs",
    "Spatial",
    "StronglyAsymmetric",
    "example_network",
    "generate",
]

FAMILIES: dict[str, type[Family]] = {
    "random_directed": RandomDirected,
    "random_undirected": RandomUndirected,
    "regular": Regular,
    "strongly_asymmetric": StronglyAsymmetric,
    "scale_free": ScaleFree,
    "spatial": Spatial,
}


def generate(
    family: Family,
    rng: np.random.Generator | Seed = 0,
    *,
    signs: Signs | None = None,
    lags: Lags | None = None,
) -> Network:
    """Draw one network. Edges, signs and lags have a stream each, so adding one leaves the others alone.

    Parameters
    ----------
    family : Family
        Such as ``Regular(nodes=100, degree=6)``.
    rng : int or numpy.random.Generator
        A seed, or the generator to draw from.
    signs : Signs, optional
        Makes some edges repulsive.
    lags : Lags, optional
        Gives each edge a phase lag.

    Returns
    -------
    Network
        With weights of size 1, and with lengths if the family is ``Spatial``.

    Examples
    --------
    >>> generate(Regular(nodes=6, degree=2), 0, signs=Signs(positive=0.5)).edges
    12
    """
    require_at_most("the edges", family.expected_edges, EDGES)
    if not isinstance(rng, np.random.Generator):
        rng = np.random.default_rng(copy(seed_sequence(rng)))  # spawning would change the caller's sequence
    edge_rng, sign_rng, lag_rng = rng.spawn(3)
    matrix, lengths = family.draw_with_lengths(edge_rng)
    if signs is not None:
        matrix.data = matrix.data * signs.draw(matrix, sign_rng)
    if lags is not None:
        matrix.data = matrix.data * lags.draw(matrix, lag_rng)
    network = Network.from_matrix(matrix, rows="targets", lengths=lengths)
    return replace(network, reading=Reading(format="generated"))


def example_network(seed: Seed = 0) -> Network:
    """A made-up brain to try things on: 90 regions with 30 neighbours each on average.

    Parameters
    ----------
    seed : int

    Returns
    -------
    Network
        Undirected and unweighted, with lengths in mm.

    Examples
    --------
    >>> example_network().edges
    2700
    """
    labels = [f"region{number}" for number in range(1, 91)]
    return replace(generate(Spatial(nodes=len(labels), degree=30), seed), labels=labels)
