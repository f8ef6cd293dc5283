"""Basin stability against the separatrix of one pendulum, against SciPy, and under symmetries."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from kuranet import InputError, Network, NotApplicableError, basin_stability, basin_trials
from kuranet import full_locking_coupling as weakest
from kuranet.analysis.operating_point import operating_point
from kuranet.model import Model
from plain_grid import PlainGrid, made_up_grid

LINE = Network.from_matrix([[0, 1], [0, 0]], rows="sources", labels=["grid", "machine"])
WEIGHTS, POWERS = made_up_grid(0, nodes=8, lines=9)
GRID = Network.from_matrix(WEIGHTS, rows="targets")


def exact_share(power, coupling, damping, reach):
    """The area between the two branches of the saddle's stable manifold, which are followed back in time."""
    saddle, slope = np.pi - np.arcsin(power / coupling), np.sqrt(coupling**2 - power**2)
    slope = -damping / 2 - np.sqrt(damping**2 / 4 + slope)

    def back(_, state):
        phase, rate, _ = state
        return (
            -rate,
            coupling * np.sin(phase) + damping * rate - power,
            -rate * (np.clip(rate, -reach, reach) + reach),
        )

    def gone(_, state):
        return abs(state[1]) - reach - 10

    gone.terminal, areas = True, []
    for side in (1e-7, -1e-7):
        path = solve_ivp(
            back, (0, 1e3), [saddle + side, side * slope, 0], "DOP853", events=gone, rtol=1e-8, atol=1e-12
        )
        if path.y[1, -1] > 0:
            return 1.0  # There is no running state for the branch to wind around.
        areas.append(path.y[2, -1])
    return (areas[0] - areas[1]) / (4 * np.pi * reach)


@pytest.mark.parametrize("case", [(0.5, 1, 0.1, 10), (1, 8, 0.1, 100), (1, 8, 0.27, 100), (1, 8, 0.28, 100)])
def test_one_node_has_the_share_that_its_separatrix_encloses(case):
    power, coupling, damping, reach = case
    exact = exact_share(*case)
    row = basin_stability(
        LINE, [0, power], coupling, damping=damping, rate_kick=reach, trials=4000, nodes=[1]
    ).iloc[0]
    assert abs(row.stability - exact) <= 3 * row.standard_error
    assert row.standard_error == pytest.approx(np.sqrt(exact * (1 - exact) / 4000), rel=0.1)
    assert (row.node, row.undecided) == ("machine", 0)


def variant(kind):
    rng = np.random.default_rng(1)
    weights, inertia, damping, powers = 9 * WEIGHTS, np.ones(8), np.full(8, 0.25), 2.5 * POWERS
    if kind != "even":
        inertia, damping, powers = rng.uniform(0.5, 1.5, 8), rng.uniform(0.2, 0.4, 8), powers + 0.7
    if kind == "directed and lagged":
        weights = weights * rng.uniform(0.9, 1.1, (8, 8)) * np.exp(-0.03j)
    if kind == "loads":
        inertia[powers < 0], damping = 0, np.where(powers < 0, 1, 0.15)
    return weights, powers, inertia, damping


def is_chaotic(plain, node, turn, push):
    """Such a trial has no one answer: a change of its kick grows more than a thousandfold."""
    starts = (plain.kicked(node, turn + change, push) for change in (0, 1e-5))
    ends = [
        solve_ivp(plain.rates, (0, 25), start, "DOP853", rtol=1e-8, atol=1e-8).y[:, -1] for start in starts
    ]
    return np.abs(ends[0] - ends[1]).max() > 1e-2


@pytest.mark.filterwarnings("ignore:.*have no inertia")
@pytest.mark.parametrize("kind", ["even", "uneven", "directed and lagged", "loads"])
def test_each_trial_is_that_of_scipy(kind):
    weights, powers, inertia, damping = variant(kind)
    network, plain = (
        Network.from_matrix(weights, rows="targets"),
        PlainGrid(weights, powers, inertia, damping),
    )
    found = basin_trials(network, powers, 1, inertia=inertia, damping=damping, trials=20, duration=100)
    assert {"returned", "lost"} == set(found.verdict)
    for _, rows in found.groupby("verdict"):
        kicks = {row: (int(row.node), row.phase_kick, row.rate_kick) for row in rows.itertuples()}
        regular = list(islice((row for row in kicks if not is_chaotic(plain, *kicks[row])), 2))
        assert regular
        for row in regular:
            time, excursion = plain.trial(*kicks[row], "DOP853", 1e-7, 100, samples=500)
            assert row.return_time == pytest.approx(time, abs=10, nan_ok=True)
            assert row.excursion == pytest.approx(excursion, rel=0.02)


