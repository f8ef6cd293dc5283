import numpy as np
import pytest
from scipy import stats

from kuranet.errors import InputError
from kuranet.generators import Lags, RandomDirected, Regular, Signs, generate

DIRECTED = RandomDirected(nodes=600, probability=0.3)


def array(family, seed=0, **modifiers):
    return generate(family, np.random.default_rng(seed), **modifiers).matrix.toarray()


@pytest.mark.parametrize("family", [DIRECTED, Regular(nodes=600, degree=100)])
@pytest.mark.parametrize(("drawn", "agreement"), [("per_pair", 1), ("per_edge", 0.7**2 + 0.3**2)])
def test_how_often_the_two_directions_of_a_pair_agree(family, drawn, agreement):
    a = array(family, signs=Signs(positive=0.7, drawn=drawn))
    both = (a * a.T)[a * a.T != 0]
    assert np.mean(a[a != 0] > 0) == pytest.approx(0.7, abs=0.012)
    assert np.mean(both > 0) == (1 if agreement == 1 else pytest.approx(agreement, abs=0.015))


def test_a_source_has_one_sign_on_all_its_outgoing_edges():
    a = array(DIRECTED, signs=Signs(positive=0.8, drawn="per_source"))
    assert (np.abs(a.sum(axis=0)) == np.abs(a).sum(axis=0)).all()
    assert np.mean(a.sum(axis=0) > 0) == pytest.approx(0.8, abs=0.06)


def test_lags_are_uniform_around_their_mean():
    a = array(DIRECTED, lags=Lags(mean=0.5, spread=0.2))
    assert stats.kstest(np.angle(a[a != 0]), stats.uniform(0.3, 0.4).cdf).pvalue > 1e-3


@pytest.mark.parametrize(("lag", "sign"), [(0, 1), (np.pi, -1)])
def test_lags_of_zero_and_pi_leave_a_real_matrix(lag, sign):
    a = array(DIRECTED, lags=Lags(mean=lag))
    assert np.isrealobj(a) and (a == sign * array(DIRECTED)).all()


def test_edges_signs_and_lags_do_not_disturb_each_other():
    signs, lags = Signs(positive=0.6), Lags(mean=0, spread=1)
    plain, signed, lagged = array(DIRECTED), array(DIRECTED, signs=signs), array(DIRECTED, lags=lags)
    assert (np.abs(signed) == plain).all()
    assert (array(DIRECTED, signs=signs, lags=lags) == signed * lagged).all()
    assert (array(DIRECTED, seed=1) != plain).any()


@pytest.mark.parametrize(
    ("modifier", "settings", "message"),
    [
        (Signs, {"positive": 1.2}, "positive must be from 0 to 1"),
        (
            Signs,
            {"positive": 0.5, "drawn": "per_node"},
            "drawn must be one of per_pair, per_edge, per_source",
        ),
        (Lags, {"mean": float("inf")}, "mean must be a finite number"),
        (Lags, {"mean": 0, "spread": -1}, "spread must be at least 0"),
    ],
)
def test_impossible_settings_are_refused_by_name(modifier, settings, message):
    with pytest.raises(InputError, match=message):
        modifier(**settings)
