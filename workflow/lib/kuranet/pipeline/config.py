"""The config's schema. config/README.md explains each key."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from functools import reduce
from math import prod
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_validator,
)

from kuranet.checks.limits import COUPLINGS, EDGES, PIXELS, REALIZATIONS, require_at_most
from kuranet.distributions import DISTRIBUTIONS
from kuranet.errors import InputError
from kuranet.fitting.settings import FitSettings
from kuranet.generators import FAMILIES, Lags, Signs
from kuranet.network import NORMALIZATIONS
from kuranet.pipeline.entries import STRICT, Section, Terms, numbered
from kuranet.pipeline.subjects import Subject
from kuranet.readers.options import ReadOptions
from kuranet.simulation.basins.settings import StabilitySettings
from kuranet.simulation.settings import SETTINGS, SimulationSettings
from kuranet.spectrum import FULL_SPECTRUM_LIMIT
from kuranet.store.focus import COUPLING_COLUMNS
from kuranet.store.keys import column_of
from kuranet.terms import SECTIONS
from kuranet.theory.registry import THEORIES

SHAPE = {"distribution": "parabola", "centre": 0.0, "width": 1.0}
# The sections with keys that a sweep can vary. Those of the first kind change the matrix.
WIRING = ("network", "signs", "lags")
SWEEPABLE = (*WIRING, "frequencies", *SECTIONS, "simulation")
_ONE_FORM = tuple(name for name, term in SECTIONS.items() if term.one_form)


def _one_of(table: Mapping[str, Any]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in table:
            raise ValueError(f"{name!r} is not one of {', '.join(table)}")
        return name

    return AfterValidator(check)


def _switched(section: Any) -> Any:
    """True stands for a section with all of its defaults, and false for none."""
    if isinstance(section, bool | str):
        return {} if TypeAdapter(bool).validate_python(section) else None
    return section


def _check_name(name: str) -> str:
    if not (name.isascii() and name.replace("-", "_").replace("_", "x").isalnum()):
        raise ValueError(f"the name {name!r} becomes a path, so it may hold only letters, digits, _ and -")
    return name


Name = Annotated[str, AfterValidator(_check_name)]
TheoryName = Annotated[str, _one_of(THEORIES)]
Strengths = Annotated[
    list[NonNegativeFloat],
    Field(min_length=1, max_length=COUPLINGS),
    AfterValidator(lambda k: sorted(set(k))),
]


class Frequencies(Section):
    """Drawn from the distribution, unless a file is named."""

    distribution: Annotated[str, _one_of(DISTRIBUTIONS)] = "parabola"
    centre: float = 0.0
    width: NonNegativeFloat = 1.0
    hertz: bool = False
    file: str | None = None
    file_options: dict[
        Literal["column", "sheet", "header", "delimiter", "decimal", "encoding"], bool | int | str
    ] = {}

    @model_validator(mode="after")
    def _one_source(self) -> "Frequencies":
        if self.file and (unused := [key for key, usual in SHAPE.items() if getattr(self, key) != usual]):
            raise ValueError(f"file and {unused[0]} contradict each other; give only one")
        if self.file_options and not self.file:
            raise ValueError("file_options needs a file")
        return self


class Couplings(Section):
    unit: Literal["critical", "absolute"]
    values: Strengths


def three_across(values: list[float]) -> list[float]:
    """Up to three of the ascending couplings, from across those above 0."""
    values = [k for k in values if k] or [0.0]
    return sorted({values[len(values) * sixths // 6] for sixths in (1, 3, 5)})


class Sweep(Section):
    key: Annotated[str, Field(pattern=r"^\w+(\.\w+)?$")]
    values: Annotated[list[int | float], Field(min_length=1, max_length=REALIZATIONS)]

    @field_validator("key")
    @classmethod
    def _sweepable(cls, key: str) -> str:
        _one_of(dict.fromkeys(SWEEPABLE)).func(key.split(".")[0])  # type: ignore[call-arg]
        return key

    @property
    def column(self) -> str:
        """The key's name in tables and paths."""
        return column_of(self.key)

    def layer(self, value: float) -> dict[str, Any]:
        """The overlay that sets the key."""
        section, _, key = self.key.partition(".")
        return {section: {key: value} if key else value}


