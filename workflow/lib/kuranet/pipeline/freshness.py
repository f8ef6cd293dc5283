"""Whether a result is up to date, which its own mark says, whatever file times or .snakemake/ may suggest."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path

from kuranet.pipeline import numerics
from kuranet.pipeline.fingerprints import digest
from kuranet.pipeline.graph import Graph, Task
from kuranet.pipeline.importing import reads_alike, shared_mark
from kuranet.pipeline.job import Job, paths_in, seal
from kuranet.readers.options import ReadOptions
from kuranet.simulation.settings import SimulationSettings
from kuranet.store.files import DAMAGED, FOREIGN, MARK, check_version, mark_of, read_metadata

# A key that a release lacked counts as its default, and so does one that it wrote out.
_DEFAULTS = json.loads(
    json.dumps({"network": asdict(ReadOptions()), "settings": asdict(SimulationSettings())})
)
_FIRST_RELEASE_SETTINGS = {"tolerance": 1e-5, "min_averaging_windows": 8, "max_steps": 2_000_000}
# The objection that needs no note: the result is absent, or the user has asked for something else.
_UNASKED = ""


class Freshness:
    """The marks in a folder when first asked for, beside those that the plan would give."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        for method in ("found", "expected", "objection"):
            setattr(self, method, cache(getattr(self, method)))

    def stale(self, task: Task) -> list[str]:
        """The outputs that exist but were made otherwise."""
        paths = [path for path in task.outputs.values() if self.found(path) and not self.fresh(path)]
        for path in paths:
            if path.endswith((".parquet", ".npz")) and self.found(path) not in (DAMAGED, FOREIGN):
                _parameters(path)  # One in a newer format stops the run.
        return paths

    def fresh(self, path: str) -> bool:
        """Whether a file exists, and is what a job of the graph would give."""
        return path in self.graph.producers and self.found(path) == self.expected(path)

    def found(self, path: str) -> str | None:
        """The mark that a file has."""
        return mark_of(Path(path))

    def expected(self, path: str) -> str:
        """The mark that a file will have once all is up to date."""
        task, found = self.graph.producers[path], self.found(path)
        # A damaged realization is not replaced unasked. The job that reads it next says what is wrong.
        if found == DAMAGED and path.startswith(f"{self.graph.root}/realizations/"):
            return DAMAGED
        if path.endswith(".npz") and "file" in task.parameters["network"]:
            planned = shared_mark(task.parameters)
        else:
            planned = self._sealed(task, task.recipe)
        return found if found and found != planned and self.objection(task) is None else planned

    def objection(self, task: Task) -> str | None:
        """Why outputs that lack the present code's mark cannot stay, or None if they are still right."""
        marks = {path: mark for path in task.outputs.values() if (mark := self.found(path))}
        if task.script not in numerics.CHANGES or not marks or {DAMAGED, FOREIGN} & {*marks.values()}:
            return _UNASKED
        path, mark = marks.popitem()
        old, new, marked = _parameters(path), task.parameters, mark.startswith(MARK)
        if marked:
            own = {key: value for key, value in old.items() if key != "source"}
            belongs = mark == self._sealed(task, digest(own, task.arguments))
        else:
            nodes = task.inputs.get("frequencies")
            belongs = not nodes or (self.fresh(nodes) and made_from(path, nodes))
            for name, usual in _FIRST_RELEASE_SETTINGS.items():
                if old.get("settings", {}).get(name) == usual != new["settings"][name]:
                    del old["settings"][name]
        if not (belongs and "code" in old):
            return _UNASKED
        # A file's network has one mark in all realizations, and is compared whole below.
        if marked and task.script != "read_network" and set(marks.values()) - {mark}:
            return _UNASKED
        if reason := numerics.objection(task.script, old, new["code"], marked=marked):
            return reason
        if _request(old) != _request(new):
            return _UNASKED
        if task.script == "read_network" and not reads_alike(new, task.arguments, **task.outputs):
            return "the files are now read differently, since a reader has been corrected"
        return None

    def _sealed(self, task: Task, recipe: str) -> str:
        return seal(recipe, map(self.expected, paths_in(task.inputs)))


def made_from(result: str, frequencies: str) -> bool:
    """Whether a result is of the realization whose frequencies are in that file."""
    return digest(_parameters(result).get("source")) == digest(_parameters(frequencies))


def _parameters(path: str) -> Job:
    check_version(metadata := read_metadata(Path(path)), path)
    return metadata.get("parameters", {})


def _request(parameters: Job) -> str:
    """A checksum of what a job was asked for, which is the same in every release."""
    asked = json.loads(json.dumps(parameters))
    for section in _DEFAULTS.keys() & asked:
        usual = _DEFAULTS[section]
        asked[section] = {key: value for key, value in asked[section].items() if value != usual.get(key)}
    return digest({key: asked[key] for key in asked.keys() - {"code", "numerics", "source"}})
