"""What the theories that resolve nodes share: the sum over inputs, and the sweep over couplings.

Their state is x_n = r_n e^{iψ_n} / Σ_m |A_nm|, which lies in the unit disc whatever the scale of A, and lets
every node count alike in the residual.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from kuranet.theory.fixed_point import Floats, Solution, States
from kuranet.theory.problem import Problem

BATCH_ENTRIES = 2**19  # lanes times nodes, which bounds the memory of a sweep
BATCH_LANES = 32


class Inputs:
    """The matrix A, as the theories use it. ``strength`` is Σ_m |A_nm|."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.lagged = bool(np.iscomplexobj(matrix))
        self.strength: Floats = self._with(np.abs(matrix.data)) @ np.ones(matrix.shape[0])
        self._divisor = np.where(self.strength > 0, self.strength, 1)
        self._parts = (
            [self._with(matrix.data.real), self._with(matrix.data.imag)] if self.lagged else [matrix]
        )

    def _with(self, data: Floats) -> sparse.csr_array:
        matrix = self.matrix
        return sparse.csr_array((np.ascontiguousarray(data), matrix.indices, matrix.indptr), matrix.shape)

    def average(self, outputs: States) -> States:
        """Σ_m A_nm y_m / Σ_m |A_nm| for each row y of ``outputs``, in one pass over the edges."""
        columns = np.ascontiguousarray(outputs.T).view(float)
        real, *imaginary = (_product(part, columns).view(outputs.dtype) for part in self._parts)
        return np.divide((real + 1j * imaginary[0] if imaginary else real).T, self._divisor, order="C")

    def locking_ranges(self, states: States, couplings: Floats) -> Floats:
        """k r_n, the largest detuning at which a node locks."""
        return couplings[:, None] * self.strength * np.abs(states)

    def respond(self, states: States, couplings: Floats, response: Callable[[Floats], States]) -> States:
        """The right side of Eqs. (32) and (36): the average of e^{iψ_m} response(k r_m) over inputs."""
        size = np.abs(states)
        ranges = couplings[:, None] * self.strength * size
        return self.average(states * (response(ranges) / np.maximum(size, 1e-300)))


def _product(matrix: sparse.csr_array, columns: Floats) -> Floats:
    if columns.shape[1] > 5:  # SciPy's block product costs as much as five single ones, however narrow
        return matrix @ columns
    return np.stack([matrix @ column for column in columns.T], axis=1)


def sweep(
    problem: Problem, solver: Callable[..., Solution], start: States, *, above: float = 0.0
) -> Solution:
    """Call ``solver`` on batches of the distinct couplings greater than ``above``; x is 0 at the others."""
    couplings, rows = np.unique(problem.couplings, return_inverse=True)
    result = Solution.of(np.zeros((len(couplings), len(start)), start.dtype), residual=0.0)
    pending = np.flatnonzero(couplings > above)
    width = min(max(BATCH_ENTRIES // len(start), 1), BATCH_LANES)
    for first in range(0, len(pending), width):
        batch = pending[first : first + width]
        part = solver(
            start, couplings[batch], tolerance=problem.tolerance, max_iterations=problem.max_iterations
        )
        result.put(batch, part)
    return result.take(rows)


def without_phase_gain(states: States, images: States) -> States:
    """Turn each image back by the phase that it gained as a whole, unless the map reversed it."""
    overlap = np.vecdot(states, images)
    return images * np.exp(-1j * np.angle(overlap) * (overlap.real > 0))[:, None]