def require_on_map(name: str, value: float, values: Sequence[float]) -> None:
    """A value that was copied from a report, to three digits, may lie just outside."""
    if not min(values) - 0.005 * abs(value) <= value <= max(values) + 0.005 * abs(value):
        raise InputError(
            f"the details cannot be at {name} = {value:g}, as the map runs from {min(values):.4g} to "
            f"{max(values):.4g}"
        )


class Record(Section):
    couplings: Strengths
    duration: PositiveFloat | None = None
    transient: NonNegativeFloat | None = None
    samples: Annotated[int, Field(ge=4)] | None = None
    nodes: PositiveInt = 200
    details: bool = False


class Sets(Section):
    file: str
    column: str | int | None = None


class Connectivity(Section):
    file: str
    variable: str | None = None


class Solver(Section):
    tolerance: PositiveFloat | None = None
    max_iterations: PositiveInt | None = None


class Shared(Terms):
    """The keys that stand at the top of the config, and that an example may override."""

    realizations: PositiveInt
    frequencies: Frequencies
    couplings: Couplings
    simulate: bool
    simulation: SimulationSettings
    theories: list[TheoryName]
    solvers: dict[TheoryName, Solver]
    normalize: Annotated[str, _one_of(NORMALIZATIONS)] | None = None


class Swept(Section):
    """An example's sweeps, which are checked first because they may supply a key that it needs."""

    sweep: Annotated[list[Sweep], Field(max_length=2)] = []

    @field_validator("sweep", mode="before")
    @classmethod
    def _listed(cls, sweep: Any) -> Any:
        return [sweep] if isinstance(sweep, Mapping) else sweep or []


class Example(Swept, Shared):
    network: dict[str, Any]
    signs: Signs | None = None
    lags: Lags | None = None
    spectrum: bool = False
    node_table: bool | None = None
    importance: bool = False
    record: Record | None = None
    details_at: dict[str, float] = {}
    sets: Sets | None = None
    connectivity: Connectivity | None = None
    stability: StabilitySettings | None = None
    extension: bool = False

    @field_validator("stability", mode="before")
    @classmethod
    def _switch(cls, stability: Any) -> Any:
        if isinstance(stability, Mapping) and isinstance(nodes := stability.get("nodes"), list):
            # A config names its nodes, also where the names are numbers.
            return {**stability, "nodes": sorted({*map(str, nodes)})}
        return _switched(stability)

    @property
    def has_curves(self) -> bool:
        """False for an example that is only kicked."""
        return bool(self.simulate or self.theories or not self.stability)

    @field_validator("network")
    @classmethod
    def _complete(cls, network: dict[str, Any]) -> dict[str, Any]:
        rest = dict(network)
        family, file = rest.pop("family", None), rest.pop("file", None)
        if (family is None) == (file is None):
            raise ValueError("give either a family or a file")
        if file is not None:
            if isinstance(rest.get("where"), str):
                rest["where"] = [rest["where"]]
            return {"file": str(file), **_fields(ReadOptions, rest)}
        kind = FAMILIES[_one_of(FAMILIES).func(str(family))]  # type: ignore[call-arg]
        parameters = _fields(kind, rest)
        require_at_most("the edges", kind(**parameters).expected_edges, EDGES)
        return {"family": family, **parameters}

    @model_validator(mode="after")
    def _consistent(self) -> "Example":
        count = self.realizations * prod(len(one.values) for one in self.sweep)
        require_at_most(
            "the realizations" + " times the swept values" * bool(self.sweep), count, REALIZATIONS
        )
        if "file" in self.network and (self.signs or self.lags):
            raise ValueError("signs and lags are drawn for a family; a file carries its own")
        if self.spectrum and self.network.get("nodes", 0) > FULL_SPECTRUM_LIMIT:
            raise ValueError(f"the full spectrum stops at {FULL_SPECTRUM_LIMIT} nodes; set spectrum: false")
        if (self.sets or self.connectivity) and not (self.simulate or "pair" in self.theories):
            raise ValueError(
                "sets and connectivity are compared with the simulation, which is turned off, or with the "
                "pair theory, which is not among the theories"
            )
        if (self.spectrum or self.importance) and any(one.key.startswith(WIRING) for one in self.sweep):
            raise ValueError("spectrum and importance describe one network, but the sweep changes it")
        if self.record and self.record.details and not self.simulate:
            raise ValueError("record.details needs the simulation, which is turned off")
        self._check_details()
        if self.node_table is None:
            self.node_table = "file" in self.network
        return self

    @property
    def mapped(self) -> list[Sweep]:
        """The sweeps that have more than one value."""
        return [one for one in self.sweep if len(set(one.values)) > 1]

    def _check_details(self) -> None:
        """Those of the coupling need k_c, and so are left to the plan."""
        axes = {one.column: one.values for one in self.mapped}
        if self.details_at and not (axes and self.has_curves):
            raise ValueError("details_at chooses a point of a map, which needs a sweep of several values")
        if self.details_at.keys() >= {*COUPLING_COLUMNS}:
            raise ValueError("details_at has the coupling twice; give coupling or k_over_kc")
        for name, value in self.details_at.items():
            _one_of(dict.fromkeys([*axes, *COUPLING_COLUMNS])).func(name)  # type: ignore[call-arg]
            if name in axes:
                require_on_map(name, value, axes[name])

    def terms(self) -> dict[str, Any]:
        """All that a job lays on the wiring. What the model lacks is left out."""
        given = self.frequencies.model_dump(mode="json")
        kept = [*(("file", "file_options") if given["file"] else SHAPE), *["hertz"] * given["hertz"]]
        terms = self.model_dump(include={"normalize", "sets", "connectivity"}) | {
            "frequencies": {key: given[key] for key in kept},
            **{
                name: term.request(entry) for name, term in SECTIONS.items() if (entry := getattr(self, name))
            },
        }
        return {name: term for name, term in terms.items() if term}


