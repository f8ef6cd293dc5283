"""Networks whose edges are independent."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kuranet.checks.arguments import require_number
from kuranet.errors import InputError
from kuranet.generators.family import Family, matrix_from_keys


@dataclass(frozen=True, kw_only=True)
class RandomDirected(Family):
    """Example (i): each ordered pair of nodes is an edge, independently of the others.

    Parameters
    ----------
    nodes : int
    probability : float
        The chance of each edge, the paper's s.
    degree : float
        In place of ``probability``, the mean number of inputs of a node.

    Examples
    --------
    >>> RandomDirected(nodes=101, degree=20).chance
    0.2
    """

    probability: float | None = None
    degree: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.degree is None and self.probability is not None:
            require_number("probability", self.probability, 0, 1)
        elif self.degree is not None and self.probability is None:
            require_number("degree", self.degree, 0, self.nodes - 1)
        else:
            raise InputError("give either probability or degree")

    @property
    def chance(self) -> float:
        """The probability of each edge, however it was given."""
        return float(self.probability or (self.degree or 0) / (self.nodes - 1))

    @property
    def expected_edges(self) -> float:
        return self.chance * self.nodes * (self.nodes - 1)

    def draw(self, rng: np.random.Generator) -> sparse.csr_array:
        # Jumping from one edge to the next never visits the pairs that stay empty.
        pairs, batch = int(self.nodes) * (int(self.nodes) - 1), int(self.expected_edges / 4) + 1
        batches = [np.array([-1])]
        while self.chance and batches[-1][-1] < pairs:
            jumps = rng.geometric(self.chance, batch).clip(max=pairs + 1)
            batches.append(batches[-1][-1] + np.cumsum(jumps))
        chosen = np.concatenate(batches)[1:]
        chosen = chosen[chosen < pairs]
        # In reading order, N off-diagonal entries lie between one diagonal entry and the next.
        return matrix_from_keys(chosen + chosen // self.nodes + 1, self.nodes)


@dataclass(frozen=True, kw_only=True)
class RandomUndirected(RandomDirected):
    """The Erdős-Rényi graph: as ``RandomDirected``, with one draw for both directions of a pair."""

    def draw(self, rng: np.random.Generator) -> sparse.csr_array:
        upper = sparse.triu(super().draw(rng), format="csr")
        return upper + upper.T
