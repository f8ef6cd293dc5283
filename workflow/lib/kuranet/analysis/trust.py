"""A grade for the fluctuation theory, from measurements that need no simulation. See the manual.

The logarithm of its error in r is taken to be a weighted sum of risks, each 0 for a benign network.
tests/benchmarks/trust.py fits the weights to generated networks, and checks them on others.
"""

from typing import TYPE_CHECKING

import numpy as np

from kuranet.analysis.frequency_shape import irregular_shape
from kuranet.distributions import Floats
from kuranet.model import Model
from kuranet.network import Network

if TYPE_CHECKING:
    from kuranet.analysis.diagnostics import Inspection

BASE = -6.72
WEIGHTS = {"inputs": 0.64, "drivers": 1.58, "gap": 0.52, "core": 0.51, "cancelling": 1.19, "turning": 1.2}
# The expected errors in r at which the grade falls to medium and to low.
MEDIUM, LOW = 0.008, 0.03
# The largest networks of the fit. A larger one gets no credit for its size.
MOST_NODES = 400

_REASONS = {
    "inputs": "nodes have few inputs, or a few heavy ones, so single neighbours matter",
    "drivers": "much of the drive comes from nodes that have little or no input themselves",
    "gap": "several parts of the network synchronize at nearly the same coupling, and may turn apart",
    "core": "synchronization begins among few nodes",
    "cancelling": "attracting and repelling inputs largely cancel",
    "turning": "phase lags or mixed signs make the synchronized pattern turn",
}


def effective_inputs(network: Network) -> Floats:
    """(Σ_m |A_nm|)² / Σ_m |A_nm|² for each node: as many equal inputs would fluctuate as much."""
    counts, effective = np.diff(network.matrix.indptr), np.zeros(network.nodes)
    if (fed := counts > 0).any():
        starts, sizes = network.matrix.indptr[:-1][fed], np.abs(network.matrix.data)
        sizes /= np.repeat(np.maximum.reduceat(sizes, starts).clip(1e-320), counts[fed])
        effective[fed] = np.add.reduceat(sizes, starts) ** 2 / np.add.reduceat(sizes**2, starts).clip(1)
    return effective


def risks(found: "Inspection", network: Network) -> dict[str, float]:
    """How far the network falls short in each respect. What could not be determined counts as the worst."""
    sizes, graininess = abs(network.matrix), 1 / effective_inputs(network).clip(1)
    of_drivers, of_driven = (np.average(graininess, weights=sizes.sum(axis=axis)) for axis in (0, 1))
    ratios = {
        "inputs": 40 * of_drivers,
        "drivers": of_drivers / of_driven,
        "gap": 1 / max(found.gap or 0, 0.01),
        "core": 150 / max((found.participation or 0) * min(found.nodes, MOST_NODES), 1),
        "cancelling": 1 / max(found.alignment or 0, 0.02),
    }
    turning = abs(np.arctan2(found.leading_eigenvalue_imag or 0, found.leading_eigenvalue or 0))
    return {name: float(np.log(max(ratio, 1))) for name, ratio in ratios.items()} | {"turning": turning}


def grade(found: "Inspection", model: Model) -> tuple[str, str]:
    """High, medium or low, and the main reason."""
    if further := model.traits.further:
        return "low", f"the grade does not allow for {' or '.join(further)}, so go by the simulation"
    if model.traits.looped:
        return "low", "no theory allows for self-loops that have a delay or a lag, so simulate"
    if found.reference_coupling is None:
        return "low", f"the grade needs a k_c, but {found.no_onset or 'that could not be determined'}"
    terms = {name: WEIGHTS[name] * risk for name, risk in risks(found, model.network).items()}
    expected, reason = np.exp(BASE + sum(terms.values())), _REASONS[max(terms, key=terms.__getitem__)]
    if expected >= MEDIUM:
        return "low" if expected >= LOW else "medium", reason
    if model.network.delayed:
        return "medium", "with delays the theory holds only where the synchrony R(t) is steady"
    if model.noise:
        return "medium", "the network suits the theory, but with noise it was found less accurate"
    if "more than one peak" in (irregular_shape(model.frequencies) or ""):
        return "medium", "the frequencies have more than one peak, and the theory follows only one group"
    return "high", "the network synchronizes as one group, in which no few nodes or edges decide"
