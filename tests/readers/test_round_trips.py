"""Random networks, written by other libraries, come back exactly; damaged copies never crash."""

from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from kuranet import InputError, read_network

NAMES = [
    "NA",
    "null",
    "007",
    "7",
    "a b",
    "x,y",
    "p;q",
    "Zürich",
    "東京",
    "$x {y}",
    "it's",
    "<&>",
    "1.50",
    "n1",
]


def edge_frame(graph):
    return nx.to_pandas_edgelist(graph)


def adjacency(graph):
    return nx.to_scipy_sparse_array(graph)


def save_mat(graph, file):
    scipy.io.savemat(file, {"A": adjacency(graph), "names": np.array(list(graph), object)})


NAMED = {
    "csv": lambda g, f: edge_frame(g).to_csv(f),
    "german csv": lambda g, f: edge_frame(g).to_csv(
        f, sep=";", decimal=",", encoding="utf-8-sig", index=False
    ),
    "tsv": lambda g, f: edge_frame(g).to_csv(f, sep="\t", index=False, header=False),
    "spaces": lambda g, f: edge_frame(g).to_csv(f, sep=" ", index=False, header=False),
    "xlsx": lambda g, f: edge_frame(g).to_excel(f),
    "parquet": lambda g, f: edge_frame(g).to_parquet(f),
    "matrix csv": lambda g, f: nx.to_pandas_adjacency(g).to_csv(f),
    "matrix xlsx": lambda g, f: nx.to_pandas_adjacency(g).to_excel(f),
    "matrix parquet": lambda g, f: nx.to_pandas_adjacency(g).to_parquet(f),
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "pajek": nx.write_pajek,
    "mat": save_mat,
}
NUMBERED = {
    "networkx": nx.write_edgelist,
    "savetxt": lambda g, f: np.savetxt(f, adjacency(g).toarray()),
    "savetxt edges": lambda g, f: np.savetxt(f, edge_frame(g).to_numpy()),
    "unnamed frame": lambda g, f: pd.DataFrame(adjacency(g).toarray()).to_csv(f, index=False),
    "npy": lambda g, f: np.save(f, adjacency(g).toarray()),
    "npz": lambda g, f: sparse.save_npz(f, adjacency(g)),
    "coo npz": lambda g, f: sparse.save_npz(f, adjacency(g).tocoo()),
}


def random_graph(seed, names):
    """A ring, so that an edge list names every node, with random edges across it."""
    rng = np.random.default_rng(seed)
    nodes = [names[n] for n in rng.permutation(len(names))[: rng.integers(6, len(names))]]
    if isinstance(names, range):
        nodes = range(len(nodes))
    graph = nx.cycle_graph(nodes, nx.DiGraph)
    graph.add_edges_from((u, v) for u in nodes for v in nodes if u != v and rng.random() < 0.2)
    for _, _, attributes in graph.edges(data=True):
        # Excel keeps 15 digits.
        attributes["weight"] = float(f"{rng.normal() * 10.0 ** rng.integers(-9, 6):.12g}")
    return graph


def write(kind, graph, path):
    with path.open("wb") as file:
        (NAMED | NUMBERED)[kind](graph, file)
    return path


@pytest.mark.parametrize("kind", NAMED | NUMBERED)
@settings(max_examples=10)
@given(seed=st.integers(0, 2**32))
def test_round_trip(tmp_path_factory, edges_of, kind, seed):
    graph = random_graph(seed, NAMES if kind in NAMED else range(14))
    network = read_network(write(kind, graph, tmp_path_factory.getbasetemp() / "round_trip"))
    assert edges_of(network) == {(str(u), str(v)): weight for u, v, weight in graph.edges(data="weight")}


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_matrix_market_agrees_with_scipy(tmp_path, dense, symmetry):
    rng = np.random.default_rng(0)
    a = np.tril(rng.normal(size=(7, 7)) + 1j * rng.normal(size=(7, 7)), -1) * (rng.random((7, 7)) < 0.6)
    a += {"general": 2 * a, "symmetric": a, "skew-symmetric": -a, "hermitian": a.conj()}[symmetry].T
    scipy.io.mmwrite(path := tmp_path / "a.mtx", a if dense else sparse.coo_array(a), symmetry=symmetry)
    assert np.array_equal(read_network(path).matrix.toarray(), a.T)


@pytest.mark.parametrize("kind", NAMED | NUMBERED)
def test_a_damaged_file_gives_a_network_or_an_input_error(tmp_path, kind):
    path = write(kind, random_graph(0, NAMES if kind in NAMED else range(14)), tmp_path / "damaged")
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for at in rng.integers(len(whole), size=12):
        for content in (whole[:at], whole[:at] + rng.bytes(1) + whole[at + 1 :]):
            path.write_bytes(content)
            with suppress(InputError):
                assert np.isfinite(read_network(path).matrix.data).all()
