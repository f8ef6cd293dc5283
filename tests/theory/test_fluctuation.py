import numpy as np
import pytest

from kuranet import (
    Network,
    NotApplicableError,
    corrected_onset,
    critical_coupling,
    predict,
    predict_curve,
    simulate_curve,
)
from kuranet.generators import Regular, generate
from kuranet.theory.fluctuation import BLUR
from kuranet.theory.phasor import mean_phasor
from theory.plain_theory import network_of, onset_of, parabolic, random_matrix


def plain_closure(matrix, delays, frequencies, k, noise, with_noise, with_echo):
    """The equations of docs/reference/theories.md as they stand, dense and in the model's own units."""
    m, omega = np.full(len(matrix), 0.9 + 0j), frequencies.mean()
    lines = k * np.abs(matrix.sum(axis=1)) + 0j
    blur = BLUR * 2.88 * np.median(np.abs(frequencies - omega))
    for _ in range(600):
        b, v = matrix * np.exp(-1j * omega * delays), np.maximum(1 - np.abs(m) ** 2, 0)
        width, nu = lines.real + blur, -lines.imag
        overlap = 1 / (width[:, None] + width - 1j * (nu - nu[:, None]))
        d = noise + with_noise * k**2 / 2 * (np.abs(matrix) ** 2 * overlap.real) @ v
        loops = with_echo * b * b.T
        chi = loops @ (1 / (width - 1j * nu))
        z = b @ m
        chi *= np.minimum(np.abs(z) / (k * np.abs(chi * m) + 1e-100), 1)
        c = z - k / 2 * chi * m
        delta = frequencies - omega + k**2 / 2 * ((1 - v) * chi + v * (loops * overlap).sum(axis=1)).imag
        q = mean_phasor(delta, k * np.abs(c), d)
        gain = np.angle(np.vdot(m, q * np.sign(c)))
        omega += 0.3 * gain * k * np.abs(c).mean()
        m += 0.3 * (q * np.sign(c) * np.exp(-1j * gain) - m)
        lines += 0.3 * (d - 1j * delta + k * np.abs(c) * q - lines)
    return np.abs(z), omega, np.abs(m.mean()), omega - lines.imag


@pytest.mark.parametrize(
    ("method", "positive", "lag", "delay", "noise"),
    [
        ("fluctuation", 1, 0, 0, 0),
        ("fluctuation", 0.9, 0, 0, 0),
        ("fluctuation", 1, 0.5, 0, 0.05),
        ("fluctuation", 0.95, 0, 0.2, 0.1),
        ("fluctuation_noise", 1, 0, 0, 0),
        ("fluctuation_echo", 1, 0, 0, 0.05),
    ],
)
def test_solves_the_stated_equations(method, positive, lag, delay, noise):
    rng, frequencies = np.random.default_rng(0), 2 + parabolic(0, 50)
    matrix = random_matrix(0, 50, 0.4, positive) * rng.uniform(0.5, 1.5, (50, 50))
    k, delays = 1.6 * onset_of(matrix), delay * rng.random((50, 50))
    matrix = matrix * np.exp(1j * lag * rng.random((50, 50)))
    network = Network.from_matrix(matrix, rows="targets", delays=delays)
    curve = predict_curve(network, method, k, frequencies=frequencies, noise=noise)
    parts = method != "fluctuation_echo", method != "fluctuation_noise"
    fields, omega, global_r, rates = plain_closure(matrix, delays, frequencies, k, noise, *parts)
    assert curve.columns["converged"][0] and 0.3 < global_r < 0.95
    np.testing.assert_allclose(np.abs(curve.fields[0]), fields, rtol=1e-5)
    np.testing.assert_allclose(curve.mean_frequencies[0], rates, atol=1e-5)
    np.testing.assert_allclose([curve.columns[n][0] for n in ("omega", "global_r")], [omega, global_r], 1e-5)


def test_a_locked_state_is_exact():
    # Nothing fluctuates, and the echo only moves a pull from the field to the detuning.
    rng = np.random.default_rng(2)
    network = network_of(random_matrix(2, 30, 0.4) * np.exp(1j * rng.uniform(0, 0.8, (30, 30))))
    frequencies = rng.uniform(2, 4, 30)
    ours, exact = (
        predict_curve(network, m, 1.5, frequencies=frequencies) for m in ("fluctuation", "rotating")
    )
    assert ours.locked.all()
    np.testing.assert_allclose(np.abs(ours.fields), np.abs(exact.fields), rtol=1e-6)
    np.testing.assert_allclose(ours.mean_frequencies, exact.mean_frequencies, atol=1e-6)


