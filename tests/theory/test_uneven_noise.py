import numpy as np
import pytest
from scipy import optimize, special

from kuranet import NotApplicableError, corrected_onset, predict, simulate
from theory.accuracy import DEGREE, NODES, drawn
from theory.plain_theory import network_of

EVERYONE, NOISE = network_of(np.ones((200, 200))), np.tile([0.2, 1.0], 100)


@pytest.mark.parametrize("method", ["rotating", "fluctuation", "fluctuation_noise", "fluctuation_echo"])
def test_equal_frequencies_follow_the_mean_of_the_bessel_laws(method):
    exact = optimize.brentq(lambda r: np.mean(special.i1(r / NOISE) / special.i0(r / NOISE)) - r, 0.1, 1)
    frame = predict(EVERYONE, method, 1 / 199, frequencies=np.ones(200), noise=NOISE)
    assert frame.converged[0] and frame.r[0] == pytest.approx(exact, abs=0.01)


def test_the_onset_follows_the_harmonic_mean_of_the_noise():
    onset = corrected_onset(EVERYONE, np.ones(200), noise=NOISE)
    assert 199 * onset == pytest.approx(2 / np.mean(1 / NOISE), rel=0.05)


def test_a_network_with_noise_on_half_of_its_nodes_is_as_simulated():
    model = drawn(0, noise=np.arange(NODES) % 2 * 3.0) | {"couplings": 5 / DEGREE}
    simulated = simulate(**model, transient=20, duration=100).r[0]
    for method in ("rotating", "fluctuation"):
        assert predict(method=method, **model).r[0] == pytest.approx(simulated, abs=0.02)


@pytest.mark.parametrize("method", ["tat", "fda", "dmft", "dpt", "dmft_expansion"])
def test_the_papers_theories_refuse_it(method):
    with pytest.raises(NotApplicableError, match="uneven noise; use rotating or fluctuation"):
        predict(EVERYONE, method, 1, frequencies=np.arange(200), noise=NOISE)
