"""Random regular graphs, and the directed networks that the paper cuts from them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kuranet.checks.arguments import require_number, require_whole
from kuranet.errors import InputError
from kuranet.generators.family import (
    Family,
    Keys,
    absent,
    first_occurrences,
    matrix_from_keys,
    merged,
    pair_keys,
)


@dataclass(frozen=True, kw_only=True)
class Regular(Family):
    """The paper's configuration model: undirected, with exactly ``degree`` distinct neighbours a node.

    Parameters
    ----------
    nodes, degree : int
        Their product must be even.
    """

    degree: int

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("degree", self.degree, 1, self.nodes - 1)
        if self.nodes * self.degree % 2:
            raise InputError(
                f"no graph of {self.nodes} nodes has degree {self.degree} at every node: "
                "nodes times degree must be even"
            )

    @property
    def expected_edges(self) -> float:
        return float(self.nodes * self.degree)

    def draw(self, rng: np.random.Generator) -> sparse.csr_array:
        nodes = self.nodes
        # Free pairs grow scarce beyond half of all, so there we draw the pairs that stay empty.
        sparser = min(self.degree, nodes - 1 - self.degree)
        pairs = _regular_pairs(nodes, sparser, rng)
        keys = np.concatenate([pairs, pairs % nodes * nodes + pairs // nodes])
        if sparser == self.degree:
            return matrix_from_keys(np.sort(keys), nodes)
        joined = ~np.eye(nodes, dtype=bool).ravel()
        joined[keys] = False
        return matrix_from_keys(np.flatnonzero(joined), nodes)


@dataclass(frozen=True, kw_only=True)
class StronglyAsymmetric(Regular):
    """Example (ii): a regular graph whose entries above the diagonal stay with probability ``keep``.

    Parameters
    ----------
    nodes, degree : int
        Of the regular graph.
    keep : float
        The paper's p. At 1 the network is undirected, and at 0 influence runs one way only.
    """

    keep: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("keep", self.keep, 0, 1)

    @property
    def expected_edges(self) -> float:
        return super().expected_edges * (1 + self.keep) / 2

    def draw(self, rng: np.random.Generator) -> sparse.csr_array:
        matrix = super().draw(rng)
        above = matrix.indices > matrix.tocoo().row
        matrix.data[above] = rng.random(np.count_nonzero(above)) < self.keep
        matrix.eliminate_zeros()
        return matrix


def _regular_pairs(nodes: int, degree: int, rng: np.random.Generator) -> Keys:
    """Match loose edge ends at random, again and again for those that made a loop or a repeat."""
    pairs = np.empty(0, dtype=np.int64)
    loose = np.repeat(np.arange(nodes), degree)
    while loose.size:
        first, second = rng.permutation(loose).reshape(2, -1)
        keys = np.sort(pair_keys(first, second, nodes))
        ends = np.stack(np.divmod(keys, nodes))
        good = (ends[0] != ends[1]) & (np.diff(keys, prepend=-1) > 0) & absent(keys, pairs)
        pairs, ends = merged(pairs, keys[good]), ends[:, ~good]
        if good.mean() < 0.25 and pairs.size:
            pairs, ends = _splice(pairs, ends, nodes, rng)
        loose = ends.ravel()
    return pairs


def _splice(pairs: Keys, ends: Keys, nodes: int, rng: np.random.Generator) -> tuple[Keys, Keys]:
    """Place ends a, b that cannot join each other: a random edge c-d gives way to a-c and b-d."""
    cut = rng.integers(len(pairs), size=len(ends[0]))
    partners = rng.permuted(np.stack(np.divmod(pairs[cut], nodes)), axis=0)
    new = pair_keys(ends, partners, nodes)
    good = ((ends != partners) & absent(new, pairs)).all(axis=0)
    good[good] = first_occurrences(cut[good]) & first_occurrences(new[:, good].T).all(axis=1)
    return merged(np.delete(pairs, cut[good]), new[:, good]), ends[:, ~good]
