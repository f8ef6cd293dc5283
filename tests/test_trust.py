import numpy as np
import pytest
from scipy import linalg

from kuranet import Network, Parabola, inspect_network, predict, simulate


def random(nodes, degree):
    return 1.0 * (np.random.default_rng(0).random((nodes, nodes)) < degree / nodes)


def inspect(matrix, delays=None, **given):
    return inspect_network(Network.from_matrix(matrix, rows="targets", delays=delays), **given)


DENSE = random(120, 40)
SOURCES = DENSE * (np.arange(120) >= 50)[:, None]


@pytest.mark.parametrize(
    ("matrix", "trust", "reason"),
    [
        (DENSE, "high", "one group"),
        (random(120, 7), "medium", "few inputs"),
        (random(120, 3), "low", "few inputs"),
        (SOURCES, "low", "no input themselves"),
        (np.kron([[1, 0.001], [0.001, 1]], random(60, 12)), "low", "several parts"),
        (DENSE * np.random.default_rng(1).choice([-1, 1], DENSE.shape), "low", "cancel"),
        (np.tri(30), "low", "acyclic"),
    ],
)
def test_the_grade_names_the_main_risk_at_any_scale(matrix, trust, reason):
    for scale in (1, 1e-100):
        found = inspect(matrix * scale).to_dict(graded=True)
        assert (found["trust"], found["best_theory"]) == (trust, "fluctuation")
        assert reason in found["trust_reason"]


def test_noise_delays_and_two_peaks_lower_the_grade():
    assert inspect(DENSE, noise=0.1).trust == "medium"
    assert inspect(DENSE, delays=0.1).trust == "medium"
    assert inspect(DENSE, frequencies=np.resize([-1, 1], 120)).trust == "medium"


@pytest.mark.parametrize("matrix", [DENSE, SOURCES])
def test_the_grade_tells_a_good_prediction_from_a_bad_one(matrix):
    network = Network.from_matrix(matrix, rows="targets")
    found, frequencies = inspect_network(network), Parabola().sample(np.random.default_rng(0), 120)
    couplings = found.critical_coupling * np.array([1.8, 2.5, 4])
    predicted = predict(network, "fluctuation", couplings, frequencies=frequencies).r
    error = (simulate(network, frequencies, couplings).r - predicted).abs().mean()
    assert (error < 0.01) == (found.trust == "high")


def test_two_isolated_nodes_of_76_get_a_note():
    found = inspect(linalg.block_diag(1 - np.eye(74), np.zeros((2, 2))))
    assert (found.warnings, found.trust) == ([], "high")
    assert "2 of 76 nodes are outside" in found.notes[0] and "without input (2 of 76)" in found.notes[1]


def test_one_node_without_input_gets_a_warning_if_it_drives_much():
    matrix = 1 - np.eye(76)
    matrix[0], matrix[1:, 0] = 0, 8
    assert "without input (1 of 76)" in inspect(matrix).warnings[0]


def test_a_dozen_inputs_get_a_note_that_names_the_theory_for_them():
    found = inspect(random(120, 12))
    assert not found.warnings
    assert "few inputs" in found.notes[0] and "fluctuation" in found.notes[0]


RING = linalg.circulant(np.minimum(np.arange(120), 120 - np.arange(120)) <= 6) * 1.0


@pytest.mark.parametrize(
    ("matrix", "delay", "trust", "reason"),
    [
        (DENSE, 0, "high", "many inputs"),
        (np.kron([[1, 1e-6], [1e-6, 1]], random(60, 20)), 0, "high", "or in several"),
        (linalg.block_diag(DENSE, [[0]]), 0, "high", "many inputs"),
        (random(120, 7), 0, "medium", "few inputs"),
        (RING, 0, "low", "twist"),
        (DENSE * np.random.default_rng(1).choice([-1, 1], DENSE.shape), 0, "low", "cancel"),
        (random(120, 7) * np.exp(1j), 0, "low", "turn"),
        (np.eye(40) - 1, 0, "low", "cancel"),
        (DENSE * np.exp(1.4j), 0, "medium", "large phase lags"),
        (DENSE * np.exp(-0.6j), 0.03, "low", "delays are long"),
        (DENSE, 0.01, "medium", "delays"),
        (DENSE, 0.05, "low", "delays are long"),
    ],
)
def test_the_pair_theory_has_a_grade_of_its_own(matrix, delay, trust, reason):
    for scale in (1, 1e-100):
        found = inspect(matrix * scale, delay * (matrix != 0) if delay else None, distribution=Parabola(40))
        assert found.pair_trust == trust and reason in found.pair_trust_reason


def test_the_pair_theory_has_no_grade_beyond_its_size():
    assert inspect(np.eye(501, k=1)).pair_trust is None
