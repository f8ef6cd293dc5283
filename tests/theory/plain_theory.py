"""The paper's maps in plain dense NumPy, and the small networks that the theories are tested on."""

import numpy as np

from kuranet import Network, Parabola

K0 = 8 / (3 * np.pi)


def network_of(matrix):
    return Network.from_matrix(matrix, rows="targets")


def onset_of(matrix):
    return K0 / np.linalg.eigvals(matrix).real.max()


def parabolic(seed, nodes):
    return Parabola().sample(np.random.default_rng([seed, 1]), nodes)


def random_matrix(seed, nodes, density, positive=1.0, symmetric=False):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((nodes, nodes)) < density) * np.where(rng.random((nodes, nodes)) < positive, 1.0, -1)
    np.fill_diagonal(matrix, 0)
    return np.triu(matrix) + np.triu(matrix).T if symmetric else matrix


def circulant(nodes, degree):
    return sum(np.roll(np.eye(nodes), shift, axis=1) for shift in range(1, degree + 1))


def right_side(method, matrix, k, frequencies, z):
    """Eq. (33), or Eq. (36) for the parabola by quadrature in z = sin t."""
    b = k * np.abs(z) + 1e-100
    if method == "tat":
        share = np.sqrt(np.maximum(1 - (frequencies / b) ** 2, 0))
    else:
        points, weights = QUADRATURE
        edge = np.arcsin(np.minimum(1 / b, 1))
        t = edge[:, None] * points
        share = b * edge * ((0.75 * (1 - (b[:, None] * np.sin(t)) ** 2) * np.cos(t) ** 2) @ weights)
    return matrix @ (np.sign(z) * share)


def damped_map(method, matrix, k, frequencies, z, steps=5000):
    """The paper's z → (z + f(z)) / 2. Returns r, and whether the map settled."""
    for _ in range(steps):
        image = right_side(method, matrix, k, frequencies, z)
        if settled := np.abs(image - z).max() < 1e-10:
            break
        z = (z + image) / 2
    return np.abs(image).sum() / np.abs(matrix).sum(), settled


QUADRATURE = np.polynomial.legendre.leggauss(20)
