"""Result files: written whole or not at all, stamped with their format, and named when damaged."""

import hashlib
import json
import mmap
import os
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from glob import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kuranet.errors import InputError
from kuranet.version import __version__

if TYPE_CHECKING:
    import pyarrow as pa
    from scipy import sparse

FORMAT_VERSION = 1
KEY = "kuranet"
PROVENANCE = "provenance.json"
# Every result, whatever its format, holds this text with a checksum of all that it was made from.
MARK = "kuranet-made-from:"
# In place of a mark: from the first release, unreadable, and a sound table or archive of somebody else's.
UNMARKED, DAMAGED, FOREIGN = "unmarked:", "damaged", "foreign"


def stamp(**details: Any) -> dict[str, Any]:
    """The metadata of a result."""
    return {"format_version": FORMAT_VERSION, "package_version": __version__, **details}


def check_version(metadata: Mapping[str, Any], path: str | Path) -> None:
    """Refuse a result that a later kuranet wrote in a format that this one does not know."""
    version = metadata.get("format_version")
    if not isinstance(version, int):
        raise InputError(f"{path} is damaged: its metadata has no format version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, which is newer than version {FORMAT_VERSION} "
            f"that kuranet {__version__} reads. Upgrade kuranet, or use another results folder."
        )


def refuse_newer(results: Path) -> None:
    """Stop before any job can replace results whose format is newer than this version's."""
    try:
        record = json.loads((results / PROVENANCE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return  # Absent or damaged, it is written anew, and each result still carries its own version.
    check_version(record, results / PROVENANCE)


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """A scratch path that becomes ``path`` in one step once the block has written it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for abandoned in path.parent.glob(f".{escape(path.name)}.*.partial"):
        abandoned.unlink(missing_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield scratch
        # Network file systems report a full disk only now.
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text."""
    with whole(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_table(path: Path, parts: Iterable["pa.Table"], metadata: Mapping[str, Any]) -> None:
    """Write one or more tables with the same columns as one Parquet file, holding one at a time."""
    import pyarrow.parquet as pq

    remaining = iter(parts)
    first = next(remaining)
    schema = first.schema.with_metadata({KEY: json.dumps(metadata)})
    with whole(path) as scratch, pq.ParquetWriter(scratch, schema, write_page_checksum=True) as writer:
        writer.write_table(first)
        for part in remaining:
            writer.write_table(part)


def read_table(
    path: Path, *, skip: Iterable[str] = (), where: Mapping[str, Any] | None = None
) -> tuple["pa.Table", dict[str, Any]]:
    """A table without the columns in ``skip``, and its metadata. Only rows that equal ``where`` are held."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with _naming_damage(path), pq.ParquetFile(path, page_checksum_verification=True) as file:
        metadata = json.loads(file.schema_arrow.metadata[KEY.encode()])
        check_version(metadata, path)
        columns = [name for name in file.schema_arrow.names if name not in skip]
        if not (where and file.metadata.num_rows):
            return file.read(columns, use_threads=False).replace_schema_metadata(None), metadata
        import pyarrow.compute as pc

        parts = []
        for part in file.iter_batches(columns=columns, use_threads=False):
            for name in where.keys() & columns:
                part = part.filter(pc.equal(part[name], where[name]))
            parts.append(part)
        return pa.Table.from_batches(parts).replace_schema_metadata(None), metadata


def write_matrix(
    path: Path,
    matrix: "sparse.csr_array",
    metadata: Mapping[str, Any],
    further: Mapping[str, Any] | None = None,
    *,
    compress: bool = True,
) -> None:
    """The layout of ``scipy.sparse.save_npz`` with metadata and further arrays, compressed faster."""
    import numpy as np

    arrays = {name: getattr(matrix, name) for name in ("indices", "indptr", "shape", "data")}
    arrays |= {"format": b"csr", "_is_array": True, KEY: json.dumps(metadata), **(further or {})}
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with whole(path) as scratch, zipfile.ZipFile(scratch, "w", method, compresslevel=1) as archive:
        archive.comment = (metadata.get("mark") or "").encode()
        for name, value in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, value, allow_pickle=False)


def read_archive(path: Path) -> tuple["sparse.csr_array", dict[str, Any], dict[str, Any]]:
    """The matrix, metadata and further arrays that ``write_matrix`` stored."""
    import numpy as np
    from scipy import sparse

    with _naming_damage(path), path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
        check_version(metadata := json.loads(str(archive[KEY])), path)
        arrays = dict(archive)
        parts = (arrays.pop("data"), arrays.pop("indices"), arrays.pop("indptr"))
        return sparse.csr_array(parts, shape=tuple(arrays.pop("shape"))), metadata, arrays


def read_matrix(path: Path) -> "sparse.csr_array":
    """The matrix that ``write_matrix`` stored."""
    return read_archive(path)[0]


def read_metadata(path: Path) -> dict[str, Any]:
    """The metadata of a table or a matrix, whatever its format version."""
    import numpy as np
    import pyarrow.parquet as pq

    with _naming_damage(path), path.open("rb") as file:
        if path.suffix == ".npz":
            return json.loads(str(np.lib.npyio.NpzFile(file)[KEY]))
        return json.loads((pq.read_schema(file).metadata or {})[KEY.encode()])


def warnings_in(tables: Iterable[Path], example: str) -> list[str]:
    """The first few warnings that an example's jobs gave, of those behind these tables."""
    found = (pair for path in tables for pair in read_metadata(path).get("warnings", ()))
    return list(dict.fromkeys(text for name, text in found if name == example))[:3]


def mark_of(path: Path) -> str | None:
    """A result's mark, or None if it is absent. The first release wrote none, so its metadata serves."""
    try:
        with (
            path.open("rb") as file,
            suppress(ValueError),
            mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data,
        ):
            if (start := data.rfind(MARK.encode())) >= 0:
                return data[start : start + len(MARK) + 16].decode()
        metadata = read_metadata(path) if path.suffix in (".parquet", ".npz") else stamp()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except InputError as error:
        return FOREIGN if isinstance(error.__cause__, KeyError) else DAMAGED
    return UNMARKED + hashlib.sha256(json.dumps(metadata).encode()).hexdigest()[:16]


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, FileNotFoundError, PermissionError):
        raise
    except Exception as error:
        raise InputError(
            f"{path} is damaged ({error}). Delete it and run the same command again to rebuild it."
        ) from error
