"""Checksums of code, input files and parameters. They change when the content does, and only then."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from kuranet.compute.frozen import text_of
from kuranet.errors import InputError

PACKAGE = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(
    r"^ *from kuranet((?:\.\w+)+) import (\([^)]*\)|.*)|\"kuranet((?:\.\w+)+)\"", re.MULTILINE
)
# ast.dump differs between versions of Python, and both ast and tokenize take several times as long.
_STRING = r"QQQ(?>(?:[^\\Q]++|\\.|Q(?!QQ))*)QQQ|Q(?>(?:[^\\Q\n]++|\\.)*)Q"
_STRING_OR_COMMENT = re.compile(
    "(" + "|".join(_STRING.replace("Q", q) for q in "\"'") + r"|#[^\n]*)", re.DOTALL
)
# A release that changes no other file changes no result.
_WITHOUT_EFFECT = {PACKAGE / "version.py"}


def digest(*values: Any) -> str:
    """A checksum of values that JSON can hold. A file in them counts by its content, and not by its place."""
    return hashlib.sha256(json.dumps(_placeless(values), sort_keys=True).encode()).hexdigest()[:16]


def _placeless(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {
            key: _placeless(part) for key, part in value.items() if key != "file" or "sha256" not in value
        }
    return [_placeless(part) for part in value] if isinstance(value, list | tuple) else value


def file_checksum(path: str | Path) -> str:
    """The SHA-256 of a file."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def with_checksum(entry: Mapping[str, Any]) -> dict[str, Any]:
    """A config entry with the ``sha256`` of its ``file``, if it has one."""
    return dict(entry) | ({"sha256": file_checksum(entry["file"])} if "file" in entry else {})


def map_files(entry: Any, change: Callable[[str, Any], Any], key: str) -> Any:
    """A config entry in which each part with a ``file`` is replaced by ``change(its dotted key, it)``."""
    if not isinstance(entry, Mapping):
        return entry
    if "file" in entry:
        return change(key, entry)
    return {name: map_files(part, change, f"{key}.{name}") for name, part in entry.items()}


@cache
def code_checksum(*sources: Path) -> str:
    """One checksum of these files, and of every kuranet module that they reach."""
    return digest(sorted(_code(path) for path in imported_files(*sources) - _WITHOUT_EFFECT))


def imported_files(*sources: Path) -> set[Path]:
    """The sources and all that they reach through ``from kuranet.x import y`` or a module's quoted name."""
    found: set[Path] = set()
    waiting = list(sources)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _direct_imports(path)
    return found


def bare_code(text: str) -> str:
    """Python source without its comments, docstrings and blank lines.

    >>> bare_code('"Doc."\\nx = "#"  # why\\n')
    'x = "#"'
    """
    pieces, depth = _STRING_OR_COMMENT.split(f"\n{text}\n"), 0
    for index in range(1, len(pieces), 2):
        before, token, after = pieces[index - 1 : index + 2]
        depth += sum(map(before.count, "([{")) - sum(map(before.count, ")]}"))
        indented = before.removesuffix("r").rstrip(" ")
        starts_statement = not depth and indented.endswith("\n") and not indented.endswith("\\\n")
        ends_statement = after.lstrip(" ")[:1] == "\n" or (not after.strip() and pieces[index + 2][0] == "#")
        if token[0] == "#":
            pieces[index] = ""
        elif starts_statement and ends_statement:
            pieces[index - 1 : index + 1] = indented, ""
        else:
            pieces[index] = token.replace("\n", "\0")
    return "\n".join(filter(None, map(str.rstrip, "".join(pieces).split("\n"))))


@cache
def _code(path: Path) -> str:
    return bare_code(text_of(path))


@cache
def _direct_imports(path: Path) -> list[Path]:
    # A module that imports by name may load any of its neighbours.
    candidates = list(path.parent.glob("*.py")) if re.search(r"\bimport_module\(", _code(path)) else []
    for dotted, names, quoted in _IMPORT.findall(_code(path)):
        module = PACKAGE.joinpath(*(dotted or quoted).split("."))
        candidates.append(module.with_suffix(".py"))
        if module.is_dir():
            candidates += [module / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names))]
    return [candidate for candidate in candidates if candidate.is_file()]
