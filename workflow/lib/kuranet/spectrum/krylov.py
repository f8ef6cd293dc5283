"""A Krylov-Schur iteration (Stewart 2001) with a bound on its work and no hidden randomness."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

Vector = NDArray[Any]
Operator = Callable[[Vector], Vector]


@dataclass(frozen=True)
class Ritz:
    """Approximate eigenvalues, best first, their unit eigenvectors as rows, and the work spent."""

    values: Vector
    vectors: Vector
    converged: bool
    products: int


def start_vector(matrix: sparse.csr_array, seed: int = 0) -> Vector:
    """A vector in general position, the same on every run."""
    return np.random.default_rng(seed).standard_normal(matrix.shape[0]).astype(matrix.dtype)


def product_budget(matrix: sparse.csr_array) -> int:
    """How many products with this matrix one search may spend: some ten seconds' worth at most."""
    size = matrix.nnz + 10 * matrix.shape[0]
    # Products cost several times more an edge once the vectors outgrow the cache.
    return int(np.clip((3e9 if size > 5e6 else 1e10) / size, 150, 30_000))


def dominant(
    apply: Operator,
    start: Vector,
    *,
    score: Callable[[Any], Any] = np.real,
    wanted: int = 1,
    size: int = 20,
    products: int,
) -> Ritz:
    """The ``wanted`` eigenvalues of highest ``score``, from a basis of ``size`` vectors."""
    size = min(size, len(start))
    basis = np.empty((size + 1, len(start)), dtype=start.dtype)
    projection = np.zeros((size + 1, size), dtype=start.dtype)
    basis[0], kept, spent = start / np.linalg.norm(start), 0, 0
    while True:
        filled = _extend(apply, basis, projection, kept)
        spent += filled - kept
        square, leak = projection[:filled, :filled], projection[filled, :filled]
        values, vectors = np.linalg.eig(square)
        order = np.argsort(-score(values), kind="stable")
        best = order[:wanted]
        converged = bool((np.abs(leak @ vectors[:, best]) <= 1e-13 * np.abs(values[best])).all())
        if converged or spent >= products or not (kept := _restart(basis, projection, score, values[order])):
            weights = vectors[:, best].T
            # Two real products, because a complex one would copy the whole basis.
            found = weights.real @ basis[:filled] + 1j * (weights.imag @ basis[:filled])
            return Ritz(values[best], found, converged, spent)


def _extend(apply: Operator, basis: Vector, projection: Vector, kept: int) -> int:
    """Arnoldi steps until the basis is full or spans an invariant subspace. Returns its length."""
    for step in range(kept, projection.shape[1]):
        vector, known = apply(basis[step]), basis[: step + 1]
        length = original = np.linalg.norm(vector)
        for _ in range(3):
            overlaps = (known @ vector.conj()).conj()
            vector -= overlaps @ known
            projection[: step + 1, step] += overlaps
            before, length = length, np.linalg.norm(vector)
            if length > 0.7 * before:
                break
        if length <= 1e-14 * original:
            return step + 1
        projection[step + 1, step] = length
        basis[step + 1] = vector / length
    return projection.shape[1]


def _restart(basis: Vector, projection: Vector, score: Callable[[Any], Any], ranked: Vector) -> int:
    """Shrink the basis to about its better half. Returns its length, or 0 if no clean cut exists."""
    size = projection.shape[1]
    # Cutting at a wide gap keeps conjugate pairs and clusters together.
    scores = score(ranked)[size // 2 - 1 : size // 2 + 3]
    widest = np.argmin(np.diff(scores))
    cut = scores[widest : widest + 2].mean()

    def better(real: complex, imaginary: float = 0.0) -> bool:
        return bool(score(real + 1j * imaginary) > cut)

    try:
        triangle, rotation, kept = linalg.schur(projection[:size], sort=better)
    except linalg.LinAlgError:
        return 0
    if not 0 < kept < size:
        return 0
    leak = projection[size] @ rotation[:, :kept]
    basis[:kept], basis[kept] = rotation[:, :kept].T @ basis[:size], basis[size]
    projection[:] = 0
    projection[:kept, :kept], projection[kept, :kept] = triangle[:kept, :kept], leak
    return int(kept)


def growth_rate(apply: Operator, vector: Vector) -> float:
    """The spectral radius to a few percent, from how fast a vector grows under repeated products."""
    lengths = []
    for _ in range(40):
        vector = apply(vector)
        lengths.append(np.linalg.norm(vector))
        if not lengths[-1]:
            return 0.0
        vector /= lengths[-1]
    return float(np.exp(np.log(lengths[-12:]).mean()))


def deflated(matrix: sparse.csr_array, eigenvector: Vector) -> Operator:
    """The product with a matrix that has the same spectrum, but 0 in place of this vector's eigenvalue."""
    unit = eigenvector / np.linalg.norm(eigenvector)

    def apply(vector: Vector) -> Vector:
        image = matrix @ vector
        return image - np.vdot(unit, image) * unit

    return apply
