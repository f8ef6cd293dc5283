"""The directed mean field theory, from the degrees and g(ω)."""

import numpy as np

from kuranet.curve import Curve
from kuranet.theory.problem import Problem


def solve(problem: Problem) -> Curve:
    """Eq. (28), and Eq. (18) on a symmetric network, by bisection: its right side falls as r grows."""
    matrix, g = problem.network.matrix, problem.distribution
    # Nodes of one in-degree enter alike, so they are summed first.
    in_degrees, kinds = np.unique(matrix.sum(axis=1), return_inverse=True)
    shares = np.bincount(kinds, matrix.sum(axis=0)) / problem.network.total_weight

    def excess(k: float, r: float) -> float:
        """The right side of Eq. (28) over its left side, less 1."""
        return float(shares @ (k * in_degrees * g.fda_integral(k * r * in_degrees))) - 1

    r, residual, iterations = np.zeros((3, len(problem.couplings)))
    for row, k in enumerate(problem.couplings):
        if excess(k, 0) <= 1e-12:  # k ≤ k_mf of Eq. (29)
            continue
        low, high = 0.0, 1.0
        for iterations[row] in range(1, problem.max_iterations + 1):
            r[row] = (low + high) / 2
            residual[row] = abs(error := excess(k, r[row]))
            if r[row] in (low, high) or max(residual[row], high - low) <= problem.tolerance:
                break
            low, high = (r[row], high) if error > 0 else (low, r[row])
    return Curve(problem.columns(r, residual, iterations))
