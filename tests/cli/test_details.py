"""The short answer, the flag for the rest, and the point of a map's details."""

import math
import re

import pytest

from kuranet import answer, open_results
from project import opening_of

# Two nodes whose rates differ by 2 lock at k = 1. Below that, R swings the more the weaker k is.
MAP = (
    "analyze pair.csv --frequencies rates.csv --out out --sweep noise=0,0.001 --absolute --pair"
    " --couplings 0.3,0.99,1.5,2,3,4,5,6,7,8,9,10 --transient 20 --duration 200"
)


@pytest.fixture(autouse=True)
def pair(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pair.csv").write_text("source,target\na,b\nb,a\n")
    (tmp_path / "rates.csv").write_text("node,frequency\na,-1\nb,1\n")


def written(folder, name):
    return {path: path.stat().st_mtime_ns for path in folder.rglob(name)}


def test_a_maps_details_are_recorded_at_its_peak_or_where_the_user_says(command, tmp_path):
    printed, results = command(MAP), open_results("out")
    short = answer(results, short=True)
    assert opening_of(results.folder).splitlines() == short
    assert re.search("^Noise: D = 0.001 .*, at the last of 2 values", printed, re.MULTILINE)
    assert printed.partition("\n\n")[2].split() == [
        *" ".join(short).split(),
        "Report:",
        "out/results/report.html",
    ]
    assert "marked on the map, noise D = 0.001 and coupling k = 0.3," in short[0]
    for table in (results.recordings, results.pairs):
        assert 0.3 in table.query("noise > 0")["coupling"].to_numpy()

    page = written(tmp_path, "report.html")
    assert "Simulated global order R, by coupling" in command(f"{MAP} --verbose")
    assert written(tmp_path, "report.html") == page

    simulations = written(tmp_path, "simulation.parquet")
    command(f"{MAP} --at noise=0,k=9.9")
    results, locked = open_results("out"), math.cos(math.asin(1 / 10) / 2)
    assert f"noise D = 0 and coupling k = 10, R is {locked:.2f}" in opening_of(results.folder)
    series = results.recordings.query("noise == 0 and coupling == 10")["global_r"]
    assert series.mean() == pytest.approx(locked, abs=1e-4)
    assert written(tmp_path, "simulation.parquet") == simulations


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--at noise=0.5", "the map runs from 0 to 0.001"),
        ("--at k=11", "the map runs from 0.3 to 10"),
        ("--at delay=1", "'delay' is not one of noise, coupling"),
        ("--at k=1,k/k_c=2", "the coupling twice"),
        ("--at k=1 --at k=2", "one value for each key"),
        ("--at 3", "one value for each key"),
    ],
)
def test_a_point_that_is_not_on_the_map_is_refused(command, tmp_path, flags, cause):
    assert cause in command(f"{MAP} {flags}", status=2)
    assert not written(tmp_path, "*.parquet")


def test_only_a_map_has_a_point_to_choose(command):
    assert "needs a sweep" in command("analyze pair.csv --out out --at k=1", status=2)
