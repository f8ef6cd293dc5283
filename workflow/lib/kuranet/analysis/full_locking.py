"""The weakest coupling at which all nodes turn at one rate, found by lowering k from infinity."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from kuranet.analysis.locked_state import Equations, State
from kuranet.distributions import Floats
from kuranet.errors import ConvergenceError, NotApplicableError
from kuranet.network import Network
from kuranet.node_values import NodeValues, node_vector

if TYPE_CHECKING:
    import pandas as pd

_PRECISION = 1e-7
_EDGES_LISTED = 100
# A state where it was found, the highest load 1/k that it bears, and its last stable form.
_Leg = tuple[State, float, State]


class FullLocking(float):
    """A coupling, with the locked state just above it.

    ``phases`` are in radians from the first node's, and ``omega`` is their common rate. ``strained`` lists up
    to 100 edges with their ``angle``, θ_source − θ_target + lag; an edge pulls hardest at ±π/2. They are
    ranked by that angle times the rate at which it opens as k falls, so the edges that break come first. An
    edge of an undirected network is listed once, from the node that leads.
    """

    phases: Floats
    omega: float
    strained: "pd.DataFrame"


def full_locking_coupling(network: Network, frequencies: NodeValues) -> FullLocking:
    """The weakest coupling with a stable state in which all nodes turn at one rate, without noise.

    The state at strong coupling is followed down until it vanishes or loses stability, and on into any state
    that a slip of the breaking edges leads to. That is exact on a tree. A network with long cycles or mixed
    signs may hold yet other states, so there the result is a coupling that is shown to suffice.

    Parameters
    ----------
    network : Network
        Directed or not, with any weights and phase lags, but no delays and no lags on self-loops.
    frequencies : vector or mapping
        One for each node, in radians per unit of time.

    Returns
    -------
    FullLocking
        A float, in the unit of k_c and good to about 7 digits, with ``strained`` (source, target, angle),
        ``phases`` and ``omega``. It is 0 for equal frequencies.

    Raises
    ------
    NotApplicableError
        With the reason, where no coupling can lock all nodes.
    ConvergenceError
        Where no stable state was found in bounded work.

    Examples
    --------
    >>> chain = Network.from_matrix([[0, 4, 0], [4, 0, 1], [0, 1, 0]], rows="targets", labels="abc")
    >>> locking = full_locking_coupling(chain, [1, 1, -2])
    >>> round(locking, 6), locking.strained.source[0], locking.strained.target[0]
    (2.0, 'b', 'c')
    """
    natural = node_vector(network, frequencies, "frequencies")
    equations, matrix, at_one = _equations(network, natural)
    _, load, state = max((path[-1] for path in _paths(equations, bool(at_one))), key=lambda leg: leg[1])
    result = FullLocking(at_one / load)
    terms = matrix.data * np.exp(1j * equations.across(state.phases))
    result.phases = np.angle(np.exp(1j * (state.phases - state.phases[0])))
    result.omega = float(natural.mean() + result * terms.imag.sum() / network.nodes)
    result.strained = _strained(network.labels, equations, state, np.angle(terms))
    return result


def locked_phases(network: Network, frequencies: Floats, coupling: float) -> tuple[Floats, float, float]:
    """The first stable state that lowering k to this coupling leads to.

    Returns its phases, and the couplings at which it ends and at which the state of strong coupling does.
    """
    return locked_states(network, frequencies)(coupling)


def locked_states(network: Network, frequencies: Floats) -> Callable[[float], tuple[Floats, float, float]]:
    """``locked_phases`` for any coupling, from one search for the states."""
    searched, _, at_one = _equations(network, frequencies)
    paths = _paths(searched, bool(at_one))

    def at(coupling: float) -> tuple[Floats, float, float]:
        # The copy gives each coupling the same allowance of work.
        equations, load = copy(searched), at_one / coupling
        for _, _, first, (state, end, _) in sorted(
            (slips, n, path[0][1], leg) for n, path in enumerate(paths) for slips, leg in enumerate(path)
        ):
            if end > load or not at_one:
                with np.errstate(all="ignore"):
                    found = equations.solve(
                        load, _follow(equations, state, load, watch=False)[1].phases, steps=16
                    )
                if not (found and equations.is_stable(found)):
                    raise ConvergenceError(f"the locked state could not be followed to coupling {coupling:g}")
                return np.angle(np.exp(1j * found.phases)), at_one / end, at_one / first
        raise NotApplicableError(
            f"there is no stable locked state at coupling {coupling:g}: these frequencies need a coupling "
            f"above {at_one / max(path[-1][1] for path in paths):.6g}"
        )

    return at


def _equations(network: Network, natural: Floats) -> tuple[Equations, sparse.csr_array, float]:
    """With the matrix that they stand for, and their load at k = 1."""
    if network.delayed:
        raise NotApplicableError(
            "with delays, locking can come and go as the coupling grows; simulate instead"
        )
    if (network := network.without_loops(idle_only=True)).looped:
        raise NotApplicableError(
            "lagged self-loops move the frequencies as the coupling grows; simulate instead"
        )
    matrix = network.matrix.copy()
    matrix.eliminate_zeros()
    _require_one_source(matrix, network.labels)
    strength, spread = abs(matrix).sum(axis=1), np.ptp(natural)
    unit = np.median(strength[strength > 0])
    equations = Equations(matrix / unit, (natural - np.median(natural)) / (spread or 1))
    return equations, matrix, float(spread / unit)


def _paths(equations: Equations, loaded: bool) -> list[list[_Leg]]:
    """From each start, the states that follow each other as the load grows. Equal frequencies give none."""
    with np.errstate(all="ignore"):
        paths = [[*_legs(equations, one)] if loaded else [(one, np.inf, one)] for one in _starts(equations)]
    if not paths:
        raise ConvergenceError(
            "no stable fully locked state was found even at infinite coupling; "
            "negative weights or phase lags may keep the nodes from ever settling"
        )
    return paths


def _require_one_source(matrix: sparse.csr_array, labels: list[str]) -> None:
    """Two sets of nodes that nothing else drives cannot feel each other's phase."""
    if not matrix.nnz:
        raise NotApplicableError("the network has no edges")
    pattern = matrix.astype(bool)
    count, parts = connected_components(pattern, connection="strong")
    targets = np.repeat(parts, np.diff(matrix.indptr))
    sources = np.setdiff1d(np.arange(count), targets[targets != parts[matrix.indices]])
    if len(sources) > 1:
        first, second = (labels[np.argmax(parts == source)] for source in sources[:2])
        raise NotApplicableError(
            f"the network has {len(sources)} separate sources (nodes or sets of nodes with no input from "
            f"outside, such as those of {first!r} and {second!r}), and no coupling can lock them together"
        )


