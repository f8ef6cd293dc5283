"""Runs a stage from the command line that a rule gives it."""

import argparse
import json
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, get_args, get_origin

from kuranet.errors import KuranetError

Job = dict[str, Any]
# Marks the line of a failed job that says why, among everything else that Snakemake prints.
FAILURE = "kuranet job failed: "


class _WithoutPandas:
    """pyarrow imports pandas if it can, which takes longer than most jobs' work."""

    def find_spec(self, name: str, *_: Any) -> None:
        if name == "pandas":
            raise ImportError("this job runs without pandas")


def run(stage: Callable[..., None], *, pandas: bool = True) -> None:
    """Call ``stage(job, ...)``, with one ``--flag`` for each further parameter.

    Standard output is the job's log. Standard error also reaches the terminal, so it gets only the cause.
    """
    if not pandas:
        sys.meta_path.insert(0, _WithoutPandas())
    parser = argparse.ArgumentParser(description=stage.__doc__, fromfile_prefix_chars="@")
    parser.add_argument("job", type=json.loads)
    for name, parameter in list(signature(stage).parameters.items())[1:]:
        kind, required = parameter.annotation, parameter.default is Parameter.empty
        parser.add_argument(
            f"--{name}",
            type=(get_args(kind) or (kind,))[0],
            nargs="*" if get_origin(kind) is list else None,
            required=required,
            default=None if required else parameter.default,
        )
    arguments = vars(parser.parse_args())
    start_up, started = time.process_time(), time.perf_counter()
    try:
        stage(**arguments)
    except Exception as error:
        cause = str(error) if isinstance(error, KuranetError) else f"{type(error).__name__}: {error}"
        with suppress(OSError):
            traceback.print_exc(file=sys.stdout)
            sys.stdout.flush()
        sys.exit(FAILURE + cause)
    work = time.perf_counter() - started
    print(f"done: {start_up:.2f} s of start-up, {work:.2f} s of work, peak memory {peak_megabytes():.0f} MB")


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    # On Linux, getrusage would count the memory of the Snakemake process that started this one.
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
