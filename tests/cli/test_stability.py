"""``kuranet stability``, from a file to the weakest nodes."""

import doctest
import shlex
import shutil

import pandas as pd
import pytest

import kuranet as library
from kuranet.compute.seeds import derive_seed
from project import ROOT, opening_of

GRID = "stability lines.csv --undirected --frequencies power.csv --out out"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lines.csv").write_text("from,to\n1,2\n2,3\n3,1\n3,<b>\n")
    (tmp_path / "power.csv").write_text("node,frequency,m\n1,-1,1\n2,-1,2\n3,1,1\n<b>,1,0.5\n")
    return tmp_path


def test_the_tables_are_the_functions_and_more_trials_cost_only_themselves(command, folder):
    command(f"{GRID} --coupling 3 --inertia power.csv:m --trials 30 --cores 1")
    blocks = folder / "out/results/realizations/network/0/trials"
    before = {path: path.stat().st_mtime_ns for path in blocks.iterdir()}
    printed = command(f"{GRID} --coupling 3 --inertia power.csv:m --trials 80 --cores 2")
    assert (len(before), len([*blocks.iterdir()])) == (2, 4)
    assert before == {path: path.stat().st_mtime_ns for path in before}

    results, network = library.open_results("out"), library.read_network("lines.csv", undirected=True)
    powers, masses = (library.read_frequencies("power.csv", network, column=n) for n in ("frequency", "m"))
    seed = derive_seed(0, "network", 0, "kicks")
    wanted = library.basin_stability(network, powers, 3, inertia=masses, trials=80, seed=seed)
    pd.testing.assert_frame_equal(results.stability[wanted.columns], wanted)
    worst = wanted.loc[wanted.stability.idxmin()]
    named = f"The weakest nodes are {worst.node} ({worst.stability:.3f} ± {worst.standard_error:.3f})"
    assert named in printed
    assert library.answer(results)[0].startswith(named)
    page = (results.folder / "report.html").read_text()
    assert named in opening_of(results.folder)
    assert "<td>&lt;b&gt;</td>" in page
    assert (results.folder / "figures" / "network_stability.png").exists()
    assert "another input or command" in command(GRID.replace("stability", "analyze"), status=2)


def test_one_kick_ranks_no_node(command):
    printed = " ".join(command(f"{GRID} --coupling 1.5 --trials 1").split())
    assert "± 0.000" not in printed and "3 other nodes may be as weak" in printed


def test_lines_that_act_one_way_are_warned_of_on_the_first_screen(command, folder):
    # All but the line between 1 and 2 are listed both ways.
    (folder / "lines.csv").write_text("from,to\n1,2\n2,3\n3,2\n3,1\n1,3\n3,<b>\n<b>,3\n")
    command(f"{GRID.replace(' --undirected', '')} --coupling 9 --damping 2 --trials 1")
    assert "1 of the 7 edges, such as that from 1 to 2" in opening_of(folder / "out/results")
    command(f"{GRID} --coupling 9 --damping 2 --trials 1 --force")
    assert "--undirected" not in opening_of(folder / "out/results")


def test_undecided_trials_are_shown(command):
    printed = command(f"{GRID} --coupling 9 --trials 5 --duration 20 --nodes 3")
    assert "5 of 5 trials were undecided" in printed
    assert library.open_results("out").stability.node.tolist() == ["3"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--coupling 0.5", "need a coupling above 1\n"),
        ("--coupling 3 --noise 0.1", "without noise"),
        ("--coupling 3 --nodes 9", "'9' is neither"),
        ("--trials 0", "--trials must be a whole number"),
    ],
)
def test_a_refusal_comes_before_any_work(command, folder, flags, cause):
    assert cause in command(f"{GRID} {flags}", status=2)
    assert not (folder / "out" / "results").exists()


def test_the_manuals_command_prints_what_the_page_shows(kuranet, real_networks, folder):
    shutil.copy(real_networks / "case39.m", folder)
    page = (ROOT / "docs" / "power-grids.md").read_text()
    line, shown = page.partition("$ kuranet ")[2].partition("```")[0].split("\n", 1)
    printed = kuranet(*shlex.split(line))
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