class Figure(Section):
    kind: Literal[
        "ensemble_and_single",
        "signed",
        "tracking",
        "spectrum",
        "overview",
        "map",
        "fluctuation_parts",
        "stability",
    ]
    example: Name
    theories: list[TheoryName] | None = None
    realization: Annotated[int, Field(ge=0)] = 0
    k_over_kc: float | None = None
    measures: list[str] | None = None
    extension: bool = False

    @model_validator(mode="after")
    def _drawable(self) -> "Figure":
        if "pair" in (self.theories or ()) and self.kind not in ("overview", "map"):
            raise ValueError(f"the kind {self.kind} draws r, which the pair theory does not give")
        return self


class Study(Section):
    """Each case, at each value of the sweep, is an example: the base with the case laid over it."""

    figure: Literal["cases", "phase_lags", "finite_degree", "sparse", "scale_free", "sign_and_direction"] = (
        "cases"
    )
    base: dict[str, Any]
    cases: Annotated[dict[Name, dict[str, Any]], Field(min_length=1)]
    sweep: Sweep | None = None


class Style(Section):
    column_width: PositiveFloat
    font_size: Annotated[float, Field(gt=0, le=200)]
    dpi: PositiveInt
    colours: dict[
        Annotated[str, _one_of({"simulation": None, **THEORIES})],
        Annotated[str, Field(pattern="^#[0-9A-Fa-f]{6}$")],
    ] = {}

    @model_validator(mode="after")
    def _drawable(self) -> "Style":
        require_at_most("the pixels of a column, its width times dpi,", self.column_width * self.dpi, PIXELS)
        return self


class Report(Section):
    command: str | None = None
    notes: list[str] = []


