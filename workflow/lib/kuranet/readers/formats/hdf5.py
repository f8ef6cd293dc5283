"""HDF5, and MATLAB v7.3, which is HDF5 with its arrays transposed."""

import io
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import h5py
import numpy as np

from kuranet.errors import InputError
from kuranet.readers.formats.stored import DESCRIBES, Stored, load
from kuranet.readers.formats.variables import read_variables
from kuranet.readers.links import Links
from kuranet.readers.source import Source, check_bytes, check_depth, parsing


def read(source: Source) -> Links:
    """A dataset, named by its path, or in MATLAB's way as in ``Problem.A``."""
    matlab = source.data.startswith(b"MATLAB")
    if (name := source.options.variable) and name.startswith("/"):
        source.options = replace(source.options, variable=name.lstrip("/"))
    with open_variables(source) as variables:
        virtual_brain = not matlab and {"weights", "tract_lengths", "region_labels"} <= variables.keys()
        return read_variables(variables, source, matlab=matlab, virtual_brain=virtual_brain)


@contextmanager
def open_variables(source: Source) -> Iterator[dict[str, Any]]:
    """The file's arrays by name, which can be loaded while it is open."""
    matlab = source.data.startswith(b"MATLAB")
    plain = source.path.is_file() and h5py.is_hdf5(source.path)
    with ExitStack() as stack:
        with parsing("MATLAB -v7.3 file" if matlab else "HDF5 file"):
            stream = stack.enter_context(source.path.open("rb") if plain else io.BytesIO(source.data))
            variables = dict(_Walk(matlab).members(stack.enter_context(h5py.File(stream, "r")), "", 0))
        yield variables


class _Walk:
    """Lists what is stored in the file itself."""

    def __init__(self, matlab: bool) -> None:
        self.matlab, self.count = matlab, 0
        self.groups: set[Any] = set()

    def members(self, group: h5py.Group, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
        self.groups.add(group.id)
        # Other links may lead out of the file. MATLAB keeps the content of cells under #refs#.
        own = [n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink) and n[0] != "#"]
        names = {}
        if "MATLAB_sparse" in group.attrs and "jc" in own:
            names = {"ir": "indices", "jc": "indptr"}
            yield prefix + "shape", np.array([group.attrs["MATLAB_sparse"], len(group["jc"]) - 1], int)
            yield prefix + "format", np.array("csc")
        for name in filter(DESCRIBES.fullmatch, group.attrs if "indptr" in own else ()):
            yield prefix + name, np.array(np.asarray(group.attrs[name]).tolist())
        for name in own:
            yield from self.arrays(group[name], prefix + names.get(name, name), depth + 1)

    def arrays(self, item: Any, name: str, depth: int) -> Iterator[tuple[str, Any]]:
        check_depth(depth, name[:40])
        # Even an item that is only listed costs, and cells can refer to each other without end.
        self.count += 1
        check_bytes(2**12 * self.count)
        if isinstance(item, h5py.Group) and item.id not in self.groups:
            yield from self.members(item, name + ("." if self.matlab else "/"), depth)
        elif not isinstance(item, h5py.Dataset) or not item.size or item.attrs.get("MATLAB_empty"):
            # An empty cell keeps its place among names.
            yield from [(name, np.array([], str))] * name.endswith("}")
        elif item.attrs.get("MATLAB_class") == b"cell":
            for n, reference in enumerate(load(_stored(item, False))[0].ravel(), 1):
                yield from self.arrays(item.file[reference], f"{name}{{{n}}}", depth + 1)
        elif (array := _stored(item, self.matlab)).dtype != object and (
            array.ndim or "indptr" in item.parent
        ):
            yield name, array


def _stored(dataset: Any, matlab: bool) -> Stored:
    shape, dtype = dataset.shape[:: -1 if matlab else 1], dataset.dtype
    if dataset.attrs.get("MATLAB_class") == b"char":
        shape, dtype = shape[:1], str
    elif h5py.check_string_dtype(dtype):
        dtype = str
    elif dtype.names == ("real", "imag"):
        dtype = complex
    # An entry becomes a float at least, and a chunk is unpacked whole.
    nbytes = max(dataset.size, math.prod(dataset.chunks or ())) * max(dataset.dtype.itemsize, 8)
    return Stored(shape, dtype, nbytes, partial(_content, dataset, matlab))


def _content(dataset: Any, matlab: bool) -> Any:
    if dataset.external or dataset.is_virtual:
        raise InputError(f"{dataset.name} is stored in other files, which are never opened")
    if h5py.check_string_dtype(dataset.dtype):
        return np.array(dataset.asstr("utf-8", "replace")[()], str)
    array = dataset[...].T if matlab else dataset[...]
    if dataset.attrs.get("MATLAB_class") == b"char":
        return np.array([row.astype("<u2").tobytes().decode("utf-16-le") for row in array])
    return array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array
