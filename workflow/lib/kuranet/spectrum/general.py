"""The rightmost eigenvalue of a strongly connected matrix with negative or complex entries.

A small residual shows that a value is an eigenvalue of a nearby matrix. It shows neither that the value is
the rightmost nor that it is accurate, so each method here checks both, and gives None if it cannot tell.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from kuranet.errors import ConvergenceError
from kuranet.spectrum.balancing import balancing_logs, rescaled, unscaled
from kuranet.spectrum.dense import ACCURACY, ROUNDING, Eigenpair, dense_leader, rightmost, snapped
from kuranet.spectrum.factoring import AFFORDABLE, CHEAP, factor, factoring_work
from kuranet.spectrum.krylov import Operator, Vector, dominant, product_budget, start_vector
from kuranet.spectrum.perron import perron

# Nodes up to which LAPACK comes first, comes before the slow searches, and is the last resort.
_SMALL, _MEDIUM, _DENSE_LIMIT = 200, 800, 2000


def general_leader(matrix: sparse.csr_array) -> Eigenpair:
    """The rightmost eigenpair, or ``ConvergenceError``."""
    for logs, pair in _attempts(matrix):
        if pair is not None:
            left = None if pair.left is None else unscaled(pair.left, -logs)
            return Eigenpair(pair.value, unscaled(pair.right, logs), left)
    if _nilpotent(matrix):
        return Eigenpair(0, np.zeros(matrix.shape[0]))
    raise ConvergenceError("it is too sensitive to rounding, or too close to other eigenvalues")


def _attempts(matrix: sparse.csr_array) -> Iterator[tuple[Vector, Eigenpair | None]]:
    """Each method's result, cheapest first, with the logs of the balancing that it worked in."""
    nodes = matrix.shape[0]
    hermitian = _is_hermitian(matrix)
    logs = np.zeros(nodes) if hermitian else balancing_logs(matrix, exact=nodes <= _SMALL)
    balanced = rescaled(matrix, logs)
    if nodes <= _SMALL:
        yield logs, dense_leader(balanced)
        return
    yield logs, _lanczos(balanced, 300) if hermitian else _outlier(balanced)
    work = factoring_work(matrix)
    cheap = work <= max(CHEAP, 1000 * matrix.nnz)
    if cheap and not hermitian:
        balanced = rescaled(matrix, logs := balancing_logs(matrix, exact=True))
        hermitian = _is_hermitian(balanced)
    if nodes <= _MEDIUM:
        yield logs, dense_leader(balanced)
    elif hermitian:
        if not cheap and product_budget(matrix) > 300:
            yield logs, _lanczos(balanced, product_budget(matrix))
        if work <= AFFORDABLE:
            yield logs, _bisection(balanced)
    else:
        if cheap:
            yield logs, _from_both_sides(balanced, _near_perron_root)
        yield logs, _from_both_sides(balanced, _fastest_growing)
        if nodes <= _DENSE_LIMIT:
            yield logs, dense_leader(balanced)


def _is_hermitian(matrix: sparse.csr_array) -> bool:
    probe = start_vector(matrix)
    image = matrix @ probe
    return bool((np.abs(image - (probe @ matrix).conj()) <= 1e-11 * np.abs(image).max()).all())


def _lanczos(matrix: sparse.csr_array, products: int) -> Eigenpair | None:
    """For a Hermitian matrix the top Ritz value rises to λ, and the residual bounds its error."""
    ritz = dominant(matrix.dot, start_vector(matrix), products=min(products, product_budget(matrix)))
    value, vector = ritz.values[0].real, ritz.vectors[0]
    accurate = np.linalg.norm(matrix @ vector - value * vector) <= 1e-9 * value
    return Eigenpair(value, vector, vector.conj()) if accurate else None


def _bisection(matrix: sparse.csr_array) -> Eigenpair | None:
    """For a Hermitian matrix, shift·I - A has positive pivots exactly when the shift lies above λ."""
    lower, upper = np.abs(matrix.data).max(), 1.01 * abs(matrix).sum(axis=1).max()
    vector = start_vector(matrix)
    while upper - lower > 1e-12 * upper:
        shift = (lower + upper) / 2
        factors = factor(matrix, shift, pivot=False)
        if (
            factors is None
            or (factors.perm_r != factors.perm_c).any()
            or factors.U.diagonal().real.min() <= 0
        ):
            lower = shift
            continue
        for _ in range(4):
            vector = factors.solve(vector)
            vector /= np.linalg.norm(vector)
        lower, upper = max(lower, np.vdot(vector, matrix @ vector).real), shift
    return Eigenpair(lower, vector, vector.conj())


