"""The record of what a results folder was built from."""

import json
import platform
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from kuranet.errors import InputError
from kuranet.pipeline.fingerprints import PACKAGE
from kuranet.pipeline.freshness import Freshness
from kuranet.pipeline.graph import STABILITY_TABLES
from kuranet.pipeline.importing import files_in
from kuranet.pipeline.leftovers import left_behind, unwanted_tables
from kuranet.pipeline.ownership import own_files
from kuranet.pipeline.plan import Plan
from kuranet.store.files import PROVENANCE, UNMARKED, stamp, write_text

MIXED = "The tables were made with different settings. Each has its own in its metadata."


def write_provenance(freshness: Freshness) -> None:
    """Record the config if its tables were made with it. Any job that writes a table erases the record."""
    graph, path = freshness.graph, Path(freshness.graph.root, PROVENANCE)
    tables = graph.all_tables()
    consistent = all(map(freshness.fresh, filter(freshness.found, tables)))
    dropped = left_behind(freshness, finished=all(map(freshness.fresh, tables)))
    for unwanted in [*dropped, *unwanted_tables(graph) * consistent]:
        Path(unwanted).unlink(missing_ok=True)
    if consistent or not path.exists():
        record = describe(freshness) if consistent else stamp(note=MIXED, **_software())
        write_text(path, json.dumps(record, indent=2) + "\n")


def describe(freshness: Freshness) -> dict[str, Any]:
    """The resolved config, package versions, git commit, input checksums, and files of other configs."""
    graph, plan = freshness.graph, freshness.graph.plan
    others = sorted(_made_otherwise(freshness) - set(unwanted_tables(graph)))
    others = [path.removeprefix(f"{graph.root}/") for path in others]
    changed = {path.split("/")[2] for path in others if path.startswith("tables/examples/")} - set(plan.run)
    examples = {
        name: one.model_dump(mode="json") for name, one in plan.examples.items() if name not in changed
    }
    return stamp(
        **_software(),
        inputs=inputs_of(plan),
        reading={name: reading for name in plan.run if (reading := plan.survey(name).reading)},
        notes={name: plan.notes(name) for name in plan.run},
        theories_left_out={name: plan.left_out(name) for name in plan.run},
        swept={name: plan.swept(name) for name in plan.run},
        kept_from_release=kept_realizations(freshness),
        made_otherwise=others,
        config=plan.config.model_dump(mode="json") | {"examples": examples},
    )


def inputs_of(plan: Plan, cohort: bool = True) -> dict[str, str]:
    """The checksum of each of the user's files, with or without those of a ``cohort`` of several subjects."""
    entries = [plan.source(name) | plan.code(name) for name in plan.run]
    entries += map(plan.subject, plan.subjects) if cohort or len(plan.subjects) == 1 else ()
    return dict(file for entry in entries for file in files_in(entry))


def kept_realizations(freshness: Freshness) -> dict[str, list[int]]:
    """By example, the realizations whose simulation is that of the first release."""
    kept: dict[str, list[int]] = {}
    for path, task in freshness.graph.producers.items():
        if task.script == "simulate" and str(freshness.expected(path)).startswith(UNMARKED):
            kept.setdefault(task.arguments["example"], []).append(task.arguments["realization"])
    return kept


def _made_otherwise(freshness: Freshness) -> set[str]:
    """The tables, figures and pages in the folder that this config would not give."""
    graph, plan = freshness.graph, freshness.graph.plan
    patterns = ("tables/**/*.parquet", "figures/*.p[dn][fg]", "report/*.html", "report.html", "claims.md")
    present = own_files(graph.root, *patterns)
    graph.tables()
    for path in present:
        # Entering a job in the graph fails where the config no longer has its example, or lacks its file.
        with suppress(InputError, KeyError):
            match Path(path).relative_to(graph.root).with_suffix("").parts:
                case ("figures", name):
                    graph.figure(name)
                case ("tables", "studies", name, _):
                    graph.study_tables(name)
                case ("tables", "examples", name, table):
                    makers = {"spectrum": graph.spectrum} | dict.fromkeys(
                        STABILITY_TABLES, graph.stability_tables
                    )
                    makers.get(table, graph.example_tables)(name)
                case (*_, "claims"):
                    graph.claims()
                case ("report",) if plan.config.report:
                    graph.report()
    return {path for path in present if not freshness.fresh(path)}


@cache
def _software() -> dict[str, Any]:
    # importlib.metadata would parse each package's whole description, which takes a third of a second.
    folders = [found.stem for place in reversed(sys.path) for found in Path(place).glob("*-*.dist-info")]
    return {
        "git": _git_state(),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": dict(sorted(dict(folder.split("-", 1) for folder in folders).items())),
    }


def _git_state() -> dict[str, Any] | None:
    """The checkout's commit, or the one that pip installed from. A plain wheel has none."""

    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", *arguments], cwd=PACKAGE, capture_output=True, text=True, check=True
        ).stdout

    with suppress(OSError, subprocess.CalledProcessError):
        # An environment may lie inside someone else's repository.
        git("ls-files", "--error-unmatch", "version.py")
        return {
            "commit": git("rev-parse", "HEAD").strip(),
            "modified": bool(git("status", "--porcelain", "-uno")),
        }
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("kuranet").read_text("direct_url.json") or "{}")
        return {"commit": origin["vcs_info"]["commit_id"], "modified": False}
    return None
