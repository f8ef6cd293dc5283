"""Plain statements of the model, which share no code with the kernel."""

import numpy as np
from scipy.integrate import solve_ivp


def velocity(matrix, frequencies, coupling, phases):
    """Eq. (38), with a sine for every pair."""
    differences = phases[None, :] - phases[:, None]
    return frequencies + coupling * (np.abs(matrix) * np.sin(differences + np.angle(matrix))).sum(axis=1)


def final_phases(matrix, frequencies, coupling, phases, duration):
    def slope(_, state):
        return velocity(matrix, frequencies, coupling, state)

    return solve_ivp(slope, (0, duration), phases, method="DOP853", rtol=1e-12, atol=1e-12).y[:, -1]


WEIGHTS = {
    "unit": lambda rng, shape: np.ones(shape),
    "signed": lambda rng, shape: rng.choice([-1.0, 1.0, 1.0], shape),
    "repulsive": lambda rng, shape: np.full(shape, -0.5),
    "weighted": lambda rng, shape: rng.normal(0.5, 1, shape),
    "lagged": lambda rng, shape: rng.uniform(0.5, 1.5, shape) * np.exp(1j * rng.normal(0.3, 0.5, shape)),
}


def random_matrix(rng, nodes, density, kind="unit"):
    matrix = (rng.random((nodes, nodes)) < density) * WEIGHTS[kind](rng, (nodes, nodes))
    np.fill_diagonal(matrix, 0)
    return matrix
