"""The long steps under strong delayed coupling: exact results, and the cases that must fall back."""

import numpy as np
import pytest
from scipy.linalg import circulant
from scipy.optimize import brentq

from kuranet import InputError, Network, simulate, simulate_curve
from kuranet.model import Model
from kuranet.simulation.settings import SimulationSettings
from kuranet.simulation.settled import record_settled

NODES, RATE, DELAY, PULL = 40, 60.0, 0.004, 2000.0
ALL = (1 - np.eye(NODES)) / (NODES - 1)
TIMES = {"transient": 2, "duration": 8, "start": "equal"}
MEASURES = ["r", "global_r", "metastability", "omega"]


def scattered(mean):
    """Every node has the same delays among its inputs, from 0 to twice the mean, and so no loop rings."""
    return circulant([0, *np.random.default_rng(0).permutation(np.linspace(0, 2 * mean, NODES - 1))])


DELAYS = scattered(DELAY)


def network(weights=ALL, delays=DELAYS):
    return Network.from_matrix(weights, rows="targets", delays=delays)


def exact_state(noise):
    """Ω of the state in phase, and the variance of a phase in it, to first order in 1/N."""
    omega = brentq(lambda omega: RATE - omega - PULL * ALL[0] @ np.sin(omega * DELAYS[0]), 0, RATE)
    return omega, noise / (PULL * ALL[0] @ np.cos(omega * DELAYS[0]))


def test_the_rate_and_the_variance_of_a_phase_are_the_exact_ones():
    omega, variance = exact_state(0.3)
    curve = simulate_curve(network(), np.full(NODES, RATE), [PULL], noise=0.3, phase_locking=True, **TIMES)
    assert curve.columns["step"] * PULL > 7
    assert curve.columns["omega"] == pytest.approx(omega, abs=0.02)
    assert 1 - curve.phase_locking[0][ALL > 0].mean() == pytest.approx(variance, rel=0.02)
    assert curve.columns["metastability"] == pytest.approx(variance / np.sqrt(2 * NODES), rel=0.05)


def test_a_recording_has_that_variance_between_the_steps():
    omega, variance = exact_state(0.3)
    model, couplings = Model.of(network(), np.full(NODES, RATE), noise=0.3), np.array([PULL])
    options = {"transient": None, "duration": 4.0, "samples": 1000, "nodes": np.arange(NODES), "threads": 1}
    times, (series,) = record_settled(model, couplings, couplings, 0, SimulationSettings(**TIMES), **options)
    assert series.phases.var(axis=1, ddof=1).mean() == pytest.approx(variance, rel=0.03)
    assert np.polyfit(times, series.phases.mean(axis=1), 1)[0] == pytest.approx(omega, abs=0.03)


def test_they_reach_the_state_that_short_steps_reach():
    """A ring ends with one of several twists, which its first moments decide."""
    ring = sum(np.roll(np.eye(NODES), shift, axis=0) for shift in (-2, -1, 1, 2)) / 4
    delays = np.random.default_rng(0).uniform(0.002, 0.006, ring.shape) * (ring > 0)
    arguments = network(ring, delays), np.full(NODES, RATE), [PULL] * 16
    long, short = (simulate(*arguments, transient=2, duration=1, shortcuts=on) for on in (True, False))
    assert (long["step"] >= 8 * short["step"]).all() and 0 < (short["global_r"] < 0.5).sum() < 16
    np.testing.assert_allclose(long["global_r"], short["global_r"], atol=1e-3)


def slipping():
    """Two groups that beat against each other."""
    second = np.arange(NODES) >= NODES // 2
    weights = 2 * ALL * np.where(second[:, None] == second, 1, 0.004)
    return network(weights), RATE + 50 * second, TIMES


@pytest.mark.parametrize(
    "case",
    [
        slipping(),
        (network(delays=0.04), np.full(NODES, RATE), TIMES),  # one common delay rings
        (network(), np.full(NODES, RATE), TIMES | {"transient": 0}),
        (network(ALL * np.exp(0.1j)), np.full(NODES, RATE), TIMES),
    ],
)
def test_motion_that_they_cannot_follow_gets_short_steps(case):
    *arguments, times = case
    found, short = (simulate(*arguments, [PULL], **times, shortcuts=on) for on in (True, False))
    assert found[[*MEASURES, "step"]].equals(short[[*MEASURES, "step"]])


