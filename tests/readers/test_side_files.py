import json
import warnings
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from kuranet import (
    InputError,
    Network,
    integrate,
    read_frequencies,
    read_network,
    read_node_labels,
    read_node_matrix,
)
from kuranet.network import Reading
from kuranet.readers.options import ReadOptions, side_files

WEIGHTS = np.array([[0, 3, 1, 2], [3, 0, 4, 1], [1, 4, 0, 2], [2, 1, 2, 0]], float)
UPPER = np.array([[0, 10, 20, 30], [0, 0, 40, 50], [0, 0, 0, 60], [0, 0, 0, 0]], float)
LENGTHS = UPPER + UPPER.T
NAMES = ["Front_L", "Back_L", "Front_R", "Back_R"]
SIDES = ["left", "left", "right", "right"]
RATES = [0.5, 1.5, 2.5, 3.5]


def bare(matrix):
    return pd.DataFrame(matrix).to_csv(header=False, index=False)


def labelled(matrix, names):
    return pd.DataFrame(matrix, list(names), list(names)).to_csv()


def pairs(matrix, names, what="weight"):
    names = list(names)
    rows = (f"{names[m]},{names[n]},{matrix[m, n]}\n" for m, n in np.argwhere(matrix))
    return f"from,to,{what}\n" + "".join(rows)


def table(names, values=RATES, header="node,frequency\n"):
    return header + "".join(f"{name},{value}\n" for name, value in zip(names, values, strict=True))


def said(network):
    return " | ".join(network.reading.notes)


@pytest.fixture
def weights(inputs):
    return inputs / "sym_weights.csv"


@pytest.fixture
def rates(saved):
    """The frequencies in some text, and the notes on it."""

    def read(text, network):
        notes = []
        return read_frequencies(saved(text, "rates.csv"), network, note=notes.append).tolist(), str(notes)

    return read


def test_an_atlas_with_a_background_row(inputs, weights):
    atlas, notes = inputs / "atlas_with_background.csv", []
    assert read_node_labels(atlas, read_network(weights), note=notes.append) == SIDES
    assert "from 1" in str(notes) and "background" in str(notes)


def test_a_matlab_matrix_with_lengths_from_0(inputs):
    for missing in ("refuse", "zero"):
        lengths = inputs / "lengths_from_0.csv"
        network = read_network(inputs / "weights_from_1.mat", lengths=lengths, missing=missing)
        assert np.array_equal(network.lengths.toarray(), LENGTHS)
        assert "by position" in said(network)


def test_only_a_foreign_numbering_is_noted(inputs, weights, rates):
    for path, own in ((weights, 0), (inputs / "weights_from_1.mat", 1)):
        network = read_network(path)
        assert rates(table(range(own, own + 4)), network) == (RATES, "[]")
        values, notes = rates(table(range(4 - own, -own, -1), RATES[::-1]), network)
        assert values == RATES and f"from {1 - own}" in notes


def test_a_table_that_fits_both_numberings_is_refused_and_each_way_out_works(weights, rates):
    network = read_network(weights)
    with pytest.raises(InputError, match=r"from 0 or from 1.*keep only the network's 4 nodes"):
        rates(table(range(5), [9, *RATES]), network)
    assert rates(table(range(1, 5)), network)[0] == rates(table(range(4)), network)[0] == RATES


def test_a_background_row_needs_no_value(weights, rates):
    text = table(["0,Unknown", "1,a", "2,b", "3,c", "4,d"], ["", *RATES], "id,name,frequency\n")
    assert rates(text, read_network(weights))[0] == RATES


def test_a_first_row_that_names_node_n_is_no_header(weights, saved):
    network = read_network(weights)
    assert read_node_labels(saved("4,right\n3,right\n2,left\n1,left\n"), network, note=print) == SIDES
    with pytest.raises(InputError, match="from 0 or from 1"):
        read_node_labels(saved("4,right\n3,right\n2,left\n1,left\n0,mid\n"), network)


@pytest.mark.parametrize("index", ["", "Unnamed: 0", "index"])
@pytest.mark.parametrize("real", ["node", "roi", "parcelno"])
def test_a_real_column_goes_before_the_index_of_pandas(weights, rates, index, real):
    text = f"{index},{real},frequency\n0,3,2.5\n1,1,0.5\n2,4,3.5\n3,2,1.5\n"
    assert rates(text, read_network(weights))[0] == RATES


