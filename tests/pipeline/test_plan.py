import re

import pytest
import yaml

from kuranet import InputError
from kuranet.pipeline import resources
from kuranet.pipeline.config import Config, Example, Figure, Study, merge
from kuranet.pipeline.fingerprints import PACKAGE, imported_files
from kuranet.pipeline.plan import Plan
from kuranet.simulation.settings import SimulationSettings
from project import ROOT

PAPER = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(overlay="{}"):
    return Plan(merge(PAPER, yaml.safe_load(overlay)), ROOT / "scripts")


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("realisations: 3", "realisations: unknown key"),
        ("simulation: {stepp: 1}", "simulation.stepp: unknown key"),
        ("examples: {signed: {network: {degre: 3}}}", "examples.signed.network.degre: unknown key"),
        ("examples: {signed: {signs: {positiv: 1}}}", "examples.signed.signs.positiv: unknown key"),
        (
            "examples: {random_directed: {network: {probability: 1.5}}}",
            r"random_directed.network: probability.*1\.5",
        ),
        ("examples: {signed: {network: {nodes: 5, degree: 3}}}", r"examples.signed.network: .*degree"),
        ("examples: {new: {network: {family: lattice}}}", "'lattice' is not one of"),
        (
            "examples: {new: {network: {family: regular, nodes: 4}}}",
            "new.network.degree: this key is required",
        ),
        ("examples: {new: {network: {file: absent.csv}}}", "absent.csv: No such file"),
        ("examples: {'a b': {}}", "only letters"),
        ("examples: {signed: {simulate: false, theories: [dmft]}}", "no theory that applies"),
        ("theories: [tat, mft]", "'mft' is not one of"),
        ("couplings: {values: [1, -2]}", "couplings.values.1"),
        ("realizations: 0", "realizations: .*greater than 0"),
        ("realizations: 100001", "limit is 100,000"),
        ("examples: {signed: {network: {nodes: 1000000000}}}", "nodes must be .* to 100000000,"),
        ("examples: {random_directed: {network: {nodes: 1000000}}}", "edges.*limit is 2,000,000,000"),
        ("examples: {signed: {record: {couplings: [1], samples: 100000000}}}", "record.*limit"),
        ("simulation: {refinement: 1000000}", "refinement.* to 1024"),
        ("simulation: {transient: 1.0e+14}", "steps.*limit"),
        ("style: {dpi: 1000000}", "style: the pixels.*limit"),
        ("style: {column_width: 50, dpi: 2400}", "style: the pixels.*limit"),
        ("style: {font_size: 1000}", "style.font_size"),
        ("run: [sined]", "'sined' is not one of"),
        ("figures: {figure1: {realization: 10}}", "only 10"),
        ("studies: {finite_degree: {sweep: {values: [1500]}}}", "studies.finite_degree.*degree"),
    ],
)
def test_a_bad_config_gets_one_message(overlay, message):
    with pytest.raises(InputError, match=message) as caught:
        plan(overlay)
    assert "\n" not in str(caught.value)


def test_theories_that_do_not_apply_are_left_out_with_a_reason():
    paper = plan()
    assert paper.methods("signed") == ["simulation", "tat", "fda"]
    assert "negative" in paper.left_out("signed")["dmft"]
    assert paper.left_out("random_directed") == {}


def test_a_file_without_onset_needs_absolute_couplings(inputs):
    example = f"network: {{file: '{inputs / 'acyclic.txt'}'}}"
    with pytest.raises(InputError, match=r"acyclic.*unit: absolute"):
        plan(f"examples: {{mine: {{{example}}}}}")
    mine = plan(f"examples: {{mine: {{{example}, couplings: {{unit: absolute}}}}}}")
    assert "dpt" in mine.left_out("mine")
    assert mine.figures["mine"].kind == "overview"


def test_resources_grow_with_the_problem_and_the_attempt():
    small, large = plan(), plan("examples: {signed: {network: {nodes: 150000}}}")
    first = resources.needs(small, "simulation", ["signed"], 1)
    assert resources.needs(small, "simulation", ["signed"], 2) == (2 * first[0], 2 * first[1])
    assert all(
        more > 3 * less
        for more, less in zip(resources.needs(large, "simulation", ["signed"], 1), first, strict=True)
    )
    assert resources.threads(small, "signed") == 1 < resources.threads(large, "signed")


@pytest.mark.parametrize("stage", ["simulation", "recording"])
@pytest.mark.parametrize(
    "longer", ["duration: 1.0e+6", "duration: 1.0e+4, transient: 1.0e+6", "duration: 1.0e+4, step: 1.0e-5"]
)
def test_the_time_limit_follows_the_steps(stage, longer):
    def minutes(settings):
        keys = f"noise: 0.1, record: {{couplings: [3]}}, simulation: {{{settings}}}"
        return resources.needs(plan(f"examples: {{signed: {{{keys}}}}}"), stage, ["signed"], 1)[1]

    assert minutes(longer) > 30 * minutes("duration: 1.0e+4")


def reached(script):
    files = imported_files(ROOT / "scripts" / f"{script}.py")
    return {path.relative_to(PACKAGE).parts[0] for path in files if path.is_relative_to(PACKAGE)}


def test_data_flows_one_way():
    assert "theory" not in reached("simulate") | reached("generate_network") | reached("read_network")
    assert "simulation" not in reached("solve_theory") | reached("generate_network")
    assert not reached("plot") & {"generators", "readers"}
    # Figures know the names of the theories and the settings, and none of their code.
    drawn_from = imported_files(ROOT / "scripts" / "plot.py")
    computing = {path for part in ("simulation", "theory") for path in (PACKAGE / part).rglob("*.py")}
    assert {path.name for path in drawn_from & computing} == {"registry.py", "settings.py"}
    assert "readers" not in reached("generate_network")


def test_the_library_imports_itself_only_in_the_way_that_checksums_follow():
    unseen = re.compile(r"^\s*(from \.|from kuranet import|import kuranet)", re.MULTILINE)
    assert [path for path in PACKAGE.rglob("*.py") if unseen.search(path.read_text())] == []
    assert set((PACKAGE / "theory").glob("*.py")) <= imported_files(ROOT / "scripts" / "solve_theory.py")


def test_every_key_is_explained():
    manual = (ROOT / "config" / "README.md").read_text()
    keys = [key for model in (Config, Example, Figure, Study) for key in model.model_fields]
    assert [
        key for key in (*keys, *vars(SimulationSettings())) if not re.search(rf"`[\w.]*\b{key}\b", manual)
    ] == []
