"""The coupling matrix of Eq. (1), with the names of its nodes and the delays of its edges."""

import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from kuranet.checks.arguments import require_number, require_one_of, require_positive
from kuranet.checks.edge_values import (
    align_frame,
    as_numbers,
    at_entries,
    has_lag,
    on_edges,
    on_pattern,
    refuse_edges,
)
from kuranet.checks.matching import first_number
from kuranet.errors import InputError

NORMALIZATIONS = {
    "nodes": "divided by the number of nodes",
    "input": "divided by each node's total input",
    "mean_input": "scaled to a total input of 1 at the average node",
    "mean": "scaled to a mean of 1 over all pairs of different nodes",
    "edge_mean": "scaled to a mean of 1 over the edges",
    "max": "scaled to a largest weight of 1",
}
SelfLoops = Literal["drop", "keep"]
_WOULD_ACT = "self-loops were dropped, but with their {} they would act; to keep them, give --self-loops keep"


@dataclass(frozen=True)
class Reading:
    """How a network was obtained, and what was merged or dropped on the way.

    ``self_loops`` counts the dropped loops, and ``loops_with_length`` says whether any of them had a length.
    ``first_row`` is the number that the first node goes by, where a matrix came without names.
    """

    format: str = "matrix"
    orientation: str = "rows are targets"
    weight: str | None = None
    self_loops: int = 0
    merged_edges: int = 0
    notes: tuple[str, ...] = ()
    first_row: int | None = None
    kept_loops: int = 0
    loops_with_length: bool = False

    def dropped(self, quantity: str, present: bool) -> "Reading":
        """Knowing whether the dropped loops have "lags", "delays" or "lengths", and with the note for it."""
        if quantity == "lengths":
            return replace(self, loops_with_length=present)
        text = _WOULD_ACT.format(quantity)
        return replace(self, notes=(*(note for note in self.notes if note != text), *[text] * present))


