"""Inertia and damping, where their effect is known exactly."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.integrate import solve_ivp

from kuranet import Dynamics, InputError, Network, integrate, record, simulate, simulate_curve
from reference import random_matrix

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
WEIGHTS, FREQUENCIES, START = (
    random_matrix(RNG, 6, 0.7, "lagged"),
    RNG.normal(3, 0.5, 6),
    RNG.uniform(0, 7, 6),
)
SIX, DELAYED = (Network.from_matrix(WEIGHTS, rows="targets", delays=delays) for delays in (None, 0.5))
DAMPING, TIMES = RNG.uniform(0.5, 2, 6), np.array([0.7, 4])
PAIR = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
# Noise that moves nothing, but asks for fixed steps.
either_stepper = pytest.mark.parametrize("noise", [0, 1e-20], ids=["adaptive", "fixed"])


def pairs(count):
    return Network.from_matrix(sparse.kron(sparse.eye_array(count), PAIR.matrix), rows="targets")


def solved(rates, start, times):
    return solve_ivp(rates, (0, times[-1]), start, "DOP853", times, rtol=1e-10, atol=1e-12).y


def test_the_rate_of_a_free_node_has_the_variance_of_equipartition():
    inertia, damping, noise = np.tile([[0.42, 0.5, 0.05], [2, 1, 0.1], [0.3, 0.1, 0.02]], 300)
    # Far enough apart to be independent, and in turn on the grid of 1/16 and halfway between its points.
    times = (1.5 + 1 / 32) * np.arange(2, 162)
    terms = {"inertia": inertia, "damping": damping, "noise": noise}
    run = record(pairs(450), damping, 0, times, tolerance=1e-5, **terms)
    shares = ((run.frequencies - 1) ** 2 * inertia * damping / noise).reshape(80, 2, 300, 3)
    assert_allclose(shares.mean(axis=(0, 2)), 1, atol=4 * math.sqrt(2 / 80 / 300))


@either_stepper
@pytest.mark.parametrize("rates", [0, np.linspace(-9, 9, 6)], ids=["at rest", "flung"])
def test_a_free_node_relaxes_from_its_first_rate(noise, rates):
    inertia, free = np.linspace(0.2, 5, 6), FREQUENCIES / DAMPING
    run = record(
        SIX, FREQUENCIES, 0, TIMES, START, noise=noise, inertia=inertia, damping=DAMPING, initial_rates=rates
    )
    left = np.exp(-np.outer(TIMES, DAMPING / inertia))
    assert_allclose(run.frequencies, free + (rates - free) * left, atol=2e-3)
    assert_allclose(
        run.phases, START + np.outer(TIMES, free) + (rates - free) * (1 - left) * inertia / DAMPING, atol=2e-3
    )


@either_stepper
def test_the_samples_follow_first_rates_that_are_far_from_the_free_ones(noise):
    options = {"initial_phases": [0, 0], "initial_rates": [0, 16 * np.pi], "transient": 0, "duration": 8}
    row = simulate(PAIR, [0, 0], [0], inertia=1000, noise=noise, **options).iloc[0]
    assert row.global_r == pytest.approx(2 / np.pi, abs=0.005)


def test_fixed_steps_allow_for_the_speed_that_a_node_at_rest_is_bound_to_reach():
    # Halving a step that suits the start would be given up long before this speed.
    run = record(PAIR, [-3e4, 3e4], 0, [2], [0, 0], inertia=1, initial_rates=0, noise=1e-20, tolerance=1e-4)
    assert_allclose(run.phases[0, 1], 3e4 * (1 + math.exp(-2)), rtol=1e-6)


@either_stepper
def test_nodes_of_both_orders_follow_a_tight_solution(noise):
    inertia, first = np.array([0, 0.3, 0, 1, 4, 20]), np.linspace(0, 5, 6)
    heavy = inertia > 0

    def rates(time, values):
        phases, speeds = values[:6], values[6:]
        force = FREQUENCIES + 0.8 * (WEIGHTS @ np.exp(1j * phases) * np.exp(-1j * phases)).imag
        speeds = np.where(heavy, speeds, force / DAMPING)
        return np.append(speeds, (force - DAMPING * speeds) / np.where(heavy, inertia, 1))

    terms = {"noise": noise, "inertia": inertia, "damping": DAMPING, "initial_rates": first}
    run, exact = (
        record(SIX, FREQUENCIES, 0.8, TIMES, START, **terms),
        solved(rates, [*START, *first], TIMES).T,
    )
    limit = 1e-3 if noise else 1e-6
    assert_allclose(run.phases, exact[:, :6], atol=limit)
    assert_allclose(run.frequencies, [rates(0, values)[:6] for values in exact], atol=limit)
    assert_allclose(integrate(SIX, FREQUENCIES, [0.8], START, 4, **terms)[0], exact[1, :6], atol=1e-3)


@pytest.mark.parametrize("network", [SIX, DELAYED], ids=["instant", "delayed"])
def test_the_first_order_model_is_the_limit_with_an_error_in_proportion_to_the_inertia(network):
    plain, *light = (
        record(network, FREQUENCIES, 0.3, TIMES, START, inertia=inertia).phases
        for inertia in (0, 0.02, 0.01, 0.005)
    )
    errors = np.abs(light - plain).max(axis=(1, 2))
    assert_allclose(errors[:-1] / errors[1:], 2, rtol=0.05)


@pytest.mark.parametrize("network", [SIX, DELAYED], ids=["instant", "delayed"])
def test_damping_alone_divides_the_right_side(network):
    damped = record(network, FREQUENCIES, 0.3, TIMES, START, damping=DAMPING, noise=0.1, step=2**-7)
    divided = Network.from_matrix(
        WEIGHTS / DAMPING[:, None], rows="targets", delays=0.5 if network.delayed else None
    )
    plain = record(divided, FREQUENCIES / DAMPING, 0.3, TIMES, START, noise=0.1 / DAMPING**2, step=2**-7)
    assert_allclose(damped.phases, plain.phases, atol=1e-5)
    assert_allclose(damped.frequencies, plain.frequencies, atol=1e-5)


@either_stepper
@pytest.mark.parametrize("inertia", [0, [0, 1, 0, 2, 3, 0.5]])
def test_an_undirected_network_locks_at_the_total_power_over_the_total_damping(noise, inertia):
    everyone = Network.from_matrix(np.ones((6, 6)), rows="targets")
    row = simulate(everyone, FREQUENCIES, [3], noise=noise, inertia=inertia, damping=DAMPING).iloc[0]
    assert row.omega == pytest.approx(FREQUENCIES.sum() / DAMPING.sum(), abs=1e-4)
    assert (row.converged, row.groups, row.locked_share) == (True, 1, 1)


@pytest.mark.parametrize(("inertia", "share"), [(0.5, 1), (2, 0.8), (2, 1), (2, 1.2)])
def test_lorentzian_incoherence_is_lost_at_the_known_coupling(inertia, share):
    """With Δ = 1 a disturbance grows at the λ of (λ + 1)(1 + m(λ + 1)) = K/2, so at 0 for K = 2(1 + m)."""
    # Weights on even frequencies stand for the density, and four even phases for incoherence.
    frequencies = np.arange(-12, 12.1, 0.25).repeat(4)
    density, phases = 1 / (16 * np.pi * (1 + frequencies**2)), np.pi / 2 * np.arange(len(frequencies))
    network = Network.from_matrix(np.tile(density, (len(density), 1)), rows="targets", self_loops="keep")
    coupling = share * 2 * (1 + inertia)
    run = record(network, frequencies, coupling, [4, 9], phases + 1e-3 * np.sin(phases), inertia=inertia)
    early, late = np.abs(np.exp(1j * run.phases) @ density)
    expected = (math.sqrt(1 + 2 * inertia * coupling) - 1) / (2 * inertia) - 1
    assert math.log(late / early) / 5 == pytest.approx(expected, abs=0.005)


# The step is a power of two, so these span an octave of the ringing. The last has a period of 4.
RINGING = pytest.mark.parametrize("coupling", [0.4, 0.7, np.pi**2 / 8])
WEAK = pytest.mark.parametrize("damping", [0.1, 0.003])


@either_stepper
@RINGING
@WEAK
def test_a_pair_rings_at_its_frequency_and_decays_at_its_rate(noise, coupling, damping):
    """The difference obeys x'' + γx' = −2kx, so x' + (γ/2 + iν)x turns at ν and decays at γ/2."""
    ringing, time = math.sqrt(2 * coupling - damping**2 / 4), 2 / damping
    run = record(PAIR, [0, 0], coupling, [0, time], [0, 0.01], noise=noise, inertia=1, damping=damping)
    first, last = np.diff(run.frequencies + (damping / 2 + 1j * ringing) * run.phases)[:, 0]
    decay = -np.log(last / first * np.exp(-1j * ringing * time))
    assert decay.real == pytest.approx(1, abs=0.01)
    assert abs(decay.imag) < 1e-4 * ringing * time


@either_stepper
@RINGING
@WEAK
def test_simulate_sees_that_decay_even_at_the_tolerance_of_a_large_network(noise, coupling, damping):
    """R = cos(x/2) is 1 − x²/8, and x² is a² e^{−γt} cos²νt."""
    swing, time, count = 0.1, 2 / damping, 1 if noise else 150
    options = {"initial_phases": [0, swing] * count, "transient": time, "duration": time, "noise": noise}
    row = simulate(pairs(count), [0, 0] * count, [coupling], inertia=1, damping=damping, **options).iloc[0]
    times = np.linspace(time, 2 * time, 20_000)
    ringing = math.sqrt(2 * coupling - damping**2 / 4)
    waves = np.cos(ringing * times) + damping / 2 / ringing * np.sin(ringing * times)
    lost = swing**2 / 8 * np.exp(-damping * times) * waves**2
    # An error of 1% in the decay rate makes one of 3% here.
    assert_allclose([1 - row.global_r, row.metastability], [lost.mean(), lost.std()], rtol=0.03)


@either_stepper
def test_the_right_nodes_are_caught(noise):
    """Pendulums come over the top with some speed. Those too slow to gain from a turn fall back."""
    torque, damping, count = 0.03, 0.02, 300

    def rates(time, values):
        return values[1], torque - damping * values[1] - math.sin(values[0])

    # Back in time along the path that ends on the saddle, through the well before it.
    saddle, slope = np.pi - math.asin(torque), math.sqrt(math.cos(torque) + damping**2 / 4) + damping / 2
    well = solve_ivp(
        rates, (0, -99), [saddle - 1e-6, 1e-6 * slope], events=lambda _, y: y[0], rtol=1e-10, atol=1e-13
    )
    speeds = [0, *well.y_events[0][0, 1] * np.linspace(0.998, 1.002, count)]
    # Node 0 stands still, and pulls all others.
    star = Network.from_matrix(np.outer(np.sign(speeds), np.eye(count + 1)[0]), rows="targets")
    options = {
        "initial_phases": np.zeros(count + 1),
        "initial_rates": speeds,
        "transient": 40,
        "duration": 60,
    }
    curve = simulate_curve(
        star, [0] + [torque] * count, [1], inertia=1, damping=damping, noise=noise, **options
    )
    assert abs((curve.mean_frequencies > 0.2).sum() - count / 2) <= 8


@either_stepper
def test_a_pair_runs_on_where_it_could_lock_and_stays_locked_where_it_could_run(noise):
    """x'' + γx' = 2δ − 2k sin x can lock from k = δ up, and can run up to k = (πδ/2γ)²/2, which is 4.93."""
    terms = {"inertia": 1, "damping": 0.1, "noise": noise}
    both = simulate(PAIR, [-0.2, 0.2], [0.1, 0.5, 1, 6], protocol="hysteresis", initial_rates=0, **terms)
    assert (both.groups.tolist(), both.groups_downward.tolist()) == ([0, 0, 0, 1], [0, 1, 1, 1])
    flung = simulate(PAIR, [-0.2, 0.2], [4.8, 5.1], start="equal", initial_rates=[-5, 5], **terms)
    assert flung.groups.tolist() == [0, 1]


