"""The record of what a results folder was built from."""

import json
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from kuranet.pipeline.fingerprints import PACKAGE
from kuranet.pipeline.plan import Plan
from kuranet.storage import check_version, stamp, write_text

NAME = "provenance.json"


def refuse_newer(results: Path) -> None:
    """Stop before any job can replace results whose format is newer than this version's."""
    try:
        record = json.loads((results / NAME).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return  # Absent or damaged, it is written anew, and each result still carries its own version.
    check_version(record, results / NAME)


def write_provenance(plan: Plan) -> None:
    """The resolved config, package versions, git commit and input checksums."""
    sources = [plan.source(name)[part] for name in plan.run for part in ("network", "frequencies")]
    examples = {name: example.model_dump(mode="json") for name, example in plan.examples.items()}
    record = stamp(
        git=_git_state(),
        python=platform.python_version(),
        platform=platform.platform(),
        packages=dict(
            sorted((found.name, found.version) for found in metadata.distributions() if found.name)
        ),
        inputs={source["file"]: source["sha256"] for source in sources if "file" in source},
        theories_left_out={name: plan.left_out(name) for name in plan.run},
        config=plan.config.model_dump(mode="json") | {"examples": examples},
    )
    write_text(Path(plan.results, NAME), json.dumps(record, indent=2) + "\n")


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
