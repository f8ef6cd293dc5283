import numpy as np
import pytest

from kuranet import InputError, Network, critical_coupling, read_network, simulate, simulate_curve
from kuranet.simulation.statistics import group_rate, has_trend, standard_error
from reference import random_matrix

NODES = 200


def network_of(matrix):
    return Network.from_matrix(matrix, rows="targets")


@pytest.fixture(scope="module")
def case():
    rng = np.random.default_rng(0)
    matrix, frequencies = random_matrix(rng, NODES, 0.3), 2 * rng.beta(2, 2, NODES) - 1
    couplings = np.array([1.4, 2, 3]) * critical_coupling(network_of(matrix))
    return matrix, frequencies, couplings, simulate(network_of(matrix), frequencies, couplings)


def test_a_constant_shift_moves_only_omega(case):
    matrix, frequencies, couplings, plain = case
    shifted = simulate(network_of(matrix), frequencies + 40, couplings)
    np.testing.assert_allclose(shifted["r"], plain["r"], atol=1e-4)
    np.testing.assert_allclose(shifted["omega"], plain["omega"] + 40, atol=1e-4)


def test_renumbering_changes_nothing(case):
    matrix, frequencies, couplings, plain = case
    order = np.random.default_rng(1).permutation(NODES)
    found = simulate(network_of(matrix[order][:, order]), frequencies[order], couplings)
    np.testing.assert_allclose(found["r"], plain["r"], atol=1e-3)


def test_scaling_weights_against_the_coupling_changes_nothing(case):
    matrix, frequencies, couplings, plain = case
    found = simulate(network_of(matrix * 1e6), frequencies, couplings / 1e6)
    np.testing.assert_allclose(found["r"], plain["r"], atol=1e-4)


def test_two_opposite_groups_are_as_ordered_as_one(case):
    matrix, frequencies, couplings, plain = case
    signs = np.resize([1, -1], NODES)
    found = simulate(network_of(matrix * np.outer(signs, signs)), frequencies, couplings)
    np.testing.assert_allclose(found["r"], plain["r"], atol=1e-3)


def test_the_unit_of_time_changes_nothing(case):
    matrix, frequencies, couplings, plain = case
    found = simulate(network_of(matrix), frequencies * 1e3, couplings * 1e3)
    np.testing.assert_allclose(found["r"], plain["r"], atol=1e-4)
    np.testing.assert_allclose(found["time"] * 1e3, plain["time"])


@pytest.mark.parametrize(
    "setting", [{"protocol": "upward"}, {"protocol": "downward"}, {"precision": "float64"}]
)
def test_protocols_and_precisions_agree(case, setting):
    matrix, frequencies, couplings, plain = case
    found = simulate(network_of(matrix), frequencies, couplings[::-1], **setting)
    assert found["converged"].all()
    np.testing.assert_allclose(found["r"][::-1], plain["r"], atol=1e-3)


def test_continuation_shows_the_hysteresis_of_a_star():
    # A hub whose frequency equals its degree locks at k = (K - 1)/(K + 1), but only from a locked start.
    leaves = 20
    star = np.zeros((leaves + 1, leaves + 1))
    star[0, 1:] = star[1:, 0] = 1
    frequencies = np.append(leaves, 1 + np.linspace(-0.01, 0.01, leaves))
    locked = {
        protocol: simulate_curve(
            network_of(star), frequencies, [0.2, 1.2, 6], protocol=protocol, window=2.0
        ).locked.all(axis=1)
        for protocol in ("upward", "downward")
    }
    assert locked["upward"].tolist() == [False, False, True]
    assert locked["downward"].tolist() == [False, True, True]


def test_lorentzian_all_to_all_follows_kuramoto():
    frequencies = np.tan(np.pi * ((np.arange(NODES) + 0.5) / NODES - 0.5))
    relative = np.array([1.5, 2, 4])
    found = simulate(network_of(np.ones((NODES, NODES))), frequencies, relative * 2 / (NODES - 1))
    np.testing.assert_allclose(found["r"], np.sqrt(1 - 1 / relative), atol=0.01)


