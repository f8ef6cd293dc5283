"""The coupling matrix of Eq. (1), with the names of its nodes."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from kuranet.errors import InputError


@dataclass(frozen=True)
class Reading:
    """How a network was obtained, and what was merged or dropped on the way."""

    format: str = "matrix"
    orientation: str = "rows are targets"
    weight: str | None = None
    self_loops: int = 0
    merged_edges: int = 0
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Network:
    """A network in the paper's orientation: ``matrix[n, m]`` is the influence of node m on node n.

    The matrix is CSR with sorted indices, no diagonal and no stored zeros. It is complex only if some
    edge has a phase lag (Eq. 39). Build one with a ``from_`` method or ``kuranet.read_network``.

    >>> network = Network.from_matrix([[0, 2], [0, 0]], rows="sources", labels=["a", "b"])
    >>> float(network.matrix[1, 0])
    2.0
    """

    matrix: sparse.csr_array
    labels: list[str] = field(repr=False)
    reading: Reading = Reading()

    @classmethod
    def from_matrix(
        cls, matrix: Any, *, rows: Literal["sources", "targets"], labels: Iterable[object] | None = None
    ) -> "Network":
        """Copy a dense or sparse, real or complex matrix. ``rows="targets"`` is the paper's A."""
        if rows not in ("sources", "targets"):
            raise InputError(f"rows must be 'sources' or 'targets', not {rows!r}")
        if not sparse.issparse(matrix):
            if labels is None and hasattr(matrix, "columns"):
                labels, matrix = _align_frame(matrix)
            matrix = _numbers(matrix, "the matrix")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the matrix must be square, but its shape is {matrix.shape}")
        entries = sparse.coo_array(matrix)
        sources, targets = (entries.row, entries.col) if rows == "sources" else (entries.col, entries.row)
        names = range(matrix.shape[0]) if labels is None else list(labels)
        if len(names) != matrix.shape[0]:
            raise InputError(f"{len(names)} labels were given for {matrix.shape[0]} nodes")
        reading = Reading(orientation=f"rows are {rows}")
        return cls.from_edges(sources, targets, entries.data, labels=names, reading=reading)

    @classmethod
    def from_networkx(cls, graph: Any, *, weight: str | None = "weight", lag: str | None = None) -> "Network":
        """Convert a networkx graph: edge (u, v) lets u drive v, and both ways if it is undirected.

        ``weight`` and ``lag`` name edge attributes; an edge that lacks them has weight 1 and lag 0.
        """
        position = {node: n for n, node in enumerate(graph)}
        both_ways = not graph.is_directed()
        sources, targets, weights, lags = [], [], [], []
        for u, v, attributes in graph.edges(data=True):
            for source, target in ((u, v), (v, u)) if both_ways and u != v else ((u, v),):
                sources.append(position[source])
                targets.append(position[target])
                weights.append(attributes.get(weight, 1))
                lags.append(attributes.get(lag, 0))
        values = _numbers(weights, "the edge weights") * np.exp(1j * _numbers(lags, "the lags"))
        reading = Reading("networkx", "edges act both ways" if both_ways else "source drives target", weight)
        return cls.from_edges(sources, targets, values, labels=position, reading=reading)

    @classmethod
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike,
        *,
        labels: Iterable[object],
        reading: Reading | None = None,
    ) -> "Network":
        """Build from positions in ``labels``. Repeated edges are summed and self-loops dropped."""
        names = [str(label) for label in labels]
        if not names:
            raise InputError("the network has no nodes")
        if len(set(names)) < len(names):
            raise InputError(f"two nodes are both named {Counter(names).most_common(1)[0][0]!r}")
        values = _numbers(weights, "the edge weights")
        source, target = np.asarray(sources), np.asarray(targets)
        if values.ndim != 1 or not source.shape == target.shape == values.shape:
            raise InputError("sources, targets and weights must be vectors of one length")
        for ends in (source, target):
            if ends.size and (ends.dtype.kind not in "iu" or ends.min() < 0 or ends.max() >= len(names)):
                raise InputError(f"sources and targets must be whole numbers from 0 to {len(names) - 1}")
        if not (finite := np.isfinite(values)).all():
            bad = finite.argmin()
            raise InputError(
                f"the edge from {names[source[bad]]!r} to {names[target[bad]]!r} has no finite weight"
            )
        loops = source == target
        keep = ~loops & (values != 0)
        coordinates = (target[keep].astype(np.int32), source[keep].astype(np.int32))
        matrix = sparse.csr_array((values[keep], coordinates), shape=(len(names), len(names)))
        merged = int(keep.sum()) - matrix.nnz
        if not np.isfinite(matrix.data).all():
            raise InputError("the sum of a repeated edge's weights overflows")
        # A lag of π is a negative weight, up to the rounding of exp(iπ).
        if np.iscomplexobj(matrix) and (np.abs(matrix.data.imag) <= 1e-15 * np.abs(matrix.data.real)).all():
            matrix.data = matrix.data.real.copy()
        matrix.eliminate_zeros()
        dropped = int(np.count_nonzero(values[loops]))
        reading = reading or Reading("edges", "source drives target")
        return cls(matrix, names, replace(reading, self_loops=dropped, merged_edges=merged))

    @property
    def nodes(self) -> int:
        """N, the number of oscillators."""
        return len(self.labels)

    @property
    def edges(self) -> int:
        """The number of directed edges."""
        return int(self.matrix.nnz)

    @property
    def lagged(self) -> bool:
        """Whether some edge has a phase lag other than 0 or π."""
        return bool(np.iscomplexobj(self.matrix))

    @property
    def signed(self) -> bool:
        """Whether the weights are real and some are negative."""
        return not self.lagged and bool((self.matrix.data < 0).any())

    @property
    def total_weight(self) -> float:
        """Σ|A_nm|, the denominator of Eq. (34)."""
        return float(np.abs(self.matrix.data).sum())

    def order_parameter(self, fields: NDArray[Any]) -> NDArray[np.float64]:
        """Eqs. (3) and (34): r from the local fields r_n e^{iψ_n} along the last axis."""
        if not self.edges:
            raise InputError("the network has no edges, so its order parameter is undefined")
        return np.abs(fields).sum(axis=-1) / self.total_weight


def _numbers(values: Any, what: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
        return array.astype(complex if np.iscomplexobj(array) else float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold only numbers: {error}") from None


def _align_frame(frame: Any) -> tuple[list[object] | None, Any]:
    """A DataFrame's names, and its values with the columns in the order of the rows."""
    if frame.shape[0] != frame.shape[1]:
        return None, frame
    if set(frame.index) == set(frame.columns):
        return list(frame.index), frame[list(frame.index)]
    for unnamed, named in ((frame.index, frame.columns), (frame.columns, frame.index)):
        if list(unnamed) == list(range(len(unnamed))):
            return list(named), frame
    raise InputError("the DataFrame's rows and columns name different nodes; pass labels= to go by position")
