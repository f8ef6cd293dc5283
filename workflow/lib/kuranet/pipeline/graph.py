"""Each rule's jobs: their parameters, inputs and outputs. A method has its rule's name and wildcards."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from math import ceil
from typing import Any

from kuranet.errors import InputError
from kuranet.fitting.settings import TABLES as FIT_TABLES
from kuranet.pipeline.config import three_across
from kuranet.pipeline.fingerprints import code_checksum, digest
from kuranet.pipeline.job import Job
from kuranet.pipeline.numerics import version_of
from kuranet.pipeline.plan import Plan
from kuranet.simulation.basins.settings import BLOCK
from kuranet.simulation.basins.settings import TABLES as STABILITY_TABLES
from kuranet.store.focus import COUPLING_COLUMNS
from kuranet.terms import SECTIONS
from kuranet.theory.registry import THEORIES

Files = dict[str, Any]
MAIN_TABLES = ("order_parameter", "summary", "networks")
FURTHER_TABLES = (
    "recordings",
    "phase_locking",
    "pairs",
    "node_importance",
    "edge_importance",
    *STABILITY_TABLES,
    *FIT_TABLES,
)
# The tables of an example with the further theories of one figure are those of EXAMPLE+FIGURE.
FURTHER = "+"


@dataclass(frozen=True, eq=False)
class Task:
    """``script`` is called with the ``parameters``, the ``arguments``, and the named files."""

    script: str
    parameters: Job
    arguments: Job
    inputs: Files
    outputs: dict[str, str]

    @cached_property
    def recipe(self) -> str:
        """A checksum of all that decides the outputs, apart from the inputs."""
        return digest(self.parameters, self.arguments)


class Graph:
    """The jobs that write into ``root``. Asking for one enters it, and all before it, in ``producers``."""

    def __init__(self, plan: Plan, root: str) -> None:
        self.plan, self.root = plan, root
        self.producers: dict[str, Task] = {}
        for name in vars(Graph):
            if name[0] != "_":
                setattr(self, name, cache(getattr(self, name)))

    def network(self, example: str, realization: str) -> Task:
        """``realization`` is its number, followed by the swept values: ``0/mean_delay=0.01``."""
        variant, folder, keys = self._place(example, realization)
        outputs = {"network": f"{folder}/network.npz", "frequencies": f"{folder}/frequencies.parquet"}
        return self._task(self.plan.network_script(variant), self.plan.source(variant), {}, outputs, **keys)

    def properties(self, example: str, realization: str) -> Task:
        wanted = {"full_locking": self.plan.examples[example].importance}
        return self._on_network("describe_network", wanted, example, realization, output="properties")

    def simulation(self, example: str, realization: str) -> Task:
        settings = self.plan.settings(self._place(example, realization)[0])
        parameters = self._sweep(example) | {"settings": asdict(settings.simulation)}
        return self._on_network("simulate", parameters, example, realization, output="simulation")

    def theory(self, example: str, realization: str, theory: str) -> Task:
        variant = self._place(example, realization)[0]
        if reason := self.plan.why_not(variant, theory):
            raise InputError(f"example {variant}: {reason}")
        solver = self.plan.examples[example].solvers.get(theory)
        parameters = {"method": theory, "settings": solver.model_dump(exclude_none=True) if solver else {}}
        # Every value of a sweep of the inertia, 0 too, must give the same columns.
        heavy = any("inertia" in self.plan.settings(one).terms() for one in self.plan.variants[example])
        if heavy and THEORIES[theory].branches:
            settings = self.plan.settings(variant)
            # The way that the simulation takes. With no simulation, and no way named, the theory goes both.
            fresh = "upward" if settings.simulation.start == "random" else "downward"
            unordered = fresh if settings.simulate else "hysteresis"
            parameters["branch"] = settings.simulation.protocol.replace("independent", unordered)
        return self._on_network(
            "solve_theory", self._sweep(example) | parameters, example, realization, output=theory
        )

    def pairs(self, example: str, realization: str) -> Task:
        """At the recorded couplings, or without a recording at three from across the sweep."""
        settings = self.plan.examples[example]
        values = settings.record.couplings if settings.record else three_across(settings.couplings.values)
        wanted = {
            "couplings": {"unit": settings.couplings.unit, "values": values},
            "settings": self.theory(example, realization, "pair").parameters["settings"],
        }
        return self._closely("solve_pairs", wanted, example, realization, output="pairs")

    def recording(self, example: str, realization: str) -> Task:
        settings = self.plan.settings(self._place(example, realization)[0])
        if not settings.record:
            raise InputError(f"example {example} has no key record, which says what to record")
        parameters = settings.record.model_dump(exclude={"details"})
        parameters["settings"] = asdict(settings.simulation)
        parameters["couplings"] = {"unit": settings.couplings.unit, "values": settings.record.couplings}
        parameters["sweep"] = settings.couplings.model_dump()
        names = {"recordings": "recording", "phases": "phases", "phase_locking": "phase_locking"}
        return self._closely("record", parameters, example, realization, **names)

    def locked_state(self, example: str, realization: str) -> Task:
        names = {name: name for name in ("locked_state", "locked_edges")}
        coupling = {"coupling": self._study(example)["coupling"]}
        return self._on_network("find_locked_state", coupling, example, realization, **names)

    def trials(self, example: str, realization: str, block: str) -> Task:
        """A block is always whole, and knows nothing of how many are wanted."""
        study, (_, folder, keys) = self._study(example), self._place(example, realization)
        del study["trials"]
        state = {"locked_state": self.locked_state(example, realization).outputs["locked_state"]}
        inputs, outputs = (
            self.network(example, realization).outputs | state,
            {"output": f"{folder}/trials/{block}.parquet"},
        )
        return self._task("run_trials", {"study": study, "block": int(block)}, inputs, outputs, **keys)

    def stability_tables(self, example: str) -> Task:
        count, places = self._study(example)["trials"], [at for at, _ in self._realizations(example)]
        blocks = [str(block) for block in range(ceil(count / BLOCK))]
        inputs = {
            "blocks": [
                self.trials(example, at, block).outputs["output"] for at in places for block in blocks
            ],
            "states": [self.locked_state(example, at).outputs["locked_state"] for at in places],
            "edges": [self.locked_state(example, at).outputs["locked_edges"] for at in places],
        }
        outputs = {table: f"tables/examples/{example}/{table}.parquet" for table in STABILITY_TABLES}
        return self._task(
            "tabulate_stability", {"trials": count, "swept": self.plan.swept(example)}, inputs, outputs
        )

    def fit(self, subject: str) -> Task:
        """``subject`` is the name of its folder."""
        outputs = {table: f"subjects/{subject}/{table}.parquet" for table in FIT_TABLES}
        return self._task("fit_subject", self.plan.subject(subject), {}, outputs)

    def spectrum(self, example: str) -> Task:
        return self._on_first_network("compute_spectrum", example, output="spectrum")

    def importance(self, example: str) -> Task:
        names = {name: name for name in ("node_importance", "edge_importance")}
        return self._on_first_network("rank_parts", example, **names)

    def example_tables(self, example: str) -> Task:
        name, _, figure = example.partition(FURTHER)
        if not self.plan.examples[name].has_curves:
            raise InputError(f"example {name} has no simulation and no theory")
        further = self.plan.figures[figure].theories or [] if figure else []
        inputs: Files = {
            "curves": self._curves(name, lambda method: True, *further),
            "properties": [self.properties(name, at).outputs["output"] for at, _ in self._realizations(name)],
        }
        if self.plan.examples[name].importance:
            inputs["importance"] = self.importance(name).outputs["node_importance"]
        outputs = {table: f"tables/examples/{example}/{table}.parquet" for table in MAIN_TABLES}
        return self._task("tabulate_example", {"swept": self.plan.swept(name)}, inputs, outputs)

    def joined_table(self, table: str) -> Task:
        outputs = {"output": f"tables/{table}.parquet"}
        outputs |= {} if table in FURTHER_TABLES else {"page": f"report/{table}.html"}
        parts = [
            path for name in self.plan.run if self._has(name, table) for path in self._parts(name, table)
        ]
        parts += [self.fit(subject).outputs[table] for subject in self.plan.subjects if table in FIT_TABLES]
        if not parts:
            raise InputError(f"no example that is run asks for the table {table}")
        return self._task("join_tables", {}, {"parts": parts}, outputs)

    def node_table(self) -> Task:
        wanted = [name for name in self.plan.run if self._has(name, "nodes")]
        if not (curves := [path for name in wanted for path in self._curves(name, _resolves_nodes)]):
            raise InputError("no example that is run has node_table: true and a method that resolves nodes")
        swept = list(dict.fromkeys(column for name in wanted for column in self.plan.swept(name)))
        return self._task(
            "tabulate_nodes", {"swept": swept}, {"curves": curves}, {"output": "tables/nodes.parquet"}
        )

    def claims(self) -> Task:
        inputs = {"curves": self._joined("order_parameter"), "networks": self._joined("networks")}
        spectra = [self._joined(table) for table in self.wanted() if table == "spectrum"]
        outputs = {"table": "tables/claims.parquet", "page": "claims.md", "html": "report/claims.html"}
        return self._task("judge_claims", {}, inputs | {"spectra": spectra}, outputs)

    def study_tables(self, study: str) -> Task:
        members, sweep = self.plan.studies[study], self.plan.config.studies[study].sweep
        inputs = {
            name: [self.example_tables(member).outputs[table] for member in members]
            for name, table in zip(("curves", "means", "networks"), MAIN_TABLES, strict=True)
        }
        outputs = {table: f"tables/studies/{study}/{table}.parquet" for table in ("summary", "measures")}
        return self._task(
            "tabulate_study", {"members": members, "swept": sweep and sweep.key}, inputs, outputs
        )

    def figure(self, name: str) -> Task:
        """A figure reads only its own example's or study's tables, so other examples never redraw it."""
        plan = self.plan
        options: Job = {"kind": plan.kind_of(name), "style": plan.config.style.model_dump()}
        if name in plan.studies:
            spectra = [
                self.spectrum(member) for member in plan.studies[name] if self._has(member, "spectrum")
            ]
            makers = [self.study_tables(name), *spectra]
        else:
            figure, example = plan.figures[name], plan.examples[plan.figures[name].example]
            settings = example.model_dump(mode="json", include={"frequencies", "normalize", *SECTIONS})
            settings["frequencies"]["file"] = bool(example.frequencies.file) or None
            options |= figure.model_dump() | {"swept": plan.swept(figure.example), "settings": settings}
            further = figure.extension and set(figure.theories or ()) - set(example.theories)
            own = figure.example + (FURTHER + name) * bool(further)
            maker = {"spectrum": self.spectrum, "stability": self.stability_tables}.get(figure.kind)
            makers = [maker(figure.example) if maker else self.example_tables(own)]
        tables = [path for maker in makers for path in maker.outputs.values()]
        outputs = {form: f"figures/{name}.{form}" for form in ("pdf", "png")}
        return self._task("plot", options, {"tables": tables}, outputs)

    def report(self) -> Task:
        plan = self.plan
        parameters = {
            "report": plan.config.report and plan.config.report.model_dump(),
            "notes": {name: plan.notes(name) for name in plan.run},
            "examples": {name: plan.examples[name].model_dump(mode="json") for name in plan.run},
        }
        return self._task("report", parameters, {"tables": self.tables()}, {"output": "report.html"})

    def wanted(self) -> list[str]:
        """The names of the tables that join the examples which are run, or the subjects."""
        names = (*MAIN_TABLES, "spectrum", "nodes", *FURTHER_TABLES)
        of_examples = [table for table in names if any(self._has(name, table) for name in self.plan.run)]
        return of_examples + [*FIT_TABLES] * bool(self.plan.subjects)

    def tables(self) -> list[str]:
        """Their paths."""
        return [self._joined(table) for table in self.wanted()]

    def all_tables(self) -> list[str]:
        """Those, and the main tables of each example that is run."""
        swept = (name for name in self.plan.run if self.plan.examples[name].has_curves)
        own = (path for name in swept for path in self.example_tables(name).outputs.values())
        return [*self.tables(), *own]

    def _has(self, name: str, table: str) -> bool:
        example = self.plan.examples[name]
        methods = (method for variant in self.plan.variants[name] for method in self.plan.methods(variant))
        if table == "nodes":
            return bool(example.node_table) and any(map(_resolves_nodes, methods))
        if table == "pairs":
            return bool(example.node_table or example.record) and "pair" in methods
        asked = dict.fromkeys(("recordings", "phase_locking"), bool(example.record))
        asked |= dict.fromkeys(("node_importance", "edge_importance"), example.importance)
        asked |= dict.fromkeys(STABILITY_TABLES, bool(example.stability)) | {"spectrum": example.spectrum}
        return asked.get(table, example.has_curves and table not in FIT_TABLES)

    def _parts(self, name: str, table: str) -> list[str]:
        if table in ("recordings", "phase_locking"):
            return [self.recording(name, at).outputs[table] for at, _ in self._realizations(name, 1)]
        if table == "pairs":
            places = (
                at for at, variant in self._realizations(name, 1) if "pair" in self.plan.methods(variant)
            )
            return [self.pairs(name, at).outputs["output"] for at in places]
        if table == "spectrum":
            return [self.spectrum(name).outputs["output"]]
        if table in STABILITY_TABLES:
            return [self.stability_tables(name).outputs[table]]
        return [(self.example_tables if table in MAIN_TABLES else self.importance)(name).outputs[table]]

    def _joined(self, table: str) -> str:
        return (self.node_table() if table == "nodes" else self.joined_table(table)).outputs["output"]

    def _curves(self, name: str, chosen: Callable[[str], bool], *further: str) -> list[str]:
        return [
            (self.theory(name, at, method) if method in THEORIES else self.simulation(name, at)).outputs[
                "output"
            ]
            for at, variant in self._realizations(name)
            for method in filter(chosen, self.plan.methods(variant, *further))
        ]

    def _realizations(self, name: str, count: int = 0) -> list[tuple[str, str]]:
        """Each value of the wildcard ``realization``, with its variant."""
        numbers = range(count or self.plan.examples[name].realizations)
        return [
            (f"{n}{variant.removeprefix(name)}", variant)
            for variant in self.plan.variants[name]
            for n in numbers
        ]

    def _place(self, example: str, realization: str) -> tuple[str, str, Job]:
        """A realization's variant, its folder, and the keys of its random streams."""
        number, *values = realization.split("/")
        if (variant := "/".join([example, *values])) not in self.plan.variants[example]:
            first = self._realizations(example, 1)[0][0]
            raise InputError(f"example {example} has no realization {realization}; its first is {first}")
        return (
            variant,
            f"realizations/{example}/{realization}",
            {"example": example, "realization": int(number)},
        )

    def _study(self, example: str) -> Job:
        if not (study := self.plan.examples[example].stability):
            raise InputError(f"example {example} has no key stability, which says how to kick it")
        return asdict(study)

    def _sweep(self, example: str) -> Job:
        settings = self.plan.examples[example]
        return {"couplings": settings.couplings.model_dump(), "node_table": settings.node_table}

    def _closely(self, script: str, parameters: Job, example: str, realization: str, **names: str) -> Task:
        """A job at a few couplings. Each row of a map adds its own point of details, so that none waits."""
        settings = self.plan.examples[example]
        if not (settings.record and settings.record.details):
            return self._on_network(script, parameters, example, realization, **names)
        couplings, at = settings.couplings, settings.details_at
        wanted = {name: at[name] for name in COUPLING_COLUMNS if name in at}
        if len(settings.mapped) > 1 and not wanted:
            wanted = {COUPLING_COLUMNS[couplings.unit == "critical"]: couplings.values[-1]}
        task = self._on_network(script, parameters | {"details_at": wanted}, example, realization, **names)
        task.inputs["simulation"] = self.simulation(example, realization).outputs["output"]
        return task

    def _on_network(self, script: str, parameters: Job, example: str, realization: str, **names: str) -> Task:
        variant, folder, keys = self._place(example, realization)
        parameters = parameters | self.plan.code(variant)
        outputs = {role: f"{folder}/{name}.parquet" for role, name in names.items()}
        return self._task(script, parameters, {**self.network(example, realization).outputs}, outputs, **keys)

    def _on_first_network(self, script: str, example: str, **names: str) -> Task:
        first = self.network(example, self._realizations(example, 1)[0][0])
        outputs = {role: f"tables/examples/{example}/{name}.parquet" for role, name in names.items()}
        return self._task(script, {}, first.outputs, outputs, **first.arguments)

    def _task(self, script: str, parameters: Job, inputs: Files, outputs: Files, **arguments: Any) -> Task:
        code = code_checksum(self.plan.scripts / f"{script}.py")
        parameters = {"seed": self.plan.config.seed, **parameters, "code": code}
        if version := version_of(script, code):
            parameters["numerics"] = version
        task = Task(
            script,
            parameters,
            arguments,
            inputs,
            {role: f"{self.root}/{path}" for role, path in outputs.items()},
        )
        self.producers |= dict.fromkeys(task.outputs.values(), task)
        return task


def _resolves_nodes(method: str) -> bool:
    return method not in THEORIES or THEORIES[method].resolves_nodes