def test_two_columns_of_numbers_that_disagree(weights, rates):
    rows = "1,3,2.5\n2,1,0.5\n3,4,3.5\n4,2,1.5\n"
    with pytest.raises(InputError, match="head that one 'node'"):
        rates("id,label,frequency\n" + rows, read_network(weights))
    assert rates("id,node,frequency\n" + rows, read_network(weights))[0] == RATES


def test_the_numbers_of_an_edge_list_are_names(saved, rates):
    from_0, from_1 = (read_network(saved(pairs(WEIGHTS, range(n, n + 4)))) for n in (0, 1))
    for network, numbers in ((from_0, range(1, 5)), (from_1, range(4))):
        with pytest.raises(InputError, match=r"number them as the network does, from (0 to 3|1 to 4)"):
            rates(table(numbers, [9, *RATES][-len(numbers) :]), network)
    assert rates(table(range(4)), from_0)[0] == rates(table(range(1, 5)), from_1)[0] == RATES
    # A list lacks a last node that has no edges.
    values, notes = rates(table(range(5), [*RATES, 9]), from_0)
    assert values == RATES and "matched as written" in notes
    with pytest.raises(InputError, match="never shifted"):
        rates(table(["0,Background", "1,a", "2,b", "3,c", "4,d"], [9, *RATES], "id,name,frequency\n"), from_0)
    values, notes = rates(table(range(5), [9, *RATES]), from_1)
    assert values == RATES and "ignored 1" in notes
    with pytest.raises(InputError, match="no frequency for 1 node"):
        rates(table(range(1, 5)), read_network(saved(labelled(WEIGHTS, range(2, 6)))))


@pytest.mark.parametrize("names", [[2001, 2002, 2101, 2102], [2, 3, 4, 5], NAMES])
def test_codes_and_words_need_names_for_the_matrix(weights, saved, rates, names):
    with pytest.raises(InputError, match="--names"):
        rates(table(names), read_network(weights))
    network = read_network(weights, names=saved("\n".join(map(str, names)), "names.txt"))
    assert rates(table(names[::-1], RATES[::-1]), network)[0] == RATES


@pytest.mark.parametrize("lone", [0, 4])
@pytest.mark.parametrize("first", [0, 1])
def test_a_list_that_lacks_the_first_or_last_node(saved, lone, first):
    wide, lengths = (np.insert(np.insert(a, lone, 0, 0), lone, 0, 1) for a in (WEIGHTS, LENGTHS))
    side = saved(pairs(lengths, range(first, first + 5), "length"), "lengths.csv")
    network = read_network(saved(bare(wide)), lengths=side)
    assert np.array_equal(network.lengths.toarray(), lengths)
    assert ("from 1" in said(network)) == bool(first)


def test_a_list_that_covers_the_edges_either_way(saved, weights, refusal):
    everything = np.pad(LENGTHS, (1, 0), constant_values=7) * (1 - np.eye(5))
    side = saved(pairs(everything, range(5), "length"), "lengths.csv")
    assert "keep only the network's 4 nodes" in refusal(weights, lengths=side)
    side = saved(pairs(LENGTHS, range(1, 5), "length"), "lengths.csv")
    assert np.array_equal(read_network(weights, lengths=side).lengths.toarray(), LENGTHS)


def test_a_list_that_fits_neither_way_is_not_filled_with_zeros(saved, weights, refusal):
    side = saved("from,to,length\n1,2,10\n1,3,20\n2,3,40\n", "lengths.csv")
    assert "from 0 or from 1" in refusal(weights, lengths=side, missing="zero")


@pytest.mark.parametrize("quantity", ["lengths", "delays", "connectivity"])
@pytest.mark.parametrize(
    "text",
    [
        labelled(LENGTHS, range(1, 5)),
        labelled(np.pad(LENGTHS, (1, 0)), range(5)),
        labelled(LENGTHS[::-1, ::-1], range(4, 0, -1)),
        bare(np.pad(LENGTHS, (1, 0))),
    ],
    ids=["from 1", "background", "reversed", "unnamed background"],
)
def test_a_matrix_that_counts_like_an_atlas(saved, weights, quantity, text):
    side, notes = saved(text, "side.csv"), []
    if quantity == "connectivity":
        found = read_node_matrix(side, read_network(weights), note=notes.append)
    else:
        network = read_network(weights, **{quantity: side})
        found, notes = getattr(network, quantity).toarray(), network.reading.notes
    assert np.array_equal(found, LENGTHS)
    assert "side.csv: " in str(notes)


