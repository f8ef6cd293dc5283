"""Directed networks with power-law degrees and tunable degree correlations."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.checks.arguments import require_number, require_whole
from kuranet.errors import InputError
from kuranet.generators.family import Family, Keys, absent, first_occurrences, matrix_from_keys, merged

_REWIRING_ROUNDS = 300


@dataclass(frozen=True, kw_only=True)
class ScaleFree(Family):
    """A directed configuration model in which in- and out-degrees both follow P(d) ∝ d^-exponent.

    ``node_correlation`` is the rank correlation between a node's in-degree and its out-degree.
    ``edge_correlation`` is that, over the edges, between the source's in-degree and the target's
    out-degree: the pair which moves λ away from ⟨d_in d_out⟩/⟨d⟩. Tied degrees weaken both a little.

    ``maximum_degree`` defaults to √(nodes · minimum_degree). Far above that, hubs have too few other hubs
    to join: edges are then anticorrelated whatever is asked, and a repeat that cannot be rewired is dropped.
    """

    exponent: float
    minimum_degree: int
    node_correlation: float = 0.0
    edge_correlation: float = 0.0
    maximum_degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("exponent", self.exponent)
        if self.exponent <= 1:
            raise InputError(f"exponent must be above 1, not {self.exponent!r}")
        require_whole("minimum_degree", self.minimum_degree, 1, self.nodes - 1)
        if self.maximum_degree is not None:
            require_whole("maximum_degree", self.maximum_degree, self.minimum_degree, self.nodes - 1)
        require_number("node_correlation", self.node_correlation, -1, 1)
        require_number("edge_correlation", self.edge_correlation, -1, 1)

    @property
    def expected_edges(self) -> float:
        degrees, shares = self._degree_law()
        return float(self.nodes * (degrees @ shares))

    def draw(self, rng: np.random.Generator) -> sparse.csr_array:
        degrees, shares = self._degree_law()
        inputs = rng.choice(degrees, self.nodes, p=shares)
        # The same degrees in another order, so that as many edges leave as arrive.
        outputs = np.empty_like(inputs)
        outputs[_ranked(inputs, rng)] = np.sort(inputs)[_shuffle(self.nodes, self.node_correlation, rng)]
        sources = _ends(outputs, inputs, rng)
        targets = _ends(inputs, outputs, rng)[_shuffle(len(sources), self.edge_correlation, rng)]
        return matrix_from_keys(_rewired(sources, targets, self.nodes, rng), self.nodes)

    def _degree_law(self) -> tuple[Keys, NDArray[np.float64]]:
        largest = self.maximum_degree or math.isqrt(self.nodes * self.minimum_degree)
        degrees = np.arange(self.minimum_degree, largest + 1)
        weights = (self.minimum_degree / degrees) ** self.exponent
        return degrees, weights / weights.sum()


def _ranked(values: Keys, rng: np.random.Generator) -> Keys:
    """The order that sorts whole numbers, with ties broken at random."""
    return np.argsort(values + rng.random(len(values)))


def _ends(counts: Keys, rank: Keys, rng: np.random.Generator) -> Keys:
    """Each node ``counts`` times, in the order of its ``rank``."""
    ends = np.repeat(np.arange(len(counts)), counts)
    return ends[_ranked(rank[ends], rng)]


def _shuffle(size: int, correlation: float, rng: np.random.Generator) -> Keys:
    """A permutation with this rank correlation to the identity, from a Gaussian copula."""
    pearson = 2 * math.sin(math.pi * correlation / 6)
    signal, noise = np.sort(rng.standard_normal(size)), rng.standard_normal(size)
    ranks = np.empty(size, dtype=np.int64)
    ranks[np.argsort(pearson * signal + math.sqrt(max(1 - pearson**2, 0)) * noise)] = np.arange(size)
    return ranks


def _rewired(sources: Keys, targets: Keys, nodes: int, rng: np.random.Generator) -> Keys:
    """The edges' keys, after each loop or repeat has traded targets with another edge.

    The edges come in the order of their source's rank, so trading with a near one keeps the correlation.
    """
    keys = targets * nodes + sources
    placed = (sources != targets) & first_occurrences(keys)
    present, waiting = np.sort(keys[placed]), np.flatnonzero(~placed)
    for reach in np.geomspace(0.02, 1e4, _REWIRING_ROUNDS).clip(max=1) * len(keys) + 2:
        if not waiting.size:
            break
        partners = rng.integers(
            np.maximum(waiting - int(reach), 0), np.minimum(waiting + int(reach), len(keys))
        )
        edges = np.stack([waiting, partners], axis=1)
        traded = targets[edges[:, ::-1]]
        new = traded * nodes + sources[edges]
        good = ((traded != sources[edges]) & absent(new, present)).all(axis=1)
        good[good] = (first_occurrences(edges[good]) & first_occurrences(new[good])).all(axis=1)
        edges = edges[good]
        vacated = np.searchsorted(present, keys[edges[placed[edges]]])
        present = merged(np.delete(present, vacated), new[good])
        targets[edges], keys[edges], placed[edges] = traded[good], new[good], True
        waiting = waiting[~placed[waiting]]
    return present
