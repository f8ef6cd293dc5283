"""One example with every further key, run once."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from kuranet.pipeline.comparing import correlation
from project import Project

PAIRS = """
run: [pairs]
report: {command: snakemake}
examples:
  pairs:
    network: {file: pairs.csv, lengths: lengths.csv}
    realizations: 1
    frequencies: {file: rates.csv, hertz: true}
    normalize: max
    couplings: {unit: absolute, values: [0, 4]}
    theories: [tat]
    sweep: {key: delays.mean, values: [0, 0.02]}
    record: {couplings: [4], duration: 20, samples: 201, nodes: 3}
    sets: {file: sides.csv}
    connectivity: {file: measured.csv}
    importance: true
"""
FILES = {
    "pairs.csv": "source,target,weight\na,b,2\nb,a,2\nc,d,1\nd,c,1\n",
    "lengths.csv": "source,target,length\na,b,5\nb,a,5\nc,d,5\nd,c,5\n",
    "rates.csv": "node,frequency\na,0.9\nb,1.1\nc,2\nd,2.2\n",
    "sides.csv": "node,side\na,left\nb,left\nc,right\nd,right\n",
    "measured.csv": ",a,b,c,d\na,1,0.7,0.1,0.1\nb,0.7,1,0.1,0.1\nc,0.1,0.1,1,0.7\nd,0.1,0.1,0.7,1\n",
}


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("swept"))
    for name, text in FILES.items():
        (project.folder / name).write_text(text)
    project.configure(PAIRS)
    project.run()
    return project


def test_each_delay_has_the_rate_of_its_exact_locked_state(swept):
    locked = swept.table("nodes").query("method == 'simulation' and coupling == 4 and node == 'a'")
    assert locked["mean_delay"].tolist() == [0, 0.02]
    for delay, rate in zip(locked["mean_delay"], locked["mean_frequency"], strict=True):
        gap = np.arcsin(0.2 * np.pi / (4 * np.cos(rate * delay)))
        assert rate == pytest.approx(2 * np.pi - 4 * np.sin(rate * delay) * np.cos(gap), abs=1e-3)
    assert swept.table("networks")["mean_delay"].tolist() == [0, 0.02]
    assert len(swept.table("summary")) == 6
    assert sparse.load_npz(swept.results / "realizations/pairs/0/mean_delay=0.02/network.npz").max() == 1


def test_sets_groups_and_connectivity(swept):
    row = swept.table("order_parameter").query("method == 'simulation' and mean_delay == 0").iloc[1]
    assert row["set_r:left"] == pytest.approx(np.cos(np.arcsin(0.2 * np.pi / 4) / 2), abs=1e-3)
    assert row["set_r:right"] == pytest.approx(np.cos(np.arcsin(0.2 * np.pi / 2) / 2), abs=1e-3)
    assert row["connectivity_correlation"] > 0.99
    a, b, c, d = swept.table("nodes").query("method == 'simulation' and coupling == 4")["group"][:4]
    assert a == b != c == d


def test_the_correlation_leaves_out_the_diagonal_and_what_was_not_measured():
    measured, simulated = np.random.default_rng(0).random((2, 4, 4))
    measured[0, 1] = np.nan
    pairs = np.isfinite(measured) & (np.eye(4) == 0)
    assert correlation(measured, simulated) == pytest.approx(
        np.corrcoef(measured[pairs], simulated[pairs])[0, 1]
    )
    assert np.isnan(correlation(measured, np.ones((4, 4))))


def test_recordings(swept):
    assert len(swept.table("recordings")) == 2 * 201
    matrix = swept.table("phase_locking").query("mean_delay == 0")
    matrix = matrix.pivot(index="node", columns="other", values="phase_locking")
    assert list(matrix) == ["a", "c", "d"]
    assert matrix.loc["c", "d"] == pytest.approx(1, abs=1e-4)
    assert matrix.loc["a", "c"] < 0.05
    phases = pd.read_parquet(swept.results / "realizations/pairs/0/mean_delay=0/phases.parquet")
    late = phases.query("node == 'a' and time >= 10")["phase"]
    assert late.iloc[-1] - late.iloc[0] == pytest.approx(20 * np.pi, abs=0.01)


def test_importance_and_the_reason_for_no_full_locking(swept):
    assert set(swept.table("node_importance").head(2)["node"]) == {"a", "b"}
    assert swept.table("edge_importance")["source"][0] in "ab"
    assert swept.table("networks")["no_full_locking"].str.len().gt(0).tolist() == [True, True]


def test_the_map_and_the_report(swept):
    assert (swept.results / "figures" / "pairs.png").stat().st_size > 2000
    assert "snakemake" in (swept.results / "report.html").read_text()
    assert swept.provenance()["swept"] == {"pairs": ["mean_delay"]}
    assert swept.provenance()["made_otherwise"] == []
    assert set(swept.provenance()["inputs"]) == set(FILES)


def test_another_delay_computes_only_that_one(swept):
    stale = swept.stale("examples: {pairs: {sweep: {values: [0.02, 0.01, 0]}}}")
    assert {path.split("/")[3] for path in stale if path.startswith("realizations")} == {"mean_delay=0.01"}


def test_a_second_file_counts_by_its_content(swept, tmp_path):
    copy = swept.copy(tmp_path)
    (tmp_path / "lengths.csv").rename(tmp_path / "moved.csv")
    copy.configure("examples: {pairs: {network: {lengths: moved.csv}}}")
    assert copy.stale() == set()
    (tmp_path / "moved.csv").write_text(FILES["lengths.csv"].replace("a,b,5", "a,b,6"))
    assert "realizations/pairs/0/mean_delay=0.02/simulation.parquet" in copy.stale()


def test_a_figure_past_the_paper_shares_the_realizations(built):
    built.configure(
        "figures: {more: {kind: overview, example: drawn, theories: [rotating], extension: true}}"
    )
    assert built.stale() == set()
    assert built.jobs("figure_more") == {"theory": 2, "example_tables": 1, "figure_more": 1}
