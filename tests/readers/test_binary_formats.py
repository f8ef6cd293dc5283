import io
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from kuranet import read_network
from kuranet.store.files import FORMAT_VERSION, stamp, write_matrix

A = np.array([[0, 200, 0], [0, 0, 3], [1, 0, 0]], np.uint8)
EDGES = {("x", "y"): 200, ("y", "z"): 3, ("z", "x"): 1}
ROWS = [[*pair, weight] for pair, weight in EDGES.items()]


def written(write, *arguments, **keywords):
    write(buffer := io.BytesIO(), *arguments, **keywords)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


@pytest.mark.parametrize(
    "variables",
    [
        {"W": A, "names": ["x  ", "y", "z"], "n": 3, "xyz": np.ones((3, 2))},
        {"W": sparse.csc_array(A.astype(float)), "labels": np.array(["x", "y", "z"], object)},
        {
            "Problem": {
                "A": A,
                "title": "a test",
                "aux": {"nodename": np.array([["x"], ["y"], ["z"]], object)},
            }
        },
    ],
)
@pytest.mark.parametrize("compressed", [False, True])
def test_matlab(read, variables, compressed):
    assert read(written(scipy.io.savemat, variables, do_compression=compressed)) == EDGES


def test_a_matlab_file_with_a_damaged_tag(refusal):
    content = bytearray(written(scipy.io.savemat, {"W": A.astype(float)}))
    content[-80] = 200
    assert "unknown type 200" in refusal(bytes(content))


def test_choice_of_variable(read, refusal):
    for content in (written(np.savez, a=A, b=A.T), written(scipy.io.savemat, {"a": A, "b": A.T}, format="4")):
        assert "--variable" in refusal(content)
        assert "holds 'a', 'b'" in refusal(content, variable="c")
        assert read(content, variable="a") == read(content, variable="b", rows="targets")
    assert read(written(np.savez, w=A, names=["x", "y", "z"], extra=np.array([{}]))) == EDGES


def test_arrays_of_edges(read, refusal):
    array = np.array([[1, 2, 0.5], [2, 7, 2]])
    assert read(written(np.save, array)) == {("1", "2"): 0.5, ("2", "7"): 2}
    records = np.array([tuple(row) for row in ROWS], [("source", "U1"), ("target", "U1"), ("weight", float)])
    assert read(written(np.save, records)) == EDGES
    assert "2 × 3" in refusal(written(np.save, A[:2]))
    assert "2 × 2 × 2" in refusal(written(np.save, np.ones((2, 2, 2))))
    assert "row 1, column 2" in refusal(written(np.save, [[0, np.inf], [1, 0]]))


def test_own_network_file_has_rows_as_targets(tmp_path, refusal):
    write_matrix(path := tmp_path / "network.npz", sparse.csr_array(A), stamp())
    network = read_network(path)
    assert np.array_equal(network.matrix.toarray(), A)
    assert network.reading.orientation == "rows are targets"
    write_matrix(path, sparse.csr_array(A), {"format_version": FORMAT_VERSION + 1})
    assert "newer" in refusal(path)


def test_sparse_indices_are_checked(refusal):
    parts = {"format": b"csr", "data": [1.0], "indptr": [0, 1, 1], "indices": [10**6]}
    assert "damaged" in refusal(written(np.savez, shape=[2, 2], **parts))
    assert "limit" in refusal(written(np.savez, shape=[10**12, 10**12], **parts))


def test_nothing_is_unpickled(refusal):
    assert "never" in refusal(pickle.dumps(A))
    assert "never" in refusal(written(np.save, np.array([{}])))
    assert "never" in refusal(written(np.savez, a=np.array([{}])))


def test_a_declared_size_is_refused_at_once(refusal):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    assert "limit" in refusal(written(np.lib.format.write_array_header_1_0, header))


def test_sheets(read, refusal):
    header = ["Source", "Target", "Weight"]
    offset = [["My title"], [], *([None, *row] for row in [header, *ROWS])]
    assert read(workbook(About=[["Read me"]], Data=offset)) == EDGES
    assert read(workbook(Nodes=[["id", "label"], [1, "x"]], Edges=ROWS)) == EDGES
    two = workbook(One=[["p", "q"]], Two=ROWS)
    assert "--sheet" in refusal(two)
    assert read(two, sheet="two") == read(two, sheet=3) == EDGES
    assert "'One', 'Two'" in refusal(two, sheet="Three")
    assert refusal(workbook(Data=[header, ["x", "y", "=1+1"]])) == "row 2: the weight is missing"


def test_a_sheet_with_blanks_for_no_edge(read):
    assert (
        read(workbook(M=[[None, "x", "y", "z"], ["x", None, 200], ["y", None, None, 3], ["z", 1]])) == EDGES
    )


def test_parquet(read, refusal):
    frame = pd.DataFrame(ROWS, columns=["a", "b", "n"], index=[5, 9, 2]).astype({"a": "category"})
    assert read(written(frame.to_parquet)) == EDGES
    assert read(written(frame.set_index(["a", "b"]).to_parquet)) == EDGES
    assert refusal(written(frame.assign(n=[1, None, 2]).to_parquet)) == "row 2: the weight is missing"
    assert "row 3: an edge needs" in refusal(written(frame.assign(b=["y", "z", None]).to_parquet))
