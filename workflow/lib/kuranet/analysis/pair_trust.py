"""A grade for the pair theory's R and phase locking, from the network alone. See the manual."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.csgraph import connected_components

from kuranet.analysis.onset import k0_of
from kuranet.checks.limits import PAIR_NODES
from kuranet.model import Model
from kuranet.network import Network

if TYPE_CHECKING:
    from kuranet.analysis.diagnostics import Inspection

# Where the theory's errors grow: the effective inputs, the alignment, and the angle of λ.
FEW_INPUTS, CANCELLING, TURNING = 10, 0.75, 0.7
STARTS, STEPS, TWISTED_R = 32, 60, 0.9


def grade_pair(found: "Inspection", model: Model) -> tuple[str, str] | tuple[None, None]:
    """High, medium or low, and the main reason. None where the theory does not apply."""
    beyond = {*model.traits.further} - {"uneven noise", "damping"}
    if beyond or model.traits.looped or found.nodes > PAIR_NODES or not found.edges:
        return None, None
    network, few = model.network, found.effective_inputs < FEW_INPUTS
    if has_twisted_states(network.without_loops()):
        return "low", "phases can lock in a twist round the network's long cycles, which the theory misses"
    value = complex(found.leading_eigenvalue or 0, found.leading_eigenvalue_imag or 0)
    # Where all repel all, the alignment is 1, but in the state that forms the inputs cancel.
    weak = (network.signed or network.lagged) and abs(value) < network.total_weight / network.nodes / 4
    if weak or (found.alignment or 0) < CANCELLING:
        return "low", "a node's inputs partly cancel, as they repel or have phase lags"
    if (turning := abs(np.angle(value)) > TURNING) and few:
        return "low", "nodes have few inputs, and phase lags or mixed signs make the pattern turn"
    if network.delayed:
        centre = model.distribution.centre if model.distribution else 0
        rate = centre if model.frequencies is None else np.median(model.frequencies)
        delay = network.mean_delay / np.median(model.damping)
        if max(abs(rate * delay - np.angle(value)), abs(rate * delay), k0_of(model) * delay) > np.pi / 2:
            return "low", "the delays are long, so that a signal's phase moves far on its way"
        return "medium", "with delays several states can be stable, and the theory finds only one"
    if turning:
        return "medium", "with large phase lags several states can be stable, and the theory finds only one"
    if few:
        return "medium", "nodes have few inputs, or a few heavy ones, so single neighbours matter"
    return "high", "nodes have many inputs that do not cancel, in one group or in several"


def has_twisted_states(network: Network) -> bool:
    """Whether equal oscillators on the largest part, with every edge attracting both ways, can rest apart."""
    ties = abs(network.matrix) + abs(network.matrix).T
    parts = connected_components(ties.astype(bool))[1]
    own = np.flatnonzero(parts == np.bincount(parts).argmax())
    shares = ties.toarray()[np.ix_(own, own)]
    shares /= shares.sum(axis=1, keepdims=True)
    # Steps by the inverse Laplacian never overshoot, and align loosely tied modules as fast as all else.
    steps = np.linalg.inv((1 + 1e-9) * np.eye(len(own)) - shares)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (len(own), STARTS))
    for _ in range(STEPS):
        sines, cosines = np.sin(phases), np.cos(phases)
        phases += steps @ (cosines * (shares @ sines) - sines * (shares @ cosines))
    return bool(np.abs(np.exp(1j * phases).mean(axis=0)).min() < TWISTED_R)
