"""White noise against exact results, and with delays against the theory."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.io import loadmat

import kuranet
from kuranet import Network


def all_to_all(nodes):
    return Network.from_matrix(np.ones((nodes, nodes)), rows="targets").normalized("input")


def chain(nodes):
    return Network.from_edges(range(nodes - 1), range(1, nodes), np.ones(nodes - 1), labels=range(nodes))


def quantiles(nodes):
    return (np.arange(nodes) + 0.5) / nodes


def test_free_phases_diffuse_around_their_own_frequencies():
    """Also over times far below a step, and with independent, normal increments."""
    nodes, noise, times = 4000, 0.3, np.array([0, 0.001, 0.01, 0.3, 0.31, 7.0, 300.0])
    frequencies = 2 + 0.1 * quantiles(nodes)
    recording = kuranet.record(chain(nodes), frequencies, 0.0, times, np.zeros(nodes), noise=noise)
    wandered = recording.phases - np.outer(times, frequencies)
    normal = np.diff(wandered, axis=0) / np.sqrt(2 * noise * np.diff(times))[:, None]
    error = 1 / np.sqrt(nodes)
    assert np.abs(normal.mean(axis=1)).max() < 4 * error
    assert np.abs(np.cov(normal) - np.eye(len(normal))).max() < 4 * np.sqrt(2) * error
    assert abs(np.mean(normal[:, 1:] * normal[:, :-1])) < 4 * error / np.sqrt(len(normal))
    assert stats.kstest(normal.ravel(), "norm").pvalue > 0.001


@pytest.mark.parametrize("delay", [None, 0.013, 3.0])
def test_a_locked_follower_has_the_exact_spread(delay):
    """The gap to the leader is a noisy phase in a field, with mean cosine I₁(x)/I₀(x), x = k/2D."""
    pairs, coupling, noise, lag = 500, 4.0, 0.5, delay or 0.0
    leaders = np.arange(pairs)
    network = Network.from_edges(
        leaders, pairs + leaders, np.ones(pairs), labels=range(2 * pairs), delays=delay
    )
    late = np.arange(8, 48.0)
    times = np.union1d(late, late - lag)
    phases = kuranet.record(network, np.full(2 * pairs, 9.0), coupling, times, noise=noise).phases
    cosines = np.cos(phases[np.isin(times, late), pairs:] - phases[np.isin(times, late - lag), :pairs])
    expected = special.i1(coupling / 2 / noise) / special.i0(coupling / 2 / noise)
    assert cosines.mean() == pytest.approx(expected, abs=4 * stats.sem(cosines, axis=None))


def test_equal_frequencies_give_the_ratio_of_bessel_functions():
    expected = 1.0
    for _ in range(100):
        expected = special.i1(4 * expected) / special.i0(4 * expected)
    found = kuranet.simulate(all_to_all(200), np.full(200, 3.0), 2.0, noise=0.5, check_step=True).iloc[0]
    # A finite network differs by terms of the order of 1/N.
    for value in (found.r, found.global_r, found.r_half_step):
        assert value == pytest.approx(expected, abs=1 / 200)
    assert found.converged
    assert found.step_ok
    assert found.omega == pytest.approx(3, abs=4 * np.sqrt(2 * 0.5 / 200 / found.averaging_time))


@pytest.mark.parametrize(
    ("frequencies", "onset"),
    [
        pytest.param(stats.cauchy.ppf(quantiles(400)), 2 * (1 + 1), id="Lorentzian"),
        pytest.param(stats.uniform.ppf(quantiles(400), -1, 2), 2 / np.arctan(1), id="uniform"),
    ],
)
def test_noise_raises_the_onset(frequencies, onset):
    """k_c = 2 / (λ ∫ g(ω) D / (D² + ω²) dω) with D = λ = 1. Without noise, the weaker coupling would lock."""
    couplings = onset * np.array([0.8, 1.25])
    below, above = kuranet.simulate(
        all_to_all(400), frequencies, couplings, noise=1.0, transient=20, duration=40
    ).global_r
    assert below < 0.15
    assert above > 0.35


@pytest.mark.parametrize("delay", [0.0, 0.05])
def test_slowing_the_fastest_oscillators_saves_steps_and_keeps_the_averages(delay):
    frequencies = 5 + stats.cauchy.ppf(quantiles(100))
    frequencies[[0, -1]] = -200, 300
    network, options = (
        all_to_all(100).with_delays(value=delay),
        {"noise": 0.5, "transient": 5, "duration": 20},
    )
    quick, plain = (
        kuranet.simulate_curve(network, frequencies, [5.0] * 8, shortcuts=shortcuts, start="equal", **options)
        for shortcuts in (True, False)
    )
    assert (quick.columns["steps"] < plain.columns["steps"] / 4).all()
    for name in ("r", "global_r", "metastability"):
        assert quick.columns[name].mean() == pytest.approx(plain.columns[name].mean(), abs=0.003)
    assert quick.mean_frequencies[0, [0, -1]] == pytest.approx(plain.mean_frequencies[0, [0, -1]], rel=0.01)


@pytest.mark.parametrize("delay", [0.0, 0.2])
def test_halving_the_step_follows_the_same_noise_and_converges(delay):
    network, random = all_to_all(30).with_delays(value=delay), np.random.default_rng(0)
    problem = (network, random.normal(size=30), 3.0, random.uniform(0, 2, 30), 3.0)
    *runs, finest = (kuranet.integrate(*problem, noise=0.3, step=0.1, refinement=2**n) for n in (0, 2, 4, 9))
    errors = np.sqrt(np.mean((np.concatenate(runs) - finest) ** 2, axis=1))
    assert errors[0] < 0.05
    assert np.log2(errors[0] / errors[2]) / 4 == pytest.approx(1, abs=0.25)


def test_noise_follows_the_seed_and_differs_between_repeats():
    def final(seed):
        return kuranet.integrate(all_to_all(5), np.ones(5), [0.5, 0.5], np.zeros(5), noise=0.1, seed=seed)

    assert (final(3) == final(3)).all()
    assert (final(3) != final(4)).all()
    assert (final(3)[0] != final(3)[1]).all()


def test_standard_errors_match_the_scatter_of_repeats_with_noise_and_delays():
    random = np.random.default_rng(0)
    network = Network.from_matrix(np.ones((20, 20)), rows="targets", delays=random.uniform(0, 0.3, (20, 20)))
    table = kuranet.simulate(
        network, random.normal(2, 0.3, 20), [0.15] * 48, noise=0.4, transient=30, duration=300
    )
    for value, error in (("r", "standard_error"), ("global_r", "global_r_error")):
        assert 0.65 < table[value].std() / np.sqrt(np.mean(table[error] ** 2)) < 1.35


def test_the_theories_hold_on_a_random_directed_network_of_mean_degree_60():
    random, nodes = np.random.default_rng(0), 300
    weights = random.random((nodes, nodes)) < 60 / (nodes - 1)
    network = Network.from_matrix(weights, rows="targets", delays=random.uniform(0, 0.3, weights.shape))
    frequencies, couplings = random.uniform(2, 4, nodes), np.array([2.1, 2.4, 3, 5]) / 60
    simulated = kuranet.simulate(network, frequencies, couplings, noise=0.3, transient=40, duration=200)
    assert 0.7 < simulated.global_r.min() < 0.8
    for method in ("rotating", "fluctuation"):
        predicted = kuranet.predict(network, method, couplings, frequencies=frequencies, noise=0.3)
        assert predicted.converged.all()
        assert np.abs(predicted.r - simulated.r).max() < 0.01
        assert np.abs(predicted.omega - simulated.omega).max() < 0.02


@pytest.mark.parametrize(
    ("delay", "coupling", "r", "spread", "omega"),
    [
        (0.001, 2, 0.988, 0.003, 229.9),
        (0.003, 2, 0.958, 0.006, 199.2),
        (0.006, 6, 0.965, 0.002, 97.3),
        (0.006, 2, 0.60, 0.12, None),
        (0.012, 2, 0.12, 0.07, None),
    ],
)
def test_the_brain_network_agrees_with_a_separate_prototype(real_networks, delay, coupling, r, spread, omega):
    """The prototype had another draw of the frequencies. Draws scatter a steady R by 0.004, and Ω by 0.4."""
    variables = loadmat(real_networks / "AAL_matrices.mat")
    network = Network.from_matrix(variables["C"], rows="targets", lengths=variables["D"])
    network = network.normalized("mean").with_delays(mean=delay)
    frequencies = 2 * np.pi * np.random.default_rng(0).uniform(39, 41, 90)
    options = {"noise": 1.0, "start": "equal", "transient": 1, "duration": 2}
    found = kuranet.simulate(network, frequencies, coupling, **options).iloc[0]
    assert found.global_r == pytest.approx(r, abs=max(0.01, 2 * spread))
    assert spread / 2 < found.metastability < 2 * spread
    assert omega is None or found.omega == pytest.approx(omega, abs=1.2)
