"""A made-up power grid, and a trial of basin stability by SciPy. Nothing is shared with the library."""

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix


def made_up_grid(seed, nodes=100, lines=140):
    """The shortest tree over random places and further short lines; and powers of ±1."""
    rng = np.random.default_rng(seed)
    distances = distance_matrix(*[rng.random((nodes, 2))] * 2)
    joined = minimum_spanning_tree(distances).toarray() > 0
    joined |= joined.T
    while joined.sum() < 2 * lines:
        node = rng.integers(nodes)
        other = np.where(joined[node] | (np.arange(nodes) == node), np.inf, distances[node]).argmin()
        joined[node, other] = joined[other, node] = True
    return joined.astype(float), rng.permutation(np.resize([1.0, -1.0], nodes))


class PlainGrid:
    """Rows of ``weights`` are targets, and the coupling is in them."""

    def __init__(self, weights, powers, inertia=1.0, damping=0.1):
        self.nodes, self.weights, self.powers = len(powers), sparse.csr_array(weights + 0j), np.array(powers)
        self.inertia, self.damping = inertia + 0.0 * self.powers, damping + 0.0 * self.powers
        self.heavy = self.inertia > 0
        self.masses, self.all_heavy = np.where(self.heavy, self.inertia, np.inf), self.heavy.all()
        # The first unknown is the common rate, as the first phase is 0.
        found = fsolve(lambda x: self.forces(np.r_[0, x[1:]]) - self.damping * x[0], np.zeros(self.nodes))
        self.omega, self.locked = found[0], np.r_[0, found[1:]]

    def forces(self, phases):
        waves = np.exp(1j * phases)
        return self.powers + (self.weights @ waves * waves.conj()).imag

    def rates(self, _, state):
        forces, rates = self.forces(state[: self.nodes]), state[self.nodes :]
        turning = rates if self.all_heavy else np.where(self.heavy, rates, forces / self.damping)
        return np.concatenate([turning, (forces - self.damping * rates) / self.masses])

    def kicked(self, node, turn, push):
        state = np.r_[self.locked, np.full(self.nodes, self.omega)]
        state[[node, self.nodes + node]] += turn, push
        return state

    def trial(self, node, turn, push, method="DOP853", error=1e-9, duration=500, calm=10, samples=0):
        """When all rates stayed within 0.1 of one value for a time ``calm``, or NaN; and the excursion.

        Rates are looked at after each step, or at so many ``samples`` in each stretch.
        """
        state, excursion = self.kicked(node, turn, push), 0
        for start in np.arange(0, duration, calm):
            times = np.linspace(0, calm, samples) if samples else None
            states = solve_ivp(self.rates, (0, calm), state, method, times, rtol=error, atol=error).y
            state, rates = states[:, -1], states[self.nodes :]
            if not self.all_heavy:
                rates = np.array([self.rates(0, one)[: self.nodes] for one in states.T])
            excursion = max(excursion, np.abs(rates - self.omega).max())
            if np.ptp(rates) <= 0.2:
                return start, excursion
        return np.nan, excursion
