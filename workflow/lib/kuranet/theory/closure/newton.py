"""Newton's step for the closure, in the eigenvectors of L.

There a change of a gives the change of C by two products of matrices. What is left is 2N real equations
for a, which GMRES solves.
"""

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, gmres

from kuranet.distributions import Floats
from kuranet.theory.closure.equations import Matrix, State

KRYLOV_STEPS = 40
KRYLOV_TOLERANCE = 0.01


class Linearized:
    """The equations about one state, as an implicit step in time that lengthens as the error falls.

    ``rank`` is that of the kernel in the preconditioner, beside its diagonal. ``products`` counts GMRES's.
    """

    def __init__(self, state: State, rank: int) -> None:
        self.rank, self.products = rank, 0
        self.nodes, self.slopes = len(state.pulls), state.sources[1]
        # A chain of equal nodes has too few eigenvectors. A shake far below the error completes them.
        shake = np.random.default_rng(0).standard_normal((self.nodes,) * 2) / np.sqrt(self.nodes)
        values, self.modes = linalg.eig(state.generator + 1e-3 * state.error * shake, check_finite=False)
        self.inverse = np.linalg.inv(self.modes)
        # No mode may grow much in a step, or its weight in C would change sign.
        shift = state.error + 4 * max(values.real.max(), 0)
        self.kernel = 1 / (shift - values[:, None] - values.conj())
        self.inverse_back = self.inverse.conj().T
        self.spread = state.coherence @ self.inverse_back
        self.heard = state.couplings @ self.modes
        # How Im a changes itself: by its own term in the mismatch, and through ν in the lags of delays.
        self.direct, self.lagging = -np.eye(self.nodes), None
        if (delays := state.closure.delays) is not None:
            by_pull = 2j * delays * state.couplings
            self.lagging = self.inverse @ by_pull
            self.direct += (by_pull.conj() * state.coherence).imag
        self.factors = linalg.lu_factor(self._preconditioner(state.couplings), check_finite=False)

    def step(self, state: State) -> tuple[Matrix, Matrix]:
        """The changes of C and of a that would remove the errors of this state, or of one near it."""
        free = self.kernel * (self.inverse @ state.drift @ self.inverse_back)
        wanted = -self._errors(free) - np.append(np.zeros(self.nodes), state.mismatch)
        operator = LinearOperator(
            (2 * self.nodes,) * 2, lambda values: self._jacobian(self._guess(values)), dtype=float
        )
        found = gmres(operator, wanted, rtol=KRYLOV_TOLERANCE, restart=KRYLOV_STEPS, maxiter=1)[0]
        change = self._guess(found)
        half = self.modes @ (free + self._response(change)) @ self.modes.conj().T / 2
        return half + half.conj().T, change[: self.nodes] + 1j * change[self.nodes :]

    def _guess(self, errors: Floats) -> Floats:
        return linalg.lu_solve(self.factors, errors, check_finite=False)

    def _response(self, change: Floats) -> Matrix:
        """The change of C, in the modes, that follows one of Re a and Im a."""
        real, imaginary = change.reshape(2, -1)
        sources = self.slopes * real
        half = self.inverse @ (
            sources[:, None] * self.inverse_back - (real + sources + 1j * imaginary)[:, None] * self.spread
        )
        if self.lagging is not None:
            half += (self.lagging * imaginary) @ self.spread
        return self.kernel * (half + half.conj().T)

    def _errors(self, response: Matrix) -> Floats:
        """What a change of C, in the modes, adds to its diagonal and to the implied Im a."""
        rows = self.modes @ response
        return np.append(np.vecdot(self.modes, rows).real, np.vecdot(self.heard, rows).imag)

    def _jacobian(self, change: Floats) -> Floats:
        self.products += 1
        found = self._errors(self._response(change))
        found[self.nodes :] += self.direct @ change[self.nodes :]
        return found

    def _preconditioner(self, couplings: Matrix) -> Floats:
        """The Jacobian with a kernel of low rank, for which it costs N³ and not N⁴. float32 is too coarse."""
        columns, rest = self._factored_kernel()
        modes, spread = self.modes, self.spread.T

        def blocks(into_modes: Matrix) -> tuple[Matrix, Matrix]:
            alone = rest[:, None] * into_modes * spread
            diagonal, pulls = np.abs(modes) ** 2 @ alone, 2j * ((self.heard * modes.conj()).imag @ alone)
            for column in columns:
                left, right = (modes * column) @ into_modes, (modes * column).conj() @ spread
                diagonal += left * right
                pulls += (couplings @ left) * right - left * (couplings.conj() @ right)
            return diagonal, pulls

        diagonal, pulls = blocks(self.inverse)
        jacobian = np.block([[-2 * diagonal.real, 2 * diagonal.imag], [pulls.imag, pulls.real + self.direct]])
        if self.lagging is not None:
            diagonal, pulls = blocks(self.lagging)
            jacobian[:, self.nodes :] += np.vstack([2 * diagonal.real, -pulls.imag])
        return jacobian

    def _factored_kernel(self) -> tuple[Matrix, Floats]:
        """Cholesky's first columns, for the modes that weigh most in C, and the diagonal that they leave."""
        weights = np.abs(np.einsum("ij,ji->i", self.inverse, self.spread))
        rest, columns = self.kernel.diagonal().real, np.zeros((0, self.nodes), complex)
        for count in range(min(self.rank, self.nodes)):
            pivot = np.argmax(rest * weights if count else weights)
            if not rest[pivot] > 0:
                break
            column = (self.kernel[:, pivot] - columns[:, pivot].conj() @ columns) / np.sqrt(rest[pivot])
            rest, columns = rest - np.abs(column) ** 2, np.vstack([columns, column])
        return columns, rest
