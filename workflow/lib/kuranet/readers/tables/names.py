"""Node names: from the cells of a file to positions, in an order that the order of rows does not affect."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kuranet.checks.matching import first_number
from kuranet.errors import InputError
from kuranet.readers.messages import shown
from kuranet.readers.source import Source
from kuranet.readers.tables.numbers import ERROR, Place, is_text
from kuranet.readers.tables.table import as_text

_INTEGER = r"^-?\d{1,18}$"
# How pandas and numpy.savetxt write a whole number from a column of floats.
_FLOAT = r"^-?\d{1,15}([.,]0+|([.,]\d+)?[eE]\+\d\d)$"


def index_nodes(ends: Sequence[Any], place: Place, source: Source) -> tuple[list[str], NDArray[np.int32]]:
    """The sorted names in some columns, and each cell's position among them, one row a column."""
    if len({cells.type for cells in ends}) > 1 or any(cells.null_count for cells in ends):
        ends = [as_text(cells) for cells in ends]
    chunks = [chunk for cells in ends for chunk in getattr(cells, "chunks", [cells])]
    names, codes = _encode(pa.chunked_array(chunks))
    names = clean_names(as_text(names))
    if (bad := pc.index(pc.match_substring_regex(names, f"^({ERROR})?$"), True).as_py()) >= 0:
        row = int(np.argmax(codes == bad)) % len(ends[0])
        fault = names[bad].as_py() and f"{shown(names[bad])} is a spreadsheet's error, not a node's name"
        raise InputError(f"{place(row)}: {fault or 'an edge needs both a source and a target'}")
    distinct = pc.unique(names)
    if _all_match(distinct, _INTEGER):
        keys = pa.table({"value": pc.cast(distinct, pa.int64()), "name": distinct})
        order = pc.sort_indices(keys, [("value", "ascending"), ("name", "ascending")])
    else:
        order = pc.sort_indices(distinct)
        if len(pc.unique(pc.utf8_lower(distinct))) < len(distinct):
            source.note("some node names differ only in letter case, and were kept apart")
        if (row := pc.index(pc.match_substring(distinct, " # "), True).as_py()) >= 0:
            source.note(f"{shown(distinct[row])} was read as a name; put comments on lines of their own")
        if marks := distinct.filter(pc.is_in(distinct, pa.array([*"-–—?"]))).to_pylist():
            source.note(f"{shown(marks[0])} was read as a name; if it stands for no node, remove its rows")
    distinct = distinct.take(order)
    positions = pc.index_in(names, distinct).to_numpy()
    return distinct.to_pylist(), positions[codes].reshape(len(ends), -1)


def clean_names(names: pa.Array) -> pa.Array:
    """One spelling for accents, and 3 for 3.0 where every name is a whole number."""
    if not pc.all(pc.string_is_ascii(names), min_count=0).as_py():
        plain = pc.replace_substring(names, "\xa0", " ").to_pylist()
        names = pa.array([unicodedata.normalize("NFC", name) for name in plain])
    if not _all_match(names, _INTEGER) and _all_match(names, f"{_INTEGER}|{_FLOAT}"):
        values = pc.cast(pc.replace_substring(names, ",", "."), pa.float64()).to_numpy()
        if (values == np.floor(values)).all() and np.abs(values).max() < 2**53:
            whole = pc.cast(pa.array(values.astype(np.int64)), pa.string())
            return pc.if_else(pc.match_substring_regex(names, _INTEGER), names, whole)
    return names


def clean_labels(labels: Sequence[object]) -> list[str]:
    """``clean_names`` for a Python list."""
    return clean_names(pa.array([str(label).strip() for label in labels], pa.string())).to_pylist()


def labels_or_ids(labels: Sequence[str], ids: Sequence[object], source: Source) -> Sequence[object]:
    """A file's labels, with the id where a node has none; only the ids if two nodes would share a name."""
    if not any(labels):
        return ids
    names = clean_labels([label.strip() or id_ for label, id_ in zip(labels, ids, strict=True)])
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        source.note(f"several nodes are labelled {shown(name)}, so nodes are named by their numbers or ids")
        return ids
    return names


def is_counting(labels: list[str]) -> bool:
    """Whether labels only count from 0 or 1."""
    return not labels or first_number(labels) is not None


def _encode(cells: pa.ChunkedArray) -> tuple[pa.Array, NDArray[np.int32]]:
    """The distinct values, and for each cell which one it is."""
    if is_text(cells) and _plain_counts(cells):
        cells = pc.cast(cells, pa.int32())
    if pa.types.is_integer(cells.type):
        # Small whole numbers index a look-up table, which is several times faster than hashing.
        values = cells.to_numpy()
        if values.min() >= 0 and values.max() < 4 * len(values):
            used = np.zeros(int(values.max()) + 1, bool)
            used[values] = True
            return pa.array(np.flatnonzero(used)), (np.cumsum(used, dtype=np.int32) - 1)[values]
    elif not is_text(cells):
        cells = as_text(cells)
    encoded = cells.dictionary_encode().chunks
    return encoded[-1].dictionary, np.concatenate([chunk.indices.to_numpy() for chunk in encoded])


def _plain_counts(cells: pa.ChunkedArray) -> bool:
    """Whether each cell would come back unchanged from an int32, as 007 would not."""
    if not pc.all(pc.ascii_is_decimal(cells)).as_py():
        return False
    lengths = pc.binary_length(cells)
    padded = pc.and_(pc.starts_with(cells, "0"), pc.greater(lengths, 1))
    return pc.max(lengths).as_py() <= 9 and not pc.any(padded).as_py()


def _all_match(names: pa.Array, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(names, pattern)).as_py())
