"""A scan is the same, however it was saved."""

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import kuranet

NAMES = ["V1 left", "M1", "Insula", "Thalamus", "Pons", "Ünal", "Area 7"]
CODES = [2001, 2002, 2101, 2102, 4001, 4002, 7001]
SCAN = np.random.default_rng(0).normal(900, 30, (20, 7)).round(2)
BARE = kuranet.Network.from_matrix(np.ones((7, 7)), rows="targets")
NAMED = kuranet.Network.from_matrix(np.ones((7, 7)), rows="targets", labels=NAMES)


def read(path, network=NAMED, **options):
    return kuranet.read_time_series(path, network, note=lambda text: None, **options)


@settings(max_examples=150)
@given(
    names=st.sampled_from(
        [NAMES, [*range(7)], [*range(1, 8)], [1001, 1002, 1005, 1006, 2001, 2002, 2007], None]
    ),
    times=st.sampled_from([[*range(20)], 0.72 * np.arange(1, 21), [f"t{n}" for n in range(20)], None]),
    order=st.permutations(range(7)),
    spelling=st.sampled_from([(",", "."), ("\t", "."), (";", ",")]),
    in_rows=st.booleans(),
    corner=st.sampled_from([None, False, "id"]),
)
def test_any_layout_of_a_table(tmp_path_factory, names, times, order, spelling, in_rows, corner):
    # There the commas part every line into as many cells, and the semicolons do not. It is refused.
    assume(not (in_rows and corner is False and spelling[1] == "," and isinstance(times, np.ndarray)))
    frame = pd.DataFrame(SCAN, index=times, columns=names)
    known = names is not None and names[0] not in (0, 1)
    network = kuranet.Network.from_matrix(np.ones((7, 7)), rows="targets", labels=names) if known else BARE
    frame, labelled = frame.iloc[:, order] if known else frame, [times is not None, names is not None]
    frame, (index, header) = (frame.T, labelled[::-1]) if in_rows else (frame, labelled)
    path = tmp_path_factory.getbasetemp() / "scan.txt"
    frame.to_csv(path, sep=spelling[0], decimal=spelling[1], index=index, header=header, index_label=corner)
    np.testing.assert_array_equal(read(path, network), SCAN)


@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_files_of_arrays(tmp_path, turn):
    np.save(tmp_path / "a.npy", turn(SCAN)[None])
    np.savez(tmp_path / "a.npz", bold=turn(SCAN), motion=np.ones((20, 6)), weights=np.eye(7))
    savemat(tmp_path / "a.mat", {"tc": turn(SCAN[:, ::-1]), "labels": np.array(NAMES[::-1], object), "TR": 2})
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["run/bold"] = turn(SCAN)
    pd.DataFrame(turn(SCAN)).to_excel(tmp_path / "a.xlsx", sheet_name="rest")
    np.savetxt(tmp_path / "a.1D", turn(SCAN))
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(read(path), SCAN, path.name)


def test_names_in_a_comment_count_and_other_columns_may_hold_anything(tmp_path):
    np.savetxt(
        tmp_path / "a.csv", SCAN[:, ::-1], delimiter=",", header=",".join(NAMES[::-1]), encoding="utf-8"
    )
    pd.DataFrame(SCAN, columns=NAMES).assign(motion="n/a", task="rest").to_csv(tmp_path / "b.csv")
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(read(path), SCAN)


def test_of_two_scans_in_a_file_one_must_be_chosen(tmp_path):
    np.savez(path := tmp_path / "a.npz", first=SCAN + 1, second=SCAN)
    with pytest.raises(kuranet.InputError, match="any of 'first', 'second' could be the scan"):
        read(path)
    np.testing.assert_array_equal(read(path, variable="second"), SCAN)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda frame: frame.drop(columns="Pons"), r"missing the region\(s\) 'Pons'"),
        (lambda frame: frame.set_axis(range(7), axis=1).iloc[:, :6], "20 × 6, but the network has 7 regions"),
        (lambda frame: frame.iloc[:7], "is square"),
        (lambda frame: frame.assign(M1=0), "region 'M1' is flat"),
        (lambda frame: frame.assign(M1=np.nan), "region 'M1' is missing: .* all of its samples"),
        (lambda frame: frame.mask(frame == SCAN[4, 2]), "region 'Insula' is missing: .* sample 5"),
        (
            lambda frame: frame.mask(frame == SCAN[4, 2], "x"),
            "line 6, column 3: the sample 'x' is not a number",
        ),
        (lambda frame: frame.rename(columns={"M1": "Pons"}), "two regions are both named 'Pons'"),
        (lambda frame: frame.drop(index=4).reindex(range(20)), "line 6 is empty"),
        (lambda frame: frame.assign(t=0.72 * frame.index).drop(index=4).iloc[:, ::-1], "not evenly spaced"),
        (lambda frame: frame.mul(frame.index != 9, axis=0), "sample 10 lies far outside"),
        (lambda frame: frame.round().set_axis(CODES, axis=1), "sample 1 lies far outside"),
        (lambda frame: frame.add_prefix("L "), "are not the network's"),
    ],
)
def test_a_fault_is_named(tmp_path, change, cause):
    change(pd.DataFrame(SCAN, columns=NAMES)).to_csv(path := tmp_path / "a.csv", index=False)
    with pytest.raises(kuranet.InputError, match=cause):
        read(path)


def test_whole_samples_under_the_networks_own_codes(tmp_path):
    pd.DataFrame(SCAN.round(), columns=CODES).iloc[:, ::-1].to_csv(path := tmp_path / "a.csv", index=False)
    network = kuranet.Network.from_matrix(np.ones((7, 7)), rows="targets", labels=CODES)
    np.testing.assert_array_equal(read(path, network), SCAN.round())


def test_names_that_cannot_be_used_are_not_passed_over(tmp_path):
    np.savez(path := tmp_path / "a.npz", bold=SCAN[:, ::-1], labels=["Background", *NAMES[::-1]])
    np.testing.assert_array_equal(read(path), SCAN)
    np.savez(path, bold=SCAN, labels=NAMES[:3])
    kuranet.read_time_series(path, NAMED, note=(notes := []).append)
    assert any("did not use 'labels'" in note for note in notes)
    pd.DataFrame(SCAN, columns=[f"ROI_{n}" for n in (1, 3, 2, 4, 5, 6, 7)]).to_csv(path := tmp_path / "a.csv")
    with pytest.raises(kuranet.InputError, match="numbered out of order"):
        read(path, BARE)
