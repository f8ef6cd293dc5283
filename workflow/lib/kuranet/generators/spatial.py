"""Networks laid out in space, whose edges have lengths."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from kuranet.checks.arguments import require_number, require_positive, require_whole
from kuranet.generators.family import Family

# Every pair's distance is held in memory.
MOST_NODES = 10_000


@dataclass(frozen=True, kw_only=True)
class Spatial(Family):
    """Nodes scattered through a ball and joined both ways, near ones more often, like regions of a brain.

    Parameters
    ----------
    nodes : int
        At most 10,000.
    degree : float
        The mean number of neighbours of a node.
    diameter : float
        Of the ball, in the unit of the lengths. The default is that of a human brain in mm.
    reach : float
        Pairs are drawn with weights exp(-distance / reach).

    Examples
    --------
    >>> Spatial(nodes=90, degree=30).draw(np.random.default_rng(0)).nnz
    2700
    """

    degree: float
    diameter: float = 150.0
    reach: float = 25.0
    has_lengths: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_whole("nodes", self.nodes, 2, MOST_NODES)
        require_number("degree", self.degree, 1, self.nodes - 1)
        require_positive(diameter=self.diameter, reach=self.reach)

    @property
    def expected_edges(self) -> float:
        return 2.0 * round(self.nodes * self.degree / 2)

    def draw(self, rng: np.random.Generator) -> sparse.csr_array:
        return self.draw_with_lengths(rng)[0]

    def draw_with_lengths(self, rng: np.random.Generator) -> tuple[sparse.csr_array, sparse.csr_array]:
        from scipy.spatial.distance import pdist, squareform

        # Three coordinates of a point on the sphere in five dimensions are uniform in the ball.
        points = rng.standard_normal((self.nodes, 5))
        distances = pdist(points[:, :3] * self.diameter / 2 / np.sqrt((points**2).sum(axis=1))[:, None])
        # Gumbel noise turns taking the lowest scores into weighted sampling without replacement.
        scores = distances / self.reach - rng.gumbel(size=len(distances))
        pairs = int(self.expected_edges) // 2
        distances[np.argpartition(scores, pairs - 1)[pairs:]] = 0
        lengths = sparse.csr_array(squareform(distances))
        return lengths.sign(), lengths
