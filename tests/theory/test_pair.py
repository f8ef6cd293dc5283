"""The pair theory: the limits in which it is exact, what holds of any solution, and what it refuses."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag, null_space, solve_continuous_lyapunov

import kuranet
from kuranet import InputError, Network, NotApplicableError

SEEDS = st.integers(0, 2**32)


def solve(matrix, couplings, frequencies, delays=None, **options):
    network = Network.from_matrix(matrix, rows="targets", delays=delays)
    return kuranet.predict_curve(network, "pair", couplings, frequencies=frequencies, **options)


def weights(rng, nodes, lag=0.0):
    """Directed and uneven, with a ring that connects all nodes."""
    edges = (rng.random((nodes, nodes)) < 0.5) | np.roll(np.eye(nodes, dtype=bool), 1, axis=1)
    sizes = rng.uniform(0.3, 2, edges.shape) * edges * (1 - np.eye(nodes))
    return sizes * np.exp(1j * rng.uniform(-lag, lag, edges.shape)) if lag else sizes


@settings(max_examples=10)
@given(seed=SEEDS, longest=st.sampled_from([0, 0.05]))
def test_exact_for_a_locked_state_without_noise(seed, longest):
    rng, rate, k = np.random.default_rng(seed), 3.0, 0.7
    matrix, phases = weights(rng, 10, lag=0.3), rng.uniform(-0.3, 0.3, 10)
    delays = rng.uniform(0, longest, matrix.shape) * (matrix != 0)
    pulls = (matrix * np.exp(1j * (phases - phases[:, None] - rate * delays))).imag.sum(axis=1)
    curve = solve(matrix, k, rate - k * pulls, delays if longest else None)
    np.testing.assert_allclose(curve.coherence[0], np.exp(1j * (phases[:, None] - phases)), atol=1e-6)
    np.testing.assert_allclose(curve.mean_frequencies, rate, atol=1e-6)
    assert curve.columns["global_r"] == pytest.approx(abs(np.exp(1j * phases).mean()), abs=1e-6)


@pytest.mark.parametrize(("forth", "back"), [(1, 1), (1, 0), (2, -0.5), (-1, -1), (np.exp(0.4j), 0.6j)])
@pytest.mark.parametrize("k", [0.05, 0.45, 3])
def test_exact_for_two_nodes_without_noise(forth, back, k):
    """Their difference obeys Adler's equation, dφ/dt = 1 - |h| sin(φ - arg h)."""
    hold = k * (forth + np.conj(back))
    x = 1 / abs(hold)
    mean = (np.sqrt(1 - x**2) + 1j * x if x < 1 else 1j * (x - np.sqrt(x**2 - 1))) * hold * x
    curve = solve([[0, forth], [back, 0]], k, [5.5, 4.5])
    assert curve.coherence[0, 0, 1] == pytest.approx(mean, abs=1e-6)
    rates = [5.5 + k * (forth * mean.conjugate()).imag, 4.5 + k * (back * mean).imag]
    np.testing.assert_allclose(curve.mean_frequencies[0], rates, atol=1e-6)


@pytest.mark.parametrize(("noisy", "longest"), [(1, 0), (0, 0), (0, 2)])
def test_exact_to_first_order_in_weak_coupling(noisy, longest):
    rng = np.random.default_rng(0)
    matrix, frequencies, noise = weights(rng, 7, lag=np.pi), np.arange(7.0), noisy * rng.uniform(0, 1, 7)
    delays = rng.uniform(0, longest, matrix.shape) * (matrix != 0)
    heard = matrix / 2 * np.exp(-1j * frequencies * delays)
    decay = noise[:, None] + noise - 1j * (frequencies[:, None] - frequencies) + np.eye(7)
    for k in (1e-2, 1e-4):
        curve = solve(matrix, k, frequencies, delays if longest else None, noise=noise, tolerance=1e-12)
        np.testing.assert_allclose(
            curve.coherence[0], np.eye(7) + k * (heard + heard.conj().T) / decay, atol=5 * k**2
        )


