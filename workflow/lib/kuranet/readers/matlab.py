"""MATLAB files up to version 7.2: dense or sparse, alone or in a struct, with labels as text or cells."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.source import Source, check_bytes, parsing
from kuranet.readers.variables import read_variables

_HEADER_BYTES, _COMPRESSED = 128, 15


def read_mat(source: Source) -> Links:
    """A matrix variable. Without labels, nodes are numbered from 1, as in MATLAB."""
    with parsing("MATLAB file"), warnings.catch_warnings():
        # SciPy only warns of a variable that it cannot read.
        warnings.filterwarnings("error", "Unreadable variable")
        if source.data.startswith(b"MATLAB"):
            _check_elements(source.data)
        content = scipy.io.loadmat(io.BytesIO(source.data), spmatrix=False)
        variables = dict(_flatten({k: v for k, v in content.items() if not k.startswith("__")}))
    if not variables:
        raise InputError("the file holds no arrays; save a graph or table object as full(adjacency(G))")
    return read_variables(variables, source, first_number=1)


def _check_elements(data: bytes) -> None:
    """Add up the unpacked sizes that the variables declare, and verify the checksums, before SciPy parses."""
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    start, total = _HEADER_BYTES, 0
    while start + tag.size <= len(data):
        kind, size = tag.unpack_from(data, start)
        element = memoryview(data)[start + tag.size : start + tag.size + size]
        if len(element) < size:
            raise InputError("this MATLAB file is cut short")
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            unpacked = tag.unpack(stream.decompress(element, tag.size))[1]
            check_bytes(total := total + unpacked)
            stream.decompress(stream.unconsumed_tail, unpacked + tag.size)
        start += tag.size + size


def _flatten(content: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Arrays by name, with struct fields as ``Problem.A`` and cells of text as arrays of strings."""
    for name, value in content.items():
        if sparse.issparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "biufcU"):
            yield prefix + name, value
        elif not isinstance(value, np.ndarray) or isinstance(value, scipy.io.matlab.MatlabOpaque):
            continue
        elif value.dtype.names and value.size == 1:
            yield from _flatten({key: value[key].item() for key in value.dtype.names}, f"{prefix}{name}.")
        elif value.dtype == object:
            cells = list(value.ravel(order="F"))
            if all(
                isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.size < 2 for cell in cells
            ):
                yield prefix + name, np.array(["".join(cell.ravel()) for cell in cells], str)
            else:
                yield from _flatten({f"{name}{{{n}}}": cell for n, cell in enumerate(cells, 1)}, prefix)
