"""One strongly connected block of a matrix, which solves for each thing once."""

from functools import cached_property

import numpy as np
from scipy import sparse

from kuranet.errors import ConvergenceError
from kuranet.spectrum.balancing import balancing_logs, rescaled, unscaled
from kuranet.spectrum.dense import Eigenpair
from kuranet.spectrum.factoring import CHEAP, factor, factoring_work
from kuranet.spectrum.general import deflated, general_leader
from kuranet.spectrum.krylov import Vector, dominant, start_vector
from kuranet.spectrum.perron import perron


def is_eigenvector(matrix: sparse.csr_array, value: complex, vector: Vector) -> bool:
    """Whether the residual is small beside the terms that make it up."""
    residual = np.abs(matrix @ vector - value * vector).max()
    if residual <= 1e-9 * abs(value) * np.abs(vector).max() < np.inf:
        return True
    return bool(residual <= 1e-9 * (abs(matrix) @ np.abs(vector)).max() < np.inf)


class Block:
    """The leading eigenvalue and eigenvectors of a strongly connected matrix of at least two nodes."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        # A power of 2 changes no digit, and keeps squares of the weights in range.
        sizes = np.abs(matrix.data)
        self.unit = 2.0 ** ((np.frexp(sizes.min())[1] + np.frexp(sizes.max())[1]) // 2 - 1)
        self.matrix = matrix if self.unit == 1 else matrix / self.unit
        self.non_negative = np.isrealobj(matrix) and matrix.data.min() > 0
        self._refinements = perron(self.matrix)

    @cached_property
    def _pair(self) -> Eigenpair:
        pair = Eigenpair(*next(self._refinements)) if self.non_negative else general_leader(self.matrix)
        return pair if pair.value.imag else Eigenpair(pair.value.real, pair.right, pair.left)

    @property
    def value(self) -> complex:
        """The rightmost eigenvalue."""
        return self._pair.value * self.unit

    @cached_property
    def right(self) -> Vector:
        """Its eigenvector."""
        vector = self._pair.right
        while self.non_negative and not is_eigenvector(self.matrix, self._pair.value, vector):
            if (refined := next(self._refinements, None)) is None:
                break
            vector = refined[1]
        return self._finished(self.matrix, vector)

    @cached_property
    def left(self) -> Vector:
        """Its eigenvector for the transpose."""
        transpose = self.matrix.T.tocsr()
        if self._pair.left is not None:
            return self._finished(transpose, self._pair.left)
        return Block(transpose).right if (transpose != self.matrix).nnz else self.right

    def _finished(self, matrix: sparse.csr_array, vector: Vector) -> Vector:
        """The vector with its largest entry 1, real if it can be, and checked against the matrix itself."""
        value = self._pair.value
        vector = vector / vector[np.abs(vector).argmax()]
        if np.isrealobj(matrix) and not value.imag:
            vector = vector.real.copy()
        if is_eigenvector(matrix, value, vector):
            return vector
        # Undoing a balancing magnifies the errors of small entries, which inverse iteration removes.
        if not self.non_negative and factoring_work(matrix) <= 10 * CHEAP:
            factors = factor(matrix, value * (1 + 1e-12))
            for _ in range(0 if factors is None else 5):
                vector = factors.solve(vector)
                vector /= vector[np.abs(vector).argmax()]
                if is_eigenvector(matrix, value, vector):
                    return vector
        raise ConvergenceError("its entries are too sensitive to rounding")

    def _balanced(self) -> tuple[sparse.csr_array, Vector]:
        narrow = self.matrix.nnz < 10 * self.matrix.shape[0] < 1e6 and factoring_work(self.matrix) <= CHEAP
        logs = balancing_logs(self.matrix, exact=narrow)
        return rescaled(self.matrix, logs), logs

    @cached_property
    def spectrum(self) -> Vector:
        """Every eigenvalue, from the dense matrix."""
        if not (self.matrix != self.matrix.T.conj()).nnz:
            return np.linalg.eigvalsh(self.matrix.toarray()) * self.unit
        return np.linalg.eigvals(self._balanced()[0].toarray()) * self.unit

    def coarse_real_part(self, *, skip_leader: bool) -> float:
        """The largest real part, or the second largest, for a fixed small amount of work."""
        nodes = self.matrix.shape[0]
        if nodes <= 300:
            return float(np.sort(self.spectrum.real)[-1 - skip_leader])
        balanced, logs = self._balanced()
        apply = deflated(balanced, unscaled(self.right, -logs)) if skip_leader else balanced.dot
        products = int(np.clip(1e8 / (self.matrix.nnz + 10 * nodes), 30, 60))
        # Not the start that found the leader, which holds nothing of a second copy of it.
        ritz = dominant(apply, start_vector(balanced, 2), size=30, products=products)
        return float(ritz.values[0].real * self.unit)
