"""Signs and phase lags, as factors on the stored entries of any family's matrix."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.checks.arguments import require_number, require_one_of
from kuranet.generators.family import pair_keys

Drawn = Literal["per_pair", "per_edge", "per_source"]


@dataclass(frozen=True, kw_only=True)
class Signs:
    """Each draw is +1 with probability ``positive``, the paper's q, and otherwise -1.

    ``per_pair`` gives both directions of a pair one sign, as in examples (iii) and (iv). ``per_edge`` draws
    each direction. ``per_source`` makes each node excitatory or inhibitory on all of its outgoing edges.
    """

    positive: float
    drawn: Drawn = "per_pair"

    def __post_init__(self) -> None:
        require_number("positive", self.positive, 0, 1)
        require_one_of("drawn", self.drawn, get_args(Drawn))

    def draw(self, matrix: sparse.csr_array, rng: np.random.Generator) -> NDArray[np.float64]:
        """±1 for each stored entry."""
        if self.drawn == "per_edge":
            chances = rng.random(matrix.nnz)
        elif self.drawn == "per_source":
            chances = rng.random(matrix.shape[1])[matrix.indices]
        else:
            keys = pair_keys(matrix.tocoo().row, matrix.indices, matrix.shape[0])
            pairs, pair_of_edge = np.unique(keys, return_inverse=True)
            chances = rng.random(len(pairs))[pair_of_edge]
        return np.where(chances < self.positive, 1.0, -1.0)


@dataclass(frozen=True, kw_only=True)
class Lags:
    """A phase lag α_nm for each directed edge, in radians, uniform on ``mean`` ± ``spread``."""

    mean: float
    spread: float = 0.0

    def __post_init__(self) -> None:
        require_number("mean", self.mean)
        require_number("spread", self.spread, 0)

    def draw(self, matrix: sparse.csr_array, rng: np.random.Generator) -> NDArray[np.complex128]:
        """Eq. (39): e^{iα_nm} for each stored entry."""
        return np.exp(1j * (self.mean + self.spread * rng.uniform(-1, 1, matrix.nnz)))
