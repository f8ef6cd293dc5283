"""The directed mean field theory to second order about its onset k_mf."""

import numpy as np

from kuranet.analysis.onset import mean_field_coupling
from kuranet.curve import Curve
from kuranet.theory.problem import Problem


def solve(problem: Problem) -> Curve:
    """Eqs. (30) and (31), and Eqs. (20) and (21) on a symmetric network."""
    matrix = problem.network.matrix
    mean_degree = problem.network.total_weight / problem.network.nodes
    d_in, d_out = matrix.sum(axis=1) / mean_degree, matrix.sum(axis=0) / mean_degree
    overlap = np.mean(d_in * d_out)
    if not overlap:  # no node passes on an input, so k_mf is infinite
        return problem.near_onset(0.0, np.inf)
    eta = overlap**3 / np.mean(d_in**3 * d_out)
    return problem.near_onset(eta, mean_field_coupling(problem.network, problem.distribution))
