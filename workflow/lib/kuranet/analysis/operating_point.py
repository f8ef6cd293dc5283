"""The stable state in which all nodes turn at one rate, at a given coupling, with inertia and damping."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kuranet.analysis.full_locking import locked_phases
from kuranet.distributions import Floats
from kuranet.errors import NotApplicableError
from kuranet.model import Model

# Up to this many nodes, all eigenvalues take a few seconds.
DENSE = 1000


class OperatingPoint(NamedTuple):
    """``weakest`` is the coupling at which this state ends."""

    phases: Floats
    omega: float
    weakest: float

    def angles(self, matrix: sparse.csr_array) -> Floats:
        """θ_source − θ_target + lag, for each edge."""
        edges = matrix.tocoo()
        return np.angle(edges.data * np.exp(1j * (self.phases[edges.col] - self.phases[edges.row])))


def operating_point(model: Model, coupling: float) -> OperatingPoint:
    """The state that strong coupling leads down to. If there is none, the error says what would do."""
    network, damping = model.network, model.damping
    further = [term.title for term in model.terms if term.name not in ("inertia", "damping")]
    if further := further + ["delays"] * network.delayed:
        raise NotApplicableError(f"basin stability is of the swing equation alone, without {further[0]}")
    # Inertia has no part in a steady rotation, and damping only divides each node's equation.
    phases, weakest, first = locked_phases(model.with_unit_damping().network, model.free_rates, coupling)
    if weakest < first:
        warnings.warn(
            f"the locked state of strong coupling ends at {first:.6g}. The trials start from another, whose "
            "phase winds around a loop, and which the grid need not reach by itself",
            stacklevel=5,
        )
    edges = network.matrix.tocoo()
    terms = coupling * edges.data * np.exp(1j * (phases[edges.col] - phases[edges.row]))
    omega = (model.free_rates @ damping + terms.imag.sum()) / damping.sum()
    springs = sparse.coo_array((terms.real, edges.coords), edges.shape)
    # With equal springs both ways there is an energy, which inertia cannot make grow.
    uneven = abs(springs - springs.T).max() > 1e-9 * abs(terms).max()
    if uneven and model.inertia.any() and (growth := _growth(model, springs)) > 0:
        raise NotApplicableError(
            f"there is no stable locked state at coupling {coupling:g}: directed or lagged edges feed a "
            f"swing that grows at the rate {growth:.3g}. With more damping or less inertia, any coupling "
            f"above {weakest:.6g} would do"
        )
    return OperatingPoint(phases, float(omega), weakest)


def _growth(model: Model, springs: sparse.coo_array) -> float:
    """The rate at which the worst small disturbance grows."""
    nodes, heavy = model.network.nodes, np.flatnonzero(model.inertia)
    if nodes > DENSE:
        warnings.warn(
            "on a directed or lagged network inertia can unsettle the locked state, which is not checked "
            f"beyond {DENSE:,} nodes",
            stacklevel=2,
        )
        return 0.0
    pulls = springs.toarray() - np.diag(springs.sum(axis=1))
    jacobian, rates = np.zeros((nodes + len(heavy),) * 2), nodes + np.arange(len(heavy))
    jacobian[:nodes, :nodes] = pulls / model.damping[:, None] * (model.inertia == 0)[:, None]
    jacobian[heavy, rates], jacobian[rates, rates] = 1, -model.damping[heavy] / model.inertia[heavy]
    jacobian[rates, :nodes] = pulls[heavy] / model.inertia[heavy, None]
    values = np.linalg.eigvals(jacobian)
    # One eigenvalue is 0, for turning all phases together.
    return float(np.delete(values, np.abs(values).argmin()).real.max())
