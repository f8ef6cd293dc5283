"""What an upgrade keeps, and what an edit of the code does not."""

import shutil

import pandas as pd
import pytest
from scipy import sparse

from kuranet.pipeline.numerics import CHANGES
from kuranet.store.files import read_archive, read_table, write_matrix, write_table

BRAIN = "realizations/brain/0/mean_delay=0.005"
CORRECTION = """
CHANGES["simulate"][max(CHANGES["simulate"]) + 1] = Change(
    "sets were miscounted", lambda parameters: "sets" in parameters["source"]
)
"""


@pytest.fixture
def stored(fresh, inputs):
    """Realizations with noise and delays, as kuranet 0.2.0 stored them."""
    shutil.copytree(inputs / "format1_delayed", fresh.folder, dirs_exist_ok=True)
    return fresh


@pytest.fixture
def released(stored, monkeypatch):
    """The same, under code whose corrections since then touch none of it."""
    stored.append("pipeline/numerics.py", 'CHANGES["simulate"] = dict.fromkeys(CHANGES["simulate"], _KEPT)\n')
    monkeypatch.setitem(CHANGES, "simulate", dict.fromkeys(CHANGES["simulate"], CHANGES["simulate"][1]))
    stored.configure("simulation: {max_steps: 2000000}")
    return stored


def test_the_corrected_measures_are_run_again_and_the_rest_stays(stored):
    before = stored.written()
    output = stored.run("tables")
    assert "the measures of R have been corrected" in output and "show the settled state" in output
    rewritten = {path.stem for path, _ in before.items() - stored.written().items()}
    assert rewritten == {"simulation", "recording", "phases", "phase_locking"}


def test_a_released_folder_is_extended_and_its_simulations_are_kept(released):
    before = {path: path.read_bytes() for path in released.written("realizations/**/[fns]*.*")}
    released.configure("{realizations: 2, examples: {brain: {sweep: {values: [0.005, 0.01]}}}}")
    assert released.jobs()["simulation"] == 3 + 1
    released.run()
    assert before == {path: path.read_bytes() for path in before}
    rows = released.table("order_parameter").query("method == 'simulation'")
    assert len(rows) == 2 * (4 + 2)
    assert (
        rows["r"][:2].tolist()
        == pd.read_parquet(released.results / BRAIN / "simulation.parquet")["r"].tolist()
    )
    assert released.jobs() == {}


@pytest.mark.parametrize(
    "overlay",
    ["noise: 0.6", "seed: 1", "simulation: {tolerance: 1.0e-5}", "examples: {brain: {normalize: max}}"],
)
def test_they_are_kept_only_under_their_own_settings(released, overlay):
    assert f"{BRAIN}/simulation.parquet" in released.stale(overlay) - released.stale()


def test_a_result_of_another_realization_is_not_kept(released):
    shutil.copytree(released.results / "realizations/drawn/0", released.results / "realizations/drawn/1")
    assert "realizations/drawn/1/simulation.parquet" in released.stale("realizations: 2")


def test_a_correction_reruns_what_it_touches_and_says_why(released):
    released.append("pipeline/numerics.py", CORRECTION)
    untouched = released.written("realizations/drawn/0/simulation.parquet")
    touched = released.written(f"{BRAIN}/simulation.parquet")
    assert "sets were miscounted" in released.run("tables")
    assert untouched.items() <= released.written().items()
    assert not touched.items() & released.written().items()
    assert "sets were miscounted" not in released.run("tables")


@pytest.mark.parametrize("part", ["set", "frequency", "lengths"])
def test_what_a_release_misread_is_run_again_with_a_note(released, part):
    if part == "lengths":
        matrix, metadata, arrays = read_archive(path := released.results / BRAIN / "network.npz")
        write_matrix(path, sparse.csr_array(matrix), metadata, arrays | {part: arrays[part][::-1]})
    else:
        table, metadata = read_table(path := released.results / BRAIN / "frequencies.parquet")
        place = table.column_names.index(part)
        write_table(path, [table.set_column(place, part, table[part].take([3, 2, 1, 0]))], metadata)
    assert "read differently" in released.run("--dry-run")
    assert released.jobs()["simulation"] == 1


def test_an_undeclared_edit_reruns_and_says_how_to_keep_the_results(released):
    released.append("simulation/steppers/fixed/noise.py")
    assert "scripts/declare_numerics.sh" in released.run("--dry-run")
    assert released.jobs()["simulation"] == 2


def edit_in_the_first_job(project, module, edit):
    code = f"import pathlib\n_ = pathlib.Path({str(project.library / module)!r})\n_.write_text({edit})\n"
    with (project.folder / "scripts" / "generate_network.py").open("a") as script:
        script.write(code)


@pytest.mark.parametrize("warm", [True, False])
def test_code_that_is_edited_during_a_run_seals_no_result(fresh, finished, warm):
    target, path = "results/realizations/drawn/0/fda.parquet", fresh.library / "pipeline" / "solving.py"
    sound = path.read_text()
    spoilt = sound.replace("method, couplings_of(job, drawn)", "method, 2 * couplings_of(job, drawn)")
    assert spoilt != sound
    edit_in_the_first_job(fresh, "pipeline/solving.py", repr(spoilt))
    if not warm:
        fresh.append("pipeline/worker.py", "start = lambda ahead: ''\n")
    output = fresh.start(target).communicate()[0]
    path.write_text(sound)
    if (fresh.folder / target).exists():
        assert pd.read_parquet(fresh.folder / target).equals(pd.read_parquet(finished.folder / target))
    else:
        assert "edited during the run" in output


def test_touch_does_not_pretend(built):
    assert "--touch" in built.run("--touch")
    built.configure("seed: 1")
    before = built.written()
    assert "error: --touch" in built.run("--touch", fails=True)
    assert built.written() == before


def test_rerun_triggers_are_not_overridden_in_silence(built):
    assert "--rerun-triggers has no effect" in built.run("--rerun-triggers", "mtime")
    assert "--rerun-triggers has no effect" not in built.run()


def test_plain_snakemake_shows_the_notes(fresh):
    (fresh.folder / "sets.csv").write_text("node,set\na,x\nb,x\nc,y\nstray,y\n")
    fresh.configure(
        "{run: [mine], noise: 0.1, simulation: {step: 1, duration: 9}, theories: [],"
        " examples: {mine: {sets: {file: sets.csv}}}}"
    )
    output = fresh.run("tables")
    assert "'stray'" in output and "is not stable" in output
