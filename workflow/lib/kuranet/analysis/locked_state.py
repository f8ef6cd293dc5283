"""The equations of a state in which all nodes turn at one rate, with their solver and a test of stability.

Divided by k they are ε ω_n + Σ_m Im(A_nm e^{i(θ_m − θ_n)}) = ν, with the load ε = 1 / k. Letting the first
phase stand for the unknown rate, ν = θ_0, removes the freedom to turn all phases together. It moves the
Jacobian's eigenvalue 0 to −1 and leaves the others.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, bicgstab, eigs

from kuranet.distributions import Floats
from kuranet.errors import ConvergenceError
from kuranet.spectrum.factoring import AFFORDABLE, factor, factoring_work

# Nodes up to which dense matrices are faster.
_DENSE = 200
# Work is counted in edges passed over, so that every run agrees. This is about a minute.
_BUDGET = 4e10

Solver = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class State:
    """A solution. ``drift`` is dθ/dε, and ``springs`` holds each edge's stiffness, |A_nm| cos(its angle)."""

    load: float
    phases: Floats
    drift: Floats
    springs: sparse.csr_array


class Equations:
    """For a matrix whose typical row has a total weight near 1."""

    def __init__(self, matrix: sparse.csr_array, frequencies: Floats) -> None:
        self.matrix, self.frequencies, self.nodes = matrix, frequencies, len(frequencies)
        self.targets = np.repeat(np.arange(self.nodes, dtype=matrix.indices.dtype), np.diff(matrix.indptr))
        self.strength = abs(matrix).sum(axis=1)
        self.strength[self.strength == 0] = 1
        self._product = matrix.nnz + 10 * self.nodes + 3e4
        self._factoring = factoring_work(matrix) if self.nodes > _DENSE else 0
        # Factors of a random graph fill in, so iteration may first spend what one factorization would.
        self._iterations = int(min(self._factoring / self._product / 10, 5000))
        self._spent = 0.0

    def across(self, values: Floats) -> Floats:
        """For each edge, the value at its source less that at its target."""
        return values[self.matrix.indices] - values[self.targets]

    def relaxed(self, phases: Floats, steps: int) -> Floats:
        """The phases after equal oscillators have moved for a while, each at the pace of its own inputs."""
        self._spend(4 * steps * self._product)
        for _ in range(steps):
            waves = np.exp(1j * phases)
            pulls = (self.matrix @ waves * waves.conj()).imag
            # With a plain mean, a weakly held node would overshoot by its share of the others' pulls.
            phases = phases + 0.7 * (pulls - np.average(pulls, weights=1 / self.strength)) / self.strength
        return phases

    def solve(self, load: float, phases: Floats, *, steps: int = 8) -> State | None:
        """The solution near these phases by Newton's method, stable or not, or None if it is not reached."""
        previous = np.inf
        for _ in range(steps):
            self._spend(15 * self._product)
            waves = np.exp(1j * phases)
            terms = self.matrix.data * waves[self.matrix.indices] * waves.conj()[self.targets]
            rates = load * self.frequencies + np.bincount(self.targets, terms.imag, self.nodes)
            springs = sparse.csr_array(
                (terms.real.copy(), self.matrix.indices, self.matrix.indptr), self.matrix.shape
            )
            solver = self._solver(springs)
            change = solver(rates - rates.mean())
            size = np.abs(self.across(change)).max()
            if not size < max(previous, 0.2) * 2:
                break
            phases, previous = phases + change / max(size, 1), size
            if size < 1e-7:
                return State(load, phases, solver(self.frequencies), springs)
        return None

    def is_stable(self, state: State) -> bool:
        """Whether every disturbance dies out, other than turning all phases together."""
        springs = state.springs
        if springs.data.min() > 0:  # all discs of Gershgorin then lie to the left
            return True
        if self.nodes <= _DENSE:
            self._spend(10 * self.nodes**3)
            return bool(np.linalg.eigvals(_dense(springs)).real.min() > 1e-10 * self.strength.min())
        diagonal, start = springs.sum(axis=1), np.random.default_rng(0).standard_normal(self.nodes)
        stiffness = LinearOperator(springs.shape, partial(self._apply, springs, diagonal), dtype=float)
        search = partial(eigs, v0=start, tol=1e-2, ncv=30, maxiter=30, return_eigenvectors=False)
        with suppress(ArpackError):
            return bool(search(stiffness, 1, which="SR").real.min() > 0)
        # No unstable mode stands out, so what decides is among the slowest ones.
        with suppress(ArpackError):
            inverse = LinearOperator(springs.shape, self._solver(springs), dtype=float)
            return bool(search(inverse, 4, ncv=12).real.min() > 0)
        raise ConvergenceError("the stability of the fully locked state could not be determined")

    def _apply(self, springs: sparse.csr_array, diagonal: Floats, vector: Floats) -> Floats:
        self._spend(self._product)
        return diagonal * vector - springs @ vector + vector[0]

    def _solver(self, springs: sparse.csr_array) -> Solver:
        """Solves with minus the Jacobian. A singular one gives NaN."""
        diagonal = springs.sum(axis=1)
        factors: list[Any] = []
        scaled = LinearOperator(
            springs.shape, lambda vector: self._apply(springs, diagonal, vector) / self.strength, dtype=float
        )

        def solve(right: Floats) -> Floats:
            if self.nodes <= _DENSE:
                with suppress(np.linalg.LinAlgError):
                    return np.linalg.solve(_dense(springs), right).astype(float)
                return right * np.nan
            if self._iterations > 20:
                size = np.abs(right / self.strength).max() or 1
                found, failed = bicgstab(
                    scaled, right / self.strength / size, rtol=1e-7, maxiter=self._iterations
                )
                if not failed or self._factoring > AFFORDABLE:
                    return found * (np.nan if failed else size)
                self._iterations = 0
            if not factors:
                self._spend(self._factoring / 10 + 100 * self._product)
                first = sparse.csr_array(np.ones((self.nodes, 1)), shape=(self.nodes, 1))
                first.resize(springs.shape)
                factors.append(factor(springs - sparse.diags_array(diagonal) - first, 0))
            return right * np.nan if factors[0] is None else factors[0].solve(right)

        return solve

    def _spend(self, work: float) -> None:
        self._spent += work
        if self._spent > _BUDGET:
            raise ConvergenceError(
                "the fully locked state was not found within the work allowed, as the network is too large "
                "for how slowly it settles; simulate, and see where locked_share reaches 1"
            )


def _dense(springs: sparse.csr_array) -> Floats:
    array = -springs.toarray()
    np.fill_diagonal(array, -array.sum(axis=1))
    array[:, 0] += 1
    return array
