"""Cases in which a shortcut, a sparse sample or a symmetric start would give a wrong number in silence."""

import pickle
from math import tau

import numpy as np
import pytest
from scipy.linalg import block_diag

from kuranet import InputError, Network, record, simulate, simulate_curve
from kuranet.model import Model
from kuranet.simulation.settings import SimulationSettings
from kuranet.simulation.settled import record_settled

PAIR = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
TRIANGLE = Network.from_matrix(np.ones((3, 3)), rows="targets")
# |mean of e^{iφ}| for dφ/dt = 10π − 2 sin φ.
PAIR_LOCKING = (5 * tau - np.sqrt((5 * tau) ** 2 - 4)) / 2


def network_of(matrix):
    return Network.from_matrix(matrix, rows="targets")


@pytest.mark.parametrize("hertz", [25, 40, 137])
@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_fast_minority_that_outweighs_the_rest_sets_omega(noise, hertz):
    matrix = np.full((50, 50), 0.005)
    matrix[:10, :10] = 2
    frequencies = tau * (np.repeat([hertz, 10], [10, 40]) + np.random.default_rng(0).normal(0, 0.2, 50))
    row = simulate(network_of(matrix), frequencies, [1], noise=noise).iloc[0]
    assert row.omega == pytest.approx(frequencies[:10].mean(), abs=0.05)
    assert row.locked_share == 0.2
    assert row.r == pytest.approx((180 + 2) / (matrix.sum() - matrix.trace()), abs=0.01)


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize(("count", "width"), [(8, 14), (4, 0.02)], ids=["drifting", "locked"])
def test_outliers_keep_their_motion_against_each_other(count, width, noise):
    rng, sets = np.random.default_rng(0), np.arange(50) < count
    frequencies = np.where(sets, 200 + rng.uniform(-width, width, 50), rng.normal(0, 0.3, 50))
    arguments = (network_of(np.ones((50, 50))), frequencies, [0.03])
    options = {"noise": noise, "transient": 100, "duration": 200}
    plain = simulate(*arguments, **options, sets=sets, shortcuts=False)
    for quick in (simulate(*arguments, **options), simulate(*arguments, **options, sets=sets)):
        names = quick.columns.intersection(["r", "global_r", "metastability", "omega", "set_r:True"])
        np.testing.assert_allclose(quick[names], plain[names], atol=4e-3)


def test_a_fast_pacemaker_is_not_slowed_out_of_its_own_frame():
    star = np.zeros((30, 30))
    star[1:, 0] = 1
    frequencies = np.append(300, np.linspace(-1, 1, 29))
    np.testing.assert_allclose(simulate(network_of(star), frequencies, [0, 0.01])["r"], 1, atol=1e-3)


@pytest.mark.parametrize("times", [np.linspace(0, 99.8, 500), np.array([0, 3, 99.8])], ids=["even", "few"])
def test_samples_that_strobe_a_beat_do_not_make_it_locked(times):
    for coupling, exact in ((0, 0), (1, PAIR_LOCKING)):
        recording = pickle.loads(pickle.dumps(record(PAIR, [10 * tau, 15 * tau], coupling, times)))
        assert recording.phase_locking()[0, 1] == pytest.approx(exact, abs=1e-3)
        assert recording.phase_locking(after=3)[0, 1] == pytest.approx(exact, abs=1e-3)


def test_the_phase_locking_of_a_coarse_noisy_recording_is_of_that_same_run():
    dense, coarse = (
        record(TRIANGLE, [0, 1, 3], 0.5, np.linspace(0, 20, count), noise=0.5) for count in (4001, 3)
    )
    np.testing.assert_allclose(coarse.phase_locking(10), dense.phase_locking(10), atol=0.01)


@pytest.mark.parametrize("hertz", [4, 8, 16, 32])
def test_steps_do_not_strobe_the_beat_within_a_small_set(hertz):
    frequencies = np.append([0, hertz * tau], np.linspace(-1, 1, 398))
    network = network_of(np.ones((400, 400)))
    found = simulate(network, frequencies, [0], sets={"0": "a", "1": "a"}, transient=0, duration=8)
    assert found["set_r:a"][0] == pytest.approx(2 / np.pi, abs=3e-3)


UNSTABLE = {
    "delay": TRIANGLE.with_delays(value=2),
    "lag": network_of(np.full((3, 3), np.exp(3j))),
    "sign": network_of(-np.ones((3, 3))),
}


@pytest.mark.parametrize("start", [{"start": "equal"}, {"initial_phases": np.zeros(3)}], ids=str)
@pytest.mark.parametrize("cause", UNSTABLE)
def test_an_unstable_start_is_left(cause, start):
    row = simulate(UNSTABLE[cause], np.full(3, 1.5), [0.1], **start).iloc[0]
    assert row.converged and row.global_r < 0.01


def test_a_stable_equal_start_is_kept_and_one_without_coupling_is_exact():
    found = simulate(TRIANGLE.with_delays(value=0.2), np.full(3, 1.5), [0, 0.1], start="equal")
    np.testing.assert_allclose(found["global_r"], 1, atol=1e-6)
    assert found["converged"].all()


def test_a_start_that_is_only_beginning_to_be_left_is_not_converged():
    # The nudge grows at the rate 3k, to a few hundredths of a radian.
    row = simulate(UNSTABLE["sign"], np.ones(3), [0.1], start="equal", transient=0, duration=9).iloc[0]
    assert row.global_r > 0.99 and not row.converged


