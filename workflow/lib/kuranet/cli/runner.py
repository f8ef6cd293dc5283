"""Runs the workflow in a user's folder, and guards what is already there."""

import json
import shutil
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager, suppress
from copy import deepcopy
from functools import cache, cached_property, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from kuranet.cli.progress import builds, failure, follow, snakemake_options, start_snakemake
from kuranet.errors import InputError, printable
from kuranet.pipeline import worker
from kuranet.pipeline.worker import WORKFLOW
from kuranet.store.files import read_metadata, refuse_newer, write_text

if TYPE_CHECKING:
    from kuranet.cli.subject import Subject
    from kuranet.pipeline.graph import Graph
    from kuranet.pipeline.plan import Plan

# The name of the one example of `analyze` and `stability`.
EXAMPLE = "network"
IDENTITY = ".input.json"


def read_config(path: Path) -> dict[str, Any]:
    """The keys of a YAML file, with its files made absolute, since the workflow runs in another folder."""
    try:
        values = yaml.safe_load(path.read_bytes()) or {}
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"{path} cannot be read as a config: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must hold config keys, such as 'realizations: 3'")
    return _anchor_files(values)


def paper_config() -> dict[str, Any]:
    """The config that every other is laid over."""
    return deepcopy(_parsed_once(WORKFLOW / "config" / "config.yaml"))


_parsed_once = cache(read_config)


