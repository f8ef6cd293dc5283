import doctest
import inspect
import math
import pkgutil
import re
import runpy
import shlex
import subprocess
import sys
import textwrap
from functools import cache
from importlib import import_module

import pytest
import yaml

import kuranet
from kuranet.pipeline.config import merge
from kuranet.pipeline.plan import Plan
from project import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "config" / "README.md",
    ROOT / "results" / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]
CASE = """function mpc = two
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0; 2 1 50 0];
mpc.gen = [1 50 0 0 0 1 100 1];
mpc.branch = [1 2 0 0.5 0];
"""


def test_the_docstrings_examples_run():
    names = [found.name for found in pkgutil.walk_packages(kuranet.__path__, "kuranet.")]
    results = [doctest.testmod(import_module(name)) for name in names if name != "kuranet.__main__"]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs" / "reference" / "python.md").read_text()
    assert [name for name in kuranet.__all__ if getattr(kuranet, name) and name not in page] == [
        "__version__"
    ]


@pytest.mark.parametrize("name", ["power-grids", "trust", "your-model"])
def test_a_pages_python_gives_what_it_shows(name):
    result = doctest.testfile(str(ROOT / "docs" / f"{name}.md"), module_relative=False)
    assert result.attempted and not result.failed


def sessions(page):
    """Each command of the page's console blocks, with what it is said to print."""
    text = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)).replace("\\\n", "")
    return [entry.split("\n", 1) for entry in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]


def test_the_first_steps_print_what_the_pages_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Both pages begin with the same commands.
    run = cache(lambda *words: subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True))
    for page in (ROOT / "README.md", ROOT / "docs" / "your-network.md"):
        commands = sessions(page)
        assert commands
        for line, shown in commands:
            done = run(*shlex.split(line, comments=True))
            assert done.returncode == 0, done.stderr
            assert doctest.OutputChecker().check_output(shown or "...", done.stdout, doctest.ELLIPSIS), (
                done.stdout
            )
    assert not doctest.testfile(str(ROOT / "docs" / "tutorial.md"), module_relative=False).failed


def test_the_readmes_jobs_start_and_its_rule_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "README.md").read_text()
    (tmp_path / "rule.py").write_text(textwrap.dedent(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1]))
    (tmp_path / "case39.m").write_text(CASE)
    jobs = re.findall(r"\| `(kuranet .*)` \|", text)
    assert len(jobs) == 5
    # Other tests run each kind of job to its end.
    for line in (re.search("`(kuranet example .*?)`", text)[1], *(f"{job} --snakemake=-n" for job in jobs)):
        done = subprocess.run([sys.executable, "-m", *line.split()], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    pair, rule = kuranet.Network.from_matrix([[0, 1], [1, 0]], rows="targets"), runpy.run_path("rule.py")
    # Two like nodes fall into phase, where the lag slows both by k sin(alpha).
    found = kuranet.simulate(pair, [1, 1], 2.0, dynamics=rule["lagged"])
    assert found.omega[0] == pytest.approx(1 - 2 * math.sin(0.5), abs=1e-3)


def test_public_functions_explain_their_keywords():
    public = [getattr(kuranet, name) for name in kuranet.__all__]
    public += [getattr(kuranet.figures, name) for name in dir(kuranet.figures) if name.startswith("plot_")]
    for function in filter(inspect.isfunction, public):
        text, parameters = inspect.getdoc(function), inspect.signature(function).parameters.values()
        assert "Parameters\n---" in text and "Examples\n---" in text, function
        assert "Returns\n---" in text or inspect.signature(function).return_annotation is None, function
        if twin := re.search(r"and all the others\n +As for ``(\w+)``", text):
            text = inspect.getdoc(getattr(kuranet, twin[1]))
        for parameter in parameters:
            assert parameter.kind != parameter.VAR_KEYWORD and re.search(rf"\b{parameter.name}\b", text), (
                function
            )


def test_the_example_config_is_valid():
    overlay = yaml.safe_load((ROOT / "config" / "README.md").read_text().split("```yaml")[1].split("```")[0])
    paper = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    plan = Plan(merge(paper, overlay | {"run": ["sparse_signed"]}), ROOT / "scripts")
    assert plan.methods("sparse_signed") == ["simulation", "tat", "fda"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    assert all((page.parent / path).exists() for path in re.findall(r'src="(.*?)"', page.read_text()))
    for path, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