class Config(Shared):
    seed: Annotated[int, Field(ge=0)]
    results: Annotated[str, Field(pattern=r"^[^{}]+$")]
    run: list[Name] | None
    claims: bool
    examples: dict[Name, dict[str, Any]]
    figures: dict[Name, Figure]
    studies: dict[Name, Study]
    style: Style
    report: Report | None = None
    subjects: list[Subject] = []
    fit: FitSettings = FitSettings()

    @field_validator("report", mode="before")
    @classmethod
    def _switch(cls, report: Any) -> Any:
        return _switched(report)

    def example(self, where: str, *layers: Mapping[str, Any]) -> Example:
        """An example from the shared keys with ``layers`` laid over them."""
        return validate(Example, self._layered(layers), where)

    def sweeps(self, where: str, *layers: Mapping[str, Any]) -> list[Sweep]:
        """The sweeps of that example."""
        values = self._layered(layers)
        sweeps = validate(Swept, {"sweep": values.get("sweep")}, where).sweep
        keys = [sweep.key for sweep in sweeps]
        if len({key.partition(".")[0] if key.startswith(_ONE_FORM) else key for key in keys}) < len(keys):
            raise InputError(f"config key {where}.sweep: {' and '.join(keys)} set the same thing")
        for section in {key.partition(".")[0] for key in keys} & {"network", "frequencies"}:
            if _names(values.get(section), "file"):
                raise InputError(f"config key {where}.sweep: a sweep cannot vary the {section} of a file")
        return sweeps

    def _layered(self, layers: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
        return reduce(merge, layers, self.model_dump(include=set(Shared.model_fields)))


def merge(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    """A deep merge, as Snakemake's, except that one form of a setting replaces another."""
    merged = dict(base)
    if _names(overlay.get("network"), "file") and _names(base.get("network"), "family"):
        merged = {key: value for key, value in base.items() if key not in WIRING}
    for key, value in overlay.items():
        if key in SECTIONS and isinstance(value, Mapping):
            merged[key] = numbered(merged.get(key))
        nested = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(_compatible(key, merged[key], value), value) if nested else value
    return merged


def _compatible(key: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> Mapping[str, Any]:
    """The part of a section that still means something under the new keys."""
    kept: Any = old
    if key == "network" and _names(new, "family") and new["family"] != old.get("family"):
        family = FAMILIES.get(str(new["family"]))
        kept = [field.name for field in fields(family)] if family else ()
    elif key == "frequencies" and _names(new, "file"):
        kept = old.keys() - SHAPE.keys()
    elif key == "frequencies" and ("file" in new or _names(new, *SHAPE)):
        kept = old.keys() - {"file", "file_options"}
    elif key in _ONE_FORM and _names(new, "file", *SECTIONS[key].settings):
        kept = ()
    elif key == "simulation":
        kept = [name for name in old if not (name in SETTINGS and _names(new, SETTINGS[name].replaced_by))]
    return {name: value for name, value in old.items() if name in kept}


def _names(section: Any, *keys: str) -> bool:
    return isinstance(section, Mapping) and any(section.get(key) is not None for key in keys)


def validate(model: Any, values: Mapping[str, Any], where: str = "") -> Any:
    """The model's instance, or one message about the first thing wrong."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing, and is the better clue.
        problem = min(error.errors(), key=lambda found: found["type"] == "missing")
    path = ".".join(str(part) for part in (where, *problem["loc"]) if part not in ("", "[key]"))
    if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        cause = "unknown key; config/README.md lists the keys"
    elif problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    elif problem["type"] == "missing":
        cause = "this key is required"
    else:
        cause = f"{problem['msg']}, not {reprlib.repr(problem['input'])}"
    raise InputError(f"config key {path}: {cause}")


def _fields(kind: type, values: dict[str, Any]) -> dict[str, Any]:
    """A dataclass's checked fields, defaults included."""
    try:
        # Pydantic applies a config to a plain dataclass only where it is nested.
        return asdict(TypeAdapter(list[kind], config=STRICT).validate_python([values])[0])  # type: ignore[valid-type]
    except ValidationError as error:
        unnested: Any = [found | {"loc": found["loc"][1:]} for found in error.errors()]
        raise ValidationError.from_exception_data(kind.__name__, unnested) from None
