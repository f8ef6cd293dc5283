"""Snakemake as a child process: its options, its start, its progress without the chatter, and its failure."""

import gc
import io
import os
import re
import shlex
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr, redirect_stdout, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import IO, NoReturn

from kuranet.errors import InputError, KuranetError, printable
from kuranet.pipeline import worker
from kuranet.pipeline.launch import FAILURE
from kuranet.pipeline.lifeline import WATCHED
from kuranet.pipeline.worker import WORKFLOW

# The options with which Snakemake does something else than run jobs.
_LOOKS = re.compile(
    "dryrun|touch|unlock|lint|report|archive|containerize|generate_unit_tests|print_compilation|(d3)?dag"
    "|(rule|file)graph|(detailed_)?summary|(list|delete|cleanup|export)_.*|conda_(cleanup|create)_envs.*"
)
_TOTAL = re.compile(r"total\s+(\d+)\s*$")
_DONE = re.compile(r"(\d+) of (\d+) steps")


def snakemake_options(cores: int | None, profile: str | None, extra: str) -> list[str]:
    """Snakemake's options. Its default scheduler starts a solver for every choice of jobs."""
    options = ["--keep-going", "--nocolor", "--scheduler", "greedy"]
    if profile == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--profile slurm needs a plugin: pip install snakemake-executor-plugin-slurm")
    if profile:
        places = (Path(profile).absolute(), WORKFLOW / "config" / "profiles" / profile)
        options += ["--profile", next((str(place) for place in places if place.is_dir()), profile)]
    if cores or not profile:
        options += ["--cores", str(cores or "all")]
    try:
        return options + shlex.split(extra)
    except ValueError as error:
        raise InputError(f"--snakemake: {error}") from None


def builds(options: list[str]) -> bool:
    """Whether Snakemake will run jobs. Its own parser knows abbreviations, joined flags and profiles."""
    from snakemake.cli import parse_args

    try:
        with redirect_stderr(io.StringIO()), redirect_stdout(io.StringIO()):
            parsed = parse_args(options)[1]
    except (SystemExit, Exception):
        return False  # Snakemake itself will say what is wrong.
    asked = [name for name, value in vars(parsed).items() if value and _LOOKS.fullmatch(name)]
    return parsed.executor not in ("dryrun", "touch") and asked == ["report"] * bool(parsed.report_after_run)


def start_snakemake(arguments: list[str], folder: Path, held: list[int]) -> tuple[IO[str], Callable[[], int]]:
    """Its output, and a function that waits for its exit status. It inherits the descriptors in ``held``."""
    environment = worker.environment() | {worker.ADDRESS: worker.address(), WATCHED: "1"}
    reading, writing = os.pipe()
    # A fork need not import the package and its libraries again, but is safe only in a plain command.
    if worker.address() and threading.active_count() == 1 and sys.stdout is sys.__stdout__:
        print(end="", flush=True)
        if not (pid := os.fork()):
            os.close(reading)
            _become_snakemake(arguments, folder, environment, writing)

        def wait() -> int:
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    else:
        command = [sys.executable, "-P", "-m", "snakemake", *arguments]
        wait = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=writing, stderr=writing, pass_fds=held
        ).wait
    os.close(writing)
    return os.fdopen(reading, encoding="utf-8", errors="replace"), wait


def _become_snakemake(
    arguments: list[str], folder: Path, environment: dict[str, str], output: int
) -> NoReturn:
    status = 1
    try:
        os.dup2(output, 1)
        os.dup2(output, 2)
        os.chdir(folder)
        os.environ.update(environment)
        sys.path[:] = [place for place in sys.path if place]
        sys.argv = ["snakemake", *arguments]
        gc.freeze()
        gc.set_threshold(200_000)
        from snakemake.cli import main

        main()
    except SystemExit as ending:
        if isinstance(ending.code, str):
            print(ending.code, file=sys.stderr)
        status = ending.code if isinstance(ending.code, int) else bool(ending.code)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)


def follow(output: Iterable[str], said: Iterable[str] = ()) -> tuple[list[str], int]:
    """Show a bar on a terminal, and elsewhere a line for each tenth; and the notes that are not yet ``said``.

    Returns the lines and the jobs done.
    """
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    console, lines, done = Console(stderr=True), [], 0
    columns = (SpinnerColumn(), "Jobs", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        for line in output:
            lines.append(line)
            if line.startswith("Note: ") and line[6:-1] not in map(printable, said):
                print(line, end="", file=sys.stderr, flush=True)
            elif match := _TOTAL.match(line):
                if bar.tasks[0].total is None:
                    worker.relay(lambda text: print(f"Note: {text}", file=sys.stderr, flush=True))
                bar.update(task, total=int(match[1]))
            elif match := _DONE.match(line):
                before, (done, total) = done, map(int, match.groups())
                bar.update(task, completed=done, total=total)
                if bar.disable and 10 * done // total > 10 * before // total:
                    print(f"{done} of {total} jobs done", file=sys.stderr, flush=True)
    return lines, done


def failure(lines: list[str], log: Path | None) -> KuranetError:
    """The cause among all that Snakemake printed."""
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if line.startswith(("error: ", "snakemake: error: ")):
            return InputError(line.partition("error: ")[2].strip())
        if line.startswith("MissingRuleException"):
            return InputError(
                f"{following.split(' (if')[0].strip()}. Try figure1 to figure6, tables or extensions."
            )
        if line.startswith("LockException"):
            return KuranetError(
                "the folder is locked. If nothing else runs there, run once with --snakemake=--unlock."
            )
    causes = dict.fromkeys(line.partition(FAILURE)[2] for line in lines if line.startswith(FAILURE))
    shown = "".join(list(causes)[:3] or lines[-12:])
    advice = f"Finished work is kept, and the same command continues it. Details are in {log}." if log else ""
    return KuranetError(f"{shown}{advice}".strip())
