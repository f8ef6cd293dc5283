"""NumPy's .npy and .npz, SciPy's sparse .npz, and the network.npz that kuranet writes."""

import io
import json
import math
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from numpy.lib import format as npy
from scipy import sparse

from kuranet.errors import InputError
from kuranet.readers.formats.stored import Stored, load
from kuranet.readers.formats.variables import read_variables
from kuranet.readers.links import Links
from kuranet.readers.messages import shown
from kuranet.readers.source import Source, check_bytes, check_nodes, parsing
from kuranet.readers.tables.matrix import matrix_links
from kuranet.store.files import check_version

_SPARSE = {"format", "shape", "data"}
_SCIPY_PARTS = {"format", "data", "indices", "indptr", "offsets", "row", "col", "coords", "_is_array"}
_PICKLED = "holds Python objects, which are never unpickled; save plain numbers, or use scipy.sparse.save_npz"


def read(source: Source) -> Links:
    """One array, a sparse matrix, or one of several named arrays."""
    arrays = arrays_in(source)
    if arrays.keys() >= _SPARSE:
        with parsing("NumPy archive"):
            return _read_sparse(arrays, source)
    return read_variables(arrays, source)


def load_npy(data: bytes) -> Any:
    """The array in a .npy file."""
    if (array := _stored(partial(io.BytesIO, data))).dtype.hasobject:
        raise InputError(f"the array {_PICKLED}")
    return load(array)[0]


def arrays_in(source: Source) -> dict[str, Any]:
    """The file's arrays by name. That of a .npy file has an empty one."""
    if not source.data.startswith(b"PK"):
        return {"": load_npy(source.data)}
    with parsing("NumPy archive"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        arrays = {n[:-4]: _stored(partial(archive.open, n)) for n in archive.namelist() if n.endswith(".npy")}
    if arrays.keys() >= _SPARSE:
        return arrays
    for name in [name for name, array in arrays.items() if array.dtype.hasobject]:
        if name == source.options.variable or len(arrays) == 1:
            raise InputError(f"the array {shown(name)} {_PICKLED}")
        source.note(f"skipped {shown(name)}, which holds pickled Python objects")
        del arrays[name]
    return arrays


def _read_sparse(arrays: dict[str, Stored], source: Source) -> Links:
    source.refuse_options(["variable", "slice"], "a sparse .npz file")
    if own := "kuranet" in arrays:
        check_version(json.loads(load(arrays["kuranet"])[0].item()), "the file")
        source.note("kuranet wrote this file, so its rows are targets")
    check_nodes(int(load(arrays["shape"])[0].max()))
    check_bytes(sum(arrays[name].nbytes for name in arrays.keys() & _SCIPY_PARTS))
    (matrix,) = load(sparse.load_npz(io.BytesIO(source.data)))
    return matrix_links(matrix, None, source, "targets" if own else None)


def _stored(opener: Callable[[], IO[bytes]]) -> Stored:
    with parsing("NumPy file"), opener() as stream:
        header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = header(stream)
    nbytes = math.prod(shape) * dtype.itemsize
    return Stored(shape, dtype, nbytes, lambda: npy.read_array(opener(), allow_pickle=False))