@pytest.mark.parametrize("relative", [0, 0.3])
def test_there_is_no_floor_below_onset(case, relative):
    matrix, frequencies, couplings, _ = case
    r = simulate(network_of(matrix), frequencies, [relative * couplings[1] / 2])["r"][0]
    # The instantaneous field alone would give r² of about 1 / degree.
    assert r**2 < 0.2 / (0.3 * NODES)


def test_a_follower_locks_once_k_exceeds_the_detuning(inputs):
    network = read_network(inputs / "one_edge.txt")
    curve = simulate_curve(network, {"follower": 0.0, "pacemaker": 1.0}, [0.6, 0.95, 1.05, 3])
    pacemaker, follower = (
        curve.mean_frequencies[:, network.labels.index(name)] for name in ("pacemaker", "follower")
    )
    np.testing.assert_allclose(pacemaker, 1)
    # Adler's beat frequency is √(Δ² - k²), and a window may end anywhere within one beat.
    np.testing.assert_allclose(follower[:2], 1 - np.sqrt(1 - np.array([0.6, 0.95]) ** 2), atol=np.pi / 500)
    np.testing.assert_allclose(follower[2:], 1, atol=1e-4)
    assert curve.locked.all(axis=1).tolist() == [False, False, True, True]
    assert np.isnan(curve.columns["omega"]).tolist() == [True, True, False, False]
    assert curve.to_frame().drop(columns="omega").notna().all(axis=None)


def test_identical_oscillators_with_a_lag_turn_at_the_exact_rate():
    lagged = np.full((10, 10), np.exp(0.4j))
    found = simulate(network_of(lagged), np.full(10, 2.0), [0.5])
    assert found["r"][0] == pytest.approx(1, abs=1e-4)
    assert found["omega"][0] == pytest.approx(2 + 0.5 * 9 * np.sin(0.4), abs=1e-4)


def test_the_seed_decides_everything(case):
    matrix, frequencies, couplings, _ = case
    first, again, other = (
        simulate(network_of(matrix), frequencies, couplings[:2] / 2, seed) for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first["r"].equals(other["r"])


def test_a_run_that_is_cut_short_says_so(case):
    matrix, frequencies, couplings, _ = case
    found = simulate(network_of(matrix), frequencies, couplings, max_steps=30)
    assert not found["converged"].any()
    assert (found["steps"] == 30).all()


def test_a_slow_relaxation_is_waited_for_or_reported():
    chain = np.eye(60, k=1) + np.eye(60, k=-1)
    arguments = (network_of(chain), np.linspace(-1e-4, 1e-4, 60), [1.0])
    settings = {"initial_phases": np.linspace(0, 60, 60), "window": 0.02}
    assert not simulate(*arguments, **settings, max_relaxation_windows=1, max_averaging_windows=8)[
        "stationary"
    ][0]
    assert simulate(*arguments, **settings, max_relaxation_windows=1000)["stationary"][0]


def test_the_group_is_the_most_influential_cluster_and_not_the_mean():
    rates = np.array([-5, 0.3, 0.3, 2, 2, 2, 9])
    assert group_rate(rates, np.array([1, 4, 4, 1, 1, 1, 1.0]), 100) == pytest.approx(0.3)


def test_statistics_of_white_noise():
    series = np.random.default_rng(0).normal(size=(500, 16))
    assert np.mean([standard_error(list(row)) for row in series]) == pytest.approx(1 / 4, rel=0.15)
    assert np.mean([has_trend(list(row), 3, 0) for row in series]) < 0.05
    assert all(has_trend(list(row + np.arange(16)), 3, 0) for row in series)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"protocl": "upward"}, "unknown setting 'protocl'"),
        ({"protocol": "up"}, "one of"),
        ({"seed": -1}, "seed"),
        ({"seed": None}, "seed"),
    ],
)
def test_bad_settings_are_named(setting, message):
    with pytest.raises(InputError, match=message):
        simulate(network_of([[0, 1], [1, 0]]), [0, 1], [1], **setting)
