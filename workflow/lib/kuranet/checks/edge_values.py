"""A caller's weights, delays and lengths, checked and put in the order of a network's edges."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.checks.matching import match_keys
from kuranet.errors import InputError

if TYPE_CHECKING:
    from kuranet.network import Network


def as_numbers(values: Any, what: str) -> NDArray[Any]:
    """A real or complex array."""
    try:
        array = np.asarray(values)
        return array.astype(complex if np.iscomplexobj(array) else float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold only numbers: {error}") from None


def align_frame(frame: Any, by_position: bool) -> tuple[list[object] | None, Any]:
    """A DataFrame's names, and its values with the columns in the order of the rows."""
    if frame.shape[0] != frame.shape[1]:
        return None, frame
    if set(frame.index) == set(frame.columns):
        return list(frame.index), frame[list(frame.index)]
    for unnamed, named in ((frame.index, frame.columns), (frame.columns, frame.index)):
        if list(unnamed) == list(range(len(unnamed))):
            return list(named), frame
    if by_position:
        return None, frame
    raise InputError(
        "the DataFrame's rows and columns name different nodes; pass its .to_numpy() to go by position, "
        "and any names as labels="
    )


def has_lag(weights: NDArray[Any]) -> NDArray[np.bool_]:
    """A lag of π is only a negative weight, up to the rounding of exp(iπ)."""
    return np.abs(weights.imag) > 1e-15 * np.abs(weights.real)


def on_pattern(matrix: sparse.csr_array, data: NDArray[Any]) -> sparse.csr_array:
    """Other values at the matrix's entries, zeros included."""
    return sparse.csr_array((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)


def at_entries(given: Any, what: str, entries: sparse.coo_array, nodes: "Network") -> Any:
    """A second matrix's values where the first has entries. A number or None passes through."""
    if hasattr(given, "columns"):
        own, given = align_frame(given, by_position=False)
        if own and own != list(range(len(own))):
            order = match_keys(own, nodes, what, "matrix")
            if (order < 0).any():
                raise InputError(f"the {what} have no row for the node {nodes.labels[order.argmin()]!r}")
            given = given.iloc[order, order]
    if given is None or np.isscalar(given):
        return given
    values = sparse.csr_array(given) if sparse.issparse(given) else as_numbers(given, f"the {what}")
    if values.shape != entries.shape:
        raise InputError(f"the {what} have the shape {values.shape}, but the weights {entries.shape}")
    return values[entries.row, entries.col] if entries.nnz else np.empty(0)


def on_edges(
    given: Any,
    what: str,
    matrix: sparse.csr_array,
    names: list[str],
    sources: NDArray[Any],
    targets: NDArray[Any],
    keep: NDArray[np.bool_],
) -> sparse.csr_array | None:
    """One checked value for each entry of the matrix, from one for each edge as it was listed."""
    if given is None:
        return None
    values = as_numbers(given, f"the {what}s")
    if np.iscomplexobj(values) or values.shape not in ((), keep.shape):
        raise InputError(f"the {what}s must be one real number, or one for each of the {len(keep)} edges")
    values, sources, targets = np.broadcast_to(values, keep.shape)[keep], sources[keep], targets[keep]
    # A matrix of lengths marks a missing one by 0, whereas a delay, or a loop's length, may well be 0.
    missing = ~np.isfinite(values) | ((values == 0) & (what == "length") & (sources != targets))
    refuse_edges(missing, names, sources, targets, f"has no {what}")
    refuse_edges(values < 0, names, sources, targets, f"has a negative {what}")
    keys = targets.astype(np.int64) * len(names) + sources.astype(np.int64)
    distinct, first, repeats = np.unique(keys, return_index=True, return_inverse=True)
    refuse_edges(values != values[first][repeats], names, sources, targets, f"has two different {what}s")
    entries = matrix.tocoo()
    stored = entries.row.astype(np.int64) * len(names) + entries.col
    return on_pattern(matrix, values[first[np.searchsorted(distinct, stored)]])


def refuse_edges(
    bad: NDArray[np.bool_], names: list[str], sources: NDArray[Any], targets: NDArray[Any], fault: str
) -> None:
    """Name the first bad edge, if there is one."""
    if count := int(bad.sum()):
        source, target = names[sources[bad.argmax()]], names[targets[bad.argmax()]]
        others = f" (and so for {count - 1} more)" * (count > 1)
        raise InputError(f"the edge from {source!r} to {target!r} {fault}{others}")
