import json
import os

import pandas as pd
import pytest

GATHERED = {"joined_table": 3}
BOTH = GATHERED | {"example_tables": 2, "node_table": 1, "figure_drawn": 1, "figure_mine": 1}
DRAWN = GATHERED | {"example_tables": 1, "figure_drawn": 1}
FIGURES = {"figure_drawn": 1, "figure_mine": 1}


def test_nothing_runs_twice(built):
    assert "Nothing to be done" in built.run()


def test_touching_files_runs_nothing(built):
    for path in [
        *built.library.rglob("*.py"),
        *built.folder.glob("scripts/*"),
        *built.folder.glob("*.*"),
        built.folder / "Snakefile",
        *built.written(),
    ]:
        path.touch()
    assert built.jobs() == {}


def test_touching_a_large_network_runs_nothing(fresh):
    fresh.configure("examples: {large: {network: {family: random_directed, nodes: 3000, probability: 0.2}}}")
    target = "results/realizations/large/0/dmft.parquet"
    fresh.run(target)
    network = fresh.results / "realizations" / "large" / "0" / "network.npz"
    assert network.stat().st_size > 1e6
    network.touch()
    assert fresh.jobs(target) == {}


def test_more_realizations_add_only_the_new_ones(fresh):
    fresh.configure("{run: [drawn], realizations: 10, theories: []}")
    fresh.run()
    old = fresh.written()
    fresh.configure("realizations: 12")
    assert fresh.jobs() == DRAWN | {"network": 2, "properties": 2, "simulation": 2}
    fresh.run()
    assert old.items() < fresh.written().items()
    assert set(fresh.table("summary")["realizations"]) == {12}


@pytest.mark.parametrize(
    ("overlay", "expected"),
    [
        (
            "examples: {drawn: {network: {degree: 18}}}",
            DRAWN | {"network": 2, "properties": 2, "simulation": 2, "theory": 4},
        ),
        ("examples: {drawn: {couplings: {values: [2]}}}", DRAWN | {"simulation": 2, "theory": 4}),
        ("style: {font_size: 12}", FIGURES),
        ("solvers: {fda: {tolerance: 1.0e-6}}", DRAWN | {"theory": 2}),
        ("simulation: {tolerance: 1.0e-6}", BOTH | {"simulation": 3}),
        ("examples: {signed: {network: {degree: 100}}}", {}),
    ],
)
def test_a_setting_reruns_what_depends_on_it(built, overlay, expected):
    built.configure(overlay)
    assert built.jobs() == expected


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("figures/style.py", FIGURES),
        ("theory/tat.py", BOTH | {"theory": 5}),
        ("simulation/steppers/adaptive/kernel.py", BOTH | {"simulation": 3}),
        ("analysis/diagnostics.py", GATHERED | FIGURES | {"example_tables": 2, "properties": 3}),
        ("cli/analyze.py", {}),
    ],
)
def test_code_reruns_what_depends_on_it(built, module, expected):
    built.append(module)
    assert built.jobs() == expected


def test_an_edited_kernel_is_compiled_anew(built, finished):
    target = "results/realizations/drawn/0/simulation.parquet"
    kernel = built.library / "simulation/steppers/adaptive/kernel.py"
    kernel.write_text(
        kernel.read_text().replace("* state.frequencies[node]", "* 3 * state.frequencies[node]")
    )
    built.run(target)
    assert (
        abs(
            pd.read_parquet(built.folder / target)["r"] - pd.read_parquet(finished.folder / target)["r"]
        ).max()
        > 0.05
    )


def test_a_network_files_content_reruns_all_that_depends_on_it(built):
    path = built.folder / "mine.csv"
    before = path.stat()
    path.write_text(path.read_text().replace("a,b,2", "a,b,5"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    own = {"network": 1, "properties": 1, "simulation": 1, "theory": 1, "example_tables": 1, "node_table": 1}
    assert built.jobs() == GATHERED | own | {"figure_mine": 1}


def test_the_quick_config_leaves_other_results_alone(built):
    before = built.written("**/*.*")
    built.run("figure6", "--configfile", "config/quick.yaml")
    added = built.written("**/*.*").items() - before.items()
    assert added
    assert all(path.is_relative_to(built.results / "quick") for path, _ in added)
    assert (
        json.loads((built.results / "quick" / "provenance.json").read_text())["config"]["realizations"] == 3
    )
    assert built.jobs() == {}
