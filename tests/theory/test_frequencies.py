import warnings

import numpy as np
import pytest

from kuranet import FrequencyWarning, Gaussian, Measured, Network, predict, simulate
from kuranet.theory import THEORIES
from theory.plain_theory import network_of, onset_of, parabolic, random_matrix

MATRIX, RNG = random_matrix(0, 200, 0.3), np.random.default_rng(0)
SKEWED = RNG.lognormal(0, 1, 200)
TWO_PEAKS = RNG.normal(0, 0.2, 200) + np.tile([-1, 1], 100)


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize("method", THEORIES)
def test_the_unit_of_time_does_not_matter(method, stated):
    theory, frequencies = THEORIES[method], 2 + 0.78 * parabolic(0, 100)
    matrix, delays = MATRIX[:100, :100], theory.delays * np.random.default_rng(1).uniform(0, 0.2, (100, 100))
    frames = [
        predict(
            Network.from_matrix(matrix, rows="targets", delays=delays / scale),
            method,
            scale * onset_of(matrix) * np.array([1.1, 1.4]),
            frequencies=scale * frequencies,
            distribution=Gaussian(2 * scale, 0.35 * scale) if stated else None,
            noise=theory.noise * 0.05 * scale,
        )
        for scale in (1, 10, 1e-6)
    ]
    order = "global_r" if theory.resolves_pairs else "r"
    assert frames[0].converged.all() and frames[0][order].min() > 0.3
    for frame, scale in zip(frames[1:], (10, 1e-6), strict=True):
        np.testing.assert_allclose(frame[order], frames[0][order], atol=1e-6)
        np.testing.assert_allclose(frame.get("omega", 0) / scale, frames[0].get("omega", 0), atol=1e-6)


@pytest.mark.parametrize("method", ["rotating", "fluctuation"])
def test_with_delays_a_shift_of_the_frequencies_is_a_lag(method):
    delays, frequencies = np.random.default_rng(1).uniform(0, 0.2, (200, 200)), parabolic(0, 200)
    shifted, lagged = (
        predict(Network.from_matrix(a, rows="targets", delays=delays), method, 0.03, frequencies=w, noise=0.1)
        for a, w in ((MATRIX, frequencies + 3), (MATRIX * np.exp(-3j * delays), frequencies))
    )
    assert shifted.r[0] > 0.5
    np.testing.assert_allclose([shifted.r, shifted.omega - 3], [lagged.r, lagged.omega], atol=1e-6)


@pytest.mark.parametrize("frequencies", [SKEWED, TWO_PEAKS], ids=["skewed", "two peaks"])
@pytest.mark.parametrize("method", THEORIES)
def test_only_theories_that_assume_one_symmetric_peak_warn(method, frequencies):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        predict(network_of(MATRIX), method, 0.1, frequencies=frequencies)
    expected = (
        [] if method.startswith(("rotating", "fluctuation", "pair")) else [(FrequencyWarning, __file__)]
    )
    assert [(warning.category, warning.filename) for warning in caught] == expected


@pytest.mark.parametrize(
    ("frequencies", "couplings"),
    [(SKEWED, Measured(SKEWED).k0 / 60 * np.array([0.9, 1.5])), (TWO_PEAKS, [0.04, 0.06])],
    ids=["skewed", "two peaks"],
)
def test_the_theories_that_the_warning_names_do_apply(frequencies, couplings):
    network = network_of(MATRIX)
    simulated = simulate(network, frequencies, couplings, target_error=0.003).r
    assert simulated.min() > 0.4
    for method in ("rotating", "fluctuation"):
        np.testing.assert_allclose(
            predict(network, method, couplings, frequencies=frequencies).r, simulated, atol=0.02
        )
