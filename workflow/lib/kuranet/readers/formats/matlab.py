"""MATLAB files up to version 7.2: dense or sparse, alone or in a struct, with labels as text or cells."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io.matlab import MatlabOpaque, loadmat

from kuranet.errors import InputError
from kuranet.readers.formats.stored import Stored
from kuranet.readers.formats.variables import read_variables
from kuranet.readers.links import Links
from kuranet.readers.source import Source, check_bytes, parsing

_HEADER_BYTES, _ARRAY, _COMPRESSED = 128, 14, 15
# Larger text or cells are not opened in search of node names.
_LABEL_BYTES = 2**24
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}


def read(source: Source) -> Links:
    """A matrix variable. Without labels, nodes are numbered from 1, as in MATLAB."""
    return read_variables(variables_in(source), source, matlab=True)


def variables_in(source: Source) -> dict[str, Any]:
    """The file's arrays by name."""
    with parsing("MATLAB file"):
        # Level 4 has no banner, and no compression.
        content = dict(_listed(source)) if source.data.startswith(b"MATLAB") else _parse(source.data)
        variables = dict(_flatten(content))
    if not variables:
        raise InputError("the file holds no arrays; save a graph or table object as full(adjacency(G))")
    return variables


def _listed(source: Source) -> Iterator[tuple[str, Any]]:
    """Each variable, unread unless it is a struct or cell array, whose members show only once it is read."""
    banner, options, total = source.data[:_HEADER_BYTES], source.options, 0
    order = "<" if banner.endswith(b"IM") else ">"
    asked = {re.split("[.{]", str(name))[0] for name in (options.variable, options.lengths, options.delays)}
    for kind, element in _elements(memoryview(source.data)[_HEADER_BYTES:], order):
        start, size = element, len(element)
        if kind == _COMPRESSED:
            start = memoryview(zlib.decompressobj().decompress(element[: 2**16], 2**12))
            start, size = start[8:], struct.unpack_from(order + "II", start)[1]
        flags, sizes, title = (part for _, part in islice(_elements(start, order), 3))
        array_class, name = struct.unpack_from(order + "I", flags)[0] & 0xFF, bytes(title).decode("latin-1")
        read = partial(_variable, banner, kind, element, size, order)
        if name and 5 <= array_class <= 15:
            yield name, Stored(np.frombuffer(sizes, order + "i4").tolist(), float, size, read)
        elif name and array_class < 5 and (not options.variable or name in asked or size < _LABEL_BYTES):
            check_bytes(total := total + size)
            yield name, read()


def _variable(banner: bytes, kind: int, element: memoryview, size: int, order: str) -> Any:
    """Check sizes, checksums and tags first, because one wrong tag makes SciPy end the process."""
    array = zlib.decompressobj().decompress(element, size + 16) if kind == _COMPRESSED else element
    _check_array(memoryview(array)[8 * (kind == _COMPRESSED) :], order)
    del array
    return _parse(banner + struct.pack(order + "II", kind, len(element)) + element).popitem()[1]


def _parse(data: bytes) -> dict[str, Any]:
    with warnings.catch_warnings():
        # SciPy only warns of a variable that it cannot read.
        warnings.filterwarnings("error", "Unreadable variable")
        return loadmat(io.BytesIO(data), spmatrix=False)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each tagged element."""
    start = 0
    while start + 8 <= len(data):
        kind, size = struct.unpack_from(order + "II", data, start)
        # Up to four bytes are packed into the tag itself.
        kind, size, start = (kind & 0xFFFF, kind >> 16, start + 4) if kind >> 16 else (kind, size, start + 8)
        if start + size > len(data):
            raise ValueError("an element runs past the end")
        yield kind, data[start : start + size]
        start += size if kind == _COMPRESSED else size + -(start + size) % 8


def _check_array(data: memoryview, order: str) -> None:
    parts = list(_elements(data, order))
    if not parts:
        return
    flags = struct.unpack_from(order + "I", parts[0][1])[0]
    array_class, is_complex = flags & 0xFF, bool(flags & 0x800)
    # Text (4), sparse (5) and numeric arrays have flags, a shape, a name and then their data.
    plain = 4 <= array_class <= 15
    if plain and len(parts) != (6 if array_class == 5 else 4) + is_complex:
        raise ValueError("an array lacks some of its parts")
    for kind, element in parts:
        if kind == _ARRAY and not plain:
            _check_array(element, order)
        elif kind not in _DATA_TYPES:
            raise ValueError(f"an element has the unknown type {kind}")
    if array_class <= 3 or plain:
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        if len(shape) < 2 or (array_class != 5 and math.prod(shape) > max(len(data), 2**16)):
            raise ValueError(f"an array cannot have the shape {shape}")


def _flatten(content: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Arrays by name, with struct fields as ``Problem.A`` and cells as ``SC{1}``."""
    for name, value in content.items():
        if not isinstance(value, Stored | sparse.sparray | np.ndarray) or isinstance(value, MatlabOpaque):
            continue
        if value.dtype.kind in "biufcU":
            yield name, value
        elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            yield from _flatten({f"{name}.{key}": value[key].item() for key in value.dtype.names})
        elif isinstance(value, np.ndarray) and value.dtype == object:
            yield from _flatten({f"{name}{{{n}}}": c for n, c in enumerate(value.ravel("F"), 1)})