@settings(max_examples=5)
@given(seed=SEEDS)
def test_exact_for_equal_frequencies_under_weak_noise(seed):
    """The phases' differences are then a linear, Gaussian process."""
    rng = np.random.default_rng(seed)
    matrix, shares, basis = weights(rng, 8), rng.uniform(0, 1, 8), null_space(np.ones((1, 8)))
    drift = basis.T @ (matrix - np.diag(matrix.sum(axis=1))) @ basis
    covariance = basis @ solve_continuous_lyapunov(drift, -2 * (basis.T * shares) @ basis) @ basis.T
    variances = covariance.diagonal()[:, None] + covariance.diagonal() - 2 * covariance
    for noise in (1e-3, 1e-5):
        curve = solve(matrix, 1, np.full(8, 2.0), noise=noise * shares, tolerance=1e-12)
        np.testing.assert_allclose(
            (1 - curve.phase_locking[0]) / noise, variances / 2, rtol=10 * noise, atol=1e-9
        )


@settings(max_examples=15)
@given(seed=SEEDS, noise=st.sampled_from([0, 0.01, 0.5]), steps=st.sampled_from([1, 2000]))
def test_any_answer_is_a_coherence_and_a_converged_one_solves_the_equations(seed, noise, steps):
    rng = np.random.default_rng(seed)
    nodes = rng.integers(3, 20)
    matrix, frequencies = weights(rng, nodes, lag=rng.choice([0, 1, np.pi])), rng.normal(size=nodes)
    delays, noise = rng.uniform(0, 0.5, matrix.shape) * (matrix != 0), noise * rng.random(nodes)
    k = rng.uniform(0.5, 5) / nodes
    curve = solve(matrix, k, frequencies, delays, noise=noise, max_iterations=steps)
    (coherence,), (rates,) = curve.coherence, curve.mean_frequencies
    np.testing.assert_allclose(coherence, coherence.conj().T, atol=1e-15)
    assert (coherence.diagonal() == 1).all() and np.linalg.eigvalsh(coherence).min() > -1e-12

    heard = k / 2 * matrix * np.exp(-1j * rates * delays)
    pulls = (heard.conj() * coherence).sum(axis=1)
    held = pulls.real.clip(0)
    shift = noise * held / (2 * noise + 2 * held + 1e-300)
    half = (heard + np.diag(1j * frequencies - noise - pulls + shift)) @ coherence
    errors = np.append(
        (half + half.conj().T)[~np.eye(nodes, dtype=bool)], frequencies - 2 * pulls.imag - rates
    )
    assert abs(errors).max() < 1e-6 if curve.columns["converged"] else abs(errors).max() > 1e-9


def test_a_solve_that_is_cut_short_says_so():
    rng = np.random.default_rng(0)
    curve = solve(weights(rng, 30), 0.06, rng.normal(size=30), max_iterations=1)
    assert not curve.columns["converged"] and curve.columns["residual"] > 1e-5


@settings(max_examples=5)
@given(seed=SEEDS, scale=st.sampled_from([1e-100, 7, 1e100]))
def test_no_frame_numbering_gauge_or_unit_matters(seed, scale):
    rng = np.random.default_rng(seed)
    matrix, frequencies, noise = weights(rng, 15), rng.normal(size=15), rng.uniform(0.02, 0.2, 15)
    new, turns, damping = rng.permutation(15), np.exp(1j * rng.normal(size=15)), rng.uniform(0.5, 2, 15)
    (expected,) = solve(matrix, 0.2, frequencies, noise=noise).coherence
    same = [
        solve(matrix, 0.2, frequencies + 250, noise=noise),
        solve(matrix * scale, 0.2 / scale, frequencies, noise=noise),
        solve(matrix, 0.2 * scale, frequencies * scale, noise=noise * scale),
        solve(
            matrix * damping[:, None], 0.2, frequencies * damping, noise=noise * damping**2, damping=damping
        ),
    ]
    np.testing.assert_allclose([curve.coherence[0] for curve in same], [expected] * 4, atol=1e-6)
    renumbered = solve(matrix[np.ix_(new, new)], 0.2, frequencies[new], noise=noise[new])
    np.testing.assert_allclose(renumbered.coherence[0], expected[np.ix_(new, new)], atol=1e-6)
    gauge = np.outer(turns, turns.conj())
    np.testing.assert_allclose(
        solve(matrix * gauge, 0.2, frequencies, noise=noise).coherence[0], expected * gauge, atol=1e-6
    )


def test_groups_that_turn_apart_add_in_squares():
    sizes, labels = np.array([6, 3, 1]), [*"aaaaaabbb", None]
    matrix = block_diag(*(np.ones((size, size)) - np.eye(size) for size in sizes))
    network, frequencies = Network.from_matrix(matrix, rows="targets"), np.repeat([1.0, 2, 4], sizes)
    row = kuranet.predict(network, "pair", 1, frequencies=frequencies, sets=labels).iloc[0]
    found = row[["global_r", "second_group", "set_r:a", "set_r:b"]].tolist()
    assert found == pytest.approx([np.linalg.norm(sizes) / 10, 0.3, 1, 1], abs=1e-6)
    assert np.isnan(row["r"]) and row["converged"]


