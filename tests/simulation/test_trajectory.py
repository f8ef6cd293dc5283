import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from kuranet import ConvergenceError, InputError, Network, integrate
from kuranet.simulation.steppers.adaptive.kernel import ERROR_WEIGHTS, STAGE_TIMES
from reference import WEIGHTS, final_phases, random_matrix, velocity


def problem(seed, nodes, density, kind):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng, nodes, density, kind)
    network = Network.from_matrix(matrix, rows="targets")
    return matrix, network, rng.uniform(-1, 1, nodes), rng.uniform(0, 2 * np.pi, nodes)


@given(
    st.integers(0, 2**32),
    st.integers(1, 40),
    st.floats(0, 1),
    st.sampled_from(list(WEIGHTS)),
    st.integers(1, 11),
)
def test_any_small_network_agrees_with_a_tight_solve_ivp(seed, nodes, density, kind, count):
    matrix, network, frequencies, start = problem(seed, nodes, density, kind)
    couplings = np.linspace(2, 0, count) / nodes
    found = integrate(network, frequencies, couplings, start, 3.0, tolerance=1e-11, precision="float64")
    expected = [final_phases(matrix, frequencies, k, start, 3.0) for k in couplings]
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize(("precision", "error"), [("float32", 1e-4), ("float64", 1e-6)])
def test_panels_and_tiles_give_the_plain_velocity(kind, precision, error):
    matrix, network, frequencies, start = problem(1, 1101, 0.3, kind)
    found = integrate(network, frequencies, [0.01, 0.02], start, 1e-7, precision=precision)
    expected = [velocity(matrix, frequencies, k, start) for k in (0.01, 0.02)]
    np.testing.assert_allclose((found - start) / 1e-7, expected, atol=error)


def test_more_nodes_than_short_indices_can_hold():
    nodes, rng = 70_000, np.random.default_rng(0)
    ring = sparse.csr_array((np.ones(nodes), (np.arange(nodes), np.roll(np.arange(nodes), 1))))
    start = rng.uniform(0, 2 * np.pi, nodes)
    found = integrate(Network.from_matrix(ring, rows="targets"), np.zeros(nodes), [1.0], start, 1e-6)
    np.testing.assert_allclose((found[0] - start) / 1e-6, np.sin(np.roll(start, 1) - start), atol=1e-4)


@pytest.mark.parametrize("kind", ["unit", "signed", "lagged"])
def test_the_defaults_are_accurate_to_a_milliradian(kind):
    matrix, network, frequencies, start = problem(2, 120, 0.4, kind)
    couplings = np.array([0.5, 1.2, 3]) / np.linalg.eigvals(matrix).real.max()
    expected = [final_phases(matrix, frequencies, k, start, 20.0) for k in couplings]
    errors = integrate(network, frequencies, couplings, start) - expected
    assert np.sqrt((errors**2).mean(axis=1)).max() < 1e-3


def test_the_order_is_five():
    fan, start, steps = np.zeros((13, 13)), np.linspace(0, 3, 13), 2.0 ** -np.arange(2, 7)
    fan[1:, 0] = 1
    network = Network.from_matrix(fan, rows="targets")
    exact = 2 * np.arctan(np.tan(start / 2) * np.exp(-2.0))  # each follower obeys dφ/dt = -sin φ
    errors = [
        np.abs(
            integrate(network, np.zeros(13), [1], start, 2.0, step=step, precision="float64") - exact
        ).max()
        for step in steps
    ]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(5, abs=0.1)


def test_the_error_estimate_vanishes_for_cubics_only():
    moments = np.array([ERROR_WEIGHTS @ STAGE_TIMES**power for power in range(5)])
    np.testing.assert_allclose(moments[:4], 0, atol=1e-14)
    assert abs(moments[4]) > 1e-4


def test_a_stiff_hub_settles_where_it_must():
    leaves = 400
    star = np.zeros((leaves + 1, leaves + 1))
    star[0, 1:] = 50
    frequencies, start = np.append(100.0, np.zeros(leaves)), np.append(2.0, np.zeros(leaves))
    hub = integrate(Network.from_matrix(star, rows="targets"), frequencies, [1.0], start, 1.0)[0, 0]
    assert hub == pytest.approx(np.arcsin(100 / (50 * leaves)), abs=2e-4)


def test_a_lane_does_not_depend_on_its_neighbours():
    _, network, frequencies, start = problem(3, 60, 0.5, "weighted")
    crowd = integrate(network, frequencies, [0.1, *np.linspace(0, 3, 12)], start)
    assert np.array_equal(crowd[0], integrate(network, frequencies, [0.0, 0.1], start)[1])


def test_threads_change_no_bit():
    _, network, frequencies, start = problem(4, 1700, 0.02, "signed")
    one, two = (integrate(network, frequencies, [0.1, 0.3], start, threads=threads) for threads in (1, 2))
    assert np.array_equal(one, two)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_weights_beyond_single_precision(scale):
    matrix, network, frequencies, start = problem(5, 20, 0.5, "weighted")
    scaled = Network.from_matrix(matrix * scale, rows="targets")
    expected = integrate(network, frequencies, [0.2], start, 5.0)
    np.testing.assert_allclose(integrate(scaled, frequencies, [0.2 / scale], start, 5.0), expected, atol=1e-4)


@pytest.mark.parametrize("coupling", [1e6, 1e307])
def test_running_out_of_steps_is_an_error(coupling):
    _, network, frequencies, start = problem(6, 10, 1, "unit")
    with pytest.raises(ConvergenceError, match="max_steps"):
        integrate(network, frequencies, [coupling], start, max_steps=100)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"frequencies": [0.0]}, "1 frequencies were given for 2 nodes"),
        ({"frequencies": [0, np.nan]}, "finite"),
        ({"couplings": [-1]}, "negative"),
        ({"couplings": []}, "non-empty"),
        ({"initial_phases": {"0": 1}}, "missing for 1 node"),
        ({"duration": -1.0}, "duration"),
        ({"precision": "half"}, "precision"),
    ],
)
def test_bad_arguments_are_named(change, message):
    arguments = {"frequencies": [0, 1], "couplings": [1], "initial_phases": [0, 0]} | change
    with pytest.raises(InputError, match=message):
        integrate(Network.from_matrix([[0, 1], [1, 0]], rows="targets"), **arguments)


@pytest.mark.parametrize(("nodes", "options"), [(300, {}), (600, {"threads": 2}), (300, {"noise": 1e-12})])
def test_a_lone_coupling_on_a_dense_network_of_signs(nodes, options):
    """It is summed by strips of rows, and two couplings are not."""
    rng = np.random.default_rng(0)
    network = Network.from_matrix(0.3 * rng.choice([1, 1, -1, 0, 0], (nodes, nodes)), rows="targets")
    frequencies, start = rng.normal(size=(2, nodes))
    alone, among = (
        integrate(network, frequencies, some, start, 2.0, **options) for some in ([0.05], [0.05] * 2)
    )
    np.testing.assert_allclose(alone[0], among[0], atol=1e-4)