def _starts(equations: Equations) -> Iterator[State]:
    """Stable states at infinite coupling, from equal phases and from phases that suit a spanning tree."""
    matrix, guesses = equations.matrix, [np.zeros(equations.nodes)]
    if np.iscomplexobj(matrix) or matrix.data.min() < 0:
        both = matrix + matrix.T.conj() / 2
        order, parents = breadth_first_order(both.astype(bool), 0)
        suited, nodes = np.zeros(equations.nodes), order[1:]
        for node, angle in zip(nodes, np.angle(both[nodes, parents[nodes]]), strict=True):
            suited[node] = suited[parents[node]] + angle
        guesses.append(suited)
    shake = np.random.default_rng(0).normal(0, 0.1, equations.nodes)
    seen = np.full(matrix.nnz, np.inf)
    for phases in guesses:
        for steps in (0, 30, 100, 300, 1000):
            phases = equations.relaxed(phases, steps)
            # Far from rest Newton's method is slow and finds saddles.
            near = np.abs(equations.across(equations.relaxed(phases, 1) - phases)).max() < 0.01
            if near and (state := equations.solve(0, phases, steps=12)) and equations.is_stable(state):
                if not np.allclose(state.springs.data, seen):
                    yield state
                seen = state.springs.data
                break
            # Equal phases solve the equations for any signs, and would stay even where they are unstable.
            phases = phases if steps else phases + shake


