"""Checks of what was measured: a scan, or its functional connectivity."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.edge_values import as_numbers
from kuranet.checks.matching import match_keys
from kuranet.errors import InputError
from kuranet.network import Network

# Median deviations. In 14 published scans, the worst sample lies 10 out.
WILD = 25
SQUARE = (
    "is square, so it does not show which axis is time. If it is a matrix of functional connectivity, give "
    "it as the connectivity; if it is a scan, leave out its first sample"
)


def checked_scan(given: Any, network: Network, what: str = "the scan") -> NDArray[np.float64]:
    """As (times, nodes), in which every region moves. A DataFrame's columns are matched by name."""
    if hasattr(given, "columns"):
        given = given.iloc[:, _order(given.columns, network, what)]
    scan = _real(given, what)
    if scan.ndim != 2 or scan.shape[1] != network.nodes:
        turned = scan.ndim == 2 and len(scan) == network.nodes
        raise InputError(
            f"{what} must have a row a time and a column for each of the network's {network.nodes} regions, "
            f"but its shape is {scan.shape}" + "; transpose it" * turned
        )
    if len(scan) == network.nodes:
        raise InputError(f"{what} {SQUARE}")
    if len(scan) < 3:
        raise InputError(f"{what} is too short, with {len(scan)} sample(s)")
    if (gaps := ~np.isfinite(scan)).any():
        first = gaps[:, gaps.any(axis=0).argmax()]
        detail = "all of its samples" if first.all() else f"sample {first.argmax() + 1}"
        _refuse(gaps.any(axis=0), network, what, f"is missing: it has NaN or infinity in {detail}")
    # A straight line is flat once it is detrended.
    flat = np.abs(np.diff(scan, 2, axis=0)).max(axis=0) <= 1e-12 * np.abs(scan).max(axis=0)
    _refuse(flat, network, what, "is flat, so it correlates with nothing; leave it out of the network too")
    distances = np.abs(scan - np.median(scan, axis=0))
    if (wild := (distances > WILD * np.median(distances, axis=0)).mean(axis=1) > 0.5).any():
        raise InputError(
            f"in {what}, sample {wild.argmax() + 1} lies far outside the others in most regions, and would "
            "decide every correlation. Remove it if it is a header of codes, or interpolate a bad volume"
        )
    return scan


def checked_connectivity(given: Any, network: Network) -> NDArray[np.float64]:
    """As (nodes, nodes), with a diagonal of 1."""
    what = "the connectivity"
    if hasattr(given, "columns"):
        given = given.iloc[_order(given.index, network, what), _order(given.columns, network, what)]
    matrix = _real(given, what)
    if matrix.shape != (network.nodes,) * 2:
        raise InputError(
            f"{what} must be a matrix of {network.nodes} regions, but its shape is {matrix.shape}"
        )
    if np.isfinite(own := matrix.diagonal()).all() and np.ptp(own) > 0.01 * np.abs(own).max():
        raise InputError(f"{what} has an uneven diagonal, as a covariance has; give the correlations")
    np.fill_diagonal(matrix, 0)
    gaps = (~np.isfinite(matrix)).sum(axis=0)
    _refuse((gaps > 0) & (gaps == gaps.max()), network, what, "is missing: it has NaN or infinity")
    if np.abs(matrix - matrix.T).max() > 1e-3 * np.abs(matrix).max():
        raise InputError(f"{what} is not symmetric, as a matrix of correlations is")
    if not np.ptp(matrix[np.triu_indices(network.nodes, 1)]):
        raise InputError(f"{what} is the same for all pairs, so there is no pattern to fit")
    _refuse(~matrix.any(axis=0), network, what, "is flat: it has only zeros")
    return (matrix + matrix.T) / 2 + np.eye(network.nodes)


def _real(given: Any, what: str) -> NDArray[np.float64]:
    if np.iscomplexobj(
        values := as_numbers(np.ma.filled(given, np.nan) if np.ma.is_masked(given) else given, what)
    ):
        raise InputError(f"{what} must be real numbers")
    return np.array(values, float, order="C")


def _order(names: Sequence[object], network: Network, what: str) -> NDArray[np.int64]:
    if list(names) == list(range(len(names))) and len(names) != network.nodes:
        return np.arange(len(names))  # no names, but a wrong shape
    order = match_keys(names, network, what, "matrix")
    _refuse(order < 0, network, what, "is missing: no column has its name")
    return order


def _refuse(faulty: Any, network: Network, what: str, fault: str) -> None:
    if count := int(faulty.sum()):
        others = f" (like {count - 1} more)" * (count > 1)
        raise InputError(f"in {what}, region {network.labels[faulty.argmax()]!r}{others} {fault}")
