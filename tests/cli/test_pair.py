"""What ``analyze`` does with the pair theory."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag

from kuranet import open_results, predict_curve, read_frequencies, read_network
from kuranet.cli import pair
from kuranet.figures import plot_map, plot_order, plot_phase_locking, plot_sets


@pytest.fixture
def analyze(command, tmp_path):
    """Two cliques of 12 and 8 nodes at rates of their own, with one edge each way between them."""
    module = np.arange(20) >= 12
    matrix = (module[:, None] == module) & ~np.eye(20, dtype=bool)
    matrix[0, 19] = matrix[19, 0] = True
    names = np.array([f"n{n}" for n in range(20)])
    targets, sources = matrix.nonzero()
    tables = {
        "edges": {"source": names[sources], "target": names[targets]},
        "rates": {"node": names, "frequency": 1.0 + module},
        "sets": {"node": names, "set": np.where(module, "small", "large")},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "few.yaml").write_text("theories: [tat]")

    def run(flags, **options):
        files = "{0}/edges.csv --frequencies {0}/rates.csv --out {0}/out"
        line = f"analyze {files} --absolute --couplings 0,0.2,30 --realizations 1 --verbose {flags}"
        return " ".join(command(line.format(tmp_path), **options).split())

    return run


def test_with_several_groups_the_answer_rests_on_the_pair_theory(analyze, tmp_path):
    printed = analyze("--sets {0}/sets.csv --duration 400")
    assert "finds several groups at k = 0.2" in printed and "r is a poor measure" in printed
    assert "In the simulation, the root mean square of R rises from" in printed
    assert "its phase locking of two nodes is off the recorded one by" in printed
    results = open_results(tmp_path / "out")
    assert "pair" not in {*results.ranking["method"], *results.nodes["method"]}
    rows = results.summary.query("coupling == 0.2").set_index("method").loc[["simulation", "pair"]]
    np.testing.assert_allclose(rows["rms_r_mean"], np.hypot(0.6, 0.4), atol=0.01)
    np.testing.assert_allclose(rows["set_r:small_mean"], 1, atol=0.01)
    network = read_network(tmp_path / "edges.csv")
    rates = read_frequencies(tmp_path / "rates.csv", network)
    curve = predict_curve(network, "pair", [0.2, 30], frequencies=rates)
    stored = results.pairs["phase_locking"] * np.exp(1j * results.pairs["phase_difference"])
    np.testing.assert_allclose(stored, curve.coherence.ravel(), atol=1e-7)
    panels = plot_phase_locking(results).axes
    assert [axes.get_ylabel() for axes in panels] == ["Simulation", "", "Pair theory", ""]
    blocks = block_diag(np.ones((12, 12)), np.ones((8, 8)))
    np.testing.assert_array_equal([axes.images[0].get_array().round() for axes in panels[::2]], [blocks] * 2)


def test_a_map_by_the_pair_theory_alone(analyze, tmp_path):
    (tmp_path / "only.yaml").write_text("theories: []")
    printed = analyze("--theory-only --pair --config {0}/only.yaml --sets {0}/sets.csv --sweep noise=0,0.1")
    assert (
        "Predicted root mean square of R" in printed and "nan" not in printed and "no answer" not in printed
    )
    results = open_results(tmp_path / "out")
    assert results.summary["r_mean"].isna().all()
    assert [axes.get_ylabel() for axes in plot_order(results).axes] == ["Root mean square of R"]
    (image,) = (image for axes in plot_map(results).axes for image in axes.images)
    np.testing.assert_array_equal(image.get_array().ravel(), results.summary["global_r_mean"])
    assert len(plot_sets(results).axes[0].lines) == 3


@pytest.mark.parametrize(
    ("flags", "cheap", "solved", "noted"),
    [
        ("", 100, True, False),
        ("", 0, False, True),
        ("--pair", 0, True, False),
        ("--no-pair", 100, False, False),
        ("--config {0}/few.yaml", 100, False, False),
        ("--config {0}/few.yaml --pair", 0, True, False),
        ("--theory-only --sets {0}/sets.csv", 0, True, False),
        ("--inertia 1", 0, False, False),
    ],
)
def test_it_is_solved_unasked_only_where_cheap(analyze, monkeypatch, flags, cheap, solved, noted):
    runs = []
    monkeypatch.setattr(pair, "CHEAP", cheap)
    monkeypatch.setattr("kuranet.cli.runner.Run.execute", lambda run, **_: runs.append(run.layers[0]))
    assert ("Add --pair" in analyze(flags)) == noted
    assert ("pair" in runs[0]["examples"]["network"].get("theories", runs[0]["theories"])) == solved


def test_it_is_refused_where_it_does_not_hold(analyze, tmp_path):
    assert "--pair does not apply: the pair theory does not hold" in analyze("--pair --inertia 1", status=2)
    assert not (tmp_path / "out" / "results" / "tables").exists()


def test_a_finished_run_is_answered_without_snakemake_until_a_file_goes(analyze, monkeypatch, tmp_path):
    first = analyze("--theory-only --no-pair --config {0}/few.yaml")
    with monkeypatch.context() as patch:
        patch.delattr("kuranet.cli.runner.start_snakemake")
        assert analyze("--theory-only --no-pair --config {0}/few.yaml") == first
    (page := tmp_path / "out" / "results" / "report.html").unlink()
    assert analyze("--theory-only --no-pair --config {0}/few.yaml") == first and page.exists()


def test_delays_count_towards_its_cost(analyze, monkeypatch):
    monkeypatch.setattr("kuranet.cli.runner.Run.execute", lambda run, **_: None)
    monkeypatch.setattr(pair, "CHEAP", 0)
    minutes = [
        int(re.search(r"about (\d+) min", analyze(f"--realizations 10000 {flags}").replace(",", ""))[1])
        for flags in ("", "--delay 0.01")
    ]
    assert minutes[1] > 3 * minutes[0] > 0
