"""Eigenvalues against closed forms and dense LAPACK."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

from kuranet import ConvergenceError, InputError, Network
from kuranet.generators import Lags, RandomDirected, Regular, Signs, generate
from kuranet.spectrum import (
    FULL_SPECTRUM_LIMIT,
    block,
    full_spectrum,
    general,
    leading_eigenvalue,
    leading_mode,
    runner_up,
)


def network(matrix):
    return Network.from_matrix(matrix, rows="targets")


def ring(weights):
    nodes = np.arange(len(weights))
    return sparse.csr_array((weights, ((nodes + 1) % len(nodes), nodes)), dtype=np.result_type(weights, 1.0))


def chain(nodes, forward=1.0, backward=1.0):
    return sparse.diags_array([forward, backward], offsets=[-1, 1], shape=(nodes, nodes), dtype=float)


def lapack(matrix):
    values = np.linalg.eigvals(matrix.toarray() if sparse.issparse(matrix) else matrix)
    value = values[values.real.argmax()]
    return complex(value.real, abs(value.imag)) if np.isrealobj(matrix) else value


def check(matrix, expected, rel=1e-9):
    """The eigenvalue is as expected, and both vectors belong to it."""
    a = (net := network(matrix)).matrix
    mode = leading_mode(net)
    assert mode.eigenvalue == pytest.approx(expected, rel=rel, abs=0)
    for side, vector in ((a, mode.right), (a.T, mode.left)):
        assert np.linalg.norm(vector) == pytest.approx(1)
        assert (
            np.abs(side @ vector - mode.eigenvalue * vector).max() <= 1e-8 * (abs(side) @ abs(vector)).max()
        )
        assert net.signed or net.lagged or vector.min() >= 0
    return mode


@pytest.mark.parametrize("nodes", [1, 2, 3000])
def test_an_acyclic_network_has_exactly_zero_and_no_vectors(nodes):
    mode = leading_mode(network(chain(nodes, -3, 0) if nodes > 1 else [[0]]))
    assert (mode.eigenvalue, mode.right, mode.left) == (0, None, None)


def test_rings():
    nodes = 10_000
    assert leading_eigenvalue(network(ring(np.ones(nodes)))) == 1
    weights = 10 ** np.random.default_rng(0).uniform(-12, 12, nodes)
    mean = np.exp(np.log(weights).mean())
    check(ring(weights), mean)
    weights[0] *= -1
    check(ring(weights), mean * np.exp(1j * np.pi / nodes))
    turn = (0.5 + np.pi / nodes) % (2 * np.pi / nodes) - np.pi / nodes
    check(ring(np.full(nodes, np.exp(0.5j))), np.exp(1j * turn))


def test_a_ring_with_a_chord_solves_its_characteristic_equation():
    matrix = ring(np.ones(10_000)).tolil()
    matrix[0, 2999] = 1
    check(matrix, optimize.brentq(lambda x: x**-10_000 + x**-3000 - 1, 1, 2, xtol=1e-15))


@pytest.mark.parametrize("chords", [3, 30, 300])
def test_signed_rings_with_chords_need_no_dense_matrix(chords, monkeypatch):
    monkeypatch.setattr(general, "dense_leader", None)
    rng = np.random.default_rng(chords)
    matrix = ring(rng.choice([-1, 1], 810)).toarray()
    matrix[rng.integers(810, size=chords), rng.integers(810, size=chords)] = 1
    np.fill_diagonal(matrix, 0)
    check(matrix, lapack(matrix))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_lattice(sign):
    check(sign * sparse.kronsum(chain(1000), chain(10)), 2 * np.cos(np.pi / 1001) + 2 * np.cos(np.pi / 11))


@pytest.mark.parametrize("nodes", [100, 5000])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_highly_non_normal_chain(nodes, sign):
    check(chain(nodes, sign, sign / 100), 0.2 * np.cos(np.pi / (nodes + 1)))


def test_an_eigenvector_that_decays_below_the_smallest_float():
    clique, tail = 50, 2000
    matrix = sparse.block_diag([1 - np.eye(clique), chain(tail)]).tolil()
    matrix[0, clique] = matrix[clique, 0] = 1
    check(matrix, np.linalg.eigvalsh(matrix[:200, :200].toarray())[-1])


def test_a_large_bipartite_network():
    half = RandomDirected(nodes=5000, probability=0.002).draw(np.random.default_rng(0))
    largest = sparse.linalg.svds(half, k=1, rng=0, return_singular_vectors=False)[0]
    check(sparse.block_array([[None, half], [half.T, None]]), largest)


@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e12, 1e200])
@pytest.mark.parametrize("positive", [1, 0.8])
def test_scaling_and_similarity(scale, positive):
    rng = np.random.default_rng(0)
    signs = Signs(positive=positive, drawn="per_edge")
    matrix = generate(RandomDirected(nodes=250, probability=0.1), rng, signs=signs).matrix.toarray()
    units = 10 ** rng.uniform(-6, 6, 250)
    check(matrix * scale, lapack(matrix) * scale)
    check(matrix * scale * units / units[:, None], lapack(matrix) * scale)


@pytest.mark.parametrize(
    "modifiers",
    [
        {"signs": Signs(positive=0.5, drawn="per_edge")},
        {"signs": Signs(positive=0.1, drawn="per_source")},
        {"lags": Lags(mean=1.36)},
    ],
    ids=["disc", "repulsive", "outlier beside the rim"],
)
def test_the_rightmost_of_a_disc_is_found_without_a_dense_matrix(modifiers, monkeypatch):
    monkeypatch.setattr(general, "dense_leader", None)
    monkeypatch.setattr(general, "_MEDIUM", 0)
    matrix = generate(
        RandomDirected(nodes=500, probability=0.04), np.random.default_rng(0), **modifiers
    ).matrix
    check(matrix, lapack(matrix))


@pytest.mark.parametrize("copies", [1, 300])
def test_a_strongly_connected_nilpotent_matrix_has_exactly_zero(copies):
    nilpotent = [[0, 1, 0], [1, 0, 1], [0, -1, 0]]
    mixer = ring(np.ones(copies)) + sparse.eye_array(copies)
    assert leading_eigenvalue(network(0.1 * sparse.kron(mixer, nilpotent))) == 0


def defective(copies):
    """Strongly connected, with the eigenvalues 1 and -1 in Jordan blocks of size three."""
    jordan = np.eye(3) + np.array([[0, 1, 0], [1, 0, 1], [0, -1, 0]])
    return sparse.kron(ring(np.ones(2 * copies)), jordan)


def test_a_small_defective_matrix_is_solved_exactly():
    check(defective(1), 1, rel=1e-14)


def test_a_larger_defective_matrix_is_refused_unless_it_cannot_lead():
    with pytest.raises(ConvergenceError, match="leading eigenvalue could not be determined"):
        leading_eigenvalue(network(defective(10)))
    check(sparse.block_diag([defective(10), 2.2 * chain(2)]), 2.2)


def test_weights_that_span_all_of_floating_point_are_refused():
    with pytest.raises(ConvergenceError):
        leading_eigenvalue(network([[0, 1e300, 1e-300], [1e300, 0, -1], [1, 1, 0]]))


def test_equal_components_share_the_eigenvector():
    mode = check(sparse.kron(sparse.eye_array(5000), chain(2), format="csr"), 1)
    assert np.allclose(mode.right, 0.01) and np.allclose(mode.left, 0.01)


def test_the_strongest_of_many_components_leads():
    weights = np.random.default_rng(0).uniform(0.1, 1, (2000, 3))
    check(sparse.block_diag([ring(row) for row in weights]), weights.prod(axis=1).max() ** (1 / 3))


def test_one_leader_that_drives_an_equal_one():
    mode = check([[0, 1, 0, 0], [1, 0, 0, 0], [1, 0, 0, 1], [0, 0, 1, 0]], 1)
    assert mode.right**2 == pytest.approx([0, 0, 0.5, 0.5])
    assert mode.left**2 == pytest.approx([0.5, 0.5, 0, 0])


def test_the_eigenvector_reaches_the_end_of_a_long_driven_chain():
    matrix = chain(3000, 1, 0).tolil()
    matrix[0, 1] = 1
    assert np.allclose(check(matrix, 1).right, 3000**-0.5)


WEIGHTS = {
    "positive": lambda normal: np.exp(normal),
    "mixed": lambda normal: normal,
    "mostly positive": lambda normal: normal + 1,
    "repulsive": lambda normal: -np.exp(normal),
    "complex": lambda normal: np.exp(normal / 3 + 1j * normal),
}


@settings(max_examples=60)
@given(
    st.integers(0, 10**6),
    st.sampled_from([3, 8, 40, 120, 260]),
    st.sampled_from([1.5, 4, 30]),
    st.sampled_from(list(WEIGHTS)),
    st.sampled_from(["directed", "hermitian", "layered"]),
)
def test_random_networks_agree_with_lapack(seed, nodes, degree, weights, shape):
    rng = np.random.default_rng(seed)
    matrix = WEIGHTS[weights](rng.standard_normal((nodes, nodes))) * (
        rng.random((nodes, nodes)) < degree / nodes
    )
    # One cycle for certain, so that λ is not the defective 0 at which LAPACK fails.
    matrix[0, 1] = matrix[1, 0] = 1
    np.fill_diagonal(matrix, 0)
    if shape == "hermitian":
        matrix = matrix + matrix.T.conj()
    elif shape == "layered":
        matrix[: nodes // 2 + 1, nodes // 2 + 1 :] = 0
    check(matrix, lapack(matrix), rel=1e-8)


def test_results_are_identical_on_every_run_and_computed_once(monkeypatch):
    first, second = (
        generate(Regular(nodes=400, degree=20), np.random.default_rng(0), signs=Signs(positive=0.5))
        for _ in "ab"
    )
    modes = leading_mode(first), leading_mode(second)
    assert type(modes[0].eigenvalue) is float and modes[0].eigenvalue == modes[1].eigenvalue
    assert (modes[0].right == modes[1].right).all()
    monkeypatch.setattr(block, "general_leader", None)
    assert leading_mode(first).right is modes[0].right


@pytest.mark.parametrize("nodes", [40, 700])
@pytest.mark.parametrize("signs", [None, Signs(positive=0.8), Signs(positive=0.8, drawn="per_edge")])
def test_the_runner_up_is_near_the_second_eigenvalue(nodes, signs):
    net = generate(Regular(nodes=nodes, degree=20), np.random.default_rng(0), signs=signs)
    second, first = np.sort(np.linalg.eigvals(net.matrix.toarray()).real)[-2:]
    assert runner_up(net) == pytest.approx(second, abs=0.03 * first)


def test_the_runner_up_of_special_networks():
    assert runner_up(network(ring(np.ones(10_000)))) == pytest.approx(np.cos(2 * np.pi / 10_000), abs=1e-9)
    assert runner_up(network(sparse.block_diag([3 * chain(2), chain(2), 2 * chain(2)]))) == pytest.approx(2)
    assert runner_up(network(sparse.block_diag([chain(2), [[0]]]))) == 0
    assert runner_up(network([[0]])) is None


def test_the_full_spectrum():
    values = full_spectrum(network(sparse.block_diag([ring(np.array([2, 2, 2])), chain(2), chain(50, 1, 0)])))
    assert values[:52] == pytest.approx([2, 1, *[0] * 50])
    assert sorted(values[52:], key=np.imag) == pytest.approx([-1 - 3**0.5 * 1j, -1, -1 + 3**0.5 * 1j])
    with pytest.raises(InputError, match=f"limited to {FULL_SPECTRUM_LIMIT} nodes"):
        full_spectrum(network(chain(FULL_SPECTRUM_LIMIT + 1)))
