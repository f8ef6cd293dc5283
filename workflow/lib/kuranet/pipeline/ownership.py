"""Which files in a results folder kuranet can show that it wrote. It removes or replaces no others.

Such a file has a name that a rule gives, and a job's stamp inside. A user's copy of a result has only the
stamp, and a user's own table may have only the name.
"""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from kuranet.pipeline.graph import FURTHER_TABLES, MAIN_TABLES
from kuranet.pipeline.launch import FAILURE
from kuranet.store.files import DAMAGED, FOREIGN, MARK, PROVENANCE, mark_of
from kuranet.theory.registry import THEORIES

_TABLE = "|".join([*MAIN_TABLES, *FURTHER_TABLES, "spectrum", "nodes", "claims", "measures"])
_JOB = "|".join(["properties", "simulation", "recording", "pairs", "locked_state", r"trials/\d+", *THEORIES])
_DRAW = r"(?P<name>[^/]+)/\d+(/\w+=[-+.e0-9]+)*"
# ``name`` is that of an example, a figure or a study.
_PLACES = [
    rf"realizations/{_DRAW}/(network\.npz|({_JOB}|frequencies|phases|phase_locking|locked_edges)\.parquet)",
    rf"tables/((examples|studies)/(?P<name>[^/+]+)(\+[^/]+)?/)?({_TABLE})\.parquet",
    rf"subjects/[^/]+/({_TABLE})\.parquet|logs/subjects/[^/]+\.log",
    r"figures/(?P<name>[^/]+)\.(pdf|png)",
    rf"report(/({_TABLE}))?\.html|claims\.md|{PROVENANCE}|logs/(report|tables/({_TABLE}))\.log",
    rf"logs/{_DRAW}/({_JOB}|network)\.log",
    r"logs/(?P<name>[^/+]+)(\+[^/]+)?/(tables|spectrum|importance|stability)\.log",
    r"logs/(figures|studies)/(?P<name>[^/]+)\.log",
]


def own_files(root: str, *patterns: str) -> list[str]:
    """kuranet's files among those that match these patterns, each as ``root/...``."""
    results = Path(root)
    config = _record(results).get("config", {})
    # Each job leaves a log. The record names every figure of the paper too, which may not have been drawn.
    names = {
        path.name.removesuffix(".log")
        for at in ("*", "figures/*", "studies/*")
        for path in results.glob(f"logs/{at}")
    }
    names |= {*(config.get("run") or config.get("examples", ())), "network"}

    def placed(file: str) -> bool:
        matches = (re.fullmatch(place, file) for place in _PLACES)
        return any(match.groupdict().get("name") in {None, *names} for match in matches if match)

    found = (path.relative_to(results).as_posix() for pattern in patterns for path in results.glob(pattern))
    return [f"{root}/{file}" for file in found if placed(file) and stamped(results / file, results)]


def stamped(path: Path, results: Path) -> bool:
    """Whether a file's content shows that a job wrote it."""
    if not path.is_file():
        return False
    if path.name == PROVENANCE:
        return "format_version" in _record(results)
    if path.suffix == ".log":
        return any(words.encode() in path.read_bytes() for words in (" s of start-up, ", FAILURE))
    if path.suffix in (".parquet", ".npz"):
        return mark_of(path) not in (None, DAMAGED, FOREIGN)
    # kuranet 0.1 left no mark in its figures and pages.
    return str(mark_of(path)).startswith(MARK) or _record(results).get("package_version") == "0.1.0"


def remove(paths: Iterable[Path], results: Path) -> None:
    """Remove files, and the folders within ``results`` that this leaves empty."""
    for path in paths:
        path.unlink(missing_ok=True)
        with suppress(OSError):
            for folder in path.relative_to(results).parents[:-1]:
                (results / folder).rmdir()


def move_aside(path: Path) -> Path:
    """Give a file a name that no job wants, and no file has."""
    names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))


def _record(results: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((results / PROVENANCE).read_text(encoding="utf-8")))
    return {}