def test_a_node_that_runs_far_faster_than_any_kick_gets_shorter_steps():
    found = basin_trials(LINE, [0, 9], 10, damping=0.05, trials=20, nodes=[1])
    # Its rate swings about ω/γ, by the pull over that rate.
    np.testing.assert_allclose(found.query("verdict == 'lost'").excursion, 180 + 10 / 180, atol=0.02)
    assert (found.verdict == "lost").any()


def test_a_slow_slip_is_no_return():
    """The first pendulum, a hundred times slower, so that all of its rates are below the tolerance."""
    quick = basin_trials(LINE, [0, 0.5], 1, rate_kick=10, trials=100, nodes=[1])
    slow = basin_trials(
        LINE, [0, 0.5], 1, inertia=1e4, damping=10, rate_kick=0.1, duration=5e4, trials=100, nodes=[1]
    )
    assert quick.verdict.tolist() == slow.verdict.tolist()


@given(st.integers(0, 99), st.integers(1, 20), st.sets(st.integers(0, 7), min_size=1))
@settings(max_examples=8)
def test_a_trial_does_not_depend_on_the_others(seed, trials, nodes):
    whole = basin_trials(GRID, POWERS, 4, trials=20, seed=seed, duration=100)
    part = basin_trials(GRID, POWERS, 4, trials=trials, seed=seed, duration=100, nodes=list(nodes))
    kept = whole[(whole.trial < trials) & whole.node.astype(int).isin(nodes)]
    pd.testing.assert_frame_equal(part, kept.reset_index(drop=True), check_exact=True)


def test_the_units_of_time_and_a_common_rotation_change_nothing():
    usual = basin_trials(LINE, [0, 0.5], 1, trials=200)
    scaled = {
        "rate_kick": 15 * 64,
        "rate_tolerance": 6.4,
        "duration": 500 / 64,
        "inertia": 64**-2,
        "damping": 0.1 / 64,
    }
    other = basin_trials(LINE, [3, 3.5], 1, trials=200, **scaled)
    assert usual.verdict.tolist() == other.verdict.tolist()
    np.testing.assert_allclose(other.excursion / 64, usual.excursion, rtol=1e-3)


def test_a_tolerance_below_single_precision_is_still_met():
    assert (
        basin_stability(GRID, POWERS, 9, trials=3, rate_kick=1, phase_kick=0.1, rate_tolerance=1e-8).stability
        == 1
    ).all()


def test_trials_that_still_ring_are_undecided_and_warned_of():
    small = {"trials": 10, "rate_kick": 3, "phase_kick": 0, "nodes": [1], "rate_tolerance": 1e-3}
    with pytest.warns(UserWarning, match="10 trials were undecided.*longer duration"):
        row = basin_stability(LINE, [0, 1], 8, duration=80, **small).iloc[0]
    assert (row.stability, row.undecided) == (0, 10)
    assert basin_stability(LINE, [0, 1], 8, **small).stability[0] == 1


def test_a_run_too_short_to_spend_the_kick_calls_nothing_lost():
    found = basin_trials(LINE, [0, 1], 8, damping=0.28, rate_kick=100, duration=8, trials=20, nodes=[1])
    assert set(found.verdict) == {"undecided"}


@given(st.integers(0, 1000), st.floats(1.0001, 20))
def test_the_operating_point_balances_every_node(seed, margin):
    rng, (weights, powers) = np.random.default_rng(seed), made_up_grid(seed, 10, 13)
    network, damping = Network.from_matrix(weights, rows="targets"), rng.uniform(0.1, 1, 10)
    powers = powers + rng.normal(size=10)
    omega = powers.sum() / damping.sum()
    coupling = margin * weakest(network, powers - damping * omega)
    point = operating_point(Model.of(network, powers, inertia=1, damping=damping), coupling)
    pulls = coupling * (weights * np.sin(point.phases - point.phases[:, None])).sum(axis=1)
    np.testing.assert_allclose(powers + pulls, damping * omega, atol=1e-6)
    assert (point.omega, point.weakest) == pytest.approx((omega, coupling / margin), rel=1e-5)


def test_without_a_locked_state_the_coupling_needed_is_named():
    with pytest.raises(NotApplicableError, match=r"no stable locked state at coupling 2: .* above 2\.5$"):
        basin_stability(LINE, [0, 2.5], 2)


