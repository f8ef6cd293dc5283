"""Checksums of code and input files. As params they rerun a job when content changes, and only then."""

import hashlib
import re
from functools import cache
from pathlib import Path

from kuranet.errors import InputError

PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^\s*from kuranet((?:\.\w+)+) import (\([^)]*\)|.*)", re.MULTILINE)
# A release that changes no other file changes no result.
_WITHOUT_EFFECT = {PACKAGE / "version.py"}


def file_checksum(path: str | Path) -> str:
    """The SHA-256 of a file."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


@cache
def code_checksum(*sources: Path) -> str:
    """One checksum of these files and of every kuranet module that they import, however indirectly."""
    digests = sorted(file_checksum(path) for path in imported_files(*sources) - _WITHOUT_EFFECT)
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]


def imported_files(*sources: Path) -> set[Path]:
    """The sources and all that they reach through ``from kuranet.x import y``."""
    found: set[Path] = set()
    waiting = list(sources)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _direct_imports(path)
    return found


@cache
def _direct_imports(path: Path) -> list[Path]:
    text = path.read_text(encoding="utf-8")
    # A module that imports by name may load any of its neighbours.
    candidates = list(path.parent.glob("*.py")) if re.search(r"\bimport_module\(", text) else []
    for dotted, names in _IMPORT.findall(text):
        module = PACKAGE.joinpath(*dotted.split("."))
        candidates += [module.with_suffix(".py"), module / "__init__.py"]
        candidates += [module / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [candidate for candidate in candidates if candidate.is_file()]