def test_a_continuation_leaves_a_state_that_has_lost_its_stability():
    # In phase, Ω = 1.1 + k sin 1.3Ω. That state is stable where cos 1.3Ω < 0, so only at the stronger k.
    network = network_of([[0, -1], [-1, 0]]).with_delays(value=1.3)
    found = simulate(
        network, [1.1, 1.1], [0.01, 0.6], protocol="downward", start="equal", precision="float64"
    )
    assert found["global_r"].round(2).tolist() == [0, 1]


@pytest.mark.parametrize(("noise", "coupling"), [(2, 1), (2, 0), (0, 0), (0, 0.01)])
def test_without_a_group_there_is_no_omega(noise, coupling):
    curve = simulate_curve(TRIANGLE, [0.8, 1, 1.5], [coupling], noise=noise)
    assert curve.columns["groups"][0] == 0 and np.isnan(curve.columns["omega"][0])
    assert not curve.locked.any()


def test_a_common_field_has_a_rate_although_all_its_nodes_slip():
    row = simulate(network_of(np.ones((200, 200)) / 199), np.full(200, 3.0), [2.4], noise=1).iloc[0]
    assert row.groups == 0 and row.global_r > 0.4
    assert row.omega == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize("times", [{}, {"transient": 50, "duration": 200}], ids=["automatic", "fixed"])
def test_omega_and_r_are_of_a_group_and_not_of_a_weightier_lone_node(times):
    matrix = block_diag([[0, 0], [5, 0]], [[0, 1], [1, 0]])
    row = simulate(network_of(matrix), [30, 0, 1, 1.2], [0.2], **times).iloc[0]
    assert (row.groups, row.locked_share) == (1, 0.5)
    assert (row.omega, row.r) == pytest.approx((1.1, 2 / 7), abs=5e-3)


@pytest.mark.parametrize("gap", [5e-4, 0.013])
def test_a_beat_that_is_slower_than_the_windows_is_waited_for(gap):
    frequencies = np.tile(np.linspace(-1, 1, 10), 2) + np.repeat([0, gap], 10)
    row = simulate(network_of(block_diag(*np.ones((2, 10, 10)))), frequencies, [0.3]).iloc[0]
    if row.converged:
        assert (row.r, row.locked_share) == pytest.approx((0.5 * 0.975, 0.5), abs=0.02)
        assert row.global_r == pytest.approx(0.975 * 2 / np.pi, abs=0.02)
    assert row.converged or gap < 1e-3


def test_a_pair_that_creeps_through_a_bottleneck_is_not_locked():
    assert simulate(PAIR, [0, 1], [0.4999, 0.5001])["locked_share"].tolist() == [0, 1]


def test_a_long_chain_is_not_at_rest_before_it_has_relaxed():
    frequencies = np.random.default_rng(0).normal(size=300)
    phases = np.append(0, np.arcsin(-(frequencies - frequencies.mean()).cumsum()[:-1] / 1000).cumsum())
    row = simulate(network_of(np.eye(300, k=1) + np.eye(300, k=-1)), frequencies, [1000]).iloc[0]
    assert row.global_r == pytest.approx(abs(np.exp(1j * phases).mean()), abs=5e-3)


def test_a_short_average_still_sees_what_is_locked():
    frequencies = tau * np.random.default_rng(0).normal(40, 0.05, 20)
    found = simulate(network_of(np.ones((20, 20)) / 20), frequencies, [0.05, 2], transient=50, duration=1)
    assert found[["groups", "locked_share"]].values.tolist() == [[0, 0], [1, 1]]


def test_phase_locking_begins_at_the_time_asked_and_needs_some():
    recording = record(PAIR, [0, 1], 0, [0, 10, 20])
    assert recording.phase_locking(after=15)[0, 1] == pytest.approx(np.sin(2.5) / 2.5, abs=2e-3)
    with pytest.raises(InputError, match="a mean over time"):
        recording.phase_locking(after=20)


def test_a_duration_is_run_in_full_unless_max_steps_is_given():
    arguments, times = (PAIR, [0, 1], [1]), {"transient": 20, "duration": 600, "step": 2**-12}
    row = simulate(*arguments, **times).iloc[0]
    assert row.steps > 2_500_000 and row.converged
    assert (row.time, row.averaging_time) == pytest.approx((620, 600))
    with pytest.warns(UserWarning, match="max_steps has cut"):
        assert not simulate(*arguments, **times, max_steps=100_000)["converged"][0]
    with pytest.raises(InputError, match="the steps of one coupling"):
        simulate(PAIR, [0, 1], [1e12], duration=600)


@pytest.mark.parametrize("transient", [0, 1e-3, 1])
def test_a_state_at_rest_from_the_start_has_its_r_after_any_transient(transient):
    row = simulate(PAIR, [0, 1], [1], initial_phases=[0, np.pi / 6], transient=transient).iloc[0]
    assert (row.r, row.omega) == pytest.approx((1, 0.5), abs=1e-4)


def test_a_stored_recording_shows_outliers_at_their_own_pace():
    model = Model.of(network_of(np.ones((20, 20))), np.append(np.linspace(-1, 1, 19), 500))
    couplings, options = np.array([0.2]), {"transient": None, "duration": 0.1, "samples": 200, "threads": 1}
    times, (series,) = record_settled(
        model, couplings, couplings, 0, SimulationSettings(), nodes=np.arange(20), **options
    )
    np.testing.assert_allclose(np.diff(series.phases[:, -1]) / np.diff(times), 500, atol=5)
    np.testing.assert_allclose(series.global_r, abs(np.exp(1j * series.phases).mean(axis=1)), atol=1e-9)
    assert series.phase_locking[0, -1] < 0.05 < 0.99 < series.phase_locking[0, 1]
