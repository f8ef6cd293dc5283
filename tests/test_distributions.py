import numpy as np
import pytest
from scipy import integrate, stats

from kuranet import Gaussian, InputError, Lorentzian, Measured, Parabola
from kuranet.distributions import DISTRIBUTIONS, as_distribution, robust_mean

EXACT = [
    (Parabola(40, 2), stats.beta(2, 2, loc=38, scale=4)),
    (Gaussian(-3, 0.5), stats.norm(-3, 0.5)),
    (Lorentzian(1, 3), stats.cauchy(1, 3)),
]


def quadrature(density, centre, width, b):
    breaks = [z for z in np.array([1, 4, 30, 1000]) * width / b if z < 1]
    return (
        2
        * integrate.quad(
            lambda z: density(centre + z * b) * np.sqrt(1 - z * z),
            0,
            1,
            points=breaks,
            epsabs=0,
            epsrel=1e-10,
        )[0]
    )


@pytest.mark.parametrize(("ours", "theirs"), EXACT)
def test_density_and_samples_agree_with_scipy(ours, theirs):
    grid = ours.centre + ours.width * np.linspace(-3, 3, 41)
    np.testing.assert_allclose(ours.density(grid), theirs.pdf(grid), atol=1e-13)
    assert stats.kstest(ours.sample(np.random.default_rng(0), 20_000), theirs.cdf).pvalue > 1e-3


@pytest.mark.parametrize(("ours", "theirs"), EXACT)
@pytest.mark.parametrize("widths", [1e-6, 0.5, 1, 1.01, 7, 49, 51, 1e4])
def test_fda_integral_agrees_with_quadrature(ours, theirs, widths):
    b = widths * ours.width
    assert ours.fda_integral(b) == pytest.approx(quadrature(theirs.pdf, ours.centre, ours.width, b), rel=1e-9)


@pytest.mark.parametrize(("ours", "theirs"), EXACT)
def test_k0_and_alpha_follow_their_definitions(ours, theirs):
    step = 1e-3 * ours.width
    left, peak, right = theirs.pdf(ours.centre + np.array([-step, 0, step]))
    assert ours.k0 == pytest.approx(2 / (np.pi * peak))
    assert ours.alpha == pytest.approx(-np.pi * (left - 2 * peak + right) / step**2 * ours.k0 / 16, rel=1e-5)
    assert ours.fda_integral(0) == pytest.approx(1 / ours.k0)
    assert 1e12 * ours.fda_integral(1e12) == pytest.approx(1)


@pytest.mark.parametrize(("ours", "theirs"), EXACT)
def test_measured_recovers_the_source(ours, theirs):
    measured = Measured(theirs.rvs(200_000, random_state=0))
    ranges = ours.width * np.array([0, 0.3, 1, 3, 30, 1e9])
    assert measured.centre == pytest.approx(ours.centre, abs=0.02 * ours.width)
    np.testing.assert_allclose(measured.fda_integral(ranges), ours.fda_integral(ranges), rtol=0.03)


@pytest.mark.parametrize("values", [[1, 2], [0, 0, 0, 5], [-1, -1.01, 1, 1.02], [40, 40.1, 40.3, 40.4, 1e15]])
def test_measured_is_one_consistent_peak_for_any_data(values):
    measured = Measured(values)
    density = measured.density(measured.centre + measured.width * np.linspace(0, 10, 500))
    assert (np.diff(density) <= 1e-12).all()
    assert measured.alpha > 0
    assert measured.fda_integral(0) == pytest.approx(1 / measured.k0)
    b = 2 * measured.width
    offsets = measured.sample(np.random.default_rng(0), 200_000) - measured.centre
    locked_share = np.sqrt(np.maximum(1 - (offsets / b) ** 2, 0)).mean()
    assert b * measured.fda_integral(b) == pytest.approx(locked_share, abs=0.005)


def test_measured_follows_a_shift_and_a_change_of_units():
    values = np.random.default_rng(1).normal(size=300)
    plain, moved = Measured(values), Measured(40 + 1e-3 * values)
    assert moved.k0 == pytest.approx(1e-3 * plain.k0)
    assert moved.alpha == pytest.approx(1e6 * plain.alpha)


def test_robust_mean_is_the_mean_without_outliers():
    values = np.random.default_rng(2).normal(40, 1, 1000)
    assert robust_mean(values) == pytest.approx(values.mean(), abs=1e-12)
    assert robust_mean(np.append(values, 1e6)) == pytest.approx(values.mean(), abs=1e-12)
    assert robust_mean(np.full(3, 7.0)) == 7


def test_names_and_default():
    assert as_distribution(None) == Parabola(0, 1)
    assert as_distribution("gaussian") == Gaussian() != Lorentzian()
    assert as_distribution(Lorentzian(1, 2)) == DISTRIBUTIONS["lorentzian"](centre=1, width=2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Parabola(width=0), "width"),
        (lambda: Gaussian(width=np.inf), "width"),
        (lambda: Lorentzian(centre=np.nan), "centre"),
        (lambda: Lorentzian(centre="0"), "centre"),
        (lambda: Measured([2, 2, 2]), "all frequencies equal 2"),
        (lambda: Measured([1, np.nan]), "finite"),
        (lambda: as_distribution("uniform"), "parabola, gaussian, lorentzian"),
        (lambda: as_distribution([1, 2]), "Measured"),
    ],
)
def test_bad_input_names_the_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
