"""The further terms, where their effect is known exactly."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from kuranet import Dynamics, Forcing, Network, record, simulate, simulate_curve
from reference import random_matrix

RNG = np.random.default_rng(0)
WEIGHTS, DELAYS = random_matrix(RNG, 6, 0.7, "lagged"), RNG.uniform(0, 1, (6, 6))
FREQUENCIES, START = RNG.normal(3, 0.5, 6), RNG.uniform(0, 7, 6)
TIMES, STEP = np.array([0.7, 4]), 2**-9
PAIR = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
delayed_or_not = pytest.mark.parametrize("delays", [0 * DELAYS, DELAYS], ids=["instant", "delayed"])


def network_of(weights, delays, **options):
    delays = delays * (weights != 0)
    return Network.from_matrix(weights, rows="targets", delays=delays if delays.any() else None, **options)


def sine(node):
    return node.frequency + node.coupling * (node.fields[0] * node.wave.conjugate()).imag


def gaining(node):
    """The gain is 1 − e^{−pace t}."""
    pull = node.gain * (node.fields[0] * node.wave.conjugate()).imag
    return node.frequency + node.coupling * pull, node.pace * (1 - node.gain)


def with_gain(pace):
    return Dynamics(gaining, ["gain"], parameters={"pace": pace})


def gaining_late(node):
    """Its clock is a state, since a rule that reads the time gets short steps anyway."""
    pull = node.gain * (node.fields[0] * node.wave.conjugate()).imag
    return node.frequency + node.coupling * pull, (node.final - node.gain) * (node.age >= node.onset), 1


@delayed_or_not
@pytest.mark.parametrize("noise", [0, 0.1])
def test_under_the_second_harmonic_alone_twice_the_phase_obeys_the_plain_model(delays, noise):
    # The path of the noise goes by the coupling and the largest D, so both runs share these.
    weights, delays, loudest = np.pad(WEIGHTS, (0, 1)), np.pad(delays, (0, 1)), 4 * noise

    def phases(factor, **terms):
        network, noises = network_of(factor * weights, delays), [factor**2 * noise] * 6 + [loudest]
        frequencies, start = factor * np.append(FREQUENCIES, 3), factor * np.append(START, 0)
        return record(network, frequencies, 0.3, TIMES, start, noise=noises, step=STEP, **terms).phases[:, :6]

    assert_allclose(2 * phases(1, harmonics=[0, 1]), phases(2), atol=1e-5)


@pytest.mark.parametrize("detuning", [-3, -0.55, -0.48, 0, 0.3, 0.48, 0.55, 1])
def test_a_forced_node_locks_within_its_range_and_beats_outside_it(detuning):
    strength, drive = 0.5, 40.0
    beat = np.sign(detuning) * math.sqrt(max(detuning**2 - strength**2, 0))
    times = {"transient": 100, "duration": 20 * math.tau / (abs(beat) or 1)}
    curve = simulate_curve(
        PAIR, [drive + detuning] * 2, [0], start="equal", forcing=Forcing(strength, drive), **times
    )
    assert_allclose(curve.mean_frequencies, drive + beat, atol=1e-4)
    assert_allclose(
        curve.columns["entrainment"], (detuning - beat) / strength * np.sign(beat) or 1, atol=2e-3
    )
    assert curve.groups.tolist() == [[-1, -1] if beat else [0, 0]]


@delayed_or_not
def test_forcing_is_one_more_node_without_inputs(delays):
    strengths, drive, coupling = np.linspace(0, 2, 6), 4.5, 0.3
    network, weights = network_of(WEIGHTS, delays), np.pad(WEIGHTS, (0, 1))
    forced = record(network, FREQUENCIES, coupling, TIMES, START, forcing=Forcing(strengths, drive))
    weights[:6, 6] = strengths / coupling
    larger = network_of(weights, np.pad(delays, (0, 1)))
    plain = record(larger, [*FREQUENCIES, drive], coupling, TIMES, [*START, 0], nodes=range(6), step=STEP)
    assert_allclose(forced.phases, plain.phases, atol=1e-3)
    assert_allclose(forced.frequencies, plain.frequencies, atol=1e-3)


@pytest.mark.parametrize("terms", [{}, {"dynamics": with_gain(1)}], ids=["plain", "rule"])
def test_each_free_phase_diffuses_with_its_own_noise(terms):
    noises, count, times = np.array([0, 0.01, 2]), 2000, np.array([0.013, 3])
    chain = Network.from_matrix(sparse.eye_array(3 * count, k=1), rows="targets")
    zeros = np.zeros(3 * count)
    run = record(chain, zeros, 0, times, zeros, noise=np.tile(noises, count), **terms)
    variances = run.phases.reshape(2, count, 3).var(axis=1)
    assert_allclose(variances, 2 * np.outer(times, noises), rtol=4 * math.sqrt(2 / count))


@delayed_or_not
@pytest.mark.parametrize("noise", [0, 0.1, np.linspace(0, 0.3, 6)], ids=["quiet", "even", "uneven"])
def test_the_plain_model_as_a_rule_is_the_plain_model(delays, noise):
    arguments = (network_of(WEIGHTS, delays), FREQUENCIES, 0.3, TIMES, START)
    plain, own = (record(*arguments, noise=noise, dynamics=rule) for rule in (None, Dynamics(sine)))
    assert_allclose(own.phases, plain.phases, atol=1e-3)
    assert_allclose(own.frequencies, plain.frequencies, atol=1e-3)


@pytest.mark.parametrize("noise", [0, 1e-12], ids=["adaptive", "fixed"])
def test_a_state_and_the_phases_that_it_moves_follow_their_closed_forms(noise):
    run = record(PAIR, [5, 5], 0.4, TIMES, [0, 2], noise=noise, dynamics=with_gain(0.5), refinement=4)
    gain = 1 - np.exp(-0.5 * TIMES)
    assert_allclose(run.states["gain"].T, [gain, gain], atol=1e-4)
    # The difference obeys x' = −2k gain sin x, so tan(x/2) decays with the integral of the gain.
    half = np.arctan(np.tan(1) * np.exp(-0.8 * (TIMES - gain / 0.5)))
    assert_allclose(run.phases.T, [5 * TIMES + 1 - half, 5 * TIMES + 1 + half], atol=1e-4)


@pytest.mark.parametrize(
    "terms",
    [{"harmonics": [1, 0.5j]}, {"forcing": Forcing(1, 4)}, {"dynamics": with_gain(2)}],
    ids=["harmonics", "forcing", "state"],
)
def test_the_fixed_step_is_of_third_order_with_a_rule_and_delays(terms):
    # Off the grid, the kink of t = 0 arrives with an error that varies from step to step.
    network = network_of(WEIGHTS, np.ceil(4 * DELAYS) / 4)
    *coarse, exact = (
        record(network, FREQUENCIES, 0.3, [4], START, step=2.0**-n, **terms).phases for n in (5, 6, 7, 11)
    )
    errors = np.abs(coarse - exact).max(axis=(1, 2))
    assert (errors[:-1] / errors[1:] > 6.5).all()


def test_a_kept_loop_acts_under_complex_harmonics():
    for loops, shift in (("keep", 0.5 * 2 * (0.3 - 0.1)), ("drop", 0)):
        network = Network.from_matrix([[2, 0], [1, 0]], rows="targets", self_loops=loops)
        curve = simulate_curve(network, [1, 1], [0.5], harmonics=[1 + 0.3j, -0.1j])
        assert_allclose(curve.mean_frequencies, 1 + shift, atol=1e-4)


@pytest.mark.parametrize("size", [1e-3, 1e3])
def test_only_a_state_that_moves_the_phase_lets_inputs_hold_a_node_whatever_its_unit(size):
    def filtering(node):
        pull = (node.fields[0] * node.wave.conjugate()).imag
        return node.frequency + node.coupling * node.heard / node.size, 5 * (node.size * pull - node.heard)

    rule = Dynamics(filtering, ["heard"], parameters={"size": size})
    table = simulate(PAIR, [1, 1.01], [0, 1], noise=1e-3, dynamics=rule, transient=5, duration=20)
    assert table.groups.tolist() == [0, 1]


@pytest.mark.parametrize("onset", [0, 130, 200, 3000])
def test_a_noisy_run_starts_again_with_a_shorter_step_once_a_state_makes_it_stiff(onset):
    noise, final = 0.5, 50
    options = {"noise": noise, "transient": onset + 10, "duration": 20}
    rules = (
        Dynamics(gaining_late, ["gain", "age"], 1, {"final": gain, "onset": onset}) for gain in (1, final)
    )
    mild, stiff = (simulate(PAIR, [1, 1], [1], dynamics=rule, **options) for rule in rules)
    assert stiff.step[0] < 1 / final < mild.step[0]
    # The difference x has the variance D / (k gain), and R = cos(x/2).
    assert abs(1 - noise / final / 8 - stiff.global_r[0]) < 4 * stiff.global_r_error[0] < 0.002


@pytest.mark.parametrize("pace", [1e-2, 1e-3, 1e-4, 1e-6])
@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_slow_state_is_waited_for_or_the_run_has_not_converged(pace, noise):
    row = simulate(PAIR, [0.5, 1.5], [1], noise=noise, dynamics=with_gain(pace)).iloc[0]
    assert row.converged or pace < 1e-2
    assert not row.converged or row.global_r == pytest.approx(math.cos(math.pi / 12), abs=0.005)


@pytest.mark.parametrize("detuning", [1e-1, 1e-2, 1e-3, 1e-5, 1e-6])
@pytest.mark.parametrize("share", [0, 0.5, 0.95])
def test_a_slow_slip_past_the_drive_is_averaged_or_the_run_has_not_converged(detuning, share):
    # The locked pair moves as one node, on which the drive has this share of the strength that would hold it.
    forcing = Forcing(share * detuning, 1 - detuning)
    row = simulate(PAIR, [0.9, 1.1], [5], forcing=forcing).iloc[0]
    assert row.converged or detuning < 1e-1
    expected = share / (1 + math.sqrt(1 - share**2))
    assert not row.converged or row.entrainment == pytest.approx(expected, abs=0.03)


def test_r_counts_the_steady_response_of_nodes_that_slip_past_the_drive():
    detunings = np.linspace(1.2, 3, 40)
    everyone = Network.from_matrix(np.ones((40, 40)), rows="targets")
    row = simulate(everyone, detunings, [0], forcing=Forcing(1, 0), transient=0, duration=500).iloc[0]
    assert row.r == pytest.approx(np.mean(detunings - np.sqrt(detunings**2 - 1)), abs=0.005)
