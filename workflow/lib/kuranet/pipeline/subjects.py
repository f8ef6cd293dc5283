"""The subjects of a fit: their entries in the config, their folders, and their files' checksums."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field

from kuranet.errors import InputError
from kuranet.pipeline.entries import Section
from kuranet.pipeline.fingerprints import digest, with_checksum
from kuranet.pipeline.importing import file_entry
from kuranet.pipeline.job import Job

_FILES = ("bold", "test_bold", "connectivity", "frequencies")
_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")


class _Array(Section):
    file: str
    variable: str | None = None


class _Rates(Section):
    file: str | None = None
    column: str | int | None = None
    value: float | None = None
    hertz: bool = False


class Subject(Section):
    """What is absent or malformed within it fails only this subject, and so is checked by its job."""

    subject: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
    network: dict[str, Any] = Field(default_factory=dict)
    normalize: str | None = None
    bold: _Array | None = None
    test_bold: _Array | None = None
    connectivity: _Array | None = None
    frequencies: _Rates | None = None
    tr: float | str | None = None


def by_folder(subjects: Sequence[Subject]) -> dict[str, Subject]:
    """A name is its folder only if it is plain, and no other differs from it just in case."""
    names = [one.subject for one in subjects]
    if len(set(names)) < len(names):
        raise InputError(f"config key subjects: two are named {Counter(names).most_common(1)[0][0]!r}")
    alike = Counter(map(str.lower, names))

    def folder(name: str) -> str:
        if _PLAIN.fullmatch(name) and (alike[name.lower()] == 1 or name.islower()):
            return name
        return f"{re.sub('[^A-Za-z0-9]+', '_', name)[:32]}.{digest(name)}"

    return dict(zip(map(folder, names), subjects, strict=True))


def request_of(subject: Subject) -> Job:
    """Its entry with each file's checksum; or, if a file cannot be opened, with that ``problem``."""
    entry = subject.model_dump(exclude_none=True)
    try:
        if "file" not in subject.network:
            raise InputError("no file of weights is named")
        files = {name: with_checksum(entry[name]) for name in _FILES if name in entry}
        return entry | files | {"network": file_entry(subject.network)}
    except ValueError as error:
        return {"subject": subject.subject, "problem": str(error)}
