"""The spectrum of a matrix is that of its strongly connected blocks, plus 0 for each node on no cycle.

ARPACK on the whole matrix fails on an acyclic network.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import gmres

from kuranet.errors import ConvergenceError
from kuranet.spectrum.block import Block, is_eigenvector
from kuranet.spectrum.dense import ROUNDING, rightmost
from kuranet.spectrum.factoring import AFFORDABLE, factor, factoring_work
from kuranet.spectrum.krylov import Vector, product_budget

# Blocks whose eigenvalues differ by less than this share both count as leading.
_TIE = 1e-9


def pattern_of(matrix: sparse.csr_array) -> sparse.csr_array:
    """The matrix with 1 for every weight, as graph searches need."""
    return sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)


class Components:
    """A matrix split into strong components, of which only those that might lead are ever solved."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.labels = connected_components(pattern_of(matrix), connection="strong")[1]
        self.sizes = np.bincount(self.labels)
        self._order = np.argsort(self.labels, kind="stable")
        self._starts = np.concatenate([[0], np.cumsum(self.sizes)])
        self._blocks: dict[object, Block] = {}

    @cached_property
    def _diagonal(self) -> sparse.csr_array:
        """The edges inside components, with the nodes in the order of their component."""
        if len(self.sizes) == 1:
            return self.matrix
        inner = self.matrix[self._order]
        targets = np.repeat(self.labels[self._order], np.diff(inner.indptr))
        inner.data[targets != self.labels[inner.indices]] = 0
        inner.eliminate_zeros()
        position = np.argsort(self._order).astype(inner.indices.dtype)
        return sparse.csr_array((inner.data, position[inner.indices], inner.indptr), inner.shape)

    @cached_property
    def _candidates(self) -> list[tuple[int, float]]:
        """Each component that has a cycle, with an upper bound on its spectral radius, highest first."""
        cyclic = np.flatnonzero(self.sizes > 1)
        bounds = np.full(len(self.sizes), np.inf)
        if len(cyclic) > 1:
            # Collatz-Wielandt bounds on |A|, for all blocks at once.
            sizes, vector = abs(self._diagonal), np.ones(len(self.labels))
            for _ in range(int(np.clip(2e7 / sizes.nnz, 3, 20))):
                ratios = sizes @ vector / vector
                bounds = np.fmin(bounds, np.maximum.reduceat(ratios, self._starts[:-1]))
                vector *= np.sqrt(ratios)
                vector /= np.repeat(np.maximum.reduceat(vector, self._starts[:-1]), self.sizes)
                vector = np.fmax(vector, 1e-100)
        cyclic = cyclic[np.argsort(-bounds[cyclic], kind="stable")]
        return list(zip(cyclic.tolist(), bounds[cyclic].tolist(), strict=True))

    def _block(self, label: int) -> Block:
        """Small blocks that are equal share one solution, since a network may hold thousands."""
        first, last = self._starts[label : label + 2]
        starts = self._diagonal.indptr[first : last + 1]
        edges = slice(starts[0], starts[-1])
        columns = (self._diagonal.indices[edges] - first).astype(starts.dtype)
        parts = (self._diagonal.data[edges], columns, starts - starts[0])
        key = tuple(part.tobytes() for part in parts) if len(columns) < 1000 else label
        if key not in self._blocks:
            self._blocks[key] = Block(sparse.csr_array(parts, shape=(last - first, last - first)))
        return self._blocks[key]

    @cached_property
    def leaders(self) -> tuple[complex, list[int]]:
        """The rightmost eigenvalue, and the components that have it."""
        values: dict[int, complex] = {-1: 0.0} if self.sizes.min() == 1 else {}
        best, refused = 0.0, {}
        for label, bound in self._candidates:
            if bound < best * (1 - _TIE):
                break
            try:
                if (block := self._block(label)) not in refused:
                    values[label] = block.value
                    best = max(best, block.value.real)
            except ConvergenceError as error:
                refused[block] = bound, error
        # A block that could not be solved matters only if it might lead.
        for block, (bound, refusal) in refused.items():
            if not values or min(bound, block.ceiling) >= best * (1 - _TIE):
                raise refusal
        found = np.array(list(values.values()))
        value = complex(found[rightmost(found, ROUNDING * best)])
        tied = [label for label, other in values.items() if abs(other - value) <= _TIE * abs(value)]
        return value if value.imag else value.real, tied

    @property
    def eigenvalue(self) -> complex:
        """The rightmost eigenvalue."""
        return self.leaders[0]

    @property
    def lag_free(self) -> complex:
        """That of |A|."""
        return Components(abs(self.matrix)).eigenvalue

    @cached_property
    def runner_up(self) -> float | None:
        """The real part of the eigenvalue that comes second, coarsely."""
        value, tied = self.leaders
        if len(self.labels) == 1:
            return None
        if len(tied) > 1 or not value or (value.imag and np.isrealobj(self.matrix)):
            return value.real
        best = self._block(tied[0]).coarse_real_part(skip_leader=True)
        best = max(best, 0.0) if self.sizes.min() == 1 else best
        seen = {self._block(tied[0])}
        for label, bound in self._candidates:
            if min(bound, value.real) <= best + 0.002 * value.real:
                break
            if (block := self._block(label)) not in seen:
                seen.add(block)
                best = max(best, block.coarse_real_part(skip_leader=False))
        return min(best, value.real)

    @cached_property
    def spectrum(self) -> Vector:
        """Every eigenvalue."""
        blocks = [self._block(label).spectrum for label, _ in self._candidates]
        return np.concatenate([np.zeros(np.count_nonzero(self.sizes == 1), dtype=complex), *blocks])

    @cached_property
    def right(self) -> Vector | None:
        """The leading unit eigenvector, or None if λ = 0."""
        return self._eigenvector(self.matrix, "right")

    @cached_property
    def left(self) -> Vector | None:
        """The same for the transpose."""
        return self._eigenvector(self.matrix.T.tocsr(), "left")

    def _eigenvector(self, matrix: sparse.csr_array, side: str) -> Vector | None:
        """The leading blocks' own vectors, continued to the nodes that they drive."""
        value, tied = self.leaders
        if not value:
            return None
        if len(tied) > 1:
            # A leader that drives another would push it at resonance, so only the last ones have a vector.
            rows, columns = matrix.tocoo().coords
            entering = (self.labels[rows] != self.labels[columns]) & np.isin(self.labels, tied)[rows]
            drivers = self.labels[_reached(matrix, columns[entering])]
            tied = np.setdiff1d(tied, drivers).tolist()
        vector = np.zeros(len(self.labels), dtype=np.result_type(matrix.dtype, value))
        for label in tied:
            members = self._order[self._starts[label] : self._starts[label + 1]]
            own = getattr(self._block(label), side)
            vector[members] = own / np.linalg.norm(own)
        leading = np.isin(self.labels, tied)
        if not leading.all() and matrix[~leading][:, leading].nnz:
            vector = _continued(matrix, value, vector, np.flatnonzero(~leading))
        vector = vector / vector[np.abs(vector).argmax()]
        vector /= np.linalg.norm(vector)
        vector.flags.writeable = False
        return vector


