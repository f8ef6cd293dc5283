"""A private copy of the project, in which tests run the real workflow and edit its code."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import chdir
from functools import reduce
from html import unescape
from pathlib import Path

import pandas as pd
import yaml

from kuranet.pipeline import launch, worker
from kuranet.pipeline.config import merge
from kuranet.pipeline.freshness import Freshness
from kuranet.pipeline.graph import Graph
from kuranet.pipeline.plan import Plan

ROOT = Path(__file__).parent.parent
FORKED = ROOT / "tests" / "forked_snakemake.py"
TINY = {
    "run": ["drawn", "mine"],
    "claims": False,
    "realizations": 2,
    "couplings": {"values": [0.5, 1.5, 3]},
    "theories": ["tat", "fda"],
    "style": {"dpi": 50},
    "examples": {
        "drawn": {
            "network": {"family": "regular", "nodes": 40, "degree": 20},
            "signs": {"positive": 0.8, "drawn": "per_pair"},
        },
        "mine": {"network": {"file": "mine.csv"}, "realizations": 1, "theories": ["tat"]},
    },
}


def _completed(arguments, cores):
    config = [] if "--configfile" in arguments else ["--configfile", "tiny.yaml"]
    return [*arguments, "--nocolor", "--cores", str(cores), *config]


class Project:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.results = self.folder / "results"
        self.library = self.folder / "workflow" / "lib" / "kuranet"

    @classmethod
    def create(cls, folder):
        for name in ("workflow", "scripts", "config", "envs"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "Snakefile", folder)
        (folder / "mine.csv").write_text("source,target,weight\na,b,2\nb,c,3\nc,a,1\nc,b,1\n")
        (folder / "tiny.yaml").write_text(yaml.safe_dump(TINY))
        return cls(folder)

    def copy(self, folder):
        shutil.copytree(self.folder, folder, dirs_exist_ok=True)
        return Project(folder)

    def configure(self, overlay):
        path = self.folder / "tiny.yaml"
        path.write_text(yaml.safe_dump(merge(yaml.safe_load(path.read_text()), yaml.safe_load(overlay))))

    def append(self, module, text="EDITED = True\n"):
        with (self.library / module).open("a") as file:
            file.write(text)

    def start(self, *arguments, cores=2, wrapper=(), **options):
        """Snakemake as a user starts it."""
        return subprocess.Popen(
            [*wrapper, sys.executable, "-m", "snakemake", *_completed(arguments, cores)],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.library.parent)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )

    def run(self, *arguments, fails=False, cores=2, wrapper=None):
        """Without a wrapper, Snakemake is forked from the tests' worker, as are the jobs of unedited code."""
        if wrapper is not None or not (address := worker.start(ahead=())):
            process = self.start(*arguments, cores=cores, wrapper=wrapper or ())
            output = process.communicate()[0]
        else:
            environment = os.environ | {worker.ADDRESS: "" if self._edited() else address}
            request = json.dumps([_completed([*arguments, "--scheduler", "greedy"], cores), environment])
            with tempfile.NamedTemporaryFile("r") as log:
                command = [sys.executable, "-I", "-S", launch.__file__, address, FORKED, log.name]
                process = subprocess.run(
                    command, cwd=self.folder, input=request, text=True, capture_output=True
                )
                output = log.read()
        assert bool(process.returncode) == fails, output
        return output

    def _edited(self):
        return any(
            path.read_bytes() != (ROOT / path.relative_to(self.folder)).read_bytes()
            for path in self.library.rglob("*.py")
        )

    def jobs(self, *arguments):
        """How many jobs of each rule would run."""
        table = self.run(*arguments, "--dry-run").rpartition("Job stats:")[2].partition("total")[0]
        return Counter(
            {
                rule: int(count)
                for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE)
                if rule != "all"
            }
        )

    def stale(self, *overlays):
        """The default results that are not up to date by their marks, without the cost of Snakemake."""
        files = ("config/config.yaml", "tiny.yaml")
        layers = [yaml.safe_load((self.folder / name).read_text()) for name in files]
        with chdir(self.folder):
            plan = Plan(reduce(merge, [*layers, *map(yaml.safe_load, overlays)]), ROOT / "scripts")
            graph = Graph(plan, "results")
            graph.tables(), [graph.figure(name) for name in plan.usual_figures()]
            marks = Freshness(graph)
            return {
                path.removeprefix("results/")
                for path in graph.producers
                if marks.found(path) != marks.expected(path)
            }

    def provenance(self):
        return json.loads((self.results / "provenance.json").read_text())

    def table(self, name):
        return pd.read_parquet(self.results / "tables" / f"{name}.parquet")

    def written(self, pattern="realizations/**/*.*"):
        """When each result was written."""
        return {
            path: path.stat().st_mtime_ns
            for path in self.results.glob(pattern)
            if path.is_file() and path.name[0] != "."
        }

    def assert_same_numbers(self, other):
        for name in ("order_parameter", "summary", "networks", "nodes"):
            pd.testing.assert_frame_equal(self.table(name), other.table(name), check_exact=True)


def opening_of(results):
    """The text that a report opens with, once it is seen to have the form that all reports share."""
    page = Path(results, "report.html").read_text()
    form = (
        "<main>\n<header>\n<h1>.*</h1>\n<p>(.*)</p>\n((?:<aside>.*</aside>\n)*)<figure>.*</figure>\n</header>"
    )
    answer, warnings = (
        unescape(re.sub("<.*?>", "", part.replace("<sub>", "_"))) for part in re.search(form, page).groups()
    )
    assert len(re.findall(r"\.( |$)", answer)) <= 3, answer
    return f"{answer}\n{warnings}"
