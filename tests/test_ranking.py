import numpy as np
import pytest
from scipy import linalg

from kuranet import InputError, Network, NotApplicableError
from kuranet.analysis.ranking import importance


def ranked(matrix, **options):
    return importance(Network.from_matrix(matrix, rows="targets", **options))


def rise(matrix, *removed):
    """By removing these entries and recomputing."""
    after = matrix.copy()
    for place in removed:
        after[place] = 0
    return np.linalg.eigvals(matrix).real.max() / np.linalg.eigvals(after).real.max() - 1


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("positive", [1, 0.85])
def test_importance_agrees_with_removing_and_recomputing(undirected, positive):
    rng = np.random.default_rng(0)
    matrix = rng.uniform(0.2, 1, (60, 60)) * (rng.random((60, 60)) < rng.uniform(0.2, 0.8, 60))
    matrix *= np.where(rng.random((60, 60)) < positive, 1, -1) * (1 - np.eye(60))
    matrix += matrix.T * undirected
    found = ranked(matrix)
    assert found.caveat is None
    assert found.nodes.change.is_monotonic_decreasing and found.edges.change.is_monotonic_decreasing
    assert (len(found.nodes), len(found.edges)) == (60, np.count_nonzero(matrix))
    exact = [rise(matrix, int(node)) for node in found.nodes.node]
    np.testing.assert_allclose(found.nodes.change, exact, rtol=0.15)
    for edge in found.edges.iloc[[0, 1, 100, 500, -1]].itertuples():
        place = int(edge.target), int(edge.source)
        assert edge.change == pytest.approx(rise(matrix, place), rel=0.03)
        assert edge.change_both_ways == pytest.approx(rise(matrix, place, place[::-1]), rel=0.05)


def test_without_its_hub_a_star_has_no_onset():
    star = np.zeros((9, 9))
    star[0, 1:] = star[1:, 0] = 1
    found = ranked(star)
    assert found.nodes.iloc[0].tolist() == ["0", np.inf]
    assert found.nodes.change[1] == pytest.approx(rise(star, 1), rel=0.05)


def test_the_next_pattern_bounds_the_rise():
    matrix = linalg.block_diag([[0, 10], [10, 0]], 1 - np.eye(9))
    found = ranked(matrix, delays=1)
    assert found.nodes.change[0] == found.edges.change_both_ways[0] == pytest.approx(10 / 8 - 1)
    assert "without delays" in found.caveat and "rough" in found.caveat


TWINS = np.kron(np.eye(2), 1 - np.eye(10))


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [
        (TWINS, "degenerate"),
        (TWINS + 1e-3, "degenerate"),
        (np.eye(5) - 1, "degenerate"),
        (np.tri(4), "acyclic"),
        ([[0, 1], [-1, 0]], "complex"),
        ([[0, 1j], [1, 0]], "lags"),
    ],
)
def test_a_refusal_gives_its_reason(matrix, reason):
    with pytest.raises(NotApplicableError, match=reason):
        ranked(matrix)


def test_a_bare_matrix_is_refused():
    with pytest.raises(InputError, match="from_matrix"):
        importance(TWINS)