@pytest.mark.parametrize("noise", [0, 0.1])
def test_modules_as_simulated(noise):
    rng, module = np.random.default_rng(0), np.arange(60) // 20
    edges = rng.random((60, 60)) < np.where(module[:, None] == module, 0.7, 0.03)
    network = Network.from_matrix(edges * (1 - np.eye(60)), rows="targets")
    frequencies, couplings = np.array([-1, 0.2, 1.1])[module] + rng.uniform(-0.3, 0.3, 60), [0.06, 0.3]
    told = kuranet.predict_curve(network, "pair", couplings, frequencies=frequencies, noise=noise)
    seen = kuranet.simulate_curve(
        network, frequencies, couplings, noise=noise, phase_locking=True, duration=2000
    )
    rms = np.hypot(seen.columns["global_r"], seen.columns["metastability"])
    np.testing.assert_allclose(told.columns["global_r"], rms, atol=0.02)
    np.testing.assert_allclose(told.mean_frequencies, seen.mean_frequencies, atol=0.05)
    assert abs(told.phase_locking - seen.phase_locking).mean() < 0.03


@pytest.mark.parametrize(
    "matrix",
    [np.tri(8, k=-1), np.eye(8, k=-1), np.vstack([np.zeros(8), np.ones((7, 8))])],
    ids=["acyclic", "chain", "source"],
)
def test_without_coupling_and_under_a_huge_one_all_follow_the_first_node_or_none(matrix):
    curve = solve(matrix, [0, 1e6], np.arange(8.0))
    assert curve.columns["converged"].all()
    np.testing.assert_allclose(curve.coherence, [np.eye(8), np.ones((8, 8))], atol=1e-4)
    np.testing.assert_allclose(curve.mean_frequencies, [np.arange(8), np.zeros(8)], atol=0.02)


def test_refusals():
    with pytest.raises(NotApplicableError, match=r"at most 500 nodes.* has 501"):
        solve(np.eye(501, k=1), 1, np.zeros(501))
    with pytest.raises(NotApplicableError, match="does not hold with inertia"):
        solve([[0, 1], [1, 0]], 1, [0, 1], inertia=1)
    with pytest.raises(InputError, match="tat gives no R of sets"):
        kuranet.predict(
            Network.from_matrix([[0, 1], [1, 0]], rows="targets"),
            "tat",
            1,
            frequencies=[0, 1],
            sets=["a", "b"],
        )


@pytest.mark.parametrize(("nodes", "k"), [(3, 1.03), (6, 1.98), (12, 6.55)])
def test_exact_for_a_locked_chain_whose_phases_spread_widely(nodes, k):
    frequencies = np.linspace(-1, 1, nodes)
    phases = np.append(0, np.arcsin(-frequencies.cumsum()[:-1] / k).cumsum())
    curve = solve(np.eye(nodes, k=1) + np.eye(nodes, k=-1), k, frequencies)
    assert curve.columns["converged"]
    np.testing.assert_allclose(curve.coherence[0], np.exp(1j * (phases[:, None] - phases)), atol=1e-8)


@pytest.mark.parametrize("delay", [1, 1.3])
def test_a_strongly_coupled_group_with_a_delay_turns_at_a_stable_rate(delay):
    couplings = np.array([2, 8, 12, 100])
    curve = solve((1 - np.eye(20)) / 19, couplings, np.ones(20), delay * (1 - np.eye(20)))
    rates = curve.mean_frequencies[:, 0]
    np.testing.assert_allclose(curve.coherence, 1, atol=1e-6)
    np.testing.assert_allclose(rates, 1 - couplings * np.sin(rates * delay), atol=1e-4)
    assert (np.cos(rates * delay) > 0).all()


def test_a_solve_needs_no_pandas_which_a_job_on_a_cluster_runs_without():
    code = """
import sys
sys.modules["pandas"] = None
from kuranet import Network, predict_curve
network = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
print(*predict_curve(network, "pair", [0.4, 2], frequencies=[0, 1]).phase_locking[:, 0, 1].round(4))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["0.5", "1.0"], done.stderr
