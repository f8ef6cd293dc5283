"""MATPOWER cases: buses, coupled by the inverse reactance of each branch in service."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.source import Source
from kuranet.readers.tables.grid import split_text
from kuranet.readers.tables.names import clean_labels
from kuranet.readers.tables.numbers import parse_numbers

_TYPE, _REACTANCE, _STATUS = 1, 3, 10
_ISOLATED = 4


def read(source: Source) -> Links:
    """The tables that a case file spells out. Its code is never run."""
    data = re.sub(rb"(?ms)^ *%\{ *$.*?^ *%\}", lambda block: b"\n" * block[0].count(b"\n"), source.data)
    data = re.sub(rb"[%#].*", b"", data)
    if re.search(rb"\b(branch\s*\(.*|bus\s*\(.*,\s*(2|BUS_TYPE|:)\s*)\)\s*=[^=]", data):
        source.note("the file goes on to change its grid, perhaps a unit or a status; that code was not run")
    buses = _table(data, "bus", (0,), _TYPE, source)
    return case_links([buses, _table(data, "branch", (0, 1, _REACTANCE), _STATUS, source)], source)


def case_links(tables: list[Any], source: Source) -> Links:
    """What MATPOWER's ext2int keeps of the buses and branches. Ratios of transformers are left out."""
    buses, branches = tables
    isolated = buses[:, _TYPE] == _ISOLATED
    off = np.isin(branches[:, :2], buses[isolated, 0]).any(axis=1)
    if branches.shape[1] > _STATUS:
        off |= branches[:, _STATUS] == 0
    for count, parts in ((isolated.sum(), "bus(es)"), (off.sum(), "branch(es)")):
        if count:
            source.note(f"left out {count} {parts} that are not in service")
    buses, branches = buses[~isolated], branches[~off]
    numbers = pa.array(buses[:, 0].astype(float))
    ends = [pc.index_in(pa.array(branches[:, n].astype(float)), numbers).fill_null(-1) for n in (0, 1)]
    # Parallel branches add up, whichever way each is listed.
    first, second = np.sort(ends, axis=0)
    faults = {"names a bus that is not listed": first < 0, "has no reactance": branches[:, _REACTANCE] == 0}
    for fault, bad in faults.items():
        if bad.any():
            start, end = branches[bad.argmax(), :2]
            raise InputError(f"the branch from {start:.0f} to {end:.0f} {fault}")
    labels, weights = clean_labels(numbers.to_pylist()), 1 / branches[:, _REACTANCE]
    return Links(labels, first, second, weights, "1/x", both_ways=True, states_direction=True)


def _table(data: bytes, name: str, needed: tuple[int, ...], status: int, source: Source) -> Any:
    """An array with only these columns filled in, since the others may hold anything."""
    match = re.search(rb"(?m)^[ \t]*(?:\w+\.)?%b *= *\[([^\]]*)\]" % name.encode(), data)
    if not match:
        raise InputError(f"the case has no table 'mpc.{name} = [ ... ]', or is cut short")
    text = re.sub(rb";(?![ \t]*(\n|\Z))", b"\n", match[1]).replace(b";", b"").replace(b",", b" ")
    grid = split_text(text, " ", first_line=1 + data.count(b"\n", 0, match.start(1)))
    least = max(needed) + 1
    if not len(grid) or grid.widths.min() < least or grid.widths.min() < grid.widths.max():
        raise InputError(f"the rows of mpc.{name} must all have the same number of columns, at least {least}")
    table = np.ones((len(grid), status + 1))
    for n in (*needed, status) if status < grid.widths[0] else needed:
        table[:, n] = parse_numbers(grid.column(n), "value", grid.place, source).real
    return table