def pulsed(node):
    return node.frequency + 50 * math.exp(-2000 * math.sin(node.phase / 2) ** 2)


def test_a_node_that_starts_at_rest_does_not_step_over_a_pulse():
    options = {"inertia": 1, "initial_rates": 0, "dynamics": Dynamics(pulsed)}
    found, exact = (
        integrate(PAIR, [-9, 9], [0], [3, 3], 20, step=step, **options) for step in (None, 2**-11)
    )
    assert_allclose(found, exact, atol=0.01)


@pytest.mark.parametrize("inertia", [1e-6, 1e-12, [1e-6, 1], [0, 1e-12]])
@pytest.mark.parametrize(
    ("frequencies", "coupling", "noise"),
    [([0, 1], 1, 0), ([0, 1], 1, 0.1), ([0, 1], 0, 0), ([1, 1], 1, 0), ([1, 1], 0, 0), ([1, 1], 0, 0.1)],
)
def test_a_tiny_inertia_is_left_out_with_a_warning(inertia, frequencies, coupling, noise):
    def results(inertia):
        terms = {"inertia": inertia, "noise": noise}
        table = simulate(PAIR, frequencies, [coupling], transient=5, duration=20, **terms)
        return table, record(PAIR, frequencies, coupling, TIMES, **terms).phases

    with pytest.warns(UserWarning, match="inertia of [12] node.* is left out") as caught:
        table, phases = results(inertia)
    expected = results(np.floor(inertia))
    assert len(caught) == 2
    assert table.equals(expected[0])
    assert np.array_equal(phases, expected[1])


