import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.integrate import solve_ivp

from kuranet import (
    ConvergenceError,
    InputError,
    Network,
    NotApplicableError,
    locked_state,
    read_frequencies,
    read_network,
)
from kuranet.analysis.full_locking import full_locking_coupling


def network(matrix, **options):
    return Network.from_matrix(matrix, rows="targets", **options)


def slips(matrix, frequencies, coupling, phases, duration=400):
    """How far Eq. (1) pulls the phases apart, starting near these."""

    def rates(_, theta):
        return frequencies + coupling * (matrix @ np.exp(1j * theta) * np.exp(-1j * theta)).imag

    start = phases + np.random.default_rng(0).normal(0, 1e-4, len(phases))
    path = solve_ivp(
        rates, (0, duration), start, "LSODA", t_eval=[duration / 2, duration], rtol=1e-9, atol=1e-9
    ).y
    return np.ptp(path[:, 1] - path[:, 0])


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([2, 9, 60, 400]), st.sampled_from([0, 1, 0.5]))
def test_a_tree_locks_when_its_most_loaded_edge_does_whatever_its_signs_and_lags(seed, nodes, twist):
    rng = np.random.default_rng(seed)
    children, frequencies = np.arange(1, nodes), rng.standard_cauchy(nodes)
    parents, weights = rng.integers(children), rng.lognormal(0, 2, nodes - 1)
    beyond = frequencies - frequencies.mean()
    for child in children[::-1]:
        beyond[parents[child - 1]] += beyond[child]
    needs = np.abs(beyond[1:]) / weights
    turns = np.exp(1j * np.pi * twist * rng.integers(2, size=nodes - 1))
    half = sparse.csr_array((weights * turns, (children, parents)), shape=(nodes, nodes))
    found = full_locking_coupling(network(half + half.T.conj()), frequencies)
    assert found == pytest.approx(needs.max(), rel=1e-8)
    assert found.omega == pytest.approx(frequencies.mean())
    first = found.strained.iloc[0]
    assert {int(first.source), int(first.target)} == {children[needs.argmax()], parents[needs.argmax()]}
    assert first.angle == pytest.approx(np.pi / 2, abs=1e-3)


def test_a_chain_with_one_heavy_edge():
    half = np.diag([200, 1, 1, 1, 1, 1, 1], 1)
    found = full_locking_coupling(network(half + half.T), [1, 0.8, 0.5, 0.2, -0.2, -0.5, -0.8, -1])
    assert found == pytest.approx(2.5, rel=1e-9)
    assert len(pickle.loads(pickle.dumps(found)).strained) == 7


def test_the_published_grid(real_networks):
    grid = read_network(real_networks / "ieee118.csv", undirected=True)
    power = read_frequencies(real_networks / "ieee118_P.csv", grid)
    assert full_locking_coupling(grid, power) == pytest.approx(0.18935, abs=5e-6)


def test_a_pacemaker_sets_the_rate():
    found = full_locking_coupling(network(np.diag([2, 1, 4], -1)), [5, 6, 5.7, 3])
    assert (found, found.omega) == pytest.approx((0.7, 5))


def test_a_lagged_pair():
    found = full_locking_coupling(network(np.exp(0.5j) * (1 - np.eye(2))), [0, 3])
    assert found == pytest.approx(3 / (2 * np.cos(0.5)))


def test_a_ring_is_followed_into_its_best_winding():
    frequencies = np.append(np.random.default_rng(0).normal(0, 0.02, 58), [2, -2])
    flows, half = np.cumsum(frequencies - frequencies.mean()), np.roll(np.eye(60), 1, axis=0)
    # For each winding, the least k at which some flow around the ring gives the angles that sum.
    couplings = np.ptp(flows) / 2 * np.linspace(1, 2, 2001)[:, None]
    low, high = (
        np.arcsin(np.clip((flows - end) / couplings + side, -1, 1)).sum(axis=1) / (2 * np.pi)
        for end, side in ((flows.min(), -1), (flows.max(), 1))
    )
    best = couplings[np.floor(high) >= low].min()
    assert full_locking_coupling(network(half + half.T), frequencies) == pytest.approx(best, rel=2e-3)


def random_case(kind, nodes):
    rng = np.random.default_rng(0)
    matrix = (rng.random((nodes, nodes)) < 8 / nodes) + np.roll(np.eye(nodes), 1, axis=0)
    if "signed" in kind:
        matrix *= np.where(rng.random(matrix.shape) < 0.85, 1, -1)
    if kind == "lagged":
        matrix = matrix * np.exp(1j * rng.uniform(0, 0.6, matrix.shape))
    return matrix + matrix.T * ("undirected" in kind), rng.normal(size=nodes)


KINDS = ["directed", "undirected", "signed", "signed undirected", "lagged"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_equations_hold_together_just_above_and_come_apart_just_below(kind):
    matrix, frequencies = random_case(kind, 20)
    found = full_locking_coupling(network(matrix), frequencies)
    assert slips(matrix, frequencies, 1.01 * found, found.phases) < 1e-4
    assert slips(matrix, frequencies, 0.99 * found, found.phases) > 1


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("work", [0, np.inf], ids=["factored", "iterated"])
def test_the_sparse_solvers_agree_with_the_dense_one(kind, work, monkeypatch):
    matrix, frequencies = random_case(kind, 40)
    expected = full_locking_coupling(network(matrix), frequencies)
    monkeypatch.setattr(locked_state, "_DENSE", 0)
    monkeypatch.setattr(locked_state, "factoring_work", lambda _: work)
    assert full_locking_coupling(network(matrix * 1e30), 40 + 7 * frequencies) * 1e30 / 7 == pytest.approx(
        expected
    )


def test_a_state_that_turns_unstable_before_it_vanishes_ends_there():
    matrix = np.array([[0, 2, 2, 2], [-1, 0, -1, -2], [0, 1, 0, -2], [3, 2, 0, 0]])
    found = full_locking_coupling(network(matrix), [1, 0, -2, 3])
    terms = matrix * np.exp(1j * (found.phases - found.phases[:, None]))
    growth = np.linalg.eigvals(terms.real - np.diag(terms.real.sum(axis=1)))
    assert [1, 0, -2, 3] + found * terms.imag.sum(axis=1) == pytest.approx(found.omega)
    assert growth.real.max() < 1e-9
    assert np.abs(growth[growth.real > -1e-5].imag).max() > 0.1  # a pair is crossing the axis


def test_equal_frequencies_lock_at_any_coupling():
    assert full_locking_coupling(network(1 - np.eye(3)), [2, 2, 2]) == 0


@pytest.mark.parametrize(
    ("given", "error", "reason"),
    [
        (network([[0, 0, 0], [0, 0, 0], [1, 1, 0]]), NotApplicableError, "2 separate sources.*'0' and '1'"),
        (network(np.zeros((3, 3))), NotApplicableError, "no edges"),
        (network(1 - np.eye(3), delays=0.1), NotApplicableError, "delays"),
        (network([[0, 1], [-1, 0]]), ConvergenceError, "no stable fully locked state"),
        (1 - np.eye(3), InputError, "from_matrix"),
    ],
)
def test_a_refusal_gives_its_reason(given, error, reason):
    with pytest.raises(error, match=reason):
        full_locking_coupling(given, np.arange(getattr(given, "nodes", 3)))


def test_the_work_is_bounded(monkeypatch):
    monkeypatch.setattr(locked_state, "_BUDGET", 1e6)
    with pytest.raises(ConvergenceError, match="within the work allowed"):
        full_locking_coupling(network(1 - np.eye(3)), [0, 1, 3])
