"""Rules with narrow pulses, jumps and steep slopes, which a long step would pass over."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from kuranet import Dynamics, Forcing, InputError, Network, record, simulate

PAIR = Network.from_matrix([[0, 1], [1, 0]], rows="targets", labels=["a", "b"])
steppers = pytest.mark.parametrize("noise", [0, 1e-12], ids=["adaptive", "fixed"])


def pulsed(node):
    """The pulse comes on with a state, and has a sharp edge if ``edge`` is below 1."""
    pulse = math.exp(100 * (node.wave.real - 1)) if node.edge > 1 else 1.0 * (node.wave.real > node.edge)
    return node.frequency + 3 * node.gain * pulse, 2 * (1 - node.gain)


@steppers
@pytest.mark.parametrize("edge", [2, 0.98], ids=["smooth", "gate"])
def test_a_pulse_in_a_small_part_of_the_cycle_shortens_the_period(noise, edge):
    def slowness(phase):
        return 1 / (1 + 3 * (math.exp(100 * (math.cos(phase) - 1)) if edge > 1 else math.cos(phase) > edge))

    period = 2 * integrate.quad(slowness, 0, math.pi, points=[math.acos(0.98)])[0]
    rule = Dynamics(pulsed, ["gain"], parameters={"edge": edge})
    run = record(PAIR, [1, 1], 0, [20, 20 + 50 * period], [0, 1], dynamics=rule, noise=noise)
    # Without the pulses, 14 radians or more would be missing.
    np.testing.assert_allclose(np.diff(run.phases, axis=0), 50 * math.tau, atol=0.3)


def test_a_steep_pull_holds_a_pair_at_its_exact_gap():
    def steep(node):
        return node.frequency + node.coupling * math.tanh(50 * (node.fields[0] * node.wave.conjugate()).imag)

    run = record(PAIR, [0, 0.5], 1, np.linspace(20, 30, 50), [0, 1], dynamics=Dynamics(steep), noise=1e-12)
    np.testing.assert_allclose(np.diff(run.phases), math.asin(math.atanh(0.25) / 50), atol=1e-4)


@steppers
def test_a_late_stimulus_is_felt_by_nodes_that_otherwise_stand_still(noise):
    rule = Dynamics(lambda node: node.frequency + (1.0 if 500 < node.time < 520 else 0.0))
    run = record(PAIR, [0, 0], 0, [1000], [0, 0], dynamics=rule, noise=noise)
    np.testing.assert_allclose(run.phases, 20, atol=0.25)
    row = simulate(PAIR, [0, 0], [0], dynamics=rule, noise=noise, transient=0, duration=1000).iloc[0]
    assert row.steps > 1000


def test_a_drive_near_a_fast_centre_costs_no_more_steps_than_one_near_a_slow_centre():
    steps = [
        simulate(PAIR, [c, c + 1], [1], noise=0.1, forcing=Forcing(1, c + 2), transient=1, duration=5).step[0]
        for c in (0, 250)
    ]
    assert steps[0] == steps[1]


def test_a_mask_goes_by_its_names_and_one_of_zeros_and_ones_is_refused():
    def phases(nodes):
        return record(PAIR, [0, 0], 0, [1], [0, 0], forcing=Forcing(1, 1, nodes)).phases

    np.testing.assert_array_equal(phases(pd.Series({"b": True, "a": False})), phases(["b"]))
    with pytest.raises(InputError, match="twice"):
        phases([0, 1, 0])
    with pytest.raises(InputError, match="must list"):
        record(PAIR, [0, 0], 0, [1], harmonics=pd.Series({1: 1, 3: 0.5}))
