"""What degrees and variances predict for the spectrum, with no eigenvalue computed."""

import numpy as np

from kuranet.errors import NotApplicableError
from kuranet.network import Network
from kuranet.node_values import require_network


def bulk_radius(network: Network) -> float:
    """Eq. (40): ρ = √N σ, the radius of the disc that holds all other eigenvalues of a random matrix.

    σ² is the variance of all N² entries. A symmetric matrix fills the interval ±2ρ instead.
    """
    require_network(network)
    if not (network := network.without_loops()).edges:
        return 0.0
    unit = np.abs(network.matrix.data).max()
    weights, entries = network.matrix.data / unit, network.nodes**2
    variance = np.sum(np.abs(weights) ** 2) / entries - abs(weights.sum() / entries) ** 2
    return float(unit * np.sqrt(network.nodes * variance))


def mean_field_eigenvalue(network: Network) -> float:
    """Eq. (41): λ ≈ ⟨d²⟩/⟨d⟩, where d is the signed in-degree."""
    return _degree_ratio(network, axis=1)


def degree_eigenvalue(network: Network) -> float:
    """λ ≈ ⟨d_in d_out⟩/⟨d⟩, the estimate behind Eq. (29), with signed degrees."""
    return _degree_ratio(network, axis=0)


def _degree_ratio(network: Network, axis: int) -> float:
    """⟨d_in d⟩/⟨d_in⟩, where d sums the matrix along ``axis``."""
    require_network(network)
    if not (network := network.without_loops()).edges:
        raise NotApplicableError("the network has no edges")
    if network.lagged:
        raise NotApplicableError("the edges have phase lags, so degrees are not real numbers")
    inputs = network.matrix.sum(axis=1)
    if abs(inputs.sum()) <= 1e-13 * network.total_weight:
        raise NotApplicableError("positive and negative weights cancel, so the mean degree is 0")
    return float((inputs / inputs.sum()) @ network.matrix.sum(axis=axis))
