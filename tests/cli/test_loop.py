"""The loop that inertia opens, from the flags to the terminal and the report."""

import numpy as np
import pytest

from kuranet import open_results
from project import opening_of

LINE = "analyze pair.csv --frequencies rates.csv --out out --realizations 1 --hysteresis"


@pytest.fixture(autouse=True)
def pair(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pair.csv").write_text("source,target\na,b\nb,a\n")
    (tmp_path / "rates.csv").write_text("node,frequency\na,-1\nb,1\n")


def test_the_loop_is_shown_with_this_runs_errors(command, tmp_path):
    printed = command(
        f"{LINE} --inertia 8 --couplings 0.5,1.5,20 --absolute --record none --transient 150 --duration 50",
        "--verbose",
    )
    results = open_results("out")
    # A pair stays locked down to k = 1, with R = cos(arcsin(1/k) / 2).
    for _, rows in results.order_parameter.groupby("method"):
        assert rows["global_r_downward"].iloc[1] == pytest.approx(np.cos(np.arcsin(1 / 1.5) / 2), abs=0.001)
        assert rows["r"].iloc[1] < rows["r_downward"].iloc[1] - 0.3
    assert "R down by rotating" in printed
    assert "There is hysteresis: at k = 1.5," in opening_of(results.folder)
    page = (tmp_path / "out" / "results" / "report.html").read_text()
    for text in (" ".join(printed.split()), page):
        assert all(f"On the way {way}, the theory" in text for way in ("up", "down"))


def test_a_theory_alone_has_no_loop_without_inertia(command):
    assert "only with --inertia" in command(f"{LINE} --theory-only", status=2)


def test_a_flag_and_a_sweep_of_the_inertia_contradict_each_other(command):
    assert "both set inertia" in command(f"{LINE} --inertia 1 --sweep inertia=0,1", status=2)
