"""MATPOWER cases: buses, coupled by the inverse reactance of each branch in service."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import shown
from kuranet.readers.source import Source
from kuranet.readers.tables.grid import split_text
from kuranet.readers.tables.names import clean_labels
from kuranet.readers.tables.numbers import parse_numbers

_TYPE, _REACTANCE, _STATUS = 1, 3, 10
ISOLATED = 4
# The columns that say how much power each bus has, under MATPOWER's names for them.
POWER_COLUMNS = {"bus": {"BUS_I": 0, "BUS_TYPE": 1, "PD": 2}, "gen": {"GEN_BUS": 0, "PG": 1, "GEN_STATUS": 7}}
_CONTINUED = rb"\.\.\..*\n"
_FACTOR = r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"


def read(source: Source) -> Links:
    """The tables that a case file spells out. Its code is never run."""
    data = _without_comments(source.data)
    if re.search(rb"\b(branch\s*\(.*|bus\s*\(.*,\s*(2|BUS_TYPE|:)\s*)\)\s*=[^=]", data):
        source.note("the file goes on to change its grid, perhaps a unit or a status; that code was not run")
    buses = _table(data, "bus", (0,), _TYPE, source)
    return case_links([buses, _table(data, "branch", (0, 1, _REACTANCE), _STATUS, source)], source)


def case_links(tables: list[Any], source: Source) -> Links:
    """What MATPOWER's ext2int keeps of the buses and branches. Ratios of transformers are left out."""
    buses, branches = tables
    isolated = buses[:, _TYPE] == ISOLATED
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


def power_fields(source: Source) -> dict[str, Any]:
    """The fields that ``readers.power`` needs, as a saved case would hold them."""
    data = _without_comments(source.data)
    code = re.sub(_CONTINUED, b" ", data).decode(errors="replace")
    owner = re.search(r"(?m)^[ \t]*(\w+\.)?bus *=\s*\[", code)
    prefix = (owner and owner[1]) or ""
    fields: dict[str, Any] = {}
    if base := _only_value(code, prefix, "baseMVA", r"[^;,\n]*"):
        fields["baseMVA"] = np.array(_product(base))
    for name, columns in POWER_COLUMNS.items():
        if re.search(r"\w", _only_value(code, prefix, name, r"\[[^\]]*\]")):
            needed = tuple(columns.values())
            fields[name] = _table(data, name, needed, max(needed), source)
    if re.search(r"dcline *=\s*\[\s*\d", code):
        fields["dcline"] = np.ones(1)
    return fields


def _only_value(code: str, prefix: str, name: str, literal: str) -> str:
    """The text that a field is set to, if any. Code that may change its part in the power is refused."""
    field, used = re.escape(prefix + name), POWER_COLUMNS.get(name, {})
    if not (first := re.search(rf"{field}(?<![\w.]{field})\s*=\s*({literal})?([^;,\n]*)", code)):
        return ""
    changes = [first[0].partition("=")[0] + "= ..." + first[2]] if first[2].strip() or not first[1] else []
    whole = rf"|(?:^|[;,])[ \t]*{prefix[:-1]}\s*=" * bool(prefix)
    later = rf"(?m)(?:{field}(?<![\w.]{field})\s*(\((?:[^;\n=]|[=~<>]=)*\))?\s*={whole})(?!=)[^;\n]*"
    for change in re.compile(later).finditer(code, first.end()):
        # Only columns that are given by MATPOWER's names, or as plain numbers, are known to be others.
        index = re.search(r",\s*(\[[A-Z_\d,\s]+\]|[A-Z_\d]+)\s*\)$", change[1] or "")
        if not index or {*re.findall(r"\w+", index[1])} & {*used, *(str(n + 1) for n in used.values())}:
            changes.append(change[0].strip(";, \t"))
    if changes:
        raise InputError(
            f"the power depends on code, which is never run: {shown(changes[0])}; let MATPOWER write out the "
            "numbers, with savecase('plain.m', loadcase(...))"
        )
    return first[1]


def _product(text: str) -> float:
    """A number, or one such as the 50/3 of a single phase. Anything else is NaN."""
    if not re.fullmatch(rf"{_FACTOR}([*/]{_FACTOR})*", text):
        return np.nan
    factors = re.findall(rf"([*/]?){_FACTOR}", text)
    with np.errstate(all="ignore"):
        return float(np.prod([np.float64(x) ** (-1 if sign == "/" else 1) for sign, x in factors]))


def _without_comments(data: bytes) -> bytes:
    data = re.sub(rb"(?ms)^ *%\{ *$.*?^ *%\}", lambda block: b"\n" * block[0].count(b"\n"), data)
    return re.sub(rb"[%#].*", b"", data)


def _joined(lines: re.Match[bytes]) -> bytes:
    """Continued lines as one. Their line ends follow it, so that later rows keep their numbers."""
    text, count = re.subn(_CONTINUED, b" ", lines[0])
    return text + b"\n" * count


def _table(data: bytes, name: str, needed: tuple[int, ...], status: int, source: Source) -> Any:
    """An array with only these columns filled in, since the others may hold anything."""
    match = re.search(
        rb"(?m)^[ \t]*(?:\w+\.)?%b *= *(?:%b\s*)?\[([^\]]*)\]" % (name.encode(), _CONTINUED), data
    )
    if not match:
        raise InputError(f"the case has no table 'mpc.{name} = [ ... ]', or is cut short")
    text = re.sub(rb"(?m)^(?>(?:.*?%b)+).*" % _CONTINUED, _joined, match[1])
    text = re.sub(rb";(?![ \t]*(\n|\Z))", b"\n", text).replace(b";", b"").replace(b",", b" ")
    grid = split_text(text, " ", first_line=1 + data.count(b"\n", 0, match.start(1)))
    least = max(needed) + 1
    if not len(grid) or grid.widths.min() < least or grid.widths.min() < grid.widths.max():
        raise InputError(f"the rows of mpc.{name} must all have the same number of columns, at least {least}")
    table = np.ones((len(grid), status + 1))
    for n in (*needed, status) if status < grid.widths[0] else needed:
        table[:, n] = parse_numbers(grid.column(n), "value", grid.place, source).real
    return table
