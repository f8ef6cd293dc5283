"""The directed perturbation theory: the FDA to second order about k_c."""

import numpy as np

from kuranet.analysis.onset import critical_coupling
from kuranet.curve import Curve
from kuranet.errors import ConvergenceError
from kuranet.spectrum import leading_mode
from kuranet.theory.problem import Problem


def solve(problem: Problem) -> Curve:
    """Eqs. (26) and (27), and Eqs. (16) and (17) on a symmetric network.

    Where the leading eigenvectors do not define the expansion, r is NaN and not converged.
    """
    network = problem.network
    undefined = Curve(problem.columns(np.full(len(problem.couplings), np.nan)))
    try:
        mode = leading_mode(network)
    except ConvergenceError:
        return undefined
    if mode.right is None or mode.left is None or not (cubic := np.mean(mode.right**3 * mode.left)):
        return undefined
    gain = mode.eigenvalue.real * network.nodes / network.total_weight  # λ / ⟨d⟩
    # Eq. (27) as printed has a further 1/N, with which it would not reduce to Eq. (17) at ū = u.
    eta = (gain * mode.right.mean()) ** 2 * np.mean(mode.right * mode.left) / cubic
    return problem.near_onset(eta, critical_coupling(network, problem.distribution))
