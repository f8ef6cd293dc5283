"""The flags that describe a network and its model, and the config keys that they stand for."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, fields
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from kuranet.checks.arguments import require_number, require_one_of
from kuranet.checks.limits import CORES
from kuranet.cli.flags import Typed, keys_of, signed, with_flags, with_units
from kuranet.distributions import DISTRIBUTIONS
from kuranet.errors import InputError
from kuranet.network import NORMALIZATIONS
from kuranet.readers.options import FORMAT_NAMES, ReadOptions, side_files
from kuranet.store.keys import TERM_KEYS, flag_of


def under(heading: str) -> Callable[..., Any]:
    """Makes options that the help lists under a heading. One without a metavar takes no value."""

    def option(metavar: str | None, text: str, *names: str, **settings: Any) -> Any:
        return Option(*names, metavar=metavar, help=text, rich_help_panel=heading, **settings)

    return option


_file, _columns, _spelling = under("Reading the file"), under("Its columns"), under("Its spelling")
TERMS_HEADING = "Weights, noise and delays"
_rates, _terms, running = under("Natural frequencies"), under(TERMS_HEADING), under("Running")

Out = Annotated[Path, running("DIR", "The folder that gets results/.")]
Cores = Annotated[
    int | None, running("N", "Cores to use. [default: all, or the profile's]", min=1, max=CORES)
]
Profile = Annotated[str | None, running("NAME", "A Snakemake profile: slurm, laptop, or your own folder.")]
Overlay = Annotated[Path | None, running("FILE", "A YAML file of further config keys.", "--config")]
Extra = Annotated[str, running("'ARGS'", "Further arguments for Snakemake.", "--snakemake")]
Force = Annotated[bool, running(None, "Replace the results of another input in DIR.", "--force")]
Verbose = Annotated[bool, running(None, "Print the numbers and the whole answer too.", "--verbose", "-v")]
Text = str | None
Number = float | None


@dataclass(frozen=True)
class Input:
    """``keys`` is an example's config, with only what the flags gave. ``typed`` has the flags with units."""

    path: Path
    keys: dict[str, Any]
    typed: dict[str, str | None]


