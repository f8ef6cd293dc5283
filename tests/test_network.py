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
