"""Random networks: the paper's families and others, with signs and lags to lay over any of them.

>>> network = generate(Regular(nodes=6, degree=2), np.random.default_rng(0), signs=Signs(positive=0.5))
>>> network.edges
12
"""

from dataclasses import replace

import numpy as np

from kuranet.generators.family import Family
from kuranet.generators.modifiers import Lags, Signs
from kuranet.generators.random_directed import RandomDirected
from kuranet.generators.regular import Regular, StronglyAsymmetric
from kuranet.generators.scale_free import ScaleFree
from kuranet.network import Network, Reading

__all__ = [
    "FAMILIES",
    "Family",
    "Lags",
    "RandomDirected",
    "Regular",
    "ScaleFree",
    "Signs",
    "StronglyAsymmetric",
    "generate",
]

FAMILIES: dict[str, type[Family]] = {
    "random_directed": RandomDirected,
    "regular": Regular,
    "strongly_asymmetric": StronglyAsymmetric,
    "scale_free": ScaleFree,
}


def generate(
    family: Family, rng: np.random.Generator, *, signs: Signs | None = None, lags: Lags | None = None
) -> Network:
    """Draw one network. Edges, signs and lags have a stream each, so adding one leaves the others alone."""
    edge_rng, sign_rng, lag_rng = rng.spawn(3)
    matrix = family.draw(edge_rng)
    if signs is not None:
        matrix.data = matrix.data * signs.draw(matrix, sign_rng)
    if lags is not None:
        matrix.data = matrix.data * lags.draw(matrix, lag_rng)
    return replace(Network.from_matrix(matrix, rows="targets"), reading=Reading(format="generated"))