def test_an_edge_list_with_gaps_picks_rows_of_a_matrix(saved, tmp_path, refusal):
    full = np.add.outer(10 * np.arange(1, 7), np.arange(1, 7)) + 0.5
    scipy.io.savemat(matlab := tmp_path / "lengths.mat", {"D": full})
    for side in (matlab, saved(bare(full), "lengths.csv")):
        for text in ("from,to\n0,2\n2,5\n", "from,to\n1,3\n3,6\n"):
            assert read_network(saved(text), lengths=side).lengths.data.tolist() == [13.5, 36.5]
        assert "labels" in refusal("from,to\n1,3\n3,5\n", lengths=side)
    side = saved(labelled(full, range(1, 7)), "lengths.csv")
    assert read_network(saved("from,to\n1,3\n3,5\n"), lengths=side).lengths.data.tolist() == [13.5, 35.5]


def test_an_unnamed_matrix_has_no_order_to_follow(saved, refusal):
    side = saved(bare(LENGTHS), "lengths.csv")
    shuffled = saved(labelled(WEIGHTS, [2, 0, 3, 1]), "weights.csv")
    for path in (shuffled, saved("d c b\nc a\n", "lists.adjlist")):
        assert "labels" in refusal(path, lengths=side)
    side = saved(labelled(LENGTHS, [2, 0, 3, 1]), "lengths.csv")
    assert np.array_equal(read_network(shuffled, lengths=side).lengths.toarray(), LENGTHS)


@settings(max_examples=150)
@given(data=st.data())
def test_any_numbering_gives_the_right_values_or_a_refusal(tmp_path_factory, data):
    def draw(*choices):
        return data.draw(st.sampled_from(choices))

    folder, size = tmp_path_factory.getbasetemp(), draw(6, 7, 9)
    rng = np.random.default_rng(data.draw(st.integers(0, 999)))
    ring = np.roll(np.eye(size), 1, axis=1)
    wiring = 1.5 * np.sign(ring + (rng.random((size, size)) < draw(0.2, 1))) * (1 - np.eye(size))
    own, first, background = draw(0, 1), draw(0, 1), draw(None, "Background", "r0")
    numbers, kind = range(own, own + size), draw("bare", "matlab", "labelled", "list")
    if kind == "matlab":
        scipy.io.savemat(path := folder / "weights.mat", {"W": wiring})
    else:
        texts = {"bare": bare(wiring), "labelled": labelled(wiring, numbers), "list": pairs(wiring, numbers)}
        (path := folder / "weights.csv").write_text(texts[kind])
    extra = int(first == 1 and background is not None)
    order = np.array(data.draw(st.permutations(range(size + extra))))
    ids, values = np.arange(first - extra, first + size), rng.random(size + extra) + 1
    lengths = (rng.random((size + extra,) * 2) + 1) * (1 - np.eye(size + extra))
    side, form = folder / "side.csv", draw("table", "matrix", "list")
    try:
        if form == "table":
            names = np.array([background] * extra + [f"r{n + 1}" for n in range(size)])
            frame = pd.DataFrame({"roi": ids[order], "name": names[order], "frequency": values[order]})
            frame.to_csv(side, index=draw(False, True))
            notes = []
            found, right = read_frequencies(side, read_network(path), note=notes.append), values[extra:]
        else:
            shuffled = lengths[np.ix_(order, order)], ids[order]
            side.write_text(labelled(*shuffled) if form == "matrix" else pairs(*shuffled, "length"))
            network = read_network(path, lengths=side, missing=draw("refuse", "zero"))
            found, notes = network.lengths.toarray().T, network.reading.notes
            right = lengths[extra:, extra:] * (wiring != 0)
    except InputError as error:
        assert extra or (kind == "list" and own != first), error
        assert "from 0" in str(error) or "from 1" in str(error)
    else:
        # Only a list's own names from 0, beside a background that nothing marks, can be taken at their word.
        doubted = (kind, own, extra) == ("list", 0, 1) and "matched as written" in str(notes)
        assert np.array_equal(found, right) or doubted


