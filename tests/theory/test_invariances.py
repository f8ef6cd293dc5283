import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kuranet import predict
from kuranet.theory import THEORIES
from theory.plain_theory import circulant, network_of, onset_of, parabolic, random_matrix

SEEDS = st.integers(0, 2**32)
OF_R = [name for name, theory in THEORIES.items() if not theory.resolves_pairs]
CASES = [(name, 1.0) for name in OF_R] + [(name, 0.9) for name in OF_R if THEORIES[name].signs]


def order(method, matrix, couplings, frequencies):
    frame = predict(network_of(matrix), method, couplings, frequencies=frequencies)
    assert frame.converged.all()
    return frame.r


@pytest.mark.parametrize(("method", "positive"), CASES)
@settings(max_examples=5)
@given(seed=SEEDS, scale=st.sampled_from([1e-100, 1e-3, 7, 1e100]))
def test_shift_renumbering_scale_and_gauge(method, positive, seed, scale):
    rng, matrix, frequencies = (
        np.random.default_rng(seed),
        random_matrix(seed, 80, 0.5, positive),
        parabolic(seed, 80),
    )
    k, new, signs = onset_of(matrix) * np.array([2, 4]), rng.permutation(80), rng.choice([-1, 1], 80)
    variants = [
        (matrix, k, frequencies + 40),
        (matrix[np.ix_(new, new)], k, frequencies[new]),
        (matrix * scale, k / scale, frequencies),
    ]
    if THEORIES[method].signs:
        variants.append((signs[:, None] * matrix * signs, k, frequencies))
    expected = order(method, matrix, k, frequencies)
    assert expected.min() > 0.3
    for variant in variants:
        np.testing.assert_allclose(order(method, *variant), expected, atol=1e-6)


@pytest.mark.parametrize("method", ["tat", "fda"])
@pytest.mark.parametrize(
    "matrix", [circulant(200, 2) + circulant(200, 2).T, random_matrix(0, 200, 0.3, 0.54, True)]
)
def test_gauge_does_not_change_which_of_many_solutions_is_found(method, matrix):
    signs, k = np.random.default_rng(0).choice([-1, 1], 200), onset_of(matrix) * np.array([1.5, 4])
    r = [order(method, a, k, parabolic(0, 200)) for a in (matrix, signs[:, None] * matrix * signs)]
    np.testing.assert_allclose(*r, atol=1e-7)


def test_tat_does_not_see_a_uniform_lag():
    matrix = random_matrix(0, 200, 0.4)
    k = onset_of(matrix) * np.array([1.4, 2])
    r = [order("tat", a, k, parabolic(0, 200)) for a in (matrix, matrix * np.exp(0.5j))]
    np.testing.assert_allclose(*r, atol=1e-5)
