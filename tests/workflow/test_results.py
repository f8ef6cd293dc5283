import hashlib
import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from scipy import sparse

import kuranet

SMALL_PAPER = """
run: null
claims: true
realizations: 2
couplings: {values: [0.5, 1, 1.2, 3]}
theories: [tat, fda, dmft, dpt]
examples:
  random_directed: {network: {nodes: 150}}
  regular_undirected: {network: {nodes: 150, degree: 20}, realizations: 1, theories: []}
  strongly_asymmetric: {network: {nodes: 150, degree: 40}}
  signed: {network: {nodes: 150, degree: 40}, realizations: 1}
  frustrated: {network: {nodes: 150, degree: 40}, couplings: {values: [2, 8]}}
  signed_directed: {network: {nodes: 150}, realizations: 1, simulate: false}
"""
SMALL_STUDIES = """
studies:
  lags:
    figure: phase_lags
    base: &base
      realizations: 1
      network: {family: regular, nodes: 40, degree: 20}
      theories: [tat]
    cases: {uniform: {lags: {mean: 0.3}, theories: [rotating]}}
  signs:
    figure: sign_and_direction
    base: *base
    cases: {by_source: {signs: {drawn: per_source}, spectrum: true}}
    sweep: {key: signs.positive, values: [0.9, 0.8]}
"""


def test_the_tables_hold_what_the_library_computes(finished):
    folder = finished.results / "realizations" / "drawn" / "1"
    matrix = sparse.load_npz(folder / "network.npz")
    network = kuranet.Network.from_matrix(matrix, rows="targets")
    frequencies = pd.read_parquet(folder / "frequencies.parquet")["frequency"].to_numpy()
    row = finished.table("networks").query("example == 'drawn' and realization == 1").iloc[0]
    assert row["leading_eigenvalue"] == pytest.approx(np.linalg.eigvalsh(matrix.toarray())[-1])
    assert row["critical_coupling"] == pytest.approx(8 / (3 * np.pi) / row["leading_eigenvalue"])

    points = finished.table("order_parameter").query(
        "example == 'drawn' and realization == 1 and k_over_kc == 3"
    )
    assert points["coupling"].tolist() == pytest.approx([3 * row["critical_coupling"]] * 3)
    r, couplings = points.set_index("method")["r"], points["coupling"].to_numpy()[:1]
    assert r["simulation"] == pytest.approx(
        kuranet.simulate(network, frequencies, couplings)["r"][0], abs=1e-3
    )
    assert r["fda"] == pytest.approx(kuranet.predict(network, "fda", couplings)["r"][0], abs=1e-6)


def test_one_core_and_other_examples_change_no_number(finished, fresh):
    fresh.run("results/realizations/drawn/1/simulation.parquet", cores=1)
    assert {path.name for path in fresh.written()} == {
        "network.npz",
        "frequencies.parquet",
        "simulation.parquet",
    }
    fresh.run("tables", cores=1)
    fresh.assert_same_numbers(finished)


def test_results_say_where_they_came_from(finished):
    record = json.loads((finished.results / "provenance.json").read_text())
    assert record["inputs"] == {
        "mine.csv": hashlib.sha256((finished.folder / "mine.csv").read_bytes()).hexdigest()
    }
    assert record["packages"]["numpy"] == np.__version__
    assert record["config"]["examples"]["drawn"]["simulation"]["protocol"] == "independent"
    for path in finished.written("**/*.parquet"):
        metadata = json.loads(pq.read_schema(path).metadata[b"kuranet"])
        assert (metadata["package_version"], metadata["seed"]) == (kuranet.__version__, 0)
        assert '"network"' in json.dumps(metadata["parameters"])


def test_figure2_needs_only_its_own_example(fresh):
    output = fresh.run("figure2", "--dry-run", "--configfile", "config/config.yaml")
    assert {line.split("=")[1].split(",")[0] for line in output.splitlines() if "wildcards: " in line} == {
        "strongly_asymmetric"
    }


def test_a_bad_config_stops_everything_with_one_line(fresh):
    fresh.configure("examples: {random_directed: {network: {probability: 1.5}}}")
    output = fresh.run(fails=True)
    assert "error: config key examples.random_directed.network: probability" in output
    assert "Traceback" not in output
    assert not fresh.results.exists()


def test_the_whole_paper_and_its_report_at_a_small_size(built):
    built.configure(SMALL_PAPER)
    built.run()
    for name in (*(f"figure{number}" for number in range(1, 7)), "regular_undirected", "signed_directed"):
        assert (built.results / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (built.results / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    claims = built.table("claims").set_index("claim")
    assert len(claims) >= 20
    assert claims.loc["r approaches 1/3", "verdict"] == "not tested"
    assert claims.loc["The DMFT puts the onset too early", "verdict"] != "not tested"
    assert len(built.table("spectrum")) == 150
    assert not (built.results / "realizations" / "signed" / "0" / "dmft.parquet").exists()
    built.run("--report", "report.html")
    report = (built.folder / "report.html").read_text()
    assert all(
        name in report
        for name in ("figure5.png", "claims.html", "summary.parquet", "one point a realization")
    )


def test_a_study_needs_only_config(fresh):
    fresh.configure(SMALL_STUDIES)
    fresh.run("figure_lags", "figure_signs")
    assert fresh.table("studies/signs/measures")["value"].unique().tolist() == [0.9, 0.8]
    rates = fresh.table("studies/lags/summary").query("k_over_kc == 3").set_index("method")["omega_mean"]
    assert rates["rotating"] == pytest.approx(rates["simulation"], abs=0.01)
    assert rates["rotating"] > 0.3
