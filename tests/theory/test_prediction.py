import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import block_diag

from kuranet import InputError, Measured, NotApplicableError, Parabola, predict, predict_curve
from kuranet.analysis.onset import traits_of
from kuranet.theory import THEORIES, why_not
from theory.plain_theory import circulant, network_of, onset_of, parabolic, random_matrix

MATRIX = random_matrix(0, 200, 0.3)
NETWORK, ONSET, FREQUENCIES = network_of(MATRIX), onset_of(MATRIX), parabolic(0, 200)
SIGNED = {"tat", "fda", "rotating", "fluctuation", "fluctuation_noise", "fluctuation_echo", "pair"}
ODD = {
    "one edge": ([[0, 1], [0, 0]], set(THEORIES) - {"dpt"}),
    "acyclic": (np.tri(30, k=-1), set(THEORIES) - {"dpt"}),
    "no input": (np.vstack([np.zeros(6), np.ones((5, 6))]), set(THEORIES)),
    "disconnected": (block_diag(circulant(4, 2), [[0]], circulant(3, 1)), set(THEORIES)),
    "badly scaled": ([[0, 1e12, 0], [1e-12, 0, 1e-9], [3, 0, 0]], set(THEORIES)),
    "repulsive": (-np.ones((12, 12)), SIGNED),
    "chase": ([[0, 1], [-1, 0]], SIGNED),
    "complex leader": ([[0, 1, 0], [0, 0, 1], [-1, 0, 0]], SIGNED),
    "lagged": (np.exp(2j) * circulant(5, 2), SIGNED - {"fda"}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", THEORIES)
@pytest.mark.parametrize("name", ODD)
def test_odd_networks_get_a_result_or_a_reason(name, method):
    matrix, admitted = ODD[name]
    network = network_of(matrix)
    arguments = network, method, [0, 0.3, 5, 1e9]
    reason = why_not(method, traits_of(network))
    assert (reason is None) == (method in admitted)
    if reason:
        with pytest.raises(NotApplicableError) as refusal:
            predict(*arguments, frequencies=parabolic(0, network.nodes))
        assert str(refusal.value) == reason
        return
    curve = predict_curve(*arguments, frequencies=parabolic(0, network.nodes), distribution="parabola")
    order = curve.columns["r" if curve.coherence is None else "global_r"]
    assert np.isfinite(order).all()
    assert order[0] == (0 if curve.coherence is None else pytest.approx(network.nodes**-0.5))
    if curve.fields is not None:
        strength = abs(network.matrix).sum(axis=1)
        assert (np.abs(curve.fields[curve.columns["converged"]]) <= strength * (1 + 1e-12)).all()
        assert not curve.fields[:, strength == 0].any()
        if name in ("one edge", "acyclic"):
            assert curve.columns["converged"].all() and not curve.fields.any()


@pytest.mark.parametrize("method", THEORIES)
def test_rows_follow_the_callers_order(method):
    mixed = predict(NETWORK, method, ONSET * np.array([2, 0, 1.5, 2]), frequencies=FREQUENCIES)
    order = mixed["global_r" if THEORIES[method].resolves_pairs else "r"]
    alone = [predict(NETWORK, method, k, frequencies=FREQUENCIES)[order.name][0] for k in mixed.coupling]
    np.testing.assert_allclose(order, alone, atol=1e-7)
    assert list(mixed)[:5] == ["coupling", "r", "converged", "residual", "iterations"]
    assert order[0] == order[3] != order[2] > 0


@pytest.mark.parametrize("method", ["fda", "rotating", "tat"])
def test_a_cycle_drives_the_nodes_after_it_but_not_those_before(method):
    matrix = np.eye(6, k=-1)
    matrix[2, 3] = 1
    curve = predict_curve(
        network_of(matrix), method, 1e3, frequencies=parabolic(0, 6), distribution="parabola"
    )
    np.testing.assert_allclose(np.abs(curve.fields[0]), [0, 0, 1, 1, 1, 1], atol=1e-4)


def test_rotating_has_no_rate_without_a_group():
    curve = predict_curve(NETWORK, "rotating", [0, 0.1 * ONSET, 4 * ONSET], frequencies=FREQUENCIES + 40)
    assert np.isnan(curve.columns["omega"]).tolist() == [True, True, False]
    assert curve.columns["omega"][2] == pytest.approx(40 + FREQUENCIES.mean(), abs=0.02)
    np.testing.assert_allclose(curve.mean_frequencies[1], FREQUENCIES + 40)


def test_rotating_follows_the_heaviest_component():
    network = network_of(block_diag(np.ones((2, 2)), np.ones((4, 4))))
    curve = predict_curve(network, "rotating", 50, frequencies=[0, 0.1, 3, 3.1, 3.2, 3.5])
    assert curve.columns["omega"][0] == pytest.approx(3.2)
    assert curve.locked[0].tolist() == [False, False, True, True, True, True]


def test_tat_centres_on_the_distribution_or_on_a_robust_mean():
    def r(frequencies, distribution=None):
        return predict(NETWORK, "tat", 2 * ONSET, frequencies=frequencies, distribution=distribution).r[0]

    assert r(FREQUENCIES) == pytest.approx(r(FREQUENCIES, Parabola(FREQUENCIES.mean())))
    assert r(FREQUENCIES + 40, Parabola(40)) == pytest.approx(r(FREQUENCIES, Parabola()))
    assert r(FREQUENCIES + 40, "parabola") == pytest.approx(r(FREQUENCIES), abs=1e-3)
    assert r(np.append(FREQUENCIES[1:], 1e6)) == pytest.approx(r(FREQUENCIES), abs=0.01)


@pytest.mark.parametrize("width", [1, 0.1, 3])
def test_frequencies_are_never_taken_for_the_parabola(width):
    frequencies, k = 40 + width * FREQUENCIES, 1.5 * width * ONSET
    expected = predict(NETWORK, "fda", k, distribution=Measured(frequencies)).r[0]
    assert predict(NETWORK, "fda", k, frequencies=frequencies).r[0] == expected > 0.5


def test_the_seed_decides_the_start():
    network, sequence = network_of(random_matrix(0, 60, 0.3, 0.5, True)), np.random.SeedSequence(3)
    first, *same, other = (
        predict_curve(network, "fda", 1, seed=s).fields for s in (3, sequence, sequence, 4)
    )
    assert all(np.array_equal(first, fields) for fields in same)
    assert not np.allclose(first, other)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"method": "mft"}, "tat, fda"),
        ({"network": MATRIX}, "from_matrix"),
        ({"network": network_of(np.eye(200))}, "no edges"),
        ({"couplings": [-1]}, "negative"),
        ({"frequencies": None}, "needs frequencies"),
        ({"frequencies": [1, 2]}, "for 200 nodes"),
        ({"distribution": "flat"}, "distribution"),
        ({"seed": -1}, "seed"),
        ({"tolerance": 0}, "tolerance"),
        ({"max_iterations": 2.5}, "max_iterations"),
    ],
)
def test_bad_arguments_name_the_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        predict(**{"network": NETWORK, "method": "tat", "couplings": 1, "frequencies": FREQUENCIES, **change})


@pytest.mark.parametrize(
    ("modules", "absent"),
    [
        (["registry"], {"numpy"}),
        (["prediction", *THEORIES], {"numba", "pandas", "kuranet.simulation", "scipy.optimize"}),
    ],
)
def test_imports_stay_light(modules, absent):
    code = f"import sys, {', '.join(f'kuranet.theory.{name}' for name in modules)}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not absent & set(loaded.split())
