import numpy as np
import pandas as pd
import pytest

from kuranet import InputError, Network, read_frequencies

VALUES = [40.5, -1, 0.25]


def named(*labels):
    return Network.from_matrix(np.ones((len(labels),) * 2), rows="sources", labels=labels)


NETWORK = named("NA", "007", "é")


@pytest.mark.parametrize(
    "content",
    [
        "é 0.25\nNA 40.5\n007 -1\n",
        "é 0,25\nNA 40,5\n007 -1\n",
        "Measured today\n\nNode;Omega\r\né ;0,25\r\nNA;40,5\r\n007;-1\r\n".encode("utf-16"),
        "frequency,name\n0.25,é\n40.5,NA\n-1,007\n".encode("cp1252"),
        ",node,size,Frequency\n0,é,1,0.25\n1,NA,2,40.5\n2,007,3,-1\n",
        ",0\né,0.25\nNA,40.5\n007,-1\n",
        '"x"\n"é" 0.25\n"NA" 40.5\n"007" -1\n',
        "cell,rate\né,0.25\nNA,40.5\n007,-1\n",
        "é,NA,007\n0.25,40.5,-1\n",
    ],
)
def test_forms_of_one_table(saved, content):
    assert read_frequencies(saved(content), NETWORK, note=print).tolist() == VALUES


@pytest.mark.parametrize("method", ["to_excel", "to_parquet"])
def test_binary_tables(tmp_path, method):
    frame = pd.DataFrame({"omega": VALUES}, index=NETWORK.labels)[::-1]
    getattr(frame, method)(path := tmp_path / "frequencies.xlsx")
    assert read_frequencies(path, NETWORK).tolist() == VALUES


def test_a_row_number_is_not_taken_for_the_name(saved):
    path = saved(",node,frequency\n0,2,0.25\n1,0,40.5\n2,1,-1\n")
    assert read_frequencies(path, named(0, 1, 2)).tolist() == VALUES
    assert read_frequencies(saved("2.0 0.25\n0.0 40.5\n1.0 -1\n"), named(0, 1, 2)).tolist() == VALUES


@pytest.mark.parametrize("text", ["40.5\n-1\n0.25\n", "omega\n40,5\n-1\n0,25\n", "40.5 -1 0.25\n"])
def test_values_alone_suit_only_numbered_nodes(saved, text):
    assert read_frequencies(saved(text), named(1, 2, 3), note=print).tolist() == VALUES
    for network in (NETWORK, named(3, 1, 2)):
        with pytest.raises(InputError, match="no node names"):
            read_frequencies(saved(text), network)


def test_a_numpy_vector(tmp_path):
    np.save(path := tmp_path / "omega.npy", VALUES)
    assert read_frequencies(path, named(0, 1, 2)).tolist() == VALUES
    with pytest.raises(InputError, match="3 frequencies, but the network has 2"):
        read_frequencies(path, named(0, 1))


def test_extra_names_are_reported(saved):
    with pytest.warns(UserWarning, match="ignored 1 name.*'other'"):
        assert read_frequencies(saved("NA 40.5\nother 9\n007 -1\né 0.25\n"), NETWORK).tolist() == VALUES


def test_choice_of_column(saved):
    path = saved("node,day,night\nNA,1,40.5\n007,2,-1\né,3,0.25\n")
    assert read_frequencies(path, NETWORK, column="night").tolist() == VALUES
    with pytest.raises(InputError, match="'day', 'night'"):
        read_frequencies(path, NETWORK)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NA 1\n7 2\né 3\n", "no frequency for 1 node.*'007'; line 2 names '7'"),
        ("NA 1\n007 2\né 3\nNA 4\n", "line 4: the node 'NA' already has a frequency, in line 1"),
        ("NA 1\n007 inf\né 3\n", "line 2: the frequency 'inf'"),
        ("é fast\n007 2\nNA 3\n", "line 1: the frequency 'fast'"),
        ("node,frequency\nNA,1\n007,\né,3\n", "line 3: the frequency is missing"),
        ("node,frequency\n", "no frequencies"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=rf"network\.dat: .*{message}"):
        read_frequencies(saved(text), NETWORK)