def test_a_stored_network_is_matched_alike(inputs, weights, tmp_path, rates):
    from kuranet.pipeline.realization import open_network, save_network
    from kuranet.store.files import stamp

    for names in (None, inputs / "atlas_with_background.csv"):
        network = read_network(weights, names=names)
        save_network(tmp_path / "network.npz", network, stamp())
        reopened = open_network(tmp_path / "network.npz", network.labels)
        assert reopened.reading == network.reading
        assert rates(table(range(1, 5)), reopened) == rates(table(range(1, 5)), network)
        assert rates(table(range(1, 5)), reopened)[0] == RATES
    assert json.loads(json.dumps(asdict(Reading())))["first_row"] is None


def test_a_mapping_is_not_shifted_in_silence():
    network = Network.from_matrix(WEIGHTS, rows="sources")

    def turned(frequencies):
        return integrate(network, frequencies, [0], np.zeros(4), 1)[0].tolist()

    with pytest.warns(UserWarning, match="matched as written"):
        assert turned(pd.Series([*RATES, 9])) == pytest.approx(RATES)
    with pytest.warns(UserWarning, match="from 1"):
        assert turned(dict(enumerate(RATES, 1))) == pytest.approx(RATES)
    with warnings.catch_warnings(action="error"):
        assert turned(pd.Series(RATES)[::-1]) == pytest.approx(RATES)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(NAMES),
        "region\n" + "\n".join(NAMES),
        "Unknown\n" + "\n".join(NAMES),
        ",".join(NAMES),
        " ".join(NAMES),
        "1 Front_L 2001\n2 Back_L 2002\n3 Front_R 2101\n4 Back_R 2102\n",
        "3,Front_R\n1,Front_L\n4,Back_R\n2,Back_L\n",
        ",id,label,side\n0,4,Back_R,R\n1,3,Front_R,R\n2,2,Back_L,L\n3,1,Front_L,L\n",
        "label,name\n0,Unknown\n1001,Front_L\n1002,Back_L\n2001,Front_R\n2002,Back_R\n",
        table(NAMES),
    ],
)
def test_forms_of_names(weights, saved, text):
    network = read_network(weights, names=saved(text, "names.txt"))
    assert network.labels == NAMES
    assert np.array_equal(network.matrix.toarray(), WEIGHTS)


@pytest.mark.parametrize(
    "names", [["Thalamus", "Left V1", "Left V2", "Right MT"], ["Area 1", "Area 2", "Area 4", "Area 3"]]
)
def test_names_may_hold_spaces(weights, saved, names):
    assert read_network(weights, names=saved("\n".join(names), "names.txt")).labels == names


def test_side_files_of_every_kind_suit_a_matrix_with_names(inputs, weights, saved, rates):
    atlas = inputs / "atlas_with_background.csv"
    named = labelled(LENGTHS[::-1, ::-1], NAMES[::-1])
    for text in (named, bare(LENGTHS), labelled(LENGTHS, range(4)), pairs(LENGTHS, range(1, 5))):
        network = read_network(weights, names=atlas, lengths=(side := saved(text, "lengths.csv")))
        assert network.labels == NAMES
        assert np.array_equal(network.lengths.toarray(), LENGTHS)
        assert np.array_equal(read_node_matrix(side, network, note=print), LENGTHS)
    for text in (table(NAMES[::-1], RATES[::-1]), table(range(4)), table(range(1, 5)), "0.5\n1.5\n2.5\n3.5"):
        assert rates(text, network)[0] == RATES
    assert read_node_labels(atlas, network, note=print) == SIDES
    assert side_files({"names": str(atlas)}) == {"names": atlas}
    assert ReadOptions().given() == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\nb\nc\n", "3 names, but the network has 4 nodes"),
        ("a\nb\nc\nd\ne\n", "5 names, but the network has 4 nodes"),
        ("1,a\n2,b\n3,c\n4,d\n5,e\n6,f\n", "6 names, but the network has 4 nodes"),
        ("0,a\n1,b\n2,c\n3,d\n4,e\n", "from 0 or from 1"),
        ("a\nb\nc\na\n", "line 4: the name 'a' is also in line 1"),
        ("id,name\n1,a\n2,\n3,c\n4,d\n", "line 3: the name is missing"),
        ("short,long\na,aa\nb,bb\nc,cc\nd,dd\n", "head that one 'name'"),
    ],
)
def test_faulty_names(weights, saved, refusal, text, message):
    assert message in refusal(weights, names=saved(text, "names.txt"))


