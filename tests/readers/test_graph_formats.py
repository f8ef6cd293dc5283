import networkx as nx
import pytest

from kuranet import read_network

MIXED = {("a", "b"): 2, ("b", "c"): 3, ("c", "b"): 3}
NODES = '<node id="a"/><node id="b"/><node id="c"/>'
BANNER = "%%MatrixMarket matrix coordinate real general\n"

IGRAPH_GML = """Creator "igraph version 0.10"
Version 1
graph
[
  directed 1
  edge [ source 0 target 1 weight 2 ]  # edges may come first
  node [ id 0 name "a" graphics [ x 1.0 label "no" ] ]
  node [ id 1 name "&#98;" ]
  node [ id 2 name "c" ]
  edge [ id 7 source 1 target 2 weight 3 directed 0 label "[x]" ]
]"""
YED_GRAPHML = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key for="node" id="d0" yfiles.type="nodegraphics"/>
<key for="edge" id="d1" attr.name="Weight" attr.type="double"><default>2</default></key>
<graph edgedefault="directed">
<node id="n0"><data key="d0"><y:ShapeNode><y:NodeLabel>a<y:Model/></y:NodeLabel></y:ShapeNode></data></node>
<node id="b"><graph edgedefault="directed"><node id="c"/></graph></node>
<edge source="n0" target="b"/>
<edge source="b" target="c" directed="false"><data key="d1">3</data></edge>
</graph></graphml>"""
PAJEK_PROJECT = """% a project
*Network test.net
*vertices 3
  1 "a" 0.1 0.2 0.5 ic Red
  2 b
  3 "c"
*ARCS
  1 2 2 c Blue l "to b"
*Edges
  2 3 3
*Partition kinds.clu
*Vertices 3
1
1
2
"""


@pytest.mark.parametrize("text", [IGRAPH_GML, YED_GRAPHML, PAJEK_PROJECT], ids=["gml", "graphml", "pajek"])
def test_other_programs_files(read, text):
    assert read(text) == read(text.replace("\n", "\r\n").encode("utf-16")) == MIXED


def test_pajek_lists_and_matrices(read):
    assert read("*Vertices 3\n*Arcslist\n1 2 3\n2\n") == {("1", "2"): 1, ("1", "3"): 1}
    assert read("*Vertices 2\n*Edgeslist\n1 2\n") == {("1", "2"): 1, ("2", "1"): 1}
    assert read("*Vertices 2\n*Matrix\n0 4\n0 0\n") == {("1", "2"): 4}
    assert read("*Vertices 2\n*Matrix\n0 4\n0 0\n", rows="targets") == {("2", "1"): 4}
    assert read("*Vertices 3 1\n*Matrix\n0 4\n") == {("1", "3"): 4, ("3", "1"): 4}
    assert read("*Vertices 3\n*Arcs\n1 2 c Red\n2 3 5\n") == {("1", "2"): 1, ("2", "3"): 5}


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_edgelist])
def test_attributes(tmp_path, read, refusal, write):
    graph = nx.DiGraph([("a", "b", {"x": 2, "y": 0.5, "kind": "S"}), ("b", "c", {"y": 3.0, "kind": "R"})])
    write(graph, path := tmp_path / "graph")
    assert "--weight" in refusal(path)
    assert read(path, weight="x") == {("a", "b"): 2, ("b", "c"): 1}
    assert read(path, weight="y", where="kind=R") == {("b", "c"): 3}
    assert read(path, lag="y")["a", "b"] == pytest.approx(2 * 2.718281828459045**0.5j)


def test_a_networkx_lattice(tmp_path, read):
    nx.write_edgelist(nx.grid_2d_graph(1, 2), path := tmp_path / "lattice")
    assert read(path) == {("(0, 0)", "(0, 1)"): 1}


def test_repeated_labels_give_way_to_ids(saved):
    text = (
        'graph [ node [ id 4 label "x" ] node [ id 5 label "x" ] node [ id 6 ] edge [ source 4 target 5 ] ]'
    )
    network = read_network(saved(text))
    assert (network.labels, network.edges) == (["4", "5", "6"], 2)
    assert any("labelled 'x'" in note for note in network.reading.notes)


def test_matrix_market_as_people_write_it(read):
    assert read(BANNER + "% note\n\n2 2 1\n1 2 2,5\n") == {("1", "2"): 2.5}
    assert read(BANNER.replace("real", "pattern") + "2 2 1\n1 2 7\n") == {("1", "2"): 7}
    both = BANNER.replace("general", "symmetric") + "2 2 2\n1 2 3\n2 1 3\n"
    assert read(both) == {("1", "2"): 3, ("2", "1"): 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (IGRAPH_GML[:-1], "line 4: the file is cut short"),
        (IGRAPH_GML.replace("target 2", "target 9"), "line 10: no node has the id '9'"),
        (IGRAPH_GML.replace("weight 2", "weight NAN"), "line 6: the weight 'NAN'"),
        (IGRAPH_GML.replace("id 1 ", "id 0 "), "line 8: a second node"),
        (IGRAPH_GML + "\n" + "graph [ directed 1 ]", "holds 2"),
        (YED_GRAPHML[:-30], "line 9: the XML is damaged"),
        (YED_GRAPHML.replace(">3<", ">INF<"), "line 9: the weight 'INF'"),
        (f'<!DOCTYPE graphml [<!ENTITY x "y">]><graphml><graph>{NODES}</graph></graphml>', "entities"),
        (f"<graphml><graph>{NODES}<hyperedge/></graph></graphml>", "hyperedges"),
        (f"<graphml><graph>{NODES}</graph><graph/></graphml>", "second graph"),
        (f"<graphml><graph>{NODES}</graph></graphml>", "no edges"),
        ("*Vertices 2\n*Arcs\n1 2\n1 3\n", "line 4: expected a node number from 1 to 2"),
        ("*Vertices 2\n*Arcs\n1 2 x7\n", "line 3: the weight 'x7'"),
        ("*Vertices 2\n*Arcs\n1", "line 3"),
        ("*Vertices 2\n*Matrix\n0 1\n1", "3 entries"),
        ("*Vertices 2\n*Arcs\n1 2\n*Network b\n*Vertices 2\n", "line 5: a second network"),
        ("*Vertices 99999999999\n*Arcs\n1 2\n", "limit"),
        (BANNER + "3 3 2\n1 2 1\n", "line 3: the file is cut short"),
        (BANNER + "3 3 2\n1 2 1\n2 3", "line 4"),
        (BANNER + "3 3 1\n0 2 1\n", "line 3: expected a node number"),
        (BANNER + "3 3 1\n1 2 nan\n", "line 3"),
        (BANNER + "3 4 1\n1 2 1\n", "3 × 4"),
        (BANNER + "9999999999 9999999999 1\n1 2 1\n", "limit"),
        (BANNER + "3 3 0\n", "no edges"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
