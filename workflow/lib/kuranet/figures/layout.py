"""Places for a network's nodes, whose distances follow the number of edges between them.

networkx's ``kamada_kawai_layout`` has the same aim, but takes half a minute for 1,400 nodes.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

ROUNDS = 100


def layout(edges: sparse.csr_array) -> NDArray[np.float64]:
    """(nodes, 2) for a connected network, with the long axis across: by majorization of the stress."""
    hops = shortest_path(edges, directed=False, unweighted=True)
    nodes, squares = len(hops), hops**2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1)[:, None]
    values, vectors = linalg.eigh(-squares / 2, subset_by_index=(nodes - 2, nodes - 1))
    # Leaves of one node would start at one place, and never part.
    places = (vectors * np.sqrt(np.abs(values)))[:, ::-1] + np.random.default_rng(0).normal(
        0, 0.05, (nodes, 2)
    )
    nearness = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    springs = linalg.cho_factor(np.diag((nearness**2).sum(axis=1)) - nearness**2 + 1 / nodes)
    for _ in range(ROUNDS):
        pushes = nearness / np.maximum(cdist(places, places), 1e-9)
        places = linalg.cho_solve(
            springs, pushes.sum(axis=1)[:, None] * places - pushes @ places, check_finite=False
        )
    return places