@dataclass(frozen=True, eq=False)
class Network:
    """A network in the paper's orientation: ``matrix[n, m]`` is the influence of node m on node n.

    The matrix is CSR with sorted indices and no stored zeros, and has a diagonal only if self-loops were
    kept. It is complex only if some edge has a phase lag (Eq. 39). Build one with a ``from_`` method or
    ``kuranet.read_network``.

    ``delays`` (in the model's unit of time) and ``lengths`` are None, or have exactly the matrix's entries,
    zeros included, so that their ``data`` arrays line up. Lengths do nothing until ``with_delays``.

    >>> network = Network.from_matrix([[0, 2], [0, 0]], rows="sources", labels=["a", "b"])
    >>> float(network.matrix[1, 0])
    2.0
    """

    matrix: sparse.csr_array
    labels: list[str] = field(repr=False)
    reading: Reading = Reading()
    delays: sparse.csr_array | None = field(default=None, repr=False)
    lengths: sparse.csr_array | None = field(default=None, repr=False)
    # The network from which ``without_loops`` made this one. They share their eigenvalues.
    whole: "Network | None" = field(default=None, init=False, repr=False)

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        *,
        rows: Literal["sources", "targets"],
        labels: Iterable[object] | None = None,
        delays: Any = None,
        lengths: Any = None,
        self_loops: SelfLoops = "drop",
    ) -> "Network":
        """Copy a matrix of weights.

        Parameters
        ----------
        matrix : array, sparse array or DataFrame
            Real, or complex for phase lags. A DataFrame's columns are matched to its rows by name.
        rows : "sources" or "targets"
            Whether a row holds a node's outputs or its inputs. "targets" is the paper's A.
        labels : sequence, optional
            A name for each row.
        delays, lengths : number or matrix, optional
            One value for all edges, or a matrix oriented like ``matrix``.
        self_loops : "drop" or "keep"
            A dropped diagonal may hold anything. A kept loop acts if it has a delay or a lag.

        Returns
        -------
        Network

        Examples
        --------
        >>> Network.from_matrix([[0, 1], [1, 0]], rows="targets", delays=0.01).mean_delay
        0.01
        """
        if rows not in ("sources", "targets"):
            raise InputError(f"rows must be 'sources' or 'targets', not {rows!r}")
        own = None
        if hasattr(matrix, "columns"):
            own, matrix = align_frame(matrix, by_position=labels is not None)
        if not sparse.issparse(matrix):
            matrix = as_numbers(matrix, "the matrix")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the matrix must be square, but its shape is {matrix.shape}")
        entries = sparse.coo_array(matrix)
        sources, targets = (entries.row, entries.col) if rows == "sources" else (entries.col, entries.row)
        names = (own or range(matrix.shape[0])) if labels is None else list(labels)
        if len(names) != matrix.shape[0]:
            raise InputError(f"{len(names)} labels were given for {matrix.shape[0]} nodes")
        reading = Reading(
            orientation=f"rows are {rows}", first_row=first_number(names) if labels is None else None
        )
        nodes = cls(sparse.csr_array(entries.shape), [str(name) for name in own or names], reading)
        return cls.from_edges(
            sources,
            targets,
            entries.data,
            labels=names,
            reading=reading,
            delays=at_entries(delays, "delays", entries, nodes),
            lengths=at_entries(lengths, "lengths", entries, nodes),
            self_loops=self_loops,
        )

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        lag: str | None = None,
        delay: str | None = None,
        length: str | None = None,
        self_loops: SelfLoops = "drop",
    ) -> "Network":
        """Convert a networkx graph: edge (u, v) lets u drive v, and both ways if it is undirected.

        Parameters
        ----------
        graph : networkx graph
        weight, lag, delay, length : str, optional
            Names of edge attributes. An edge that lacks them has weight 1 and lag 0 (in radians), but must
            have its delay or length. A name that no edge has is refused, except for the default "weight".
        self_loops : "drop" or "keep"

        Returns
        -------
        Network

        Examples
        --------
        >>> import networkx
        >>> Network.from_networkx(networkx.path_graph(3)).edges
        4
        """
        if not hasattr(graph, "is_directed"):
            raise InputError(f"graph must be a networkx graph, not {type(graph).__name__}")
        position = {node: n for n, node in enumerate(graph)}
        both_ways, edges = not graph.is_directed(), list(graph.edges(data=True))
        present = {name for _, _, attributes in edges for name in attributes}
        for name in (None if weight == "weight" else weight, lag, delay, length):
            if edges and name is not None and name not in present:
                found = ", ".join(sorted(map(repr, present))) or "none"
                raise InputError(f"no edge has the attribute {name!r}; the edges have {found}")
        edges += [(v, u, attributes) for u, v, attributes in edges if both_ways and u != v]

        def column(name: str | None, default: float, what: str) -> NDArray[Any]:
            return as_numbers([attributes.get(name, default) for _, _, attributes in edges], what)

        orientation = "edges act both ways" if both_ways else "source drives target"
        return cls.from_edges(
            [position[u] for u, _, _ in edges],
            [position[v] for _, v, _ in edges],
            column(weight, 1, "the edge weights") * np.exp(1j * column(lag, 0, "the lags")),
            labels=position,
            reading=Reading("networkx", orientation, weight if weight in present else None),
            delays=None if delay is None else column(delay, np.nan, "the delays"),
            lengths=None if length is None else column(length, np.nan, "the lengths"),
            self_loops=self_loops,
        )

    @classmethod
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike,
        *,
        labels: Iterable[object],
        reading: Reading | None = None,
        delays: ArrayLike | None = None,
        lengths: ArrayLike | None = None,
        self_loops: SelfLoops = "drop",
    ) -> "Network":
        """Build from a list of edges. Repeated edges are summed.

        Parameters
        ----------
        sources, targets : vectors of int
            Positions in ``labels``. Each source drives its target.
        weights : vector
        labels : sequence
            A name for each node.
        reading : Reading, optional
            Where the edges came from.
        delays, lengths : number or vector, optional
            One value for all edges, or one for each. Repeats of an edge must agree on it.
        self_loops : "drop" or "keep"

        Returns
        -------
        Network

        Examples
        --------
        >>> Network.from_edges([0, 0], [1, 1], [2, 3], labels=["a", "b"]).total_weight
        5.0
        """
        require_one_of("self_loops", self_loops, ("drop", "keep"))
        names = [str(label) for label in labels]
        if not names:
            raise InputError("the network has no nodes")
        if len(set(names)) < len(names):
            raise InputError(f"two nodes are both named {Counter(names).most_common(1)[0][0]!r}")
        values = as_numbers(weights, "the edge weights")
        source, target = np.asarray(sources), np.asarray(targets)
        if values.ndim != 1 or not source.shape == target.shape == values.shape:
            raise InputError("sources, targets and weights must be vectors of one length")
        for ends in (source, target):
            if ends.size and (ends.dtype.kind not in "iu" or ends.min() < 0 or ends.max() >= len(names)):
                raise InputError(f"sources and targets must be whole numbers from 0 to {len(names) - 1}")
        own, faulty = source == target, ~np.isfinite(values)
        refuse_edges(faulty & ~own, names, source, target, "has no finite weight")
        loops = own & (self_loops == "drop")
        refuse_edges(
            faulty & ~loops, names, source, target, "has no finite weight, so self-loops cannot be kept"
        )
        keep = ~loops & (values != 0)
        coordinates = (target[keep].astype(np.int32), source[keep].astype(np.int32))
        matrix = sparse.csr_array((values[keep], coordinates), shape=(len(names), len(names)))
        merged = int(keep.sum()) - matrix.nnz
        if not np.isfinite(matrix.data).all():
            raise InputError("the sum of a repeated edge's weights overflows")
        if np.iscomplexobj(matrix) and not has_lag(matrix.data).any():
            matrix.data = matrix.data.real.copy()
        matrix.eliminate_zeros()
        given = {"delays": delays, "lengths": lengths}
        beside = {
            name: on_edges(spans, name[:-1], matrix, names, source, target, keep)
            for name, spans in given.items()
        }
        dropped = np.flatnonzero(loops & (values != 0))
        reading = replace(
            reading or Reading("edges", "source drives target"),
            self_loops=int(np.isfinite(values[dropped]).sum()),
            kept_loops=int(np.count_nonzero(matrix.diagonal())),
            merged_edges=merged,
        ).dropped("lags", bool(has_lag(values[dropped]).any()))
        for name, spans in given.items():
            of_loops = np.broadcast_to(as_numbers(0 if spans is None else spans, name), values.shape)[dropped]
            reading = reading.dropped(name, bool((of_loops > 0).any()))
        return cls(matrix, names, reading, beside["delays"], beside["lengths"])

    def with_delays(
        self, *, speed: float | None = None, mean: float | None = None, value: float | None = None
    ) -> "Network":
        """The same network with a delay on each edge. Give exactly one keyword.

        Parameters
        ----------
        speed : float
            Delays are the lengths divided by this. With lengths in mm and time in seconds, 5 m/s is 5000.
        mean : float
            Delays are the lengths (or else the present delays), scaled to this ``mean_delay``.
        value : float
            Every edge gets this delay, kept self-loops too.

        Returns
        -------
        Network

        Examples
        --------
        >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets", lengths=[[0, 10], [30, 0]])
        >>> pair.with_delays(mean=0.02).delays.data.tolist()
        [0.01, 0.03]
        """
        if [speed, mean, value].count(None) != 2:
            raise InputError("with_delays takes exactly one of speed, mean and value")
        if value is not None:
            require_number("the delay", value, 0)
            return self._delayed(np.full(self.edges, float(value)), value > 0 and self.reading.self_loops > 0)
        base = self.delays if self.lengths is None and mean is not None else self.lengths
        if base is None:
            raise InputError(
                f"a {'speed' if mean is None else 'mean delay'} needs the edges' lengths, and there are "
                "none; give lengths, or one delay for all edges"
            )
        if speed is not None:
            require_positive(speed=speed)
            return self._delayed(base.data / speed, self.reading.loops_with_length)
        assert mean is not None
        require_number("the mean delay", mean, 0)
        if not (present := self._mean(base)) and mean:
            raise InputError("all lengths are 0, so they cannot be scaled to a mean delay")
        had_delays = _WOULD_ACT.format("delays") in self.reading.notes
        missed = had_delays if self.lengths is None else self.reading.loops_with_length
        return self._delayed(base.data / (present or 1) * mean, missed and mean > 0)

    def _delayed(self, delays: NDArray[Any], dropped_loops_too: bool) -> "Network":
        reading = self.reading.dropped("delays", bool(dropped_loops_too))
        return replace(self, delays=on_pattern(self.matrix, delays), reading=reading)

    def _mean(self, values: sparse.csr_array | None) -> float:
        """Over the edges between different nodes, or over the loops if there are no others."""
        if values is None or not self.edges:
            return 0.0
        between = self._between() if self.looped else None
        return float((values.data[between] if np.any(between) else values.data).mean())

    def _between(self) -> NDArray[np.bool_]:
        return self.matrix.indices != np.repeat(np.arange(self.nodes), np.diff(self.matrix.indptr))

    def without_loops(self, *, idle_only: bool = False) -> "Network":
        """The edges between different nodes, which alone count in λ, r and the means over edges.

        Parameters
        ----------
        idle_only : bool
            Spare the loops that act, which are those with a delay or a lag.

        Returns
        -------
        Network

        Examples
        --------
        >>> Network.from_matrix([[5, 1], [1, 0]], rows="targets", self_loops="keep").without_loops().edges
        2
        """
        if not self.looped:
            return self
        weights, kept = self.matrix.data, self._between()
        if idle_only:
            kept |= has_lag(weights) | (self.delays is not None and self.delays.data > 0)
        starts = np.append(0, np.cumsum(kept))[self.matrix.indptr].astype(self.matrix.indptr.dtype)

        def part(data: NDArray[Any]) -> sparse.csr_array:
            return sparse.csr_array((data[kept], self.matrix.indices[kept], starts), self.matrix.shape)

        delays, lengths = (None if on is None else part(on.data) for on in (self.delays, self.lengths))
        matrix = part(weights if has_lag(weights[kept]).any() else weights.real)
        network = replace(self, matrix=matrix, delays=delays, lengths=lengths)
        object.__setattr__(network, "whole", self.whole or self)
        return network

    def normalized(self, name: str) -> "Network":
        """The same network with its weights rescaled. Negative and lagged weights count by their size.

        Parameters
        ----------
        name : str
            "nodes" divides by N, "input" by each node's total input, and "mean_input" by the mean of those.
            "mean" makes the mean off the diagonal 1, absent edges included; "edge_mean" the mean over the
            edges; "max" the largest.
            Self-loops do not count in any of these, and are scaled like their node's other inputs.

        Returns
        -------
        Network

        Examples
        --------
        >>> Network.from_matrix([[0, 4], [2, 0]], rows="targets").normalized("input").total_weight
        2.0
        """
        require_one_of("normalize", name, NORMALIZATIONS)
        between = self.without_loops()
        if not between.edges:
            return replace(self, matrix=self.matrix / self.nodes) if name == "nodes" else self
        sizes = abs(between.matrix)
        inputs = sizes.sum(axis=1)
        divisors = {
            "nodes": self.nodes,
            "input": np.repeat(np.where(inputs > 0, inputs, 1), np.diff(self.matrix.indptr)),
            "mean_input": between.total_weight / self.nodes,
            "mean": between.total_weight / (self.nodes * (self.nodes - 1)),
            "edge_mean": between.total_weight / between.edges,
            "max": sizes.data.max(),
        }
        return replace(self, matrix=on_pattern(self.matrix, self.matrix.data / divisors[name]))

    def checksum(self) -> tuple[int, ...]:
        """Changes when the matrix is edited in place, so that nothing remembered about it goes stale."""
        arrays = (self.matrix.data, self.matrix.indices, self.matrix.indptr)
        return tuple(zlib.crc32(np.ascontiguousarray(array).data) for array in arrays)

    @property
    def nodes(self) -> int:
        """N, the number of oscillators."""
        return len(self.labels)

    @property
    def edges(self) -> int:
        """The number of directed edges, kept self-loops included."""
        return int(self.matrix.nnz)

    @property
    def looped(self) -> bool:
        """Whether the matrix has a self-loop."""
        return bool(self.matrix.diagonal().any())

    @property
    def lagged(self) -> bool:
        """Whether some edge has a phase lag other than 0 or π."""
        return bool(np.iscomplexobj(self.matrix))

    @property
    def signed(self) -> bool:
        """Whether the weights are real and some are negative."""
        return not self.lagged and bool((self.matrix.data < 0).any())

    @property
    def delayed(self) -> bool:
        """Whether some edge has a delay above 0."""
        return self.delays is not None and bool(self.delays.data.any())

    @property
    def mean_delay(self) -> float:
        """The mean delay over the edges between different nodes, whatever their weights."""
        return self._mean(self.delays)

    @property
    def mean_length(self) -> float | None:
        """The same mean of the lengths, if there are any."""
        return None if self.lengths is None else self._mean(self.lengths)

    @property
    def total_weight(self) -> float:
        """Σ|A_nm| over n ≠ m, the denominator of Eq. (34)."""
        return float(np.abs(self.without_loops().matrix.data).sum())

    def order_parameter(self, fields: NDArray[Any]) -> NDArray[np.float64]:
        """Eqs. (3) and (34): r from the local fields r_n e^{iψ_n} along the last axis."""
        if not self.edges:
            raise InputError("the network has no edges, so its order parameter is undefined")
        return np.abs(fields).sum(axis=-1) / self.total_weight
