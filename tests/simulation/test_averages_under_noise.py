"""Phases diffuse and slip, and the averages, their errors and the groups must allow for it."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.special import i0, i1

from kuranet import Network, simulate, simulate_curve


def all_to_all(*sizes):
    return Network.from_matrix(block_diag(*(np.ones((n, n)) / (n - 1) for n in sizes)), rows="targets")


def test_a_noisy_pair_keeps_its_order_although_its_common_phase_diffuses():
    # The difference has the density exp(k cos φ / D), so each node is φ/2 from their mean.
    angles = np.linspace(-np.pi, np.pi, 4001)
    exact = np.average(np.cos(angles / 2), weights=np.exp(4 * np.cos(angles)))
    curve = simulate_curve(all_to_all(2), [5, 5], [4, 4], noise=1, duration=1000, phase_locking=True)
    found = curve.to_frame()
    np.testing.assert_allclose(found[["r", "global_r"]], exact, atol=0.01)
    np.testing.assert_allclose(curve.phase_locking[:, 0, 1], i1(4) / i0(4), atol=0.02)
    np.testing.assert_allclose(found["omega"], 5, atol=4 * np.sqrt(1 / 1000))
    assert (found[["groups", "locked_share"]] == 1).all(axis=None)


@pytest.mark.parametrize("settings", [{"target_error": 4e-3}, {"duration": 80, "transient": 20}])
def test_standard_errors_match_the_scatter_between_runs(settings):
    found = simulate(all_to_all(30), np.zeros(30), np.full(48, 4.0), noise=1, **settings)
    for name, error in (("r", "standard_error"), ("global_r", "global_r_error")):
        assert found[name].std() / np.sqrt((found[error] ** 2).mean()) == pytest.approx(1, abs=0.35)
    assert found["converged"].mean() > 0.9


def test_equal_frequencies_lock_only_above_the_onset_that_noise_sets():
    found = simulate(all_to_all(60), np.full(60, 3.0), [0] * 8 + [1, 5, 10], noise=1, duration=200)
    assert found["locked_share"].tolist() == found["groups"].tolist() == [0] * 9 + [1, 1]
    # With no group to follow, r averages away over the time T, by √(2 / (T D)), and R does not.
    assert found["r"][:8].mean() / found["global_r"][:8].mean() == pytest.approx(np.sqrt(2 / 200), abs=0.05)


@pytest.mark.parametrize("gap", [0, 4])
def test_two_noisy_blocks_are_two_groups(gap):
    curve = simulate_curve(all_to_all(12, 20), np.repeat([gap, 0], [12, 20]), [6, 8], noise=1, duration=300)
    assert curve.groups.tolist() == [[1] * 12 + [0] * 20] * 2
    if gap:
        assert curve.columns["locked_share"].tolist() == [20 / 32] * 2
        np.testing.assert_allclose(curve.columns["omega"], 0, atol=0.1)


def test_faint_noise_changes_little():
    arguments = (all_to_all(30), np.linspace(-1, 1, 30) ** 3, [0.8, 2])
    plain, noisy = simulate(*arguments), simulate(*arguments, noise=1e-6)
    for name in ("r", "global_r", "omega", "locked_share"):
        np.testing.assert_allclose(noisy[name], plain[name], atol=4e-3, err_msg=name)
