"""Stabilized steps and slowed outliers must save steps, and change no average."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from kuranet import Network, simulate_curve
from kuranet.simulation.steppers.adaptive.kernel import STAGES, TIMES, WEIGHTS


def both_ways(matrix, frequencies, couplings, **settings):
    arguments = (Network.from_matrix(matrix, rows="targets"), frequencies, couplings)
    plain = simulate_curve(*arguments, **settings, shortcuts=False, tolerance=1e-5)
    return simulate_curve(*arguments, **settings), plain


def test_the_stabilized_pair_has_its_orders_and_its_range():
    tableau, errors, c = WEIGHTS[1, :STAGES], WEIGHTS[1, STAGES], TIMES[1]
    np.testing.assert_allclose(np.array([c**0, c, c**2, tableau @ c]) @ tableau[-1], [1, 1 / 2, 1 / 3, 1 / 6])
    np.testing.assert_allclose([errors.sum(), errors @ c], 0, atol=1e-15)
    assert abs(errors @ c**2) > 0.01
    for z in np.linspace(-14.5, -1, 200):
        assert abs(np.linalg.solve(np.eye(STAGES) - z * tableau, np.ones(STAGES))[-1]) < 0.8


def test_a_hub_costs_a_third_of_the_steps():
    rng = np.random.default_rng(0)
    matrix = np.ones((40, 40))
    matrix[0] = 100
    quick, plain = both_ways(matrix, rng.uniform(-1, 1, 40), [0.042, 0.1], duration=300, transient=100)
    assert (3 * quick.columns["steps"] < plain.columns["steps"]).all()
    for name in ("r", "global_r", "omega", "locked_share"):
        np.testing.assert_allclose(quick.columns[name], plain.columns[name], atol=3e-4)


@pytest.mark.parametrize("lag", [0, 0.5])
def test_lorentzian_outliers_keep_their_rates_and_their_share_of_r(lag):
    frequencies = np.tan(np.pi * (np.arange(120) + 0.3) / 120 - np.pi / 2)
    matrix = np.full((120, 120), np.exp(1j * lag))
    quick, plain = both_ways(
        matrix, frequencies, [4 / 120, 6 / 120], duration=100, transient=30, start="equal"
    )
    assert (3 * quick.columns["steps"] < plain.columns["steps"]).all()
    for name in ("r", "global_r", "metastability", "omega"):
        np.testing.assert_allclose(quick.columns[name], plain.columns[name], atol=2e-3, err_msg=name)
    far = np.abs(frequencies) > 15
    np.testing.assert_allclose(quick.mean_frequencies[:, far], plain.mean_frequencies[:, far], atol=0.02)
    assert np.abs(plain.mean_frequencies - frequencies)[:, far].max() > 0.3


def test_a_far_group_that_locks_by_itself_is_not_slowed():
    matrix = block_diag(np.ones((40, 40)), np.full((3, 3), 2.0))
    frequencies = np.append(np.linspace(-1, 1, 40), [59.9, 60, 60.1])
    quick, plain = both_ways(matrix, frequencies, [0.08, 0.1], duration=100, transient=100)
    assert quick.groups.tolist() == plain.groups.tolist() == [[0] * 40 + [1] * 3] * 2
    np.testing.assert_allclose(quick.mean_frequencies[:, 40:], 60, atol=1e-3)
