"""Sparse LU factors, for the rings, chains and lattices on which iteration crawls."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

# Operations for one factorization: under a second, and several seconds.
CHEAP = 2e8
AFFORDABLE = 4e10


def factoring_work(matrix: sparse.csr_array) -> float:
    """A generous estimate of the operations in one factorization, which keeps factors from filling in."""
    nodes = matrix.shape[0]
    if matrix.nnz > 2e7 or (nodes > 5000 and matrix.nnz > 5e6 and _spreads_fast(matrix)):
        return np.inf
    pattern = sparse.csr_array((np.ones(matrix.nnz, dtype=bool), matrix.indices, matrix.indptr), matrix.shape)
    pattern = pattern + pattern.T + sparse.eye_array(nodes, dtype=bool)
    position = np.argsort(reverse_cuthill_mckee(pattern, symmetric_mode=True))
    widths = position - np.minimum.reduceat(position[pattern.indices], pattern.indptr[:-1])
    # Trees and chains eliminate without fill, and leave a core about as large as the number of cycles.
    cycles = max((pattern.nnz - nodes) / 2 - nodes + 1, 0)
    return float(min(np.sum(widths.astype(float) ** 2), nodes + cycles**3 / 10))


def _spreads_fast(matrix: sparse.csr_array) -> bool:
    """Whether ten steps from one node reach so many that no narrow ordering can exist."""
    reached = np.array([np.diff(matrix.indptr).argmax()])
    for _ in range(10):
        reached = np.unique(matrix[reached].indices)
        if len(reached) > 50_000:
            return True
    return False


def factor(matrix: sparse.csr_array, shift: complex, *, pivot: bool = True) -> Any:
    """LU factors of shift·I - matrix, or None if that is singular.

    Without pivoting, the signs of U's diagonal tell on which side of the spectrum the shift lies, and the
    solutions for a non-negative matrix involve no cancellation.
    """
    shifted = sparse.csc_array(shift * sparse.eye_array(matrix.shape[0]) - matrix)
    # Minimum degree fills least, but takes quadratic time on a hub, which COLAMD sets aside.
    hub = max(np.diff(shifted.indptr).max(), np.diff(matrix.indptr).max()) > 2000
    try:
        return splu(
            shifted,
            permc_spec="COLAMD" if hub else "MMD_AT_PLUS_A",
            diag_pivot_thresh=0.01 if pivot else 0.0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:
        return None