def _legs(equations: Equations, state: State) -> Iterator[_Leg]:
    """This state, and its successors."""
    turns, unloaded = 1, state.phases
    while True:
        # Stability is costly and is mostly lost only at the end, so it is first tested there alone.
        load, last = _follow(equations, state, np.inf, watch=False)
        if not equations.is_stable(last):
            load, last = _follow(equations, state, np.inf, watch=True)
        yield state, load, last
        # A slip by whole turns changes the winding around a cycle, which may relieve the edge. Newton's
        # method starts from the phases without load, since from near a fold it can end on the unstable side.
        slip = 2 * np.pi * last.drift / np.abs(equations.across(last.drift)).max()
        while turns:
            after = equations.solve(load * (1 + 1e-4), unloaded + turns * slip, steps=16)
            if after and equations.is_stable(after):
                state, unloaded, turns = after, unloaded + turns * slip, 2 * turns
                break
            turns //= 2
        else:
            return


def _follow(equations: Equations, state: State, until: float, *, watch: bool) -> tuple[float, State]:
    """Raise the load up to ``until``, unless the state vanishes in a fold or, if watched, turns unstable."""
    reach, fold, growth, unstable = np.inf, np.inf, 2, False
    opening = equations.across(state.drift)
    for _ in range(300):
        if state.load >= until * (1 - _PRECISION):
            return until, state
        if fold - state.load < _PRECISION * state.load:
            return fold, state
        if reach < _PRECISION / 10 * state.load:
            if unstable or fold < state.load * (1 + 1e-5) or not equations.is_stable(state):
                return state.load, state
            break
        step = min(reach, until - state.load, 0.95 * (fold - state.load), 0.5 / np.abs(opening).max())
        # Towards a fold the phases move as the square root of the load that is left.
        ahead = 2 * step / (1 + np.sqrt(1 - step / (fold - state.load)))
        new = equations.solve(state.load + step, state.phases + ahead * state.drift)
        unstable = bool(new and watch and not equations.is_stable(new))
        if new is None or unstable or (faster := equations.across(new.drift)) @ opening <= 0:
            reach, growth = step / 2, 1
            continue
        # The fastest edge's 1 / (d angle / d load)² falls to 0 at the fold, linearly in load² on a tree.
        edge = np.abs(faster).argmax()
        ratio = (faster[edge] / opening[edge]) ** 2
        fold = np.sqrt(new.load**2 + (new.load**2 - state.load**2) / (ratio - 1)) if ratio > 1 else np.inf
        state, opening, reach, growth = new, faster, reach * growth, 2
    raise ConvergenceError(
        "the fully locked state could not be followed to its end, as its equations are too ill-conditioned"
    )


def _strained(labels: list[str], equations: Equations, state: State, angles: Floats) -> "pd.DataFrame":
    import pandas as pd

    matrix, targets = equations.matrix, equations.targets
    strain = np.abs(angles * equations.across(state.drift))
    undirected = not (matrix != matrix.T.conj()).nnz
    leads = (angles > 0) | ((angles == 0) & (matrix.indices < targets))
    listed = np.flatnonzero(leads | (not undirected))
    listed = listed[np.argsort(-strain[listed], kind="stable")[:_EDGES_LISTED]]
    ends = {"source": matrix.indices[listed], "target": targets[listed]}
    columns = {name: [labels[node] for node in nodes] for name, nodes in ends.items()}
    return pd.DataFrame({**columns, "angle": angles[listed]})
