"""What every network family offers, and the pieces that they share.

While a network is drawn, its entry (row, column) is the single integer key ``row * nodes + column``.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.checks.arguments import require_whole
from kuranet.checks.limits import NODES

Keys = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class Family(ABC):
    """A distribution over unweighted networks without self-loops."""

    nodes: int
    has_lengths: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_whole("nodes", self.nodes, 2, NODES)

    @property
    @abstractmethod
    def expected_edges(self) -> float:
        """The mean number of directed edges, for sizing jobs."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> sparse.csr_array:
        """One matrix of zeros and ones, with A[n, m] the influence of m on n."""

    def draw_with_lengths(self, rng: np.random.Generator) -> tuple[sparse.csr_array, sparse.csr_array | None]:
        """``draw``, and the length of each edge in a family that has lengths."""
        return self.draw(rng), None


def matrix_from_keys(keys: Keys, nodes: int) -> sparse.csr_array:
    """The matrix with a one at each of the sorted, distinct keys."""
    starts = np.searchsorted(keys, np.arange(nodes + 1) * nodes)
    return sparse.csr_array((np.ones(len(keys)), keys % nodes, starts), shape=(nodes, nodes))


def pair_keys(first: Keys, second: Keys, nodes: int) -> Keys:
    """One key for both directions of a pair."""
    return np.minimum(first, second).astype(np.int64) * nodes + np.maximum(first, second)


def absent(keys: Keys, present: Keys) -> NDArray[np.bool_]:
    """Which keys are missing from the sorted array ``present``."""
    if not len(present):
        return np.ones(keys.shape, dtype=bool)
    return present.take(np.searchsorted(present, keys), mode="clip") != keys


def first_occurrences(values: Keys) -> NDArray[np.bool_]:
    """Which values, in reading order, repeat no earlier one."""
    first = np.zeros(values.size, dtype=bool)
    first[np.unique(values, return_index=True)[1]] = True
    return first.reshape(values.shape)


def merged(present: Keys, new: Keys) -> Keys:
    """The sorted array ``present`` with the new keys put in their places."""
    new = np.sort(new, axis=None)
    return np.insert(present, np.searchsorted(present, new), new)