def _reached(matrix: sparse.csr_array, rows: Vector) -> Vector:
    """Which nodes are these or drive one of them, directly or not."""
    if not rows.size:
        return np.zeros(matrix.shape[0], dtype=bool)
    return np.isfinite(dijkstra(pattern_of(matrix), indices=np.unique(rows), min_only=True))


def _continued(matrix: sparse.csr_array, value: complex, known: Vector, rest: Vector) -> Vector:
    """Fill in the entries ``rest`` so that Ax = λx holds in their rows too."""
    rows, vector = matrix[rest] / value, known.copy()
    # Substitution is exact after as many steps as an acyclic rest is deep.
    for _ in range(min(product_budget(rows), 1000)):
        before, vector[rest] = vector[rest], rows @ vector
        change, size = np.abs(vector[rest] - before).max(), np.abs(vector).max()
        if change <= 1e-14 * size and is_eigenvector(matrix, value, vector):
            return vector
        vector /= size
    # Leaving out the nodes that nothing drives also leaves out any other block with this eigenvalue.
    driven = _reached(matrix.T.tocsr(), np.flatnonzero(known))[rest]
    rest, rows, vector = rest[driven], rows[driven], known.copy()
    inner, drive = rows[:, rest], rows @ known
    if factoring_work(inner) <= AFFORDABLE and (factors := factor(inner, 1.0)) is not None:
        vector[rest] = factors.solve(drive)
    else:
        system = sparse.eye_array(len(rest)) - inner
        vector[rest] = gmres(system, drive, rtol=1e-12, restart=30, maxiter=product_budget(inner) // 30)[0]
    if not is_eigenvector(matrix, value, vector):
        raise ConvergenceError("it could not be continued to the nodes that the leading component drives")
    return np.abs(vector) if np.isrealobj(matrix) and matrix.data.min() > 0 else vector
