"""A file being read: its unpacked bytes, the options, the limits on size and the notes made on the way."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kuranet.errors import InputError, printable
from kuranet.readers.options import DISTANCES, SHARED, ReadOptions, side_files

MAX_BYTES = 2 * 2**30
MAX_NODES = 20_000_000
MAX_DEPTH = 100

HDF5 = rb"(?s)(.{512})?\x89HDF"
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, b"\xfd7zXZ\0": lzma.open}
PACKED = b"|".join([*_UNPACKERS, b"PK\x03\x04"])


@dataclass
class Source:
    """What every reader is handed. For a text format, ``data`` is UTF-8 with Unix line ends.

    ``quantity`` is what the file's numbers stand for: "weights", or in a second file "lengths" and the like.
    ``idle`` holds the options that this file has no use for, each with its refusal.
    """

    path: Path
    data: bytes
    options: ReadOptions
    quantity: str = "weights"
    notes: list[str] = field(default_factory=list)
    idle: dict[str, str] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Record something that was assumed, ignored or dropped."""
        if (text := printable(text)) not in self.notes:
            self.notes.append(text)

    def distances(self) -> dict[str, str | int]:
        """The names under which this file itself is said to hold lengths or delays."""
        given = {name: getattr(self.options, name) for name in DISTANCES}
        return {name: value for name, value in given.items() if value and name not in side_files(given)}

    def refuse_options(self, names: Collection[str], what: str) -> None:
        """An option that would have no effect means that the user expects another kind of file."""
        for name in self.options.given():
            if name in names:
                self.idle[name] = f"--{name} does not apply to {what}"
                if self.quantity == "weights" and not (name in SHARED and side_files(vars(self.options))):
                    raise InputError(self.idle[name])


@contextmanager
def opened(path: str | os.PathLike[str], options: ReadOptions, quantity: str = "weights") -> Iterator[Source]:
    """Load and unpack a file, and put its name before any error raised while it is read."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's path is needed, not {type(path).__name__}")
    try:
        yield Source(Path(path), _load(Path(path)), options, quantity)
    except InputError as error:
        raise InputError(printable(f"{path}: {error}")) from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read this file") from None


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Guard a call to another library's parser, which may raise anything on a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except RecursionError:
        raise InputError(f"this {what} is nested too deeply") from None
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"this {what} is damaged or cut short ({cause})") from None


def check_bytes(size: int) -> None:
    """Refuse a size, real or declared, before the memory for it is taken."""
    if size > MAX_BYTES:
        raise InputError(f"the unpacked data exceed the limit of {MAX_BYTES / 2**30:g} GiB")


def check_depth(depth: int, place: str) -> None:
    """Refuse nesting that no real file has."""
    if depth > MAX_DEPTH:
        raise InputError(f"{place}: the content is nested more than {MAX_DEPTH} deep")


def check_nodes(count: int) -> None:
    """Refuse a declared number of nodes before their names are made."""
    if count > MAX_NODES:
        raise InputError(f"the file declares {count:,} nodes, but the limit is {MAX_NODES:,}")


def zip_members(data: bytes) -> list[str]:
    """The files in a zip archive, once their total size is known to be within the limit."""
    with parsing("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # Arrays are counted when they are loaded.
    check_bytes(sum(member.file_size for member in members if not member.filename.endswith(".npy")))
    return [m.filename for m in members if not m.is_dir() and not m.filename.startswith("__MACOSX/")]


def _load(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        with path.open("rb") as stream:
            # Its reader fetches only what is asked for, so the rest may be of any size.
            if path.is_file() and re.match(HDF5, start := stream.peek(2**12)):
                return start
            check_bytes(path.stat().st_size)
            data = _drain(stream)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be opened ({getattr(error, 'strerror', error)})") from None
    # Twice, because a download can compress a compressed file again.
    data = unpack(unpack(data))
    if not data:
        raise InputError("the file is empty")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise InputError("this is a tar archive; unpack it and name the file inside")
    return data


def unpack(data: bytes) -> bytes:
    """Without one layer of compression, if there is one."""
    for magic, unpacker in _UNPACKERS.items():
        if re.match(magic, data):
            with parsing("compressed file"), unpacker(io.BytesIO(data)) as stream:
                return _drain(stream)
    if data.startswith(b"PK\x03\x04"):
        members = zip_members(data)
        if len(members) == 1 and not members[0].endswith(".npy"):
            with parsing("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
                return _drain(archive.open(members[0]))
    return data


def _drain(stream: Any) -> bytes:
    buffer = io.BytesIO()
    while piece := stream.read(2**24):
        buffer.write(piece)
        check_bytes(buffer.tell())
    return buffer.getvalue()