class Run:
    """One use of the workflow in the folder ``out``. The file ``overlay`` is laid over the ``settings``."""

    def __init__(
        self, out: Path, settings: dict[str, Any], overlay: Path | None = None, command: str = ""
    ) -> None:
        self.out, self.state, self.command = out, out / ".kuranet", command
        self.layers = [settings, *([read_config(overlay)] if overlay else [])]
        self.results = out / str((settings | self.layers[-1]).get("results", "results"))
        self.held: list[int] = []
        self.said: list[str] = []  # The notes that the command has printed already.
        self.scanned: dict[str, str] = {}  # The checksums that tell a lone subject from another.

    def tell(self, subject: "Subject", description: str, notes: list[str]) -> None:
        """Print what was read and the command's own ``notes``, and keep all notes for the report."""
        self.said = [*subject.notes, *notes]
        if report := subject.report:
            self.layers[0]["report"] = {"command": report.command, "notes": [*report.notes, *self.said]}
        print(description, *(f"Note: {printable(note)}" for note in notes), sep="\n", flush=True)

    def execute(
        self,
        targets: Sequence[str] = (),
        cores: int | None = None,
        profile: str | None = None,
        extra: str = "",
        force: bool = False,
    ) -> bool:
        """Run to the end, showing progress. Returns False if Snakemake only looked, as in a dry run."""
        from kuranet.pipeline.ownership import remove

        try:
            with tempfile.TemporaryDirectory(prefix="kuranet-") as scratch:
                options = snakemake_options(cores, profile, extra)
                refuse_newer(self.results)
                identity = self._identity()
                replaced = self._replaced(identity, force)
                self._make(self.out)
                # Snakemake's own options may add to the config. Otherwise a refusal need not wait for it.
                if not (extra or profile):
                    _ = self.plan
                elif not builds(options):
                    print("".join(self._snakemake(targets, options, Path(scratch))[0]), end="")
                    return False
                with self._locked():
                    if not (targets or extra or profile or replaced) and self._finished():
                        print("Everything is up to date.", file=sys.stderr)
                        return True
                    worker.start(ahead=())
                    if replaced:
                        # The config, its files and the targets must be good before anything old goes.
                        self._snakemake(targets, [*options, "--dry-run"], Path(scratch))
                        remove(replaced, self.results)
                    write_text(self.results / IDENTITY, json.dumps(identity))
                    steps = self._snakemake(targets, options, self.state)[1]
        finally:
            worker.stop()
        if not steps:
            print("Everything is up to date.", file=sys.stderr)
        return True

    def _identity(self) -> dict[str, Any] | None:
        """The user's network and frequencies by their content and reading options, or None for the paper."""
        from kuranet.pipeline.config import merge
        from kuranet.pipeline.fingerprints import with_checksum
        from kuranet.pipeline.importing import file_entry

        if self.command == "fit":
            return {"command": "fit"} | self.scanned
        if not (example := self.layers[0].get("examples", {}).get(EXAMPLE)):
            return None
        # What is malformed here is named when the config is checked.
        with suppress(AttributeError, TypeError):
            example = merge(example, self.layers[-1].get("examples", {}).get(EXAMPLE, {}))
        network, measured = (
            part if isinstance(part := example.get(key), dict) else {} for key in ("network", "frequencies")
        )
        network = file_entry(network) if network.get("file") else network
        found = _identity_of(network, with_checksum(measured) if measured.get("file") else {})
        # The one command's model would replace the other's, and with it all that was computed for it.
        return found | ({"command": "stability"} if self.command == "stability" else {})

    def _stored_identity(self, record: Path) -> dict[str, Any] | None:
        with suppress(OSError, ValueError, AttributeError):
            return _plain(json.loads(record.read_text(encoding="utf-8")))
        # A copy may have left the hidden record behind.
        for path in self.results.glob(f"realizations/{EXAMPLE}/**/frequencies.parquet"):
            source = read_metadata(path)["parameters"]
            kicked = path.with_name("trials").is_dir() and not path.with_name("properties.parquet").exists()
            return _identity_of(source["network"], source["frequencies"]) | (
                {"command": "stability"} if kicked else {}
            )
        return {"command": "fit"} if any(self.results.glob("subjects/*/fits.parquet")) else None

    @cached_property
    def plan(self) -> "Plan":
        """The settings, checked as Snakemake will check them."""
        from kuranet.pipeline.config import merge
        from kuranet.pipeline.plan import Plan

        self._make(self.out)
        with chdir(self.out):
            return Plan(reduce(merge, self.layers, paper_config()), WORKFLOW / "scripts")

    @cached_property
    def graph(self) -> "Graph":
        """The plan's jobs. Use it within ``out``."""
        from kuranet.pipeline.graph import Graph

        return Graph(self.plan, self.plan.results)

    def _finished(self) -> bool:
        """If Snakemake would run no job, do what else it would. Loading it takes longer than all of that."""
        from kuranet.pipeline.closing import close, standing_notes
        from kuranet.pipeline.freshness import Freshness

        plan, graph = self.plan, self.graph
        if (self.state / "running").exists() or plan.config.claims or not (self.results / IDENTITY).exists():
            return False
        with chdir(self.out):
            graph.all_tables()
            for name in plan.usual_figures():
                graph.figure(name)
            if plan.config.report:
                graph.report()
            if not all(map((freshness := Freshness(graph)).fresh, list(graph.producers))):
                return False
            for note in standing_notes(plan):
                if note not in self.said:
                    print(f"Note: {printable(note)}", file=sys.stderr)
            close(freshness)
        return True

    def current(self) -> set[str]:
        """The figures and pages that match the settings, and "tables"; or nothing, unless all tables do."""
        from kuranet.pipeline.freshness import Freshness

        plan, graph = self.plan, self.graph
        with chdir(self.out):
            fresh = Freshness(graph).fresh
            if not all(map(fresh, graph.all_tables())):
                return set()
            tasks = [graph.report(), *map(graph.figure, plan.usual_figures())]
            shown = filter(fresh, (path for task in tasks for path in task.outputs.values()))
            return {"tables", *(path.removeprefix(f"{plan.results}/") for path in shown)}

    def _replaced(self, identity: dict[str, Any] | None, force: bool) -> list[Path]:
        """The files of kuranet's that must go, since they are the results of another input."""
        from kuranet.pipeline.importing import files_in
        from kuranet.pipeline.ownership import own_files

        if self._stored_identity(self.results / IDENTITY) == identity:
            return []
        old = [*map(Path, own_files(str(self.results), "*", "*/**/*"))]
        if not any(path.suffix not in (".log", ".json") for path in old):
            return []
        if not force:
            raise InputError(
                f"{self.results} holds the results of another input or command, or of other reading options. "
                "Choose another --out, or add --force to replace them."
            )
        plan = self.plan
        sources = [*map(plan.source, plan.run), *map(plan.subject, plan.subjects)]
        inputs = (file for source in sources for file, _ in files_in(source))
        if used := {(self.out / file).resolve() for file in inputs} & {*map(Path.resolve, old)}:
            raise InputError(f"--force would remove {min(used)}, which is an input; copy it elsewhere first")
        return old

    def _make(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--out {self.out} cannot be used as a folder: {error.strerror}") from None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        import fcntl

        self._make(self.state)
        with (self.state / "lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                self.held = [lock.fileno()]
            except BlockingIOError:
                raise InputError(f"another kuranet is still working in {self.out}") from None
            except OSError:
                pass  # This file system has no locks, so Snakemake's own will have to do.
            try:
                yield
            finally:
                self.held = []

    def _snakemake(self, targets: Sequence[str], options: list[str], state: Path) -> tuple[list[str], int]:
        """The lines that Snakemake printed, and the jobs done. Its config and log go to ``state``."""
        configs = [state.absolute() / name for name in ("config.json", "overlay.json")[: len(self.layers)]]
        for path, layer in zip(configs, self.layers, strict=True):
            write_text(path, json.dumps(layer, indent=2, default=str))
        arguments = [*targets, "--snakefile", str(WORKFLOW / "Snakefile"), "--configfile", *map(str, configs)]
        # Snakemake inherits our lock. So if we hold it and the mark is there, the last run was killed.
        running, log = state / "running", state / "snakemake.log"
        if self.held and running.exists():
            shutil.rmtree(self.out / ".snakemake" / "locks", ignore_errors=True)
        running.touch()
        with _ending_in_order():
            output, wait = start_snakemake([*arguments, *options], self.out, self.held)
            try:
                # Closing its output tells Snakemake to end, and to end its jobs.
                with output:
                    lines, steps = follow(output, self.said) if state == self.state else (list(output), 0)
            finally:
                status = wait()
        if status >= 0:
            running.unlink()
        with suppress(OSError):
            write_text(log, "".join(lines))
        if status:
            raise failure(lines, log if state == self.state else None)
        return lines, steps


@contextmanager
def forewarning() -> Iterator[None]:
    """Print now what the jobs will warn of, since a run that crawls would say so only at its end."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for warning in caught:
        print(f"Warning: {printable(warning.message)}", flush=True)


@contextmanager
def _ending_in_order() -> Iterator[None]:
    """Let `kill` unwind this process as Ctrl-C does, so that it returns only once its jobs have gone."""
    able = threading.current_thread() is threading.main_thread()
    numbers = [
        one for one in (signal.SIGTERM, signal.SIGHUP) if able and signal.getsignal(one) == signal.SIG_DFL
    ]
    for number in numbers:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _plain(identity: dict[str, Any]) -> dict[str, Any]:
    """As JSON gives it back, without the defaults that the first release recorded too."""
    given = {key: value for key, value in identity.items() if value or (key, value) == ("header", False)}
    if given.get("rows") == "sources":
        del given["rows"]
    return json.loads(json.dumps(given, default=str))


def _identity_of(network: dict[str, Any], frequencies: dict[str, Any]) -> dict[str, Any]:
    options = {key: value["sha256"] if isinstance(value, dict) else value for key, value in network.items()}
    return _plain(
        options | {"file": network.get("sha256"), "sha256": None, "frequencies": frequencies.get("sha256")}
    )


def _anchor_files(values: dict[str, Any]) -> dict[str, Any]:
    from kuranet.readers.options import side_files

    anchored = {
        key: _anchor_files(value) if isinstance(value, dict) else value for key, value in values.items()
    }
    files = side_files(values)
    if isinstance(values.get("file"), str):
        files["file"] = Path(values["file"])
    return anchored | {key: str(path.absolute()) for key, path in files.items()}
