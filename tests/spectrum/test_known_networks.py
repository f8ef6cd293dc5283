import pytest

from kuranet import inspect_network, leading_eigenvalue, leading_mode, read_network


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("one_edge.txt", 0),
        ("acyclic.txt", 0),
        ("bipartite_matrix.txt", 2.201696),
        ("all_repulsive.csv", 1),
        ("complex_leader.csv", 0.5 + 0.866025j),
        ("two_components.txt", 1),
        ("unordered_ids.txt", 2.355301),
        ("labelled_matrix.csv", 2.355301),
        ("two_arc_blocks.net", 2.355301),
        ("one_percent_banner.mtx", 2),
    ],
)
def test_small_inputs(inputs, name, expected):
    value = leading_eigenvalue(read_network(inputs / name))
    assert value == pytest.approx(expected, rel=1e-6, abs=0)
    assert isinstance(value, complex) == isinstance(expected, complex)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("email-Eu-core.txt", 61.6571),
        ("soc-sign-bitcoinalpha.csv", 93.4169),
        ("out.ucidata-gama", 6.48338),
        ("celegansneural.gml", 48.0277),
        ("celegansneural.mtx", 48.0277),
        ("celegans277.graphml", 9.05622),
        ("herm_full_edgelist.csv", 181.981),
        ("macaque47.mat", 13.5188),
        ("Cat53_cortex.txt", 29.0273),
        ("Cat53_cortex.net", 29.0273),
    ],
)
def test_published_networks(real_networks, name, expected):
    network = read_network(real_networks / name)
    mode = leading_mode(network)
    assert mode.eigenvalue == pytest.approx(expected, rel=5e-6)
    assert network.matrix @ mode.right == pytest.approx(mode.eigenvalue * mode.right, abs=1e-7)
    assert mode.left @ network.matrix == pytest.approx(mode.eigenvalue * mode.left, abs=1e-7)
    assert 0 < inspect_network(network).gap < 1