def test_names_need_a_file_and_a_network_without_names(weights, saved, refusal, tmp_path):
    assert "absent.txt: there is no such file" in refusal(weights, names=tmp_path / "absent.txt")
    names = saved("name,long\na,aa\nb,bb\nc,cc\nd,dd\n", "names.txt")
    for text in (labelled(WEIGHTS, NAMES), pairs(WEIGHTS, range(4))):
        assert "names its nodes itself" in refusal(text, names=names)
    assert read_network(saved(labelled(WEIGHTS, range(4))), names=names).labels == list("abcd")


@pytest.mark.parametrize("options", [{}, {"missing": "zero"}, {"undirected": True}])
@pytest.mark.parametrize("quantity", ["lengths", "delays"])
def test_values_in_one_triangle_hold_both_ways(inputs, weights, saved, quantity, options):
    gaps = np.where(np.tri(4, k=-1), np.nan, UPPER)
    texts = bare(UPPER.T), pd.DataFrame(gaps).to_csv(na_rep="NaN"), pairs(UPPER, range(4), quantity)
    for side in (inputs / "upper_lengths.csv", *(saved(text, f"{n}.csv") for n, text in enumerate(texts))):
        network = read_network(weights, **{quantity: side}, **options)
        assert np.array_equal(getattr(network, quantity).toarray(), LENGTHS)
        assert getattr(network, quantity).data.mean() == 35
        assert "undirected" in options or "both ways" in said(network)


def test_missing_zero_touches_only_the_pair_without_a_length(weights, saved, refusal):
    side = saved(bare(UPPER * (UPPER != 60)), "lengths.csv")
    assert "(like 1 more) has no length; to take that as 0, give --missing zero" in refusal(
        weights, lengths=side
    )
    network = read_network(weights, lengths=side, missing="zero")
    assert np.array_equal(network.lengths.toarray(), LENGTHS * (LENGTHS != 60))


def test_some_delays_one_way_are_kept_as_written_and_noted(weights, saved):
    side = saved(bare(some := UPPER * (UPPER != 60)), "delays.csv")
    network = read_network(weights, delays=side)
    assert np.array_equal(network.delays.toarray().T, some)
    assert "give it in both directions" in said(network)
    network = read_network(weights, delays=saved(bare(some + some.T), "delays.csv"))
    assert np.array_equal(network.delays.toarray(), some + some.T)
    assert "direction" not in said(network)


def test_the_advice_for_one_triangle_of_weights(saved, inputs):
    path, lengths = saved(bare(np.triu(WEIGHTS))), inputs / "upper_lengths.csv"
    assert "give --undirected" in said(read_network(path, lengths=lengths))
    network = read_network(path, lengths=lengths, undirected=True)
    assert np.array_equal(network.matrix.toarray(), WEIGHTS)
    assert np.array_equal(network.lengths.toarray(), LENGTHS)


def test_no_note_on_a_second_file_is_lost(weights, saved):
    side, notes = saved(pairs(LENGTHS, range(4), "fibre") + "a--b,0,1\n", "side.csv"), []
    network = read_network(weights, lengths=side)
    read_node_matrix(side, network, note=notes.append)
    for text in (said(network), str(notes)):
        assert "'fibre' was taken as the" in text and "'a--b'" in text
        assert "--weight" not in text


