"""What is up to date is said by the results themselves."""

import os
import shutil
import time

import pandas as pd
import pytest

from kuranet.store.files import read_metadata, read_table, write_table

DRAWN = {f"tables/examples/drawn/{name}.parquet" for name in ("order_parameter", "summary", "networks")}


@pytest.fixture
def bare(built):
    """A copy that has lost .snakemake/, and whose file times are in no order."""
    shutil.rmtree(built.folder / ".snakemake")
    for age, path in enumerate(built.written("**/*.*")):
        os.utime(path, (time.time() + 1000 * (age * 7 % 11 - 8),) * 2)
    return built


def test_a_copy_keeps_its_work_and_still_notices_a_change(bare):
    (bare.folder / "mine.csv").rename(bare.folder / "moved.csv")
    bare.configure("examples: {mine: {network: {file: moved.csv}}}")
    bare.append("simulation/sweep.py", '# A comment.\n"""And a docstring."""\n')
    assert bare.jobs() == {}
    bare.configure("examples: {drawn: {couplings: {values: [2]}}}")
    before, mine = bare.written("**/*.*"), bare.written("realizations/mine/**/*.*")
    assert bare.jobs()["simulation"] == 2
    assert bare.written("**/*.*") == before
    contents = {path: path.read_bytes() for path in mine}
    bare.run()
    assert bare.table("summary").query("example == 'drawn'")["k_over_kc"].tolist() == [2, 2, 2]
    assert contents == {path: path.read_bytes() for path in mine}
    assert bare.provenance()["config"]["examples"]["drawn"]["couplings"]["values"] == [2]
    assert bare.stale() == set()


@pytest.mark.parametrize("overlay", ["realizations: 1", "theories: [tat]"])
def test_fewer_realizations_or_theories_outdate_tables_figures_and_pages(finished, overlay):
    stale = finished.stale(overlay)
    assert stale >= DRAWN | {
        "tables/summary.parquet",
        "figures/drawn.png",
        "figures/drawn.pdf",
        "report/summary.html",
    }
    assert not [path for path in stale if "realizations" in path or "mine" in path]


def test_provenance_tells_only_of_settings_that_made_the_tables(bare):
    record = bare.provenance()
    bare.run("results/realizations/drawn/0/tat.parquet", "--config", "seed=1")
    assert bare.provenance() == record
    # The realization was rebuilt and its tables were not, so each seed now misses something.
    assert bare.stale("seed: 1") >= DRAWN
    assert bare.stale() == {
        f"realizations/drawn/0/{name}" for name in ("network.npz", "frequencies.parquet", "tat.parquet")
    }
    bare.run("results/tables/examples/mine/summary.parquet", "--config", "seed=1")
    assert "config" not in bare.provenance()


def test_what_is_forced_reaches_the_tables(bare):
    jobs = bare.jobs("--forcerun", "simulation")
    assert jobs.items() >= {"simulation": 3, "example_tables": 2, "figure_mine": 1}.items()
    assert not jobs.keys() & {"network", "theory"}


def test_a_rebuilt_realization_hides_nothing_that_follows_it(bare):
    path = bare.results / "realizations" / "drawn" / "0" / "tat.parquet"
    shutil.copy(path.with_name("fda.parquet"), path)
    (bare.results / "figures" / "drawn.png").unlink()
    assert bare.jobs().items() >= {"theory": 1, "figure_drawn": 1}.items()


def test_a_result_in_a_newer_format_is_not_replaced(built):
    path = built.results / "realizations" / "drawn" / "0" / "tat.parquet"
    write_table(path, [read_table(path)[0]], {"format_version": 99})
    assert "format version 99" in built.run(fails=True)
    assert read_metadata(path) == {"format_version": 99}


@pytest.fixture
def released(fresh, inputs):
    """The first release's realization of the example ``mine``."""
    shutil.copytree(inputs / "format1", fresh.results / "realizations" / "mine" / "0")
    fresh.configure("{run: [mine], examples: {mine: {realizations: 2}}}")
    return fresh


def test_the_first_releases_results_are_extended(released, inputs):
    assert "kuranet 0.1.0 are kept" in released.run("tables")
    for name in ("network.npz", "frequencies.parquet", "simulation.parquet"):
        assert (released.results / "realizations/mine/0" / name).read_bytes() == (
            inputs / "format1" / name
        ).read_bytes()
    simulated = released.table("order_parameter").query("method == 'simulation'").set_index("realization")
    assert (
        simulated.loc[0, "r"].tolist()
        == pd.read_parquet(inputs / "format1" / "simulation.parquet")["r"].tolist()
    )
    assert simulated["global_r"].notna().tolist() == [False] * 3 + [True] * 3
    # R of the new realization alone must not pass for the mean of both.
    means = released.table("summary").query("method == 'simulation'")
    assert set(means["realizations"]) == {2}
    assert "global_r_mean" not in means or means["global_r_mean"].isna().all()
    assert released.provenance()["kept_from_release"] == {"mine": [0]}


@pytest.mark.parametrize(
    ("overlay", "kept"),
    [
        ("{}", 3),
        ("simulation: {target_error: 0.01}", 2),
        ("couplings: {values: [1]}", 2),
        ("seed: 1", 0),
        ("noise: 0.1", 0),
        ("examples: {mine: {network: {undirected: true, unweighted: true}}}", 0),
    ],
)
def test_they_are_kept_only_under_their_own_parameters(released, overlay, kept):
    names = ("network.npz", "frequencies.parquet", "simulation.parquet")
    assert len({f"realizations/mine/0/{name}" for name in names} - released.stale(overlay)) == kept
