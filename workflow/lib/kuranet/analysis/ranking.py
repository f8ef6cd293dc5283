"""Which nodes and edges the onset rests on: the dynamical importance of Restrepo, Ott and Hunt (2006)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kuranet.analysis.onset import traits_of
from kuranet.distributions import Floats
from kuranet.errors import NotApplicableError
from kuranet.network import Network
from kuranet.node_values import require_network
from kuranet.spectrum import leading_mode, runner_up


@dataclass(frozen=True, eq=False)
class Ranking:
    """The result of ``importance``. ``caveat`` says why its numbers are rough, or is None."""

    nodes: pd.DataFrame
    edges: pd.DataFrame
    caveat: str | None


def importance(network: Network) -> Ranking:
    """Rank the nodes and edges by how much the removal of each would raise the critical coupling k_c.

    With the right and left leading eigenvectors u and v, an edge from m to n carries A_nm v_n u_m / vᵀu of λ.
    A node with p = v_n u_n / vᵀu carries the share p / (1 − p). Neither depends on frequencies or noise.

    Parameters
    ----------
    network : Network

    Returns
    -------
    Ranking
        ``nodes`` (node, change) and ``edges`` (source, target, change, change_both_ways), by falling
        ``change``. That is the predicted relative rise of k_c: 0.1 means 10%, a negative value that removal
        helps, and infinity that no onset is left. ``change`` removes one direction of an edge, and
        ``change_both_ways`` the reverse edge too, which is what cutting an undirected edge does.

    Raises
    ------
    NotApplicableError
        With the reason, where there is no k_c or λ is degenerate.

    Examples
    --------
    >>> importance(Network.from_matrix(1 - np.eye(6), rows="targets")).nodes.change.round(6).tolist()
    [0.25, 0.25, 0.25, 0.25, 0.25, 0.25]
    """
    require_network(network)
    if reason := traits_of(replace(network, delays=None) if network.delayed else network).no_onset:
        raise NotApplicableError(f"importance is a change of k_c, and there is none: {reason}")
    mode, matrix = leading_mode(network), network.without_loops().matrix
    value, right, left = mode.eigenvalue.real, np.asarray(mode.right), np.asarray(mode.left)
    gap = 1 - (runner_up(network) or 0) / value
    # An average node moves λ by the share 1 / N, and perturbation theory needs that to stay within the gap.
    if gap < 1 / network.nodes:
        raise NotApplicableError(
            f"the leading eigenvalue is degenerate or nearly so (its relative gap is {gap:.2g}), "
            "so another pattern takes over when a node or edge is removed"
        )
    entries, shares = matrix.tocoo(), left * right / (left @ right)
    of_nodes = shares / np.maximum(1 - shares, 1e-12)
    of_edges = entries.data / value * left[entries.row] * right[entries.col] / (left @ right)
    carried = matrix.copy()
    carried.data = of_edges
    of_pairs = of_edges + carried[entries.col, entries.row]
    # Both directions carry the walks that go there and back, which must be counted only once.
    echoes = entries.data / value * matrix[entries.col, entries.row] / value
    of_pairs += (echoes != 0) * of_pairs**2 - echoes * (shares[entries.row] + shares[entries.col])
    caveats = ["these are changes of the k_c without delays"] * network.delayed
    if np.abs(of_nodes).max() > gap / 2:
        caveats.append(
            "the first nodes move λ by much of the gap to the next eigenvalue, so their changes are rough"
        )
    if not (matrix != matrix.T).nnz:  # by interlacing, λ cannot fall below the next eigenvalue
        of_nodes, of_pairs = np.minimum(of_nodes, gap), np.minimum(of_pairs, gap)
    names = pd.Index(network.labels)
    order, edge_order = np.argsort(-of_nodes, kind="stable"), np.argsort(-of_edges, kind="stable")
    edges = {
        "source": names[entries.col[edge_order]],
        "target": names[entries.row[edge_order]],
        "change": _rise(of_edges[edge_order]),
        "change_both_ways": _rise(of_pairs[edge_order]),
    }
    nodes = {"node": names[order], "change": _rise(of_nodes[order])}
    return Ranking(pd.DataFrame(nodes), pd.DataFrame(edges), "; ".join(caveats) or None)


def _rise(fall: Floats) -> Floats:
    """The relative rise of k_c = k0 / λ, from the relative fall of λ."""
    return np.divide(fall, 1 - fall, out=np.full(len(fall), np.inf), where=fall < 1 - 1e-9)
