"""The settings that say how to read a network file. Each is also a config key and a command-line flag."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypeVar

from kuranet.errors import InputError

# "edges" and "matrix" name a layout, in whatever file holds it; the rest name a kind of file.
LAYOUTS = ("edges", "matrix")
FORMAT_NAMES = (
    *LAYOUTS,
    *("adjlist", "sif", "mtx", "gml", "graphml", "gexf", "json", "pajek", "matpower"),
    *("npy", "npz", "mat", "hdf5", "tvb", "xlsx", "xls", "parquet"),
)
# What an edge may have beside its weight.
DISTANCES = ("lengths", "delays")
# These may be meant for a second file alone.
SHARED = ("decimal", "encoding", "slice")
DELIMITER_NAMES = {"space": " ", "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of ``read_network``, checked. ``None`` leaves a choice to the file's content.

    >>> ReadOptions(where={"Type": ["S", "Sp"]}).where
    ('Type=S,Sp',)
    """

    format: str | None = None
    rows: Literal["sources", "targets"] = "sources"
    undirected: bool = False
    unweighted: bool = False
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    lag: str | int | None = None
    where: tuple[str, ...] = ()
    sheet: str | int | None = None
    variable: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    lengths: str | int | None = None
    delays: str | int | None = None
    missing: Literal["refuse", "zero"] = "refuse"
    slice: str | int | None = None
    relation: str | int | None = None
    names: str | None = None
    self_loops: Literal["drop", "keep"] = "drop"

    def __post_init__(self) -> None:
        for name in (*DISTANCES, "names"):
            if isinstance(path := getattr(self, name), os.PathLike):
                object.__setattr__(self, name, os.fspath(path))
        for name in ("format", "variable", "delimiter", "decimal", "encoding", "names"):
            self._require(name, isinstance(getattr(self, name), str | None), "text")
        for name in ("undirected", "unweighted"):
            self._require(name, isinstance(getattr(self, name), bool), "true or false")
        for name in ("source", "target", "weight", "lag", "sheet", "relation", *DISTANCES):
            value = getattr(self, name)
            named = isinstance(value, str) and bool(value.strip())
            numbered = type(value) is int and value >= 1
            self._require(name, value is None or named or numbered, "a name, or a number counted from 1")
        self._require("header", isinstance(self.header, bool | None), "true or false")
        self._require("format", self.format in (None, *FORMAT_NAMES), f"one of {', '.join(FORMAT_NAMES)}")
        self._require("rows", self.rows in ("sources", "targets"), "sources or targets")
        self._require("missing", self.missing in ("refuse", "zero"), "refuse or zero")
        self._require("self_loops", self.self_loops in ("drop", "keep"), "drop or keep")
        counted = str(self.slice).isdecimal() and int(str(self.slice)) > 0
        self._require("slice", counted or self.slice in (None, "mean"), "mean, or a number counted from 1")
        self._require("decimal", self.decimal in (None, ".", ","), "'.' or ','")
        if self.delimiter is not None:
            delimiter = DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
            usable = len(delimiter) == 1 and delimiter not in '"\r\n'
            self._require("delimiter", usable, "one character, or space, tab, comma or semicolon")
            object.__setattr__(self, "delimiter", delimiter)
        if self.encoding is not None:
            self._require("encoding", _is_encoding(self.encoding), "a text encoding such as utf-8 or cp1252")
        if self.unweighted and self.weight is not None:
            raise InputError("--weight and --unweighted contradict each other; give only one")
        object.__setattr__(self, "where", _conditions(self.where))

    @classmethod
    def from_mapping(cls, options: Mapping[str, Any]) -> "ReadOptions":
        """Like the constructor, but an unknown key is an ``InputError``."""
        known = [field.name for field in fields(cls)]
        if unknown := [key for key in options if key not in known]:
            raise InputError(f"{unknown[0]!r} is not a reading option; they are {', '.join(known)}")
        return cls(**options)

    def given(self) -> list[str]:
        """The names of the options that differ from their defaults."""
        return [field.name for field in fields(self) if getattr(self, field.name) != field.default]

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise InputError(f"--{name.replace('_', '-')} must be {expected}, not {getattr(self, name)!r}")


def side_files(options: Mapping[str, Any]) -> dict[str, Path]:
    """The options whose value is a second file, rather than a name inside the network's own file."""
    values = {name: options.get(name) for name in (*DISTANCES, "names")}
    # Unlike Path.is_file, this takes any name, however long or odd.
    exists = os.path.isfile
    return {name: Path(v) for name, v in values.items() if isinstance(v, str | os.PathLike) and exists(v)}


def file_and_part(text: str, part: str, folder: Path = Path()) -> dict[str, str]:
    """FILE, or FILE:PART, as an entry of the config. A relative path starts from the ``folder``."""
    path, colon, rest = text.rpartition(":")
    if not colon or os.path.exists(folder / text):  # noqa: PTH110
        return {"file": str((folder / text).absolute())}
    return {"file": str((folder / path).absolute()), part: rest}


def takes_read_options(function: Callable[P, T]) -> Callable[P, T]:
    """Make an unknown keyword an ``InputError`` that lists the known ones."""

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        ReadOptions.from_mapping({name: value for name, value in keywords.items() if name != "path"})
        return function(*arguments, **keywords)

    return checked


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _conditions(where: Any) -> tuple[str, ...]:
    """Row filters as strings ``COLUMN=A,B`` or ``COLUMN!=A,B``, from one string, several or a mapping."""
    if isinstance(where, Mapping):
        where = [
            f"{column}={','.join(map(str, kept)) if isinstance(kept, list | tuple) else kept}"
            for column, kept in where.items()
        ]
    conditions = tuple(where) if isinstance(where, list | tuple) else () if where is None else (where,)
    for condition in conditions:
        if not isinstance(condition, str) or "=" not in condition or not condition.split("=")[0].strip("! "):
            raise InputError(f"--where must look like Type=S,Sp or Type!=EJ, not {condition!r}")
    return conditions
