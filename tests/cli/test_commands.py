import fcntl
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

SMALL = ("--realizations", "1", "--couplings", "0.5,2,6")


def table(folder, name):
    return pd.read_parquet(folder / "results" / "tables" / f"{name}.parquet")


def test_inspect_as_json(kuranet, inputs):
    found = json.loads(
        kuranet(
            "inspect", inputs / "unordered_ids.txt", "--json", "--distribution", "lorentzian", "--width", 3
        )
    )
    assert (found["nodes"], found["edges"]) == (3, 4)
    assert found["leading_eigenvalue"] == pytest.approx(2.355301)
    assert found["critical_coupling"] == pytest.approx(2 * 3 / 2.355301)


def test_inspect_states_the_orientation_and_why_there_is_no_onset(kuranet, inputs):
    assert "rows are sources" in kuranet("inspect", inputs / "labelled_matrix.csv")
    assert "rows are targets" in kuranet("inspect", inputs / "labelled_matrix.csv", "--rows", "targets")
    found = json.loads(kuranet("inspect", inputs / "acyclic.txt", "--json"))
    assert (found["leading_eigenvalue"], found["critical_coupling"]) == (0, None)
    assert "acyclic" in found["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("inspect bad_weight.csv", "line 3"),
        ("inspect absent.csv", "absent.csv"),
        ("inspect no_edges_matrix.txt", "no edges"),
        ("inspect matrix_or_edges.txt", "--format"),
        ("inspect one_edge.txt --distribution flat", "one of parabola"),
        ("inspect one_edge.txt --width 0", "width"),
        ("inspect one_edge.txt --width 2 --frequencies x", "contradict"),
        ("analyze acyclic.txt --out OUT --couplings 1,2", "--absolute"),
        ("analyze unordered_ids.txt --out OUT --couplings 1:2", "must look like"),
        ("analyze unordered_ids.txt --out OUT --couplings 1,nan", "finite"),
        ("analyze unordered_ids.txt --out one_edge.txt", "cannot be used as a folder"),
        ("analyze unordered_ids.txt --out OUT --config one_edge.txt", "config keys"),
        ("reproduce --out OUT figure9", "figure9"),
    ],
)
def test_bad_input_gets_status_2_and_one_message(kuranet, inputs, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(inputs)
    error = kuranet(*(tmp_path if word == "OUT" else word for word in arguments.split()), status=2)
    assert message in error
    assert error.count("\n") == 1


def test_odd_names_measured_frequencies_and_the_node_table(kuranet, tmp_path):
    names = ["NA", "007", "$\\alpha{x} 'é\""]
    network, measured = tmp_path / 'it\'s {a} $HOME "ü".csv', tmp_path / "rates {b}.csv"
    pd.DataFrame({"source": names[:1] * 2, "target": names[1:]}).to_csv(network, index=False)
    pd.DataFrame({"node": names[::-1], "frequency": [41.5, 40.5, 40]}).to_csv(measured, index=False)
    out = tmp_path / "out {c} $x 'ö'"
    text = kuranet(
        "analyze",
        network,
        "--out",
        out,
        "--frequencies",
        measured,
        "--couplings",
        "0.25,1,2",
        "--absolute",
        "--realizations",
        1,
        "--verbose",
    )
    assert "No dpt:" in text
    nodes = table(out, "nodes").query("method == 'simulation' and coupling == 2").set_index("node").loc[names]
    assert nodes["locking_coupling"].tolist() == [1, 1, 2]
    np.testing.assert_allclose(nodes["mean_frequency"], 40, atol=1e-4)
    np.testing.assert_allclose(nodes["local_coherence"], [0, 1, 1], atol=1e-4)
    assert (out / "results" / "figures" / "network.png").stat().st_size > 10_000


def test_another_input_is_replaced_only_when_asked(kuranet, inputs, tmp_path):
    options = ("--out", tmp_path, *SMALL, "--theory-only")
    kuranet("analyze", inputs / "unordered_ids.txt", *options)
    first = table(tmp_path, "order_parameter")
    assert set(first["method"]) == {
        "tat",
        "fda",
        "dmft",
        "dpt",
        "dmft_expansion",
        "rotating",
        "fluctuation",
        "pair",
    }
    assert "--force" in kuranet("analyze", inputs / "all_repulsive.csv", *options, status=2)
    assert "--force" in kuranet("analyze", inputs / "unordered_ids.txt", *options, "--undirected", status=2)
    assert "--force" in kuranet("reproduce", "--out", tmp_path, status=2)
    assert table(tmp_path, "order_parameter").equals(first)
    kuranet("analyze", inputs / "all_repulsive.csv", *options, "--force")
    assert table(tmp_path, "networks")["leading_eigenvalue"].tolist() == pytest.approx([1])
    assert not list(tmp_path.rglob("dmft.parquet"))


def test_the_same_command_finishes_a_killed_run(kuranet, inputs, tmp_path):
    arguments = ["analyze", inputs / "complex_leader.csv", "--out", tmp_path, *SMALL]
    command = [sys.executable, "-m", "kuranet", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        assert "jobs done" in process.stderr.readline()
        assert "still working" in kuranet(*arguments, status=2)
        os.killpg(process.pid, signal.SIGKILL)
    with (tmp_path / ".kuranet" / "lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # waits until Snakemake is gone too
    assert "complex" in kuranet(*arguments)
    curves = table(tmp_path, "order_parameter")
    assert curves["r"].where(curves["method"] != "pair", curves["global_r"]).notna().all()