def test_a_middling_inertia_is_kept_with_a_warning():
    with pytest.warns(UserWarning, match="times as many steps"):
        light = simulate(PAIR, [0, 1], [1], inertia=0.003, transient=5, duration=20).iloc[0]
    assert light.steps > 25 / 0.003 / 4
    assert light.global_r == pytest.approx(math.cos(math.pi / 12), abs=1e-4)


@pytest.mark.parametrize("coupling", [0, 1e-6])
def test_an_inertia_that_carries_a_node_far_is_not_negligible(coupling):
    options = {"inertia": 1, "initial_rates": [0, 2], "start": "equal", "transient": 20, "duration": 10}
    assert simulate(PAIR, [0, 0], [coupling], **options).global_r[0] == pytest.approx(math.cos(1), abs=0.01)


def test_the_past_stays_when_an_inertia_is_left_out():
    arguments = (DELAYED, FREQUENCIES, 0.3, TIMES, START)
    with pytest.warns(UserWarning, match="left out"):
        tiny = record(*arguments, inertia=1e-9, initial_rates=0)
    assert_allclose(tiny.phases, record(*arguments, inertia=1e-3, initial_rates=0).phases, atol=0.02)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"inertia": -1}, "inertia must"),
        ({"inertia": [1, math.nan]}, "inertia must"),
        ({"inertia": math.inf}, "inertia must"),
        ({"inertia": [1, 2, 3]}, "inertia"),
        ({"inertia": "heavy"}, "inertia must"),
        ({"damping": -1}, "damping must"),
        ({"damping": [1, 0]}, "damping must be above 0, but is 0 at node '1'"),
        ({"initial_rates": 1}, "initial_rates need inertia"),
        ({"inertia": 1, "initial_rates": [0, math.inf]}, "initial_rates must"),
    ],
)
def test_bad_values_are_named(terms, message):
    with pytest.raises(InputError, match=message):
        simulate(PAIR, [0, 1], [1], **terms)


def test_a_start_at_rest_keeps_a_pair_locked_that_would_run_from_its_free_rates():
    pair, terms = Network.from_matrix(1 - np.eye(2), rows="targets"), {"inertia": 1, "damping": 0.1}
    running, resting = (simulate(pair, [4, 2], [3], start=one, **terms) for one in ("equal", "rest"))
    assert running.locked_share[0] < 1
    assert_allclose([resting.omega[0], resting.global_r[0]], [30, np.cos(np.arcsin(1 / 3) / 2)], atol=1e-4)
    with pytest.raises(InputError, match="either initial_rates or start='rest'"):
        simulate(pair, [4, 2], [3], start="rest", initial_rates=0, **terms)