def test_one_slipping_node_is_enough():
    weights = ALL * np.where(np.arange(NODES), 1, 0.02)[:, None]
    arguments = network(weights), np.full(NODES, RATE), [PULL]
    found, short = (simulate_curve(*arguments, **TIMES, shortcuts=on) for on in (True, False))
    assert not short.locked[0, 0] and (found.mean_frequencies == short.mean_frequencies).all()


def test_a_refinement_divides_the_step_that_was_really_taken():
    """Nodes that hear only earlier ones pass the start's jolt on, whose error halves the step."""
    weights, steps = np.tril(ALL) * (NODES - 1) / np.arange(NODES).clip(1)[:, None], []
    for delay in (0.01, 0.04):
        arguments = network(weights, scattered(delay)), np.full(NODES, RATE), [PULL]
        steps += [simulate(*arguments, **TIMES, refinement=parts)["step"].item() for parts in (1, 2)]
    assert [steps[0] / step for step in steps] == [1, 2, 2, 4]


def test_the_check_halves_the_step_that_was_really_taken():
    *arguments, times = slipping()
    found = simulate(*arguments, [PULL], **times, check_step=True)
    halved = simulate(*arguments, [PULL], **times, step=found["step"].item() / 2)
    assert found["global_r_half_step"].item() == halved["global_r"].item() != found["global_r"].item()


def test_a_coupling_does_not_depend_on_the_others():
    arguments, options = (network(), np.linspace(RATE, RATE + 5, NODES)), {"noise": 0.3, **TIMES}
    alone, among = (simulate(*arguments, some, **options) for some in ([PULL], [3, 1500, 1700, PULL]))
    np.testing.assert_allclose(alone[[*MEASURES, "step"]], among[[*MEASURES, "step"]][-1:], rtol=1e-6)


def test_a_stricter_target_shortens_them():
    arguments = network(), np.full(NODES, RATE), [PULL]
    usual, strict = (simulate(*arguments, noise=0.3, target_error=one, **TIMES) for one in (1e-3, 1e-4))
    assert strict["step"].item() <= usual["step"].item() / 8


def test_a_directed_ring_comes_to_rest():
    """Long steps would let a wave grow on its way round."""
    ring = np.roll(np.eye(20), 1, axis=0)
    delays = ring * DELAY * (np.arange(20) < 19)[:, None]
    found = simulate(network(ring, delays), np.full(20, 6.283), [1500], **TIMES | {"transient": 30})
    assert found["metastability"].item() < 1e-6 and found["r"].item() == pytest.approx(1, abs=1e-6)


def test_the_jitter_that_goes_round_a_cycle_of_layers_has_its_exact_variance():
    """The linear response, summed over the cycle's modes. Long steps would damp nearly half of it away."""
    layers, pull, delay, noise = np.arange(NODES) // 5, 620, 0.0105, 0.25
    weights, rates = ((layers[:, None] - layers) % 8 == 1) / 5, np.linspace(-1e5, 1e5, 4_000_001)
    modes = [
        1 / np.abs(1j * rates + pull - pull * np.exp(1j * (np.pi * j / 4 - rates * delay)))
        for j in range(1, 8)
    ]
    variance = noise * (np.trapezoid(np.square(modes), rates).sum() / np.pi + (NODES - 8) / pull) / NODES
    found = simulate(
        network(weights, delay), np.zeros(NODES), [pull] * 8, noise=noise, **TIMES | {"duration": 40}
    )
    assert 1 - found["global_r"].mean() == pytest.approx(variance / 2, rel=0.1)


def test_a_star_rings_as_it_does_with_short_steps():
    """Its delays differ, but all of its loops are multiples of one."""
    star = np.zeros((6, 6))
    star[0, 1:] = star[1:, 0] = 0.6
    delays = 0.0286 * star.astype(bool) * (np.random.default_rng(0).random(star.shape) < 0.5)
    arguments, times = (network(star, delays), np.zeros(6), [5587] * 8), {"transient": 2, "duration": 2}
    found, short = (simulate(*arguments, **times, shortcuts=on) for on in (True, False))
    np.testing.assert_allclose(found["r"], short["r"], atol=1e-3)


def test_delays_in_the_wrong_unit_are_refused_before_their_loops_are_searched():
    with pytest.raises(InputError, match="same unit of time"):
        simulate(network(delays=scattered(1e9)), np.full(NODES, RATE), [PULL], **TIMES)