@pytest.mark.parametrize("weights", [[1], np.ones(9), [1, 50, 1]], ids=["pair", "chain", "heavy edge"])
def test_a_tree_locks_although_every_input_is_an_echo(weights):
    network = network_of(np.diag(weights, 1) + np.diag(weights, -1))
    arguments = {"couplings": [3, 100], "frequencies": np.linspace(-0.5, 0.5, network.nodes)}
    ours, exact = (predict(network, method, **arguments) for method in ("fluctuation", "rotating"))
    assert ours.converged.all() and exact.r.min() > 0.9
    np.testing.assert_allclose(ours.r, exact.r, atol=1e-6)


def test_follows_the_simulation_where_the_tat_does_not():
    network, frequencies = generate(Regular(nodes=600, degree=6), 0), parabolic(0, 600)
    k = critical_coupling(network) * np.array([1.15, 1.6, 2])
    simulated = simulate_curve(network, frequencies, k, target_error=0.003)
    ours, tat = (predict_curve(network, m, k, frequencies=frequencies) for m in ("fluctuation", "tat"))
    assert ours.columns["r"][0] == 0 and simulated.columns["r"][0] < 0.25 and tat.columns["r"][0] > 0.5
    np.testing.assert_allclose(ours.columns["r"][1:], simulated.columns["r"][1:], atol=0.01)
    assert np.abs(ours.mean_frequencies - simulated.mean_frequencies)[1:].mean() < 0.005
    assert tat.columns["r"][1] > simulated.columns["r"][1] + 0.04
    assert k[0] < ours.columns["onset"][0] < k[1]


def test_tends_to_rotating_as_the_degree_grows():
    gaps, frequencies = [], np.random.default_rng(0).standard_normal(400)  # in the tails some always drift
    for degree in (10, 40, 160):
        network = generate(Regular(nodes=400, degree=degree), 0)
        fields = [
            predict_curve(network, m, 2.6 / degree, frequencies=frequencies).fields
            for m in ("rotating", "fluctuation")
        ]
        gaps.append(np.abs(np.abs(fields[0]) - np.abs(fields[1])).mean() / degree)
    assert gaps[0] > 3 * gaps[1] > 9 * gaps[2] > 0


def test_the_onset_is_where_coherence_begins_however_it_is_sought():
    network, frequencies = generate(Regular(nodes=300, degree=8), 0), parabolic(0, 300)
    onset = corrected_onset(network, frequencies)
    assert onset > 1.1 * critical_coupling(network)
    frame = predict(network, "fluctuation", onset * np.array([0.9, 1.03]), frequencies=frequencies)
    assert frame.r[0] == 0 and np.isnan(frame.omega[0]) and frame.r[1] > 0.1
    assert frame.onset.tolist() == [onset, onset]
    assert predict(network, "fluctuation", 2 * onset, frequencies=frequencies).onset.isna().all()
    assert corrected_onset(network, 7 * frequencies + 3) == pytest.approx(7 * onset)


def test_the_onset_with_many_inputs_is_the_critical_coupling():
    onset = corrected_onset(network_of(np.ones((300, 300))), np.zeros(300), noise=0.5)
    assert onset == pytest.approx(2 * 0.5 / 299, rel=0.03)


@pytest.mark.parametrize(
    ("matrix", "frequencies", "cause"),
    [(np.tri(5, k=-1), np.arange(5), "no cycle"), (np.ones((5, 5)), np.ones(5), "equal")],
)
def test_no_onset_is_refused_with_the_reason(matrix, frequencies, cause):
    with pytest.raises(NotApplicableError, match=cause):
        corrected_onset(network_of(matrix), frequencies)


def test_a_glassy_solve_ends_early_and_says_so_unless_given_more_iterations():
    matrix = random_matrix(0, 300, 0.5, 0.5, symmetric=True)
    arguments = network_of(matrix), "fluctuation", onset_of(matrix) * np.array([10, 15, 20])
    hasty, patient = (
        predict(*arguments, frequencies=parabolic(0, 300), max_iterations=n) for n in (2000, 8000)
    )
    assert hasty.converged.sum() < patient.converged.sum()
    assert (hasty.converged == (hasty.residual <= 1e-8)).all()
    np.testing.assert_allclose(hasty.r, patient.r, atol=0.003)
