"""What the theories that resolve nodes share: the sum over inputs, and the sweep over couplings.

Their state is x_n = r_n e^{iψ_n} / Σ_m |A_nm|, which lies in the unit disc whatever the scale of A, and lets
every node count alike in the residual.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from kuranet.theory.fixed_point import Solution
from kuranet.theory.problem import Problem
from kuranet.theory.steps import Floats, States

BATCH_ENTRIES = 2**19  # lanes times nodes, which bounds the memory of a sweep
BATCH_LANES = 32
COMPILED_EDGES = 50_000  # for fewer, loading the compiled product takes longer than it saves
COMPILED_DEGREE = 25  # below it, laying out the vectors costs more than the edges save


class Inputs:
    """A, as the theories use it. ``strength`` is Σ_m |A_nm|, and ``delays`` has τ for each edge."""

    def __init__(self, matrix: sparse.csr_array, delays: sparse.csr_array | None = None) -> None:
        self.matrix, self.delays = matrix, None if delays is None else delays.data
        if delays is not None:
            self._turned = matrix.astype(complex)
        self.lagged = bool(np.iscomplexobj(matrix))
        self.strength: Floats = abs(matrix) @ np.ones(matrix.shape[0])
        self._divisor = np.where(self.strength > 0, self.strength, 1)
        by_source = matrix.tocsc()
        self.symmetric = np.array_equal(by_source.indices, matrix.indices) and np.array_equal(
            by_source.data.conj(), matrix.data
        )

    def turned(self, rate: float) -> States:
        """B_nm = A_nm e^{-iΩτ_nm} for each edge: to a group that turns at Ω, a delay is a lag."""
        from kuranet.compute.waves import cosines_and_sines  # only delays need the compiler

        assert self.delays is not None
        turns = np.empty(len(self.delays), complex)
        turns.real, turns.imag = cosines_and_sines(-rate * self.delays)
        return self.matrix.data * turns

    def average(self, outputs: States, rates: Floats | None = None) -> States:
        """Σ_m A_nm y_m / Σ_m |A_nm| for each row y of ``outputs``, with B for A if given each row's Ω."""
        if self.delays is not None and rates is not None:
            sums = np.empty_like(outputs)
            for lane, rate in enumerate(rates):
                self._turned.data = self.turned(rate)
                sums[lane] = self._turned @ outputs[lane]
            return sums / self._divisor
        return np.divide(self._product(outputs), self._divisor, order="C")

    @cached_property
    def _product(self) -> Callable[[States], States]:
        if self.matrix.nnz >= max(COMPILED_EDGES, COMPILED_DEGREE * self.matrix.shape[0]):
            from kuranet.compute.edges.product import Product

            return Product(self.matrix)
        if self.lagged:
            return lambda rows: (self.matrix @ rows.T).T
        # SciPy would make the matrix complex, at twice the cost.
        return lambda rows: (self.matrix @ np.ascontiguousarray(rows.T).view(float)).view(rows.dtype).T

    def locking_ranges(self, states: States, couplings: Floats) -> Floats:
        """k r_n, the largest detuning at which a node locks."""
        return couplings[:, None] * self.strength * np.abs(states)

    def phasors(self, states: States, couplings: Floats, response: Callable[[Floats], States]) -> States:
        """Each node's mean of e^{iθ}, e^{iψ_m} response(k r_m), which Eqs. (32) and (36) sum over inputs."""
        size = np.abs(states)
        ranges = couplings[:, None] * self.strength * size
        return states * (response(ranges) / np.maximum(size, 1e-300))

    def respond(self, states: States, couplings: Floats, response: Callable[[Floats], States]) -> States:
        """The right side of Eqs. (32) and (36)."""
        return self.average(self.phasors(states, couplings, response))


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
    # On an orbit the damped state is an average of recent images, and so the better estimate.
    unsettled = result.residual > problem.tolerance
    result.images[unsettled] = result.states[unsettled]
    return result.take(rows)


def without_phase_gain(states: States, images: States) -> States:
    """Turn each image back by the phase that it gained as a whole, unless the map reversed it."""
    overlap = np.vecdot(states, images)
    return images * np.exp(-1j * np.angle(overlap) * (overlap.real > 0))[:, None]