def _growth_rate(apply: Operator, vector: Vector) -> float:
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


def _outlier(matrix: sparse.csr_array) -> Eigenpair | None:
    """An eigenvalue whose real part is well beyond the modulus of all others, as in the paper."""
    ritz = dominant(matrix.dot, start_vector(matrix), products=min(150, product_budget(matrix)))
    value, vector = ritz.values[0], ritz.vectors[0]
    if not ritz.converged or (np.isrealobj(matrix) and value.imag):
        return None
    vector = vector.real.copy() if np.isrealobj(matrix) else vector
    if 1.15 * _growth_rate(deflated(matrix, vector), start_vector(matrix, 1)) >= value.real:
        return None
    return Eigenpair(snapped(value, ROUNDING * abs(value)), vector)


def _from_both_sides(
    matrix: sparse.csr_array, search: Callable[[sparse.csr_array, Vector], Vector | None]
) -> Eigenpair | None:
    """Search A and its transpose from different starts, and accept only an eigenvalue that both find."""
    found = []
    for seed, side in enumerate((matrix, matrix.T.tocsr())):
        if (vectors := search(side, start_vector(side, seed))) is None:
            return None
        values = np.array([np.vdot(vector, side @ vector) for vector in vectors])
        best = rightmost(values, ROUNDING * np.abs(values).max())
        value, vector = values[best], vectors[best]
        if np.isrealobj(matrix) and value.imag < 0:
            value, vector = value.conjugate(), vector.conj()
        if np.linalg.norm(side @ vector - value * vector) > 1e-10 * abs(value):
            return None
        found.append((value, vector))
    (value, right), (other, left) = found
    if abs(value - other) > ACCURACY / 100 * abs(value):
        return None
    return Eigenpair(snapped(value, abs(value - other) + ROUNDING * abs(value)), right, left)


def _near_perron_root(matrix: sparse.csr_array, start: Vector) -> Vector | None:
    """Eigenvectors that include the rightmost one, by shift and invert at the Perron root ρ of |A|.

    No eigenvalue lies outside the circle of radius ρ. The search widens until it has covered all of that
    disc to the right of its best find.
    """
    try:
        shift = next(perron(abs(matrix)))[0] * (1 + 1e-7)
    except ConvergenceError:
        return None
    if (factors := factor(matrix, shift)) is None:
        return None
    for wanted in (6, 24, 96):
        size = 2 * wanted + 12
        if size * len(start) > 5e7:
            break
        ritz = dominant(factors.solve, start, score=np.abs, wanted=wanted, size=size, products=8 * size)
        if not ritz.converged:
            break
        distances = 1 / ritz.values
        needed = np.sqrt(2 * shift * max(distances.real.min(), 0))
        if needed < np.abs(distances).max():
            return ritz.vectors
        if needed > 100 / wanted * np.abs(distances).max():
            break
    return None


def _fastest_growing(matrix: sparse.csr_array, start: Vector) -> Vector | None:
    """The dominant eigenvectors of exp(tA), whose order by modulus is that of A by real part.

    Restarts on A itself tend to lose the rightmost of the many eigenvalues on the rim of a disc.
    """
    terms, size = 28, 40
    products = product_budget(matrix) // terms
    if products < size or not (radius := _growth_rate(matrix.dot, start)):
        return None
    step = matrix * (6 / radius)

    def exponential(vector: Vector) -> Vector:
        total = vector
        for order in range(terms, 0, -1):
            total = vector + step @ total / order
        return total

    ritz = dominant(exponential, start, score=np.abs, wanted=4, size=size, products=products)
    return ritz.vectors if ritz.converged else None


def _nilpotent(matrix: sparse.csr_array) -> bool:
    """Whether a power of A is 0, in exact arithmetic modulo a prime. Rounding scatters such a spectrum."""
    if np.iscomplexobj(matrix) or matrix.nnz > 2e6:
        return False
    prime = 2**31 - 1
    # Each weight is a whole number times a power of 2, and 2^31 is 1 modulo this prime.
    fractions, exponents = np.frexp(matrix.data)
    weights = ((fractions * 2**53).astype(np.int64) % prime << exponents % 31) % prime
    vector = np.random.default_rng(0).integers(1, prime, matrix.shape[0])
    for _ in range(min(matrix.shape[0], product_budget(matrix) // 20)):
        vector = np.add.reduceat(weights * vector[matrix.indices] % prime, matrix.indptr[:-1]) % prime
        if not vector.any():
            return True
    return False
