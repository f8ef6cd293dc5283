import numpy as np
import pytest
from scipy import stats

from kuranet import Gaussian, Lorentzian, Parabola, predict, predict_curve
from kuranet.analysis.onset import critical_coupling
from kuranet.generators import Regular, Signs, StronglyAsymmetric, generate
from theory.plain_theory import K0, circulant, network_of, onset_of, random_matrix, right_side

REGULAR = network_of(circulant(40, 8))


@pytest.mark.parametrize("method", ["fda", "dmft"])
def test_regular_network_with_lorentzian_frequencies(method):
    ratios = np.array([0.2, 1, 1.0001, 1.01, 1.5, 4, 1e6])
    frame = predict(REGULAR, method, ratios * 2 * 3 / 8, distribution=Lorentzian(5, 3), tolerance=1e-12)
    assert frame.converged.all()
    np.testing.assert_allclose(frame.r, np.sqrt(np.maximum(1 - 1 / ratios, 0)), atol=1e-9)


@pytest.mark.parametrize("method", ["fda", "dmft", "dpt", "dmft_expansion"])
def test_eq_16_is_exact_for_the_parabola_up_to_four_thirds(method):
    ratios = np.array([1.01, 1.1, 4 / 3])
    expected = 4 / K0**2 * (ratios - 1) / ratios**3
    np.testing.assert_allclose(predict(REGULAR, method, ratios * K0 / 8).r ** 2, expected, rtol=1e-5)


@pytest.mark.parametrize("distribution", [Parabola(), Gaussian(width=2)])
@pytest.mark.parametrize(("expansion", "full"), [("dpt", "fda"), ("dmft_expansion", "dmft")])
def test_expansions_meet_their_theories_at_onset(expansion, full, distribution):
    matrix = random_matrix(0, 60, 0.4) * np.where(np.tri(60), 1, 0.1)
    d_in, d_out = matrix.sum(axis=1), matrix.sum(axis=0)
    growth = np.linalg.eigvals(matrix).real.max() if full == "fda" else d_in @ d_out / d_in.sum()
    k = distribution.k0 / growth * np.array([0.999, 1.0001])
    r = [predict(network_of(matrix), name, k, distribution=distribution).r for name in (expansion, full)]
    assert r[0][0] == r[1][0] == 0
    assert r[0][1] == pytest.approx(r[1][1], rel=1e-3)


def test_dmft_solves_eq_28():
    matrix = random_matrix(1, 50, 0.3) * np.linspace(0.2, 2, 50)
    k, d_in = 1.5 * onset_of(matrix), matrix.sum(axis=1)
    r = predict(network_of(matrix), "dmft", k).r[0]
    assert right_side("fda", matrix, k, None, r * d_in).sum() == pytest.approx(r * d_in.sum(), rel=1e-7)


def test_tat_of_two_oscillators():
    # r² = 1 - (ω / k r)² has solutions from k = 2 ω, and the larger one is stable.
    curve = predict_curve(network_of([[0, 1], [1, 0]]), "tat", [0.99, 1.01, 3], frequencies=[9.5, 10.5])
    expected = np.sqrt((1 + np.sqrt(1 - 1 / np.array([1.01, 3]) ** 2)) / 2)
    np.testing.assert_allclose(curve.columns["r"], [0, *expected], atol=1e-7)
    np.testing.assert_allclose(curve.mean_frequencies, [[9.5, 10.5], [10, 10], [10, 10]])
    assert curve.locked.tolist() == [[False, False], [True, True], [True, True]]


@pytest.mark.parametrize("lag", [0, 0.5, -0.9])
def test_rotating_matches_the_all_to_all_lorentzian_solution(lag):
    nodes, ratios = 600, np.array([1.5, 2, 4])
    frequencies = 40 + stats.cauchy.ppf((np.arange(nodes) + 0.5) / nodes)
    total = ratios * 2 / np.cos(lag)
    network = network_of(np.exp(1j * lag) * np.ones((nodes, nodes)))
    frame = predict(network, "rotating", total / (nodes - 1), frequencies=frequencies)
    assert frame.converged.all()
    np.testing.assert_allclose(frame.r, np.sqrt(1 - 1 / ratios), atol=0.005)
    np.testing.assert_allclose(frame.omega, 40 + total * np.sin(lag) - np.tan(lag), atol=0.01)


def test_rotating_gives_the_exact_locked_state():
    # With every oscillator locked nothing fluctuates, so the theory must solve Eq. (38) itself.
    rng = np.random.default_rng(2)
    matrix = random_matrix(2, 30, 0.4) * np.exp(1j * rng.uniform(0, 0.8, (30, 30)))
    frequencies = rng.uniform(2, 4, 30)
    curve = predict_curve(network_of(matrix), "rotating", 1.5, frequencies=frequencies)
    z, omega = curve.fields[0], curve.columns["omega"][0]
    phasors = np.exp(1j * (np.angle(z) + np.arcsin((frequencies - omega) / (1.5 * np.abs(z)))))
    np.testing.assert_allclose(
        frequencies + 1.5 * (phasors.conj() * (matrix @ phasors)).imag, omega, atol=1e-5
    )
    assert curve.locked.all()
    np.testing.assert_allclose(curve.mean_frequencies, omega)


@pytest.mark.parametrize(
    ("family", "signs", "expected", "scatter"),
    [
        (Regular(nodes=1500, degree=200), None, [0.417, 0.643, 0.813, 0.923, 0.968], 0.001),
        (
            StronglyAsymmetric(nodes=1500, degree=400, keep=0.1),
            None,
            [0.152, 0.259, 0.429, 0.723, 0.897],
            0.005,
        ),
        (Regular(nodes=1500, degree=400), Signs(positive=2 / 3), [0.044, 0.068, 0.087, 0.102, 0.107], 0.003),
    ],
)
def test_fda_on_the_papers_examples(family, signs, expected, scatter):
    network = generate(family, np.random.default_rng(0), signs=signs)
    frame = predict(network, "fda", critical_coupling(network) * np.array([0.5, 1, 1.1, 1.2, 1.4, 2, 3]))
    assert frame.converged.all()
    assert frame.r[:2].tolist() == [0, 0]
    np.testing.assert_allclose(frame.r[2:] ** 2, expected, atol=scatter)
