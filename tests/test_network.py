import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from kuranet import InputError, Network
from reference import WEIGHTS, random_matrix


@given(st.integers(0, 2**32), st.integers(1, 12), st.sampled_from(list(WEIGHTS)))
def test_every_form_of_a_matrix_gives_the_same_network(seed, nodes, kind):
    matrix = random_matrix(np.random.default_rng(seed), nodes, 0.5, kind)
    for network in (
        Network.from_matrix(matrix + np.eye(nodes), rows="targets"),
        Network.from_matrix(matrix.T.tolist(), rows="sources"),
        Network.from_matrix(sparse.csc_matrix(matrix), rows="targets"),
    ):
        assert np.array_equal(network.matrix.toarray(), matrix)


def test_the_callers_matrix_is_left_alone():
    given = sparse.csr_array(np.ones((3, 3)))
    Network.from_matrix(given, rows="targets").matrix.data[:] = 5
    assert np.array_equal(given.toarray(), np.ones((3, 3)))


def test_networkx_sources_drive_targets_and_repeats_are_summed():
    graph = nx.MultiDiGraph([("a", "b", {"weight": 2}), ("a", "b", {}), ("b", "b", {})])
    network = Network.from_networkx(graph)
    assert network.matrix.toarray().tolist() == [[0, 0], [3, 0]]
    assert (network.labels, network.reading.self_loops, network.reading.merged_edges) == (["a", "b"], 1, 1)


def test_an_undirected_lag_acts_both_ways_and_pi_is_a_sign():
    graph = nx.Graph([(0, 1, {"lag": np.pi})])
    network = Network.from_networkx(graph, lag="lag")
    assert network.signed
    assert network.matrix.toarray().tolist() == [[0, -1], [-1, 0]]


def test_a_dataframe_is_matched_by_name():
    frame = pd.DataFrame([[7, 0], [0, 0]], index=["a", "b"], columns=["b", "a"])
    assert Network.from_matrix(frame, rows="sources").matrix.toarray().tolist() == [[0, 0], [7, 0]]


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.ones((2, 3)), {}, "square"),
        ([[0, np.nan], [1, 0]], {}, "from '1' to '0' has no finite weight"),
        ([["a", "b"], ["c", "d"]], {}, "only numbers"),
        (np.ones((2, 2)), {"rows": "columns"}, "'sources' or 'targets'"),
        (np.ones((2, 2)), {"labels": ["a", "a"]}, "both named 'a'"),
        (np.ones((2, 2)), {"labels": ["a"]}, "1 labels"),
        (np.ones((0, 0)), {}, "no nodes"),
    ],
)
def test_bad_matrices_are_refused(matrix, options, message):
    with pytest.raises(InputError, match=message):
        Network.from_matrix(matrix, **{"rows": "targets"} | options)


def test_labels_do_not_turn_off_the_matching_of_columns():
    frame = pd.DataFrame([[7, 0], [0, 0]], index=["a", "b"], columns=["b", "a"])
    for labels in (frame.index, ["x", "y"]):
        network = Network.from_matrix(frame, rows="sources", labels=labels)
        assert (network.labels, network.matrix.toarray().tolist()) == (list(labels), [[0, 0], [7, 0]])


@pytest.mark.parametrize("keyword", ["weight", "lag", "delay", "length"])
def test_a_misspelt_attribute_is_refused(keyword):
    with pytest.raises(InputError, match="no edge has the attribute 'wieght'; the edges have 'weight'"):
        Network.from_networkx(nx.Graph([(0, 1, {"weight": 2})]), **{keyword: "wieght"})


def test_the_diagonal_is_dropped_whatever_it_holds():
    assert Network.from_matrix([[np.nan, 2], [3, np.inf]], rows="targets").total_weight == 5


@given(st.integers(0, 2**32), st.integers(2, 12), st.sampled_from(["sources", "targets"]))
def test_delays_stay_on_their_edges(seed, nodes, rows):
    rng = np.random.default_rng(seed)
    weights, delays = random_matrix(rng, nodes, 0.5, "signed"), rng.integers(0, 3, (nodes, nodes))
    turn = np.transpose if rows == "sources" else np.asarray
    names = [f"n{n}" for n in range(nodes)]
    shuffled = pd.DataFrame(turn(delays), names, names).iloc[rng.permutation(nodes), rng.permutation(nodes)]
    for form in (turn(delays), sparse.csr_array(turn(delays)), shuffled):
        network = Network.from_matrix(turn(weights), rows=rows, labels=names, delays=form)
        assert np.array_equal(network.delays.data, delays[weights != 0])
        assert np.array_equal(network.delays.indices, network.matrix.indices)


def test_lengths_become_delays():
    graph = nx.DiGraph([("a", "b", {"mm": 10, "weight": 9}), ("b", "a", {"mm": 30})])
    network = Network.from_networkx(graph, length="mm")
    assert not network.delayed
    assert network.with_delays(speed=5).delays.toarray().tolist() == [[0, 6], [2, 0]]
    assert network.with_delays(mean=4).delays.toarray().tolist() == [[0, 6], [2, 0]]
    assert not network.with_delays(mean=0).delayed


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda make: make(delays=-1), "from '1' to '0' has a negative delay"),
        (lambda make: make(lengths=[[0, 1], [0, 0]]), "from '0' to '1' has no length"),
        (lambda make: make(delays=[[0, np.nan], [1, 0]]), "has no delay"),
        (lambda make: make(delays=np.ones((3, 3))), "shape"),
        (lambda make: make().with_delays(mean=1), "needs the edges' lengths"),
        (lambda make: make(lengths=1).with_delays(mean=1, speed=1), "exactly one"),
        (lambda make: make().normalized("rows"), "normalize must be one of"),
        (lambda _: Network.from_edges([0, 0], [1, 1], [1, 1], labels="ab", delays=[1, 2]), "two different"),
    ],
)
def test_bad_delays_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build(lambda **given: Network.from_matrix([[0, 1], [1, 0]], rows="targets", **given))


def test_normalizations():
    matrix = np.array([[0, -2, 6], [4, 0, 0], [0, 0, 0]])
    divisors = {
        "nodes": 3,
        "input": np.array([[8], [4], [1]]),
        "mean_input": 4,
        "mean": 2,
        "edge_mean": 4,
        "max": 6,
    }
    for name, divisor in divisors.items():
        scaled = Network.from_matrix(matrix, rows="targets").normalized(name)
        assert np.allclose(scaled.matrix.toarray(), matrix / divisor)