def test_advice_names_only_options_that_reach_the_file(weights, saved, refusal, tmp_path):
    network = read_network(weights)
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        for sheet in "ab":
            pd.DataFrame(LENGTHS).to_excel(writer, sheet_name=sheet)
    messages = [refusal(weights, lengths=book), refusal(weights, names=book)]
    for read in (read_node_labels, read_node_matrix, read_frequencies):
        with pytest.raises(InputError) as caught:
            read(book, network)
        messages.append(str(caught.value))
    assert all("--sheet" not in message and "alone in a CSV file" in message for message in messages)
    forms = [message.rpartition(", as ")[2].split()[0] + "\n" for message in messages]
    side = saved(forms[0] + pairs(LENGTHS, range(4)).partition("\n")[2])
    assert np.array_equal(read_network(weights, lengths=side).lengths.toarray(), LENGTHS)
    assert read_network(weights, names=saved(table(range(4), NAMES, forms[1]))).labels == NAMES
    assert read_node_labels(saved(table(range(4), SIDES, forms[2])), network) == SIDES
    side = saved(forms[3] + pairs(LENGTHS, range(4)).partition("\n")[2])
    assert np.array_equal(read_node_matrix(side, network, note=print), LENGTHS)
    assert read_frequencies(saved(table(range(4), RATES, forms[4])), network).tolist() == RATES


def test_an_option_may_be_for_the_second_file_alone(inputs, saved, refusal, tmp_path):
    matlab = inputs / "weights_from_1.mat"
    np.save(stack := tmp_path / "stack.npy", [LENGTHS / 2, LENGTHS, 3 * LENGTHS])
    assert "give --slice" in refusal(matlab, lengths=stack)
    assert np.array_equal(read_network(matlab, lengths=stack, slice=2).lengths.toarray(), LENGTHS)
    side = saved(
        bare(LENGTHS * 100).replace(",", "\t").replace("000.0", ",000").replace("0.0", "0"), "lengths.tsv"
    )
    assert "--decimal" in refusal(matlab, lengths=side)
    assert np.array_equal(read_network(matlab, lengths=side, decimal=".").lengths.toarray(), LENGTHS * 100)
    names = saved("лоб\nтемя\nвисок\nмост\n".encode("cp1251"), "names.txt")
    assert read_network(matlab, names=names, encoding="cp1251").labels[0] == "лоб"
    assert "--slice does not apply" in refusal(matlab, lengths=inputs / "upper_lengths.csv", slice=2)
    assert "--slice does not apply" in refusal(matlab, names=names, encoding="cp1251", slice=2)


def test_a_small_square_of_connectivity_is_a_matrix(saved):
    network, square = Network.from_matrix(1 - np.eye(3), rows="sources"), [[1, 2, 3], [2, 1, 4], [3, 4, 1]]
    assert np.array_equal(read_node_matrix(saved(bare(square)), network, note=print), square - np.eye(3))


def test_values_alone_and_the_advice_to_name_them(saved, rates):
    network = read_network(saved(pairs(WEIGHTS, NAMES)))
    with pytest.raises(InputError, match="first column"):
        rates("0.5\n1.5\n2.5\n3.5\n", network)
    assert dict(zip(network.labels, rates(table(NAMES), network)[0], strict=True)) == dict(
        zip(NAMES, RATES, strict=True)
    )


@pytest.mark.parametrize("text", ["node\n3\n1\n4\n2\n", "node,frequency\n3,\n1,\n4,\n2,\n"])
def test_the_numbers_of_the_nodes_are_no_frequencies(weights, rates, text):
    with pytest.raises(InputError, match=r"holds no frequencies|the frequency is missing"):
        rates(text, read_network(weights))


def test_a_separator_at_the_end_of_each_line_is_no_part_of_a_name(weights, saved):
    assert read_network(weights, names=saved(",\n".join([*NAMES, ""]))).labels == NAMES


@pytest.mark.parametrize("slip", ["LEFT", "left.", "ｌｅｆｔ"])
def test_sets_that_are_spelled_nearly_alike_are_noted(weights, saved, slip):
    with pytest.warns(UserWarning, match=f"'{slip}' and 'left' were kept apart"):
        found = read_node_labels(saved("\n".join([slip, *SIDES[1:]])), read_network(weights))
    assert found == [slip, *SIDES[1:]]


