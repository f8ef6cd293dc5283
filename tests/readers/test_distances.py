import inspect
import subprocess
import sys
from dataclasses import fields

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

from kuranet import InputError, Network, read_network
from kuranet.readers.nodes import read_node_labels, read_node_matrix
from kuranet.readers.options import ReadOptions, side_files

NAMES = ["z", "x", "y"]
W = pd.DataFrame([[0, 2, 0], [1, 0, 3], [4, 0, 0]], NAMES, NAMES)
L = pd.DataFrame([[0, 10, np.nan], [20, 0, 30], [40, 50, 0]], NAMES, NAMES)
LENGTHS = {("z", "x"): 10, ("x", "z"): 20, ("x", "y"): 30, ("y", "z"): 40}
LISTED = "from,to,length\n" + "".join(f"{s},{t},{length}\n" for (s, t), length in LENGTHS.items())


def on_edges(network, quantity="lengths"):
    values = getattr(network, quantity)
    assert np.array_equal(values.indices, network.matrix.indices)
    entries = values.tocoo()
    triples = zip(entries.col, entries.row, entries.data, strict=True)
    return {(network.labels[m], network.labels[n]): value for m, n, value in triples}


@pytest.mark.parametrize("quantity", ["lengths", "delays"])
def test_from_a_column_or_attribute(saved, tmp_path, quantity):
    graph = nx.DiGraph((*pair, {"length": length}) for pair, length in LENGTHS.items())
    nx.write_graphml(graph, tmp_path / "graph")
    for path in (saved(LISTED), tmp_path / "graph"):
        assert on_edges(read_network(path, **{quantity: "length"}), quantity) == LENGTHS
        plain = read_network(path)
        assert (plain.total_weight, plain.lengths) == (4, None)
        assert "--lengths" in str(plain.reading.notes)


def test_from_a_variable_or_sheet(tmp_path, refusal):
    scipy.io.savemat(mat := tmp_path / "a.mat", {"C": W.to_numpy(), "D": L.to_numpy(), "names": NAMES})
    with pd.ExcelWriter(book := tmp_path / "a.xlsx") as writer:
        W.to_excel(writer, sheet_name="C")
        L.iloc[::-1].to_excel(writer, sheet_name="D")
    for path in (mat, book):
        network = read_network(path, lengths="D")
        assert (on_edges(network), network.total_weight) == (LENGTHS, 10)
        flipped = on_edges(read_network(path, lengths="D", rows="targets"))
        assert flipped == {pair[::-1]: length for pair, length in LENGTHS.items()}
    assert read_network(book, lengths="D", delays="D").delayed
    with pd.ExcelWriter(book, mode="a") as writer:
        pd.DataFrame().to_excel(writer, sheet_name="E")
    assert "'E' is empty" in refusal(book, sheet="C", lengths="E")
    assert "--lengths" in refusal(mat)
    assert "which is no file" in refusal(mat, variable="C", lengths="absent.csv")


def test_from_a_second_file(saved, tmp_path, refusal):
    weights = saved(W.to_csv(), "weights.csv")
    by_name = [saved(LISTED + "q,x,1\n", "listed.csv"), saved(L.iloc[::-1, [1, 0, 2]].to_csv(), "named.csv")]
    np.savez(unnamed := tmp_path / "both.npz", counts=W, distance=L)
    for path in (*by_name, unnamed):
        assert on_edges(read_network(weights, lengths=path)) == LENGTHS
        assert side_files({"lengths": str(path), "delays": "D", "sheet": str(path)}) == {"lengths": path}
    assert on_edges(read_network(saved(W.T.to_csv()), rows="targets", lengths=by_name[0])) == LENGTHS
    # An edge list has no order of nodes for an unnamed matrix to follow.
    assert "3 unnamed rows" in refusal(by_name[0], lengths=unnamed)
    assert "--weight" not in refusal(weights, lengths=saved("from,to,p,q\nz,x,1,2\n", "two.csv"))


def test_an_undirected_edge_has_its_length_both_ways(saved):
    lengths = saved("b,a,7\n", "lengths.csv")
    assert on_edges(read_network(saved("a,b\n"), undirected=True, lengths=lengths)) == {
        ("a", "b"): 7,
        ("b", "a"): 7,
    }


@pytest.mark.parametrize(
    ("rows", "quantity", "message"),
    [
        ("a,b,1\nb,c,\n", "lengths", "from 'b' to 'c' has no length"),
        ("a,b,1\nb,c,0\n", "lengths", "has no length"),
        ("a,b,0\nb,c,NA\n", "delays", "from 'b' to 'c' has no delay"),
        ("a,b,-1\n", "delays", "negative delay"),
        ("a,b,1\na,b,2\n", "lengths", "two different lengths"),
        ("a,b,far\n", "lengths", "line 2: the length 'far'"),
    ],
)
def test_refusals(refusal, rows, quantity, message):
    assert message in refusal("from,to,d\n" + rows, **{quantity: "d"})


def test_a_delay_may_be_zero_but_not_left_out(saved, refusal):
    path = saved("from,to,d\na,b,0\nb,c,2\n")
    assert on_edges(read_network(path, delays="d"), "delays") == {("a", "b"): 0, ("b", "c"): 2}
    assert "no delay" in refusal("a,b\nb,c\n", delays=saved("from,to,delay\nb,c,1\nb,a,1\n", "second.csv"))


NETWORK = Network.from_matrix(W, rows="sources")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("x,L\ny,R\nz,R\n", None),
        ("region,side\nx,L\ny,R\nz,R\n", None),
        ("node,size,Module\nx,1,L\ny,2,R\nz,3,R\n", None),
        ("lobe,side,name\nf,L,x\nf,R,y\nt,R,z\n", "side"),
    ],
)
def test_sets_of_nodes(saved, text, column):
    assert read_node_labels(saved(text), NETWORK, column) == ["R", "L", "R"]


def test_every_node_needs_a_set(saved):
    with pytest.raises(InputError, match="no set for 1 node"):
        read_node_labels(saved("x,L\ny,R\n"), NETWORK)


def test_measured_connectivity(saved):
    assert np.array_equal(read_node_matrix(saved(W.iloc[::-1].to_csv()), NETWORK), W)
    triangle = read_node_matrix(saved("1 0.5 0.2\n0 1 0.3\n0 0 1\n"), NETWORK, note=print)
    assert triangle.tolist() == [[0, 0.5, 0.2], [0.5, 0, 0.3], [0.2, 0.3, 0]]
    with pytest.raises(InputError, match=r"no row for the node.*'y'"):
        read_node_matrix(saved(W.iloc[:2, :2].to_csv()), NETWORK)


def test_the_signature_shows_every_option():
    keywords = list(inspect.signature(read_network).parameters.values())[1:]
    assert {k.name: k.default for k in keywords} == {f.name: f.default for f in fields(ReadOptions)}


def test_the_options_load_no_parser():
    script = "import sys, kuranet.readers.options; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pyarrow", "kuranet.readers.formats"} & set(loaded.split())
