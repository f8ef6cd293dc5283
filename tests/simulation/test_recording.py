import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from kuranet import ConvergenceError, InputError, Network
from kuranet.simulation import record
from reference import WEIGHTS, random_matrix, velocity

PAIR = Network.from_matrix([[0, 1], [1, 0]], rows="targets", labels="ab")


@given(st.integers(0, 2**32), st.integers(2, 25), st.sampled_from(list(WEIGHTS)), st.booleans())
def test_everything_agrees_with_a_tight_solve_ivp(seed, nodes, kind, from_zero):
    rng = np.random.default_rng(seed)
    matrix, frequencies = random_matrix(rng, nodes, 0.5, kind), rng.uniform(4, 6, nodes)
    start, sets, coupling = rng.uniform(0, 7, nodes), np.arange(nodes) % 2, 2 / nodes
    times = np.sort(np.append(rng.uniform(0, 8, 12), [0.0] * from_zero))
    found = record(
        Network.from_matrix(matrix, rows="targets"), frequencies, coupling, times, start, sets=sets
    )

    def slope(_, phases):
        return velocity(matrix, frequencies, coupling, phases)

    exact = solve_ivp(slope, (0, 8), start, "DOP853", times, rtol=1e-12, atol=1e-12).y.T
    waves = np.exp(1j * exact)
    np.testing.assert_allclose(found.phases, exact, atol=1e-5)
    np.testing.assert_allclose(found.frequencies, [slope(0, phases) for phases in exact], atol=1e-5)
    np.testing.assert_allclose(found.global_r, np.abs(waves.mean(axis=1)), atol=1e-5)
    np.testing.assert_allclose(found.set_r[1], np.abs(waves[:, 1::2].mean(axis=1)), atol=1e-5)
    middles = times[0] + np.ptp(times) * (np.arange(2000) + 0.5) / 2000
    waves = np.exp(1j * solve_ivp(slope, (0, 8), start, "DOP853", middles, rtol=1e-9, atol=1e-9).y)
    np.testing.assert_allclose(found.phase_locking(), np.abs(waves @ waves.conj().T) / 2000, atol=0.01)


def test_a_subset_or_r_alone_is_the_same_run():
    arguments = (PAIR, {"b": 1, "a": 0}, 0.2, np.linspace(0, 50, 301))
    whole, one, none = (record(*arguments, nodes=nodes) for nodes in (None, ["b"], []))
    assert (one.labels, none.phases.shape) == (["b"], (301, 0))
    assert np.array_equal(one.phases, whole.phases[:, 1:])
    assert np.array_equal(record(*arguments, nodes=[1]).phases, one.phases)
    assert none.to_frame().equals(whole.to_frame())
    assert not np.array_equal(record(*arguments, seed=1).phases, whole.phases)
    late = np.exp(1j * np.diff(whole.phases[60:]))
    assert whole.phase_locking(after=10)[0, 1] == pytest.approx(abs(late.mean()), abs=1e-6)
    with pytest.raises(InputError, match="no node's phases"):
        none.phase_locking()


def test_a_request_too_large_for_memory_is_refused_with_its_size():
    large = Network.from_edges([0], [1], [1], labels=range(100_000))
    with pytest.raises(InputError, match=r"would take 3,200\.1 GB.*nodes=\[\]"):
        record(large, np.zeros(large.nodes), 1, np.arange(2_000_000))


def test_running_out_of_steps_is_an_error():
    with pytest.raises(ConvergenceError, match="max_steps"):
        record(PAIR, [0, 1], 1e4, range(10), max_steps=100)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [1, 0]}, "rising order"),
        ({"times": [-1, 0]}, "from 0 up"),
        ({"times": []}, "non-empty"),
        ({"coupling": [1, 2]}, "coupling must be a finite number"),
        ({"nodes": ["c"]}, "'c' is neither"),
        ({"nodes": [True]}, "True is neither"),
        ({"nodes": "a"}, "list of names"),
        ({"frequencies": None}, "needs the frequencies"),
        ({"nosie": 1}, "unknown setting 'nosie'"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(InputError, match=message):
        record(PAIR, **{"frequencies": [0, 1], "coupling": 1, "times": [0, 1]} | change)


@pytest.mark.parametrize("terms", [{}, {"noise": 0.3}, {"noise": 0.3, "inertia": 0.5}])
def test_further_times_change_none_of_the_others(terms):
    """Some steps hold no sample, some several, and one more than a batch."""
    rng = np.random.default_rng(0)
    network = Network.from_matrix(rng.random((40, 40)), rows="targets", delays=rng.random((40, 40)))
    arguments, few = (network, rng.normal(size=40), 0.05), np.array([0, 0.013, 3.3, 7.77, 20])
    many = np.sort([*few, *rng.uniform(8, 19, 2000), *np.linspace(5, 5.001, 1000), 3.3])
    sparse, dense = (record(*arguments, times, **terms) for times in (few, many))
    for name in ("phases", "frequencies", "global_r"):
        found = getattr(dense, name)[many.searchsorted(few)]
        np.testing.assert_allclose(found, getattr(sparse, name), rtol=0, atol=1e-12, err_msg=name)


def test_the_noise_between_steps_is_a_brownian_motion():
    network = Network.from_matrix(np.ones((50, 50)), rows="targets")
    times = np.cumsum(np.random.default_rng(0).uniform(0.002, 0.02, 4000))
    phases = record(network, np.zeros(50), 0.0, times, noise=0.5, step=0.125).phases
    kicks = np.diff(phases, axis=0) / np.sqrt(np.diff(times))[:, None]
    assert kicks.var() == pytest.approx(1, abs=0.015)
    assert max(abs((kicks[lag:] * kicks[:-lag]).mean()) for lag in range(1, 15)) < 0.01
