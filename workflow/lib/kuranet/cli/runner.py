"""Runs the workflow in a user's folder, and guards what is already there."""

import json
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from kuranet.cli.progress import follow
from kuranet.errors import InputError, KuranetError
from kuranet.pipeline.config import merge
from kuranet.pipeline.fingerprints import PACKAGE
from kuranet.pipeline.provenance import refuse_newer
from kuranet.stages.job import FAILURE
from kuranet.storage import write_text

# A wheel carries the workflow inside the package; a checkout has it around the package.
WORKFLOW = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[2]


def read_config(path: Path) -> dict[str, Any]:
    """The keys of a YAML file."""
    try:
        values = yaml.safe_load(path.read_bytes()) or {}
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"{path} cannot be read as a config: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must hold config keys, such as 'realizations: 3'")
    return values


class Run:
    """One use of the workflow in the folder ``out``."""

    def __init__(self, out: Path, settings: dict[str, Any], overlay: Path | None) -> None:
        self.out, self.state = out, out / ".kuranet"
        self.settings = merge(settings, _anchor_files(read_config(overlay)) if overlay else {})
        self.results = out / str(self.settings.get("results", "results"))
        self.held: list[int] = []

    @contextmanager
    def claim(self, identity: Any, force: bool, stale: str | None = None) -> Iterator[None]:
        """Hold the folder for one input: a description of the user's files, or None for the paper.

        With ``force``, the example named ``stale`` is cleared first, so that two inputs never mix.
        """
        try:
            self.state.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--out {self.out} cannot be used as a folder: {error.strerror}") from None
        with (self.state / "lock").open("a") as lock:
            self._lock(lock.fileno())
            refuse_newer(self.results)
            record, wanted = self.results / ".input.json", json.dumps(identity)
            previous = record.read_text(encoding="utf-8") if record.exists() else "null"
            occupied = any((self.results / name).exists() for name in ("realizations", "tables", "figures"))
            if occupied and previous != wanted:
                if not force:
                    raise InputError(
                        f"{self.results} holds the results of another input, or of other reading options. "
                        "Choose another --out, or add --force to replace them."
                    )
                for folder in ("realizations", "tables/examples", "logs") if stale else ():
                    shutil.rmtree(self.results / folder / str(stale), ignore_errors=True)
            write_text(record, wanted)
            yield

    def _lock(self, descriptor: int) -> None:
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self.held = [descriptor]
        except BlockingIOError:
            raise InputError(f"another kuranet is still working in {self.out}") from None
        except OSError:
            pass  # This file system has no locks, so Snakemake's own will have to do.

    def snakemake(self, targets: list[str], cores: int | None, profile: str | None, extra: str) -> None:
        """Run to the end, showing progress. The full output goes to a log."""
        write_text(self.state / "config.json", json.dumps(self.settings, indent=2, default=str))
        command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(WORKFLOW / "Snakefile")]
        command += ["--configfile", ".kuranet/config.json", "--keep-going", "--nocolor"]
        if profile == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
            raise InputError("--profile slurm needs a plugin: pip install snakemake-executor-plugin-slurm")
        if profile:
            places = (Path(profile).absolute(), WORKFLOW / "config" / "profiles" / profile)
            command += ["--profile", next((str(place) for place in places if place.is_dir()), profile)]
        if cores or not profile:
            command += ["--cores", str(cores or "all")]
        try:
            command += shlex.split(extra)
        except ValueError as error:
            raise InputError(f"--snakemake: {error}") from None

        # Snakemake inherits our lock. So if we hold it and the mark is there, the last run was killed.
        running = self.state / "running"
        if self.held and running.exists():
            shutil.rmtree(self.out / ".snakemake" / "locks", ignore_errors=True)
        running.touch()
        log = self.state / "snakemake.log"
        with subprocess.Popen(
            command,
            cwd=self.out,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            pass_fds=self.held,
        ) as process:
            assert process.stdout
            lines, steps = follow(process.stdout)
        if process.returncode >= 0:
            running.unlink()
        with suppress(OSError):
            write_text(log, "".join(lines))
        if process.returncode:
            raise _failure(lines, log)
        if not steps:
            print("".join(lines) if extra else "Everything is up to date.", file=sys.stderr)


def _anchor_files(values: dict[str, Any]) -> dict[str, Any]:
    """Make an overlay's files absolute, since the workflow runs in another folder."""
    return {
        key: _anchor_files(value)
        if isinstance(value, dict)
        else str(Path(value).absolute())
        if key == "file" and isinstance(value, str)
        else value
        for key, value in values.items()
    }


def _failure(lines: list[str], log: Path) -> KuranetError:
    """The cause among all that Snakemake printed."""
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if line.startswith("error: "):
            return InputError(line.removeprefix("error: ").strip())
        if line.startswith("MissingRuleException"):
            return InputError(
                f"{following.split(' (if')[0].strip()}. Try figure1 to figure6, tables or extensions."
            )
        if line.startswith("LockException"):
            return KuranetError(
                "the folder is locked. If nothing else runs there, run once with --snakemake=--unlock."
            )
    causes = dict.fromkeys(line.partition(FAILURE)[2] for line in lines if FAILURE in line)
    shown = "".join(list(causes)[:3] or lines[-12:])
    return KuranetError(
        f"{shown}Finished work is kept, and the same command continues it. Details are in {log}."
    )
