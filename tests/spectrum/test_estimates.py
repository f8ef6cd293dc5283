import numpy as np
import pytest

from kuranet import Network, NotApplicableError
from kuranet.generators import RandomDirected, Signs, generate
from kuranet.spectrum import bulk_radius, degree_eigenvalue, mean_field_eigenvalue


def test_the_formulas_on_a_small_signed_matrix():
    a = np.array([[0, 2, -1], [3, 0, 1], [0, 4, 0]])
    network = Network.from_matrix(a, rows="targets")
    assert bulk_radius(network) == pytest.approx(np.sqrt(3) * a.std())
    assert mean_field_eigenvalue(network) == pytest.approx((1 + 16 + 16) / 9)
    assert degree_eigenvalue(network) == pytest.approx((1 * 3 + 4 * 6 + 4 * 0) / 9)


def test_the_estimates_describe_a_random_signed_spectrum():
    signs = Signs(positive=2 / 3, drawn="per_edge")
    network = generate(RandomDirected(nodes=600, probability=4 / 15), np.random.default_rng(0), signs=signs)
    bulk, leader = np.sort(np.abs(np.linalg.eigvals(network.matrix.toarray())))[-2:]
    assert bulk_radius(network) == pytest.approx(bulk, rel=0.06)
    assert degree_eigenvalue(network) == pytest.approx(leader, rel=0.01)
    # Eq. (41) adds the variance of the in-degrees, which a directed network's eigenvalue does not feel.
    assert mean_field_eigenvalue(network) == pytest.approx(leader + bulk**2 / leader, rel=0.02)


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [([[0, 0], [0, 0]], "no edges"), ([[0, 1], [-1, 0]], "mean degree is 0"), ([[0, 1j], [1, 0]], "lags")],
)
def test_degree_estimates_say_why_they_do_not_apply(matrix, reason):
    with pytest.raises(NotApplicableError, match=reason):
        mean_field_eigenvalue(Network.from_matrix(matrix, rows="targets"))
