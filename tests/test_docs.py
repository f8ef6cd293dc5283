import doctest
import pkgutil
import re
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


def test_the_example_config_is_valid():
    overlay = yaml.safe_load((ROOT / "config" / "README.md").read_text().split("```yaml")[1].split("```")[0])
    paper = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    plan = Plan(merge(paper, overlay | {"run": ["sparse_signed"]}), ROOT / "scripts")
    assert plan.methods("sparse_signed") == ["simulation", "tat", "fda"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
