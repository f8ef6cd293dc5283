"""The config resolved into examples, the values of their sweeps, figures and studies."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.limits import HISTORY, RECORDED_VALUES, STEPS, require_at_most
from kuranet.errors import InputError
from kuranet.pipeline.config import WIRING, Config, Example, Figure, require_on_map, validate
from kuranet.pipeline.fingerprints import map_files, with_checksum
from kuranet.pipeline.importing import Survey, file_entry, files_in, survey
from kuranet.pipeline.subjects import by_folder, request_of
from kuranet.simulation.settings import most_samples
from kuranet.store.focus import COUPLING_COLUMNS
from kuranet.terms import RUN_CODE, TERMS
from kuranet.theory.registry import why_not


class Plan:
    """Building one checks the whole config and the files that it runs on.

    A variant is an example at one value of its sweep, named ``example/mean_delay=0.01``. Without a sweep it
    is the example itself. Where a variant is expected, a swept example's name stands for its first.
    """

    def __init__(self, values: Mapping[str, Any], scripts: Path) -> None:
        config: Config = validate(Config, values)
        self.config, self.scripts = config, scripts
        self.results = Path(config.results).as_posix()
        self.examples: dict[str, Example] = {}
        self.variants: dict[str, list[str]] = {}
        self._resolved: dict[str, tuple[Example, dict[str, float]]] = {}
        for name, own in config.examples.items():
            self._add_example(name, f"examples.{name}", own)
        usual = [name for name, example in self.examples.items() if not example.extension]
        self.run = list(dict.fromkeys(usual if config.run is None else config.run))
        for where, name in [("run", name) for name in self.run] + [
            (f"figures.{name}.example", figure.example) for name, figure in config.figures.items()
        ]:
            if name not in self.examples:
                raise InputError(f"config key {where}: {name!r} is not one of {', '.join(self.examples)}")
        self.subjects = by_folder(config.subjects)
        if not (self.run or self.subjects):
            raise InputError("config key run: name at least one example")
        self.figures = self._all_figures()
        self.studies = {name: self._add_study(name) for name in config.studies}
        # Snakemake asks once a job, and there may be a hundred thousand.
        for method in ("source", "code", "survey", "methods", "subject", "_files"):
            setattr(self, method, cache(getattr(self, method)))
        for name in self.run:
            for variant in self.variants[name]:
                self.methods(variant)
                self._require_feasible(variant)
            self._require_on_map(name)

    def settings(self, variant: str) -> Example:
        """The example with the swept values in place."""
        return self._resolved[variant][0]

    def swept(self, name: str) -> list[str]:
        """The columns of an example's swept keys."""
        return list(self._resolved[name][1])

    def source(self, variant: str) -> dict[str, Any]:
        """All that decides a variant's model. Terms that it lacks, or that run code, are left out."""
        example, swept = self._resolved[variant]
        source = example.model_dump(mode="json", include=set(WIRING))
        for name, entry in example.terms().items():
            if name not in RUN_CODE:
                source[name] = map_files(entry, lambda _, part: with_checksum(part), name)
        if "file" in example.network:
            source["network"] = self._files(variant.partition("/")[0])
        return source | ({"swept": swept} if swept else {}) | {"seed": self.config.seed}

    def code(self, variant: str) -> dict[str, Any]:
        """The terms that run the user's code, for the jobs that need them."""
        terms = self.settings(variant).terms()
        return {name: with_checksum(terms[name]) for name in RUN_CODE if name in terms}

    def subject(self, folder: str) -> dict[str, Any]:
        """All that decides a subject's fit, apart from the seed."""
        if folder not in self.subjects:
            raise InputError(f"no subject has the folder {folder!r}")
        settings = {name: value for name, value in asdict(self.config.fit).items() if value is not None}
        return request_of(self.subjects[folder]) | {"fit": settings}

    def _files(self, name: str) -> dict[str, Any]:
        return file_entry(self.examples[name].network)

    def survey(self, variant: str) -> Survey:
        """The size and traits of a variant's model."""
        found, further = survey(self.source(variant)), (TERMS[name].title for name in self.code(variant))
        return replace(found, traits=replace(found.traits, terms=(*found.traits.terms, *further)))

    def notes(self, name: str) -> list[str]:
        """What the user should know of an example's input, at the last value of any sweep."""
        return list(self.survey(self.variants[name][-1]).notes)

    def steps(self, variant: str, stage: str) -> NDArray[np.float64]:
        """The most steps that each coupling of a "simulation" or a "recording" should need, in order."""
        example, found = self.settings(variant), self.survey(variant)
        unit = found.scales.unit if example.couplings.unit == "critical" else 1.0
        plain = example.simulation.shortcuts and not found.traits.further
        settings = (replace(example.simulation, shortcuts=plain), found.on_grid)
        if stage == "simulation":
            return np.sort(found.scales.steps(np.multiply(example.couplings.values, unit), *settings))
        assert example.record
        # The details may turn out to be at the strongest coupling.
        couplings = np.multiply(
            example.record.couplings + example.couplings.values[-1:] * example.record.details, unit
        )
        return found.scales.recorded_steps(couplings, *settings, example.record.model_dump())

    def _require_feasible(self, variant: str) -> None:
        example, where = self.settings(variant), f"example {variant}"
        if example.simulate and (example.simulation.duration or example.simulation.transient):
            require_at_most(
                f"{where}: the steps of one coupling", self.steps(variant, "simulation")[-1], STEPS
            )
        if example.simulate and (found := self.survey(variant)).traits.delayed:
            scales, strongest = found.scales, np.array(example.couplings.values[-1:])
            strongest *= scales.unit if example.couplings.unit == "critical" else 1
            past = scales.longest_delay * scales.rate(strongest, scales.spread, example.simulation, True)[0]
            require_at_most(f"{where}: the phases that the longest delay spans", found.nodes * past, HISTORY)
        if record := example.record:
            nodes = min(record.nodes, self.survey(variant).nodes)
            rows = (len(record.couplings) + record.details) * nodes
            rows *= max(record.samples or most_samples(nodes), nodes)
            require_at_most(f"{where}: the values that the key record asks for", rows, RECORDED_VALUES)
            require_at_most(f"{where}: the steps of a recording", self.steps(variant, "recording")[-1], STEPS)

    def _require_on_map(self, name: str) -> None:
        example = self.examples[name]
        for column in example.details_at.keys() & {*COUPLING_COLUMNS}:
            found, relative = [*map(self.survey, self.variants[name])], column == "k_over_kc"
            if relative and any(one.no_unit for one in found):
                raise InputError(f"example {name} has no k_c, so give the details' coupling as k itself")
            power = (example.couplings.unit == "critical") - relative
            values = [k * one.scales.unit**power for one in found for k in example.couplings.values]
            require_on_map(column, example.details_at[column], values)

    def why_not(self, variant: str, theory: str) -> str | None:
        """Why a theory does not apply, or None if it does."""
        found = self.survey(variant)
        return why_not(theory, found.traits, spread=found.spread, nodes=found.nodes)

    def left_out(self, name: str) -> dict[str, str]:
        """The theories asked for that do not apply at some value of the sweep, each with the reason."""
        cases = product(self.examples[name].theories, self.variants[name])
        return {theory: reason for theory, variant in cases if (reason := self.why_not(variant, theory))}

    def methods(self, variant: str, *further: str) -> list[str]:
        """The simulation unless it is off, and those of its own and ``further`` theories that apply."""
        example = self.settings(variant)
        if not example.has_curves:
            return []
        if example.couplings.unit == "critical" and (reason := self.survey(variant).no_unit):
            raise InputError(f"example {variant}: {reason}. Give its couplings with unit: absolute.")
        theories = [
            name for name in dict.fromkeys([*example.theories, *further]) if not self.why_not(variant, name)
        ]
        if not (methods := ["simulation"] * example.simulate + theories):
            raise InputError(f"example {variant} has no simulation and no theory that applies")
        if (example.sets or example.connectivity) and not {"simulation", "pair"} & {*methods}:
            raise InputError(
                f"example {variant}: sets and connectivity need the simulation, which is turned off, or the "
                f"pair theory, but {self.why_not(variant, 'pair')}"
            )
        return methods

    def network_script(self, variant: str) -> str:
        """Two scripts, so that mending a file reader rebuilds no generated example."""
        return "read_network" if any(files_in(self.source(variant))) else "generate_network"

    def kind_of(self, figure: str) -> str:
        """Which function draws a figure. A study's figure has the study's name."""
        return self.figures[figure].kind if figure in self.figures else self.config.studies[figure].figure

    def shown_in(self, figure: str) -> list[str]:
        """The examples behind a figure."""
        return [self.figures[figure].example] if figure in self.figures else list(self.studies[figure])

    def usual_figures(self) -> list[str]:
        """The figures of the default target."""
        return [
            name
            for name, figure in self.figures.items()
            if figure.example in self.run and not figure.extension
        ]

    def extensions(self) -> list[str]:
        """The figures past the paper."""
        marked = [
            name
            for name, shown in self.figures.items()
            if shown.extension or self.examples[shown.example].extension
        ]
        return [*marked, *self.studies]

    def _add_example(self, name: str, where: str, *layers: Mapping[str, Any]) -> None:
        sweeps = self.config.sweeps(where, *layers)
        self.variants[name] = []
        for values in product(*(sorted(set(sweep.values)) for sweep in sweeps)):
            point = {sweep.column: float(value) for sweep, value in zip(sweeps, values, strict=True)}
            variant = "/".join(
                [name, *(f"{column}={value!r}".removesuffix(".0") for column, value in point.items())]
            )
            swept = (sweep.layer(value) for sweep, value in zip(sweeps, values, strict=True))
            self._resolved[variant] = self.config.example(where, *layers, *swept), point
            self.variants[name].append(variant)
        self._resolved[name] = self._resolved[self.variants[name][0]]
        self.examples[name] = self.settings(name)

    def _all_figures(self) -> dict[str, Figure]:
        """The configured figures, an overview or a map of each example that has none, and its stability."""
        figures = dict(self.config.figures)
        for name, figure in figures.items():
            example = self.examples[figure.example]
            if figure.realization >= example.realizations:
                raise InputError(
                    f"config key figures.{name}.realization: there are only {example.realizations}"
                )
            if figure.kind == "map" and not example.sweep:
                raise InputError(f"config key figures.{name}: a map needs an example with a sweep")
            if not (example.stability if figure.kind == "stability" else example.has_curves):
                raise InputError(
                    f"config key figures.{name}: {figure.example} has nothing of this kind to show"
                )
            if figure.kind not in ("map", "spectrum", "stability") and len(self.variants[figure.example]) > 1:
                raise InputError(f"config key figures.{name}: only a map can show an example with a sweep")
        shown = {
            figure.example
            for figure in figures.values()
            if figure.kind != "stability"
            and (not figure.extension or self.examples[figure.example].extension)
        }
        for name, example in self.examples.items():
            if example.stability:
                figures.setdefault(f"{name}_stability", Figure(kind="stability", example=name))
        for name in sorted(name for name in self.examples.keys() - shown if self.examples[name].has_curves):
            if name in figures:
                raise InputError(f"config key figures.{name}: the example {name} needs this name for its own")
            figures[name] = Figure(kind="map" if len(self.variants[name]) > 1 else "overview", example=name)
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
                    member, layers = f"{member}.{value}", [*layers, study.sweep.layer(value)]
                self._add_example(member, f"studies.{name}.{case}", *layers)
                if self.examples[member].sweep:
                    raise InputError(f"config key studies.{name}: a study's sweep stands beside its base")
                members[member] = {"case": case, "value": value}
        return members