def test_a_directed_ring_that_inertia_unsettles_is_refused():
    """Its modes obey m s² + γ s + k(1 − e^{iφ}) = 0, so three nodes are stable while mk < 2γ²."""
    ring = Network.from_matrix(np.roll(np.eye(3), 1, axis=0), rows="targets")
    assert basin_stability(
        ring, [0, 0, 0], 1.9, damping=1, trials=2, rate_kick=0.1, phase_kick=0.1
    ).stability.all()
    with pytest.raises(NotApplicableError, match="swing that grows"):
        basin_stability(ring, [0, 0, 0], 2.1, damping=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"trials": 0}, "trials must be a whole number"),
        ({"trials": 2.5}, "trials must be a whole number"),
        ({"damping": 0}, "damping must be above 0"),
        ({"inertia": [1, -1]}, "inertia at node 'machine'"),
        ({"rate_kick": 0, "phase_kick": 0}, "nothing would be kicked"),
        ({"inertia": 0, "phase_kick": 0}, "only a phase can be kicked"),
        ({"duration": -1}, "duration must be"),
        ({"rate_kick": 1e12}, "steps of one trial"),
        ({"nodes": ["pump"]}, "'pump' is neither"),
        ({"nodes": []}, "nodes to kick are none"),
        ({"noise": 1}, "unknown setting 'noise'"),
    ],
)
def test_bad_settings_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        basin_stability(LINE, [0, 0.5], 1, **options)


def test_delays_and_islands_are_refused():
    with pytest.raises(NotApplicableError, match="without delays"):
        basin_stability(LINE.with_delays(value=0.1), [0, 0.5], 1)
    with pytest.raises(NotApplicableError, match="2 separate sources"):
        basin_stability(Network.from_matrix(np.kron(np.eye(2), 1 - np.eye(2)), rows="targets"), [0] * 4, 1)


@pytest.mark.parametrize(("coupling", "phase_kick", "rate_kick"), [(1.01, 0.5, 0.2), (1.001, 0.1, 0.05)])
def test_lingering_near_the_saddle_is_no_return(coupling, phase_kick, rate_kick):
    found = basin_trials(
        LINE, [0, 1], coupling, phase_kick=phase_kick, rate_kick=rate_kick, trials=200, nodes=[1]
    )

    def rates(_, state):
        return np.r_[state[200:], 1 - 0.1 * state[200:] - coupling * np.sin(state[:200])]

    start = np.r_[np.arcsin(1 / coupling) + found.phase_kick, found.rate_kick]
    stays = solve_ivp(rates, (0, 150), start, "DOP853", rtol=1e-7, atol=1e-9).y[:200, -1] < np.pi
    assert 0 < stays.mean() < 1
    assert found.verdict.tolist() == np.where(stays, "returned", "lost").tolist()


def test_a_very_heavy_node_is_an_infinite_bus():
    pair = Network.from_matrix(1 - np.eye(2), rows="targets")
    heavy = basin_trials(pair, [-1, 1], 8, inertia=[1e6, 1], damping=[1e5, 0.1], trials=60, nodes=[1])
    assert heavy.verdict.tolist() == basin_trials(LINE, [0, 1], 8, trials=60, nodes=[1]).verdict.tolist()


@given(st.integers(0, 1000), st.integers(2, 5))
def test_lags_with_uneven_damping_have_their_locked_state(seed, nodes):
    rng = np.random.default_rng(seed)
    weights, damping = 9 * (1 - np.eye(nodes)) * np.exp(-0.1j), rng.choice([0.1, 1], nodes)
    plain = PlainGrid(weights, rng.normal(size=nodes), 0, damping)
    model = Model.of(Network.from_matrix(weights, rows="targets"), plain.powers, damping=damping)
    point = operating_point(model, 1)
    np.testing.assert_allclose(
        [*point.phases - point.phases[0], point.omega], [*plain.locked, plain.omega], atol=1e-6
    )


def test_a_ring_has_each_states_own_end_and_says_when_it_has_wound():
    ring = Network.from_matrix(np.roll(np.eye(8), 1, axis=0) + np.roll(np.eye(8), -1, axis=0), rows="targets")
    model, angles = Model.of(ring, [1, -1, 0, 0, 0, 0, 0, 0], inertia=1), np.linspace(0, np.pi, 100_000)
    ends = [1 / (np.sin(angles) + np.sin((angles + turn) / 7)).max() for turn in (0, 2 * np.pi)]
    assert operating_point(model, 2).weakest == pytest.approx(ends[0])
    with pytest.warns(UserWarning, match="ends at 0.8115.*winds"):
        assert operating_point(model, 0.7).weakest == pytest.approx(ends[1])