def load_input(
    file: Annotated[Path, Argument(metavar="FILE", help="An edge list, a matrix or a graph file.")],
    *,
    format: Annotated[Text, _file("NAME", f"{', '.join(FORMAT_NAMES)}. [default: by content]")] = None,
    rows: Annotated[str, _file("sources|targets", "What the rows of a matrix are.")] = "sources",
    undirected: Annotated[bool, _file(None, "Let each edge act both ways.", "--undirected")] = False,
    unweighted: Annotated[bool, _file(None, "Give each edge the weight 1.", "--unweighted")] = False,
    missing: Annotated[str, _file("refuse|zero", "With zero, NaN or an empty cell is no edge.")] = "refuse",
    sheet: Annotated[Text, _file("NAME", "The sheet of a workbook.")] = None,
    variable: Annotated[Text, _file("NAME", "The variable of a MATLAB, HDF5 or NumPy file.")] = None,
    slice: Annotated[Text, _file("N|mean", "One matrix of a stack, counted from 1, or their mean.")] = None,
    relation: Annotated[Text, _file("NAME", "One relation of a file that has several.")] = None,
    names: Annotated[Text, _file("FILE", "Names for a matrix without any: one a line, or an atlas.")] = None,
    self_loops: Annotated[str, _file("drop|keep", "A kept loop acts if it has a delay or a lag.")] = "drop",
    source: Annotated[Text, _columns("COLUMN", "The driving node: a name, or a number from 1.")] = None,
    target: Annotated[Text, _columns("COLUMN", "The driven node.")] = None,
    weight: Annotated[Text, _columns("COLUMN", "The edge's weight; 1/COLUMN for its inverse.")] = None,
    lag: Annotated[Text, _columns("COLUMN", "The edge's phase lag in radians, or none.")] = None,
    where: Annotated[
        list[str] | None, _columns("COLUMN=A,B", "Keep only these rows, or with != drop them. Repeatable.")
    ] = None,
    header: Annotated[bool | None, _spelling(None, "Whether the first row names the columns.")] = None,
    delimiter: Annotated[Text, _spelling("CHARACTER", "Or space, tab, comma or semicolon.")] = None,
    decimal: Annotated[Text, _spelling(".|,", "The decimal mark.")] = None,
    encoding: Annotated[Text, _spelling("NAME", "The text encoding, such as cp1252.")] = None,
    distribution: Annotated[Text, _rates("NAME", f"{', '.join(DISTRIBUTIONS)}. [default: parabola]")] = None,
    centre: Annotated[Number, _rates("X", "Its centre. [default: 0]", "--centre", "--center")] = None,
    width: Annotated[Number, _rates("X", "Its half-width or standard deviation. [default: 1]")] = None,
    frequency: Annotated[Number, _rates("X", "One frequency for all nodes.")] = None,
    frequencies: Annotated[Path | None, _rates("FILE", "Measured frequencies, by node name.")] = None,
    column: Annotated[Text, _rates("COLUMN", "Their column, if that file has several.")] = None,
    power: Annotated[
        bool, _rates(None, "FILE is a MATPOWER case: use its own generation less demand.", "--power")
    ] = False,
    hertz: Annotated[
        bool, _rates(None, "They are in Hz, not radians per unit of time, and time is in seconds.", "--hertz")
    ] = False,
    normalize: Annotated[
        Text, _terms("NAME", " ".join(f"{name}: {text}." for name, text in NORMALIZATIONS.items()))
    ] = None,
    lengths: Annotated[
        Text, _terms("FILE_OR_NAME", "The edges' lengths: a column or variable of FILE, or a second file.")
    ] = None,
    delays: Annotated[Text, _terms("FILE_OR_NAME", "The edges' delays, given like --lengths.")] = None,
    declared: Typed,
) -> Input:
    """Check the flags against each other. Nothing is read yet, except to see that --power has a case."""
    given = {name: value for name, value in locals().items() if value is not None}
    chosen = {name for name, value in given.items() if value is not False}
    rivals = [("power", "frequencies", "frequency", name) for name in ("distribution", "centre", "width")]
    for group in (
        *rivals,
        ("power", "column"),
        ("power", "hertz"),
        ("delays.speed", "delays", "delays.value"),
    ):
        if len(flags := [flag_of(name) for name in group if name in chosen or name in declared]) > 1:
            raise InputError(f"{flags[0]} and {flags[1]} contradict each other; give only one")
    if column and not frequencies:
        raise InputError(
            "--column chooses a column of --frequencies, which is missing; did you mean --weight?"
        )
    if width is not None and not width > 0:
        raise InputError(f"--width must be above 0, not {width:g}; --frequency gives all nodes one frequency")
    for name in given.keys() & {"centre", "width", "frequency"}:
        require_number(f"--{name}", given[name])
    for name, allowed in (("distribution", DISTRIBUTIONS), ("normalize", NORMALIZATIONS)):
        if name in given:
            require_one_of(f"--{name}", given[name], allowed)
    if power:
        from kuranet.readers.power import is_case

        # The reader says best what is wrong with a path that does not exist.
        if file.exists() and not is_case(file):
            raise InputError(
                f"--power needs a MATPOWER case (.m or .mat), but {file} cannot be read as one; give the "
                "nodes' power as a table, with --frequencies"
            )
        frequencies = file

    reading = ReadOptions.from_mapping({field.name: given.get(field.name) for field in fields(ReadOptions)})
    options = {name: getattr(reading, name) for name in reading.given()}
    options |= {name: str(path.absolute()) for name, path in side_files(options).items()}
    rates: dict[str, Any] = {"distribution": distribution, "centre": centre, "width": width}
    if frequency is not None:
        rates = {"centre": frequency, "width": 0.0}
    elif frequencies:
        spelling = without_none({"encoding": encoding, "decimal": decimal, "column": column})
        rates = {"file": str(frequencies.absolute()), "file_options": spelling}
    keys = without_none({"frequencies": rates | {"hertz": hertz or None}, "normalize": normalize})
    keys |= keys_of(declared) | {"network": {"file": str(file.absolute()), **options}}
    return Input(file, keys, with_units(declared))


def without_none(keys: dict[str, Any]) -> dict[str, Any]:
    """Without the keys that no flag has set, and the sections that this leaves empty."""
    inner = {key: without_none(value) if isinstance(value, dict) else value for key, value in keys.items()}
    return {key: value for key, value in inner.items() if value is not None and value != {}}


def takes_input(command: Callable[..., None], only: Collection[str] = ()) -> Callable[..., None]:
    """Give a command the options of ``load_input``, and pass it the ``Input`` as its first argument.

    With ``only`` some of them, FILE may be left out too, and is then ``Path()``.
    """
    load = with_flags(TERM_KEYS, TERMS_HEADING)(load_input)
    every = dict(signature(load).parameters)
    shared = {name: one for name, one in every.items() if name in only or not only or name == "file"}
    if only:
        shared["file"] = shared["file"].replace(default=None)

    @wraps(command)
    def with_input(**values: Any) -> None:
        given = {name: values.pop(name) if name in shared else one.default for name, one in every.items()}
        command(load(**given | {"file": given["file"] or Path()}), **values)

    return signed(with_input, [*shared.values(), *list(signature(command).parameters.values())[1:]])
