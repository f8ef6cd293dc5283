"""Runs a stage, a function from input files to output files, on the request that a rule sends it."""

import json
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from kuranet.errors import KuranetError
from kuranet.pipeline.fingerprints import code_checksum, digest
from kuranet.pipeline.launch import FAILURE
from kuranet.store.files import MARK, mark_of, stamp

__all__ = ["FAILURE", "NODE_COLUMNS", "Job", "metadata_of", "paths_in", "peak_megabytes", "run", "seal"]

Job = dict[str, Any]
# In a curve's file each holds a list in a cell, with one entry a node. Only simulations have groups.
NODE_COLUMNS = ("local_coherence", "phase", "mean_frequency", "locked", "group")


class _WithoutPandas:
    """pyarrow imports pandas if it can, which takes longer than most jobs' work."""

    def find_spec(self, name: str, *_: Any) -> None:
        if name == "pandas":
            raise ImportError("this job runs without pandas")


def run(stage: Callable[..., None], *, pandas: bool = True) -> None:
    """Call ``stage(job, **arguments, **inputs, **outputs)`` with the JSON on standard input."""
    request = json.load(sys.stdin)
    if not pandas and "dynamics" not in request["job"]:  # the user's file may want it
        sys.meta_path.insert(0, _WithoutPandas())
    if code_checksum(Path(sys.argv[0])) != request["job"]["code"]:
        raise KuranetError("kuranet's code was edited during the run; run the same command again")
    start_up, started = time.process_time(), time.perf_counter()
    # The mark tells of the inputs that were really there, whatever the plan expected.
    mark = seal(request["recipe"], [mark_of(Path(path)) for path in paths_in(request["inputs"])])
    files = {
        name: Path(given) if isinstance(given, str) else [*map(Path, given)]
        for name, given in (request["inputs"] | request["outputs"]).items()
    }
    if outdated := request.get("outdates"):
        Path(outdated).unlink(missing_ok=True)
    job, show = request["job"] | {"mark": mark, "warnings": []}, warnings.showwarning

    def keep(message: Any, category: type[Warning], *place: Any) -> None:
        """Ours go into the result, and from there to the tables, the screen and the report."""
        show(message, category, *place)
        if category is UserWarning and "example" in request["arguments"]:
            job["warnings"].append((request["arguments"]["example"], str(message)))

    warnings.showwarning = keep  # type: ignore[assignment]
    stage(job, **request["arguments"], **files)
    times = f"{start_up:.2f} s of start-up, {time.perf_counter() - started:.2f} s of work"
    print(f"done: {times}, peak memory {peak_megabytes():.0f} MB, {time.process_time():.2f} s of CPU in all")


def seal(recipe: str, input_marks: Iterable[str | None]) -> str:
    """The mark of a job's outputs, from the checksum of its parameters and code, and its inputs' marks."""
    return MARK + digest(recipe, *input_marks)


def paths_in(files: Mapping[str, str | list[str]]) -> list[str]:
    """Named files and lists of files as one list."""
    return [path for given in files.values() for path in ([given] if isinstance(given, str) else given)]


def metadata_of(job: Job, **details: Any) -> dict[str, Any]:
    """The metadata of a job's outputs."""
    parameters = {key: value for key, value in job.items() if key not in ("mark", "warnings")}
    warned = list(dict.fromkeys(map(tuple, job.get("warnings", ()))))
    return stamp(seed=job["seed"], parameters=parameters, **details, warnings=warned, mark=job.get("mark"))


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    # On Linux, getrusage would count the memory of the Snakemake process that started this one.
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