def test_a_frame_of_lengths_follows_the_rule(saved):
    def laid(lengths):
        return Network.from_matrix(WEIGHTS, rows="targets", lengths=lengths).lengths.toarray()

    wide = pd.read_csv(saved(labelled(np.pad(LENGTHS, (1, 0), constant_values=7), range(5))), index_col=0)
    with pytest.raises(InputError, match="from 0 or from 1"):
        laid(wide)
    with pytest.warns(UserWarning, match="by position"):
        assert np.array_equal(laid(pd.DataFrame(LENGTHS, range(1, 5), range(1, 5))), LENGTHS)
    crossed = pd.DataFrame(LENGTHS, NAMES, list("abcd"))
    with pytest.raises(InputError, match=r"different nodes; pass its \.to_numpy\(\)"):
        laid(crossed)
    assert np.array_equal(laid(crossed.to_numpy()), LENGTHS)


@pytest.mark.parametrize(("labels", "written"), [(["e\u0301", "b"], ["é", "b"]), ([7.0, 5.0], [7, 5])])
def test_a_callers_labels_are_spelled_like_a_files(rates, labels, written):
    network = Network.from_matrix(1 - np.eye(2), rows="sources", labels=labels)
    assert rates(table(written[::-1], [2, 1]), network)[0] == [1, 2]


def test_a_misspelt_node_is_named_beside_the_edge_that_lacks_its_length(saved, refusal):
    side = saved("from,to,length\na,b,1\nb,C,2\n", "lengths.csv")
    assert "'c' has no length (the file's 'C' is no node)" in refusal("from,to\na,b\nb,c\n", lengths=side)


def test_a_spreadsheets_error_is_no_set(weights, saved):
    with pytest.raises(InputError, match="line 3: the set is missing"):
        read_node_labels(saved("node,set\n0,left\n1,#N/A\n2,right\n3,right\n"), read_network(weights))


@pytest.mark.parametrize("header", ["id,region,frequency", ",structure,frequency"])
def test_one_misspelt_name_does_not_hand_the_matching_to_a_counter(weights, saved, rates, header):
    network = read_network(weights, names=saved("\n".join(NAMES), "names.txt"))
    first, names = int(header[0] != ","), [*NAMES[:0:-1], "front_l"]
    with pytest.raises(InputError, match="'front_l', which is no node"):
        rates(
            table([f"{n},{name}" for n, name in enumerate(names, first)], RATES[::-1], f"{header}\n"), network
        )


def test_names_that_a_line_count_stands_in_for_are_noted(weights, rates):
    text = table([f"{n},{name}" for n, name in enumerate(NAMES)], RATES, ",structure,frequency\n")
    values, notes = rates(text, read_network(weights))
    assert values == RATES and "order of the lines" in notes and "--names" in notes


def test_a_reversed_index_in_parquet(weights, tmp_path):
    pd.DataFrame({"frequency": RATES})[::-1].to_parquet(path := tmp_path / "rates.parquet")
    assert read_frequencies(path, read_network(weights)).tolist() == RATES
    pd.DataFrame(LENGTHS, columns=[*"0123"])[::-1].to_parquet(path := tmp_path / "lengths.parquet")
    assert np.array_equal(read_network(weights, lengths=path).lengths.toarray(), LENGTHS)


def test_sorted_rows_under_the_numbered_columns_of_r(weights, saved, refusal):
    frame = pd.DataFrame(LENGTHS, range(1, 5), [f"V{n}" for n in range(1, 5)]).iloc[[1, 0, 3, 2]]
    assert "labels that the rows have" in refusal(weights, lengths=saved(frame.to_csv(), "lengths.csv"))
    side = saved(frame.set_axis(range(1, 5), axis=1).to_csv(), "lengths.csv")
    assert np.array_equal(read_network(weights, lengths=side).lengths.toarray(), LENGTHS)


def test_a_bare_matrix_follows_one_that_was_sorted_by_module(saved):
    path = saved("node" + labelled(WEIGHTS, [3, 1, 4, 2]), "weights.csv")
    network = read_network(path, lengths=saved(bare(LENGTHS), "lengths.csv"))
    assert np.array_equal(network.lengths.toarray(), LENGTHS) and "by position" in said(network)


def test_a_list_from_1_says_how_it_took_a_table_from_0(saved, rates):
    notes = rates(table(range(5), [9, *RATES]), read_network(saved(pairs(WEIGHTS, range(1, 5)))))[1]
    assert "matched as written" in notes
