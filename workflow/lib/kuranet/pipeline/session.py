"""One run of Snakemake: the config that it was given, the jobs that it must run, and their commands."""

import atexit
import json
import os
import shlex
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from functools import reduce
from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile
from snakemake.io import ancient
from snakemake.logging import logger

from kuranet.errors import InputError, KuranetError, printable
from kuranet.pipeline import launch, lifeline, ownership, provenance, worker
from kuranet.pipeline.closing import close, standing_notes
from kuranet.pipeline.config import merge
from kuranet.pipeline.freshness import Freshness
from kuranet.pipeline.graph import Graph, Task
from kuranet.pipeline.internals import Engine
from kuranet.pipeline.job import paths_in
from kuranet.pipeline.leftovers import unwanted_tables
from kuranet.pipeline.plan import Plan
from kuranet.store.files import PROVENANCE, read_table, refuse_newer, warnings_in

_BY_MARKS = "a result's own mark says whether it is up to date, and file times do not count"


@contextmanager
def _one_message() -> Iterator[None]:
    """Snakemake would wrap the error in a traceback."""
    try:
        yield
    except KuranetError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


class Session:
    """``config`` is the Snakefile's, and is filled in. ``root`` is the folder of the Snakefile."""

    @_one_message()
    def __init__(self, workflow: Any, config: dict[str, Any], root: Path) -> None:
        lifeline.watch()
        # A cluster's jobs inherit the environment, and must not find this machine's worker in it.
        self.engine, self.address = Engine(workflow), os.environ.pop(worker.ADDRESS, "")
        values = reduce(merge, self._layers(config, root))
        if not self.engine.is_module:
            config.clear()
            config.update(values)
        self.plan = Plan(values, root / "scripts")
        self.graph = Graph(self.plan, self.engine.prefixed(f"{self.plan.results}/").removesuffix("/"))
        refuse_newer(Path(self.graph.root))
        self.freshness, self.folder, self.begun = Freshness(self.graph), Path.cwd(), False
        self.unsettled: dict[Task, bool] = {}
        self.said: set[str] = set()

    def _layers(self, config: dict[str, Any], root: Path) -> list[Mapping[str, Any]]:
        """Snakemake's own merge cannot tell which of two forms of a setting came last."""
        paper = load_configfile(root / "config" / "config.yaml")
        if self.engine.is_module:
            return [paper, config]
        files, keys, merged, replacing = self.engine.overlays()
        overlays = [*map(load_configfile, files), _with_nulls(keys)]
        if config != merged:
            overlays.insert(0, dict(config))  # from a Snakefile that includes this one
        return overlays if replacing else [paper, *overlays]

    def inputs(self, rule: Callable[..., Task], *fixed: str) -> Callable[[Any], list[Any]]:
        """A rule's input function, which also lets the outputs' marks decide whether the job runs."""

        def inputs(wildcards: Any) -> list[Any]:
            with _one_message():
                task = _task(rule, fixed, wildcards)
                held = self._judge(task) if self.engine.planning else ()
            return [
                ancient(self.local(path)) if path in held else self.local(path)
                for path in paths_in(task.inputs)
            ]

        return inputs

    def local(self, path: str) -> str:
        """A path without the prefix of a module, which Snakemake adds."""
        return self.plan.results + path.removeprefix(self.graph.root)

    def _begin(self) -> None:
        self.begun = True
        if self.engine.take_over():
            self._say(f"--rerun-triggers has no effect: {_BY_MARKS}. --forcerun runs a job all the same.")
        if self.engine.touching:
            self._say(f"--touch has no effect on kuranet's results: {_BY_MARKS}.")
        if self.engine.is_module and self.engine.executing:
            atexit.register(self.finish)  # a module's hooks are not called
        for note in standing_notes(self.plan):
            self._say(note)

    def _say(self, text: str, kind: str = "Note") -> None:
        if text not in self.said:
            self.said.add(text)
            logger.warning(f"{kind}: {printable(text)}")

    def _judge(self, task: Task) -> set[str]:
        """Force the job if it is stale. Returns the inputs of a fresh job, whose times must not count."""
        if not self.begun:
            self._begin()
        if stale := self.freshness.stale(task):
            if self.engine.touching and not self.engine.is_module:
                raise InputError(f"--touch cannot make {stale[0]} up to date: {_BY_MARKS}.")
            if reason := self.freshness.objection(task):
                self._say(
                    f"Results of the stage {task.script} are made again, with all that follows: {reason}."
                )
            self.engine.force(stale)
        if not self._may_run(task):
            return set(paths_in(task.inputs))
        if self.engine.executing:
            self._make_way(task)
        return set()

    def _make_way(self, task: Task) -> None:
        for path in map(Path, task.outputs.values()):
            if path.exists() and not ownership.stamped(path, Path(self.graph.root)):
                aside = ownership.move_aside(path)
                self._say(f"{path} does not look like a result, so it is kept as {aside.name}.")
        for path in map(Path, paths_in(task.inputs)):
            with suppress(OSError):
                if path.stat().st_mtime > time.time():
                    os.utime(path)  # Snakemake refuses a job whose input is from the future

    def _may_run(self, task: Task) -> bool:
        """Such a job's output must not be ancient, or Snakemake overlooks all that follows it."""
        if task not in self.unsettled:
            # Snakemake also forces a job that was killed just after it wrote.
            self.unsettled[task] = any(
                not self.freshness.fresh(path) or self.engine.forced(path) for path in task.outputs.values()
            ) or any(self._may_run(self.graph.producers[path]) for path in paths_in(task.inputs))
        return self.unsettled[task]

    def command(self, rule: Callable[..., Task], *fixed: str) -> Callable[..., str]:
        """A rule's parameter: the shell command of a job, but for its log."""

        # Snakemake does not track a parameter that takes the input or the threads.
        def command(wildcards: Any, input: Any, threads: int) -> str:
            task = _task(rule, fixed, wildcards)
            request = {"job": task.parameters} | {
                name: getattr(task, name) for name in ("recipe", "inputs", "outputs")
            }
            with _one_message():
                request["arguments"] = task.arguments | self._further_arguments(task, threads)
                launcher = shlex.join([*self._launcher(), str(self.plan.scripts / f"{task.script}.py")])
            if any(path.startswith(f"{self.graph.root}/tables/") for path in task.outputs.values()):
                request["outdates"] = f"{self.graph.root}/{PROVENANCE}"
            # Through a pipe, since thousands of paths would not fit on a command line.
            return f"printf %s {shlex.quote(json.dumps(request))} | {launcher}"

        return command

    def _further_arguments(self, task: Task, threads: int) -> dict[str, Any]:
        """Those that do not change the result."""
        if task.script == "report" and self.engine.executing:
            record = provenance.describe(Freshness(self.graph))
            # The page needs no more, and Snakemake cannot run a long command in a folder with $ in its name.
            examples = record["config"]["examples"]
            record["config"]["examples"] = {name: examples[name] for name in self.plan.run}
            record["config"]["subjects"], record["inputs"] = [], provenance.inputs_of(self.plan, cohort=False)
            return {"provenance": record, "unwanted": unwanted_tables(self.graph)}
        return {"threads": threads} if task.script in ("simulate", "record", "fit_subject") else {}

    def _launcher(self) -> list[str]:
        deployment = self.engine.deployment
        if self.engine.executing and self.engine.local and not deployment:
            if not self.address:
                self.address = worker.start(ahead=())
                worker.relay(self._say)
            if self.address:
                return [sys.executable, "-I", "-S", launch.__file__, self.address]
        return ["python" if "CONDA" in deployment else sys.executable, "-P", launch.__file__, ""]

    def start(self) -> None:
        """Say what is kept from the first release."""
        if count := sum(map(len, provenance.kept_realizations(self.freshness).values())):
            self._say(
                f"Simulations of kuranet 0.1.0 are kept ({count}). They lack R and the groups; "
                "Snakemake's option '--forcerun simulation' runs them anew."
            )

    def finish(self) -> None:
        """Put the folder in order, and pass on the jobs' warnings."""
        with chdir(self.folder):
            close(freshness := Freshness(self.graph))
            for name in self.plan.run:
                for text in warnings_in(map(Path, filter(freshness.fresh, self.graph.tables())), name):
                    self._say(f"{name}: {text}", "Warning")
            if freshness.fresh(failed := f"{self.graph.root}/tables/fit_failures.parquet"):
                for row in read_table(Path(failed))[0].to_pylist():
                    self._say(f"subject {row['subject']!r} could not be fitted: {row['error']}", "Warning")


def _with_nulls(value: Any) -> Any:
    """``--config`` leaves null as text."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(part) for key, part in value.items()}
    return None if value in ("null", "None", "~") else value


def _task(rule: Callable[..., Task], fixed: tuple[str, ...], wildcards: Any) -> Task:
    named = dict(wildcards.items())
    return rule(
        *fixed,
        *(
            named[name]
            for name in ("example", "realization", "theory", "block", "table", "study", "subject")
            if name in named
        ),
    )
