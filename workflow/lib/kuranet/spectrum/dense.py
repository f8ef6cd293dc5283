"""The rightmost eigenvalue of a small matrix from LAPACK, with an estimate of its error."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from kuranet.spectrum.krylov import Vector

# The largest estimated relative error with which an eigenvalue is still returned.
ACCURACY = 1e-7
# Differences below this share of the matrix's size are rounding.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Eigenpair:
    """An eigenvalue with its eigenvector for A and, if that came at no cost, for the transpose."""

    value: complex
    right: Vector
    left: Vector | None = None


def rightmost(values: Vector, noise: float) -> int:
    """The position of the largest real part. A tie goes to the value nearest the axis, then above it."""
    tied = values.real >= values.real.max() - noise
    tied &= np.abs(values.imag) <= np.abs(values.imag[tied]).min() + noise
    return int(np.argmax(np.where(tied, values.imag, -np.inf)))


def snapped(value: complex, noise: float) -> complex:
    """The value without any part that is only noise."""
    return complex(value.real if abs(value.real) > noise else 0, value.imag if abs(value.imag) > noise else 0)


def null_vector(matrix: sparse.csr_array, value: complex) -> Vector:
    """The unit vector with the least residual for this eigenvalue."""
    return np.linalg.svd(matrix.toarray() - value * np.eye(matrix.shape[0]))[2][-1].conj()


def dense_leader(matrix: sparse.csr_array) -> Eigenpair | None:
    """The rightmost eigenpair of a balanced matrix, or None if rounding could have moved it."""
    array, sizes = matrix.toarray(), np.abs(matrix.data)
    norm = float(np.sqrt(np.abs(array).sum(axis=0).max() * np.abs(array).sum(axis=1).max()))
    if not np.isfinite(norm):
        return None
    values, left, right = linalg.eig(array, left=True)
    best = rightmost(values, ROUNDING * norm)
    value = values[best]
    error = 1e-15 * norm / max(abs(np.vdot(left[:, best], right[:, best])), 1e-100)
    if error > 1e-3 * ACCURACY * abs(value):
        # That first-order estimate means nothing for a repeated eigenvalue, so we measure. Rounding splits
        # a defective one, but leaves the mean of the pieces in place.
        shake = np.random.default_rng(0).standard_normal(array.shape) * 1e-15 * norm
        shaken = linalg.eigvals(array + shake)
        pieces = values[np.abs(values - value) <= 2 * ACCURACY * abs(value)]
        nearest = shaken[np.argsort(np.abs(shaken - value))[: len(pieces)]]
        value = pieces.mean()
        error = 10 * abs(nearest.mean() - value) + 1e-15 * norm
    # Among weights of very different sizes, a value lost in rounding need not be 0.
    zero = max(abs(value), error) <= ROUNDING * norm and sizes.max() < 1e6 * sizes.min()
    if error > ACCURACY * abs(value) and not zero:
        return None
    return Eigenpair(snapped(value, max(error, ROUNDING * norm)), right[:, best], left[:, best].conj())
