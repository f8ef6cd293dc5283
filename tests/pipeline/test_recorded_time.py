import numpy as np
import pytest

from kuranet import Network
from kuranet.model import Model
from kuranet.pipeline.effort import Scales
from kuranet.simulation.settings import SimulationSettings

COMPLETE = Network.from_matrix(1 - np.eye(20), rows="targets")


def recorded_time(frequencies, pull):
    return Scales.of_model(Model(COMPLETE, frequencies), None).recorded_time(None, SimulationSettings(), pull)


@pytest.mark.parametrize("pull", [0, 2])
def test_a_recording_of_equal_nodes_lasts_as_long_at_any_frequency(pull):
    rates = [0.1, 2 * np.pi, *np.random.default_rng(0).lognormal(0, 3, 20)]
    assert {recorded_time(np.full(20, rate), pull) for rate in rates} == {recorded_time(np.zeros(20), pull)}


def test_frequencies_that_differ_by_round_off_set_no_time():
    assert recorded_time(np.repeat([0.3, 0.1 + 0.2], 10), 2) == 50
    assert recorded_time(np.repeat([0.3, 0.4], 10), 2) == 1000
