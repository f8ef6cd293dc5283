import doctest
import inspect
import pkgutil
import re
import shlex
import subprocess
import sys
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
    *sorted(ROOT.glob("docs/*.md")),
]


def test_the_docstrings_examples_run():
    names = [found.name for found in pkgutil.walk_packages(kuranet.__path__, "kuranet.")]
    results = [doctest.testmod(import_module(name)) for name in names if name != "kuranet.__main__"]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)


def test_the_manuals_example_runs_and_every_public_name_is_in_it():
    page = ROOT / "docs" / "your-network.md"
    result = doctest.testfile(str(page), module_relative=False)
    assert result.attempted
    assert not result.failed
    assert [name for name in kuranet.__all__ if getattr(kuranet, name) and name not in page.read_text()] == [
        "__version__"
    ]


def test_the_example_of_basin_stability_runs():
    assert doctest.testfile(str(ROOT / "docs" / "power-grids.md"), module_relative=False) == (0, 4)


def sessions(page):
    """Each command of the page's console blocks, with what it is said to print."""
    text = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)).replace("\\\n", "")
    return [entry.split("\n", 1) for entry in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]


def test_the_first_steps_print_what_the_pages_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Both pages begin with the same commands.
    run = cache(lambda *words: subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True))
    for page in (ROOT / "README.md", ROOT / "docs" / "tutorial.md"):
        commands = sessions(page)
        assert commands
        for line, shown in commands:
            done = run(*shlex.split(line, comments=True))
            assert done.returncode == 0, done.stderr
            assert doctest.OutputChecker().check_output(shown or "...", done.stdout, doctest.ELLIPSIS), (
                done.stdout
            )
        assert not doctest.testfile(str(page), module_relative=False).failed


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
    for path, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
