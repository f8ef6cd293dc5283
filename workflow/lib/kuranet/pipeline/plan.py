"""The config resolved into examples, figures and studies, and each job's own slice of it."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from kuranet.errors import InputError
from kuranet.pipeline.config import Config, Example, Figure, validate
from kuranet.pipeline.fingerprints import code_checksum, file_checksum
from kuranet.pipeline.survey import Survey, survey
from kuranet.theory.registry import THEORIES, why_not


class Plan:
    """Everything that the rules ask. Building one checks the whole config and the files that it runs on."""

    def __init__(self, values: Mapping[str, Any], scripts: Path) -> None:
        config: Config = validate(Config, values)
        self.config, self.scripts = config, scripts
        self.results = Path(config.results).as_posix()
        self.examples = {
            name: config.example(f"examples.{name}", own) for name, own in config.examples.items()
        }
        self.run = list(dict.fromkeys(self.examples if config.run is None else config.run))
        for where, name in [("run", name) for name in self.run] + [
            (f"figures.{name}.example", figure.example) for name, figure in config.figures.items()
        ]:
            if name not in self.examples:
                raise InputError(f"config key {where}: {name!r} is not one of {', '.join(self.examples)}")
        if not self.run:
            raise InputError("config key run: name at least one example")
        self.figures = self._all_figures()
        self.studies = {name: self._add_study(name) for name in config.studies}
        # Snakemake asks once a job, and there may be a hundred thousand.
        for method in ("source", "survey", "methods", "job"):
            setattr(self, method, cache(getattr(self, method)))
        for name in self.run:
            self.methods(name)

    def source(self, name: str) -> dict[str, Any]:
        """All that decides an example's networks and frequencies."""
        source = self.examples[name].model_dump(
            mode="json", include={"network", "signs", "lags", "frequencies"}
        )
        frequencies = source["frequencies"]
        kept = ("file", "file_options") if frequencies["file"] else ("distribution", "centre", "width")
        source["frequencies"] = {key: frequencies[key] for key in kept}
        for part in (source["network"], source["frequencies"]):
            if "file" in part:
                part["sha256"] = file_checksum(part["file"])
        return source | {"seed": self.config.seed}

    def survey(self, name: str) -> Survey:
        """The size and traits of an example's network."""
        return survey(self.source(name))

    def left_out(self, name: str) -> dict[str, str]:
        """The theories asked for that do not apply, each with the reason."""
        found, reasons = self.survey(name), {}
        for theory in self.examples[name].theories:
            if not found.spread and not THEORIES[theory].needs_frequencies:
                reasons[theory] = f"{theory} needs a distribution, but all frequencies are equal"
            elif reason := why_not(theory, found.traits):
                reasons[theory] = reason
        return reasons

    def methods(self, name: str) -> list[str]:
        """The simulation, unless it is turned off, and the theories that apply."""
        example, left_out = self.examples[name], self.left_out(name)
        if example.couplings.unit == "critical" and (reason := self.survey(name).no_unit):
            raise InputError(f"example {name}: {reason}. Give its couplings with unit: absolute.")
        theories = [theory for theory in dict.fromkeys(example.theories) if theory not in left_out]
        if not (methods := ["simulation"] * example.simulate + theories):
            raise InputError(f"example {name} has no simulation and no theory that applies")
        return methods

    def network_script(self, name: str) -> str:
        """Two scripts, so that mending a file reader rebuilds no generated example."""
        example = self.examples[name]
        return "read_network" if "file" in example.network or example.frequencies.file else "generate_network"

    def kind_of(self, figure: str) -> str:
        """Which function draws a figure. A study's figure has the study's name."""
        return self.figures[figure].kind if figure in self.figures else self.config.studies[figure].figure

    def shown_in(self, figure: str) -> list[str]:
        """The examples behind a figure."""
        return [self.figures[figure].example] if figure in self.figures else list(self.studies[figure])

    def job(self, script: str, name: str = "", method: str = "") -> str:
        """A job's parameters and the checksum of its code. A change in either reruns it."""
        parameters = {"seed": self.config.seed, **self._parameters(script, name, method)}
        return json.dumps(parameters | {"code": code_checksum(self.scripts / f"{script}.py")})

    def _parameters(self, script: str, name: str, method: str) -> dict[str, Any]:
        match script:
            case "generate_network" | "read_network":
                return self.source(name)
            case "simulate" | "solve_theory":
                example = self.examples[name]
                sweep = {"couplings": example.couplings.model_dump(), "node_table": example.node_table}
                if script == "simulate":
                    return sweep | {"settings": asdict(example.simulation)}
                if reason := why_not(method, self.survey(name).traits):
                    raise InputError(f"example {name}: {reason}")
                solver = example.solvers.get(method)
                return sweep | {
                    "method": method,
                    "settings": solver.model_dump(exclude_none=True) if solver else {},
                }
            case "tabulate_study":
                sweep_of = self.config.studies[name].sweep
                return {"members": self.studies[name], "swept": sweep_of and sweep_of.key}
            case "plot":
                options = self.figures[name].model_dump() if name in self.figures else {}
                return options | {"kind": self.kind_of(name), "style": self.config.style.model_dump()}
        return {}

    def _all_figures(self) -> dict[str, Figure]:
        """The configured figures, and an overview of each example that has none."""
        figures = dict(self.config.figures)
        for name, figure in figures.items():
            example = self.examples[figure.example]
            if figure.realization >= example.realizations:
                raise InputError(
                    f"config key figures.{name}.realization: there are only {example.realizations}"
                )
        for name in sorted(self.examples.keys() - {figure.example for figure in figures.values()}):
            if name in figures:
                raise InputError(f"config key figures.{name}: the example {name} needs this name for its own")
            figures[name] = Figure(kind="overview", example=name)
        if taken := self.config.studies.keys() & figures.keys():
            raise InputError(f"config key studies.{min(taken)}: a figure has this name already")
        return figures

    def _add_study(self, name: str) -> dict[str, dict[str, Any]]:
        """Add the study's examples, and return the case and swept value of each."""
        study, members = self.config.studies[name], {}
        for case, overlay in study.cases.items():
            values: list[Any] = [None] if study.sweep is None else list(study.sweep.values)
            for value in values:
                member, layers = f"{name}.{case}", [study.base, overlay]
                if study.sweep:
                    section, key = study.sweep.key.split(".")
                    member, layers = f"{member}.{value}", [*layers, {section: {key: value}}]
                example: Example = self.config.example(f"studies.{name}.{case}", *layers)
                self.examples[member], members[member] = example, {"case": case, "value": value}
        return members
