import gzip

import numpy as np
import pytest
from scipy.sparse.linalg import eigs

from kuranet import read_frequencies, read_network


def leader(network):
    if network.nodes < 100:
        return np.linalg.eigvals(network.matrix.toarray()).real.max()
    return eigs(network.matrix, k=1, which="LR", v0=np.ones(network.nodes))[0][0].real


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "eigenvalue"),
    [
        ("one_edge.txt", 2, 1, 0),
        ("acyclic.txt", 6, 5, 0),
        ("bipartite_matrix.txt", 4, 8, 2.201696),
        ("all_repulsive.csv", 3, 6, 1),
        ("complex_leader.csv", 3, 3, 0.5),
        ("two_components.txt", 4, 4, 1),
        ("unordered_ids.txt", 3, 4, 2.355301),
        ("labelled_matrix.csv", 3, 4, 2.355301),
        ("two_arc_blocks.net", 3, 4, 2.355301),
        ("one_percent_banner.mtx", 3, 6, 2),
    ],
)
def test_small_inputs(inputs, name, nodes, edges, eigenvalue):
    network = read_network(inputs / name)
    assert (network.nodes, network.edges) == (nodes, edges)
    assert leader(network) == pytest.approx(eigenvalue, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "labels", "options"),
    [
        ("unordered_ids.txt", ["10", "2", "33"], {}),
        ("labelled_matrix.csv", ["x", "y", "z"], {}),
        ("two_arc_blocks.net", ["left one", "middle", "right one"], {}),
        ("matrix_or_edges.txt", ["0", "1", "2"], {"format": "matrix"}),
    ],
)
def test_one_network_in_four_forms(inputs, read, name, labels, options):
    x, y, z = labels
    assert read(inputs / name, **options) == {(x, y): 2, (y, z): 3, (z, x): 1, (z, y): 1}


def test_the_source_drives_the_target(inputs):
    network = read_network(inputs / "one_edge.txt")
    assert network.matrix[network.labels.index("follower"), network.labels.index("pacemaker")] == 1


def test_small_inputs_that_are_refused(inputs, refusal):
    assert refusal(inputs / "no_edges_matrix.txt") == "the network has no edges"
    assert "--format matrix or --format edges" in refusal(inputs / "matrix_or_edges.txt")
    assert refusal(inputs / "bad_weight.csv") == "line 3: the weight 'n/a' is not a number"


def test_frequencies_go_by_name(inputs):
    network = read_network(inputs / "unordered_ids.txt")
    frequencies = read_frequencies(inputs / "unordered_ids_frequencies.csv", network)
    assert dict(zip(network.labels, frequencies, strict=True)) == {"33": 0.3, "2": -0.1, "10": 0.2}


@pytest.mark.parametrize(
    ("name", "nodes", "eigenvalue", "options"),
    [
        ("email-Eu-core.txt", 1005, 61.6571, {}),
        ("soc-sign-bitcoinalpha.csv", 3783, 93.4169, {}),
        ("out.ucidata-gama", 16, 6.48338, {}),
        ("celegansneural.gml", 297, 48.0277, {}),
        ("celegansneural.mtx", 297, 48.0277, {}),
        ("celegans277.graphml", 277, 9.05622, {}),
        ("herm_full_edgelist.csv", 448, 181.981, {}),
        ("NeuronConnectFormatted.xlsx", 279, 29.9171, {"where": "Type=S,Sp"}),
        ("macaque47.mat", 47, 13.5188, {}),
        ("Cat53_cortex.txt", 53, 29.0273, {}),
        ("Cat53_cortex.net", 53, 29.0273, {}),
    ],
)
def test_published_networks(real_networks, saved, name, nodes, eigenvalue, options):
    unnamed = saved(gzip.compress((real_networks / name).read_bytes(), 1))
    for path in (real_networks / name, unnamed):
        network = read_network(path, **options)
        assert network.nodes == nodes
        assert float(f"{leader(network):.6g}") == eigenvalue


def test_published_networks_report_what_was_done(real_networks):
    assert read_network(real_networks / "email-Eu-core.txt").reading.self_loops == 642
    gml = read_network(real_networks / "celegansneural.gml")
    assert (gml.reading.merged_edges, gml.reading.weight) == (14, "value")
    assert (gml.matrix != read_network(real_networks / "celegansneural.mtx").matrix).nnz == 0
    cats = [read_network(real_networks / f"Cat53_cortex.{suffix}") for suffix in ("txt", "net")]
    assert (cats[0].matrix != cats[1].matrix).nnz == 0
