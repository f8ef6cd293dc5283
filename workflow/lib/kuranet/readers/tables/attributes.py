"""Which of an edge's columns or attributes are its weight, lag, length and delay."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import listed, shown
from kuranet.readers.source import Source
from kuranet.readers.tables.names import is_counting
from kuranet.readers.tables.numbers import parse_numbers, parse_with_gaps
from kuranet.readers.tables.table import Table, key, words

Columns = Sequence[int]

WEIGHT_NAMES = (("weight", "weights", "edgeweight"), ("w", "value", "strength", "coupling"))
LAG_NAMES = ("lag", "phaselag")
_DISTANCES = {"delays": r"delay|latenc|\b(tau|ms)\b", "lengths": r"length|distance|\b(len|dist|km|mm)\b"}
_STATUS, _OFF = ("inservice", "status", "brstatus", "active"), {"0", "0.0", "False", "false", "FALSE"}
_IMPEDANCE = re.compile(r"(react|resist|imped)ance|\bohm|^(br )?[rx] pu\b|^br [rx]$")
# Numbers that describe an edge without being its strength.
_NO_WEIGHT = re.compile(
    r"(edge)?(id|index|key|label|name|type|class|layer|colou?r|suid)|unnamed\d+|indexlevel\d+|[rgb]"
    r"|time|timestamp|timeset|date|year|start|end|lag|phaselag|pval(ue)?"
)
# Whole numbers under such a name identify something. Fractions, as in a Jaccard index, measure it.
_IDENTIFIER = re.compile(
    r"(ids?|index|idx|\b(key|code|label|type|class|group|circuit|ckt))( \d)?$|^(id|index) "
    r"|\b(bus|node) (no|nr|num|number)$"
    r"|^(subject|subj?|participant|session|run|trial|row|line|edge|link|branch)( (no|nr|num|number))?$"
)


def distance_kind(name: str) -> str | None:
    """Whether a name is that of "lengths" or of "delays"."""
    kinds = (kind for kind, pattern in _DISTANCES.items() if re.search(pattern, words(name)))
    return None if " per " in words(name) else next(kinds, None)


def table_links(
    labels: Sequence[object], sources: Any, targets: Any, table: Table, source: Source, ends: Columns = ()
) -> Links:
    """The links, one a row, with the table's values.

    ``ends`` are the columns that gave the edges. A table without them holds a graph's attributes, where an
    edge may lack a weight or lag.
    """
    options, optional = source.options, not ends
    filters = [table.find(text.split("=")[0].removesuffix("!"), "--where") for text in options.where]
    named = source.distances().items()
    distances = {name: table.find(choice, f"--{name} names no file, so it") for name, choice in named}
    lag = _lag_column(table, source)
    free = [n for n in range(len(table.names)) if n not in (*ends, lag, *distances.values())]
    inverted = str(options.weight).startswith("1/") and options.weight not in table.names
    weight, weights, lags = None, np.ones(table.length), None
    # With --unweighted they are still read if they can be, because a weight of 0 means no edge.
    with suppress(*[InputError] * options.unweighted):
        if options.weight is None:
            weight = _weight_column(table, free, filters, ends, source)
        else:
            weight = table.find(str(options.weight)[2:] if inverted else options.weight, "--weight")
        if weight is not None:
            weights = _values(table, weight, "weight", source, optional, sources == targets)
    chosen = [n for n in (*ends, weight, lag) if n is not None]
    if len(set(chosen)) < len(chosen):
        twice = table.title(max(chosen, key=chosen.count))
        raise InputError(f"{shown(twice)} can be only one of --source, --target, --weight and --lag")
    if inverted:
        if not weights.all():
            raise InputError(f"{table.place(int(np.argmin(weights != 0)))}: {options.weight} divides by 0")
        weights = 1 / weights
    if lag is not None:
        lags = _values(table, lag, "lag", source, optional, False)
        if np.iscomplexobj(lags):
            raise InputError(f"the lags in {shown(table.title(lag))} must be real numbers")
        source.note(f"phase lags, in radians, come from {shown(table.title(lag))}")
        if np.abs(lags).max(initial=0) > 2 * np.pi:
            source.note("some lags exceed 2π; if they are in degrees, convert them to radians")
    _note_unused(table, [n for n in free if n not in (weight, *filters) and table.sample(n)], ends, source)
    beside = {}
    for name, n in distances.items():
        values = parse_with_gaps(table.column(n), name[:-1], table.place, source, table.delimiter)
        kept = weights != 0
        beside[name] = Links(labels, sources[kept], targets[kept], values[kept], table.title(n))
    title = None if weight is None else "1/" * inverted + table.title(weight)
    return Links(labels, sources, targets, weights, title, lags=lags, beside=beside)


def _lag_column(table: Table, source: Source) -> int | None:
    options = source.options
    if options.lag is None:
        taken = (options.weight, options.lengths, options.delays)
        return next((n for n in table.named(LAG_NAMES) if table.names[n] not in taken), None)
    return None if options.lag == "none" else table.find(options.lag, "--lag")


def _weight_column(table: Table, free: Columns, where: Columns, ends: Columns, source: Source) -> int | None:
    candidates = (
        [n for n in free if distance_kind(table.names[n]) == source.quantity]
        or [n for n in table.named(WEIGHT_NAMES[0]) if n in free]
        or [n for n in table.named(WEIGHT_NAMES[1]) if n in free and table.is_numeric(n)]
    )
    if not candidates:
        possible = [n for n in free if n not in where and (table.names[n] or not table.headed)]
        candidates = [n for n in possible if _may_be_weight(table, n, ends)]
        before = [n for n in candidates if not table.headed and n < max(ends)]
        if not table.headed:
            # What stands before the ends more likely numbers the rows or the subjects.
            spare = [n for n in before if not is_counting(table.sample(n))]
            candidates = (candidates[len(before) :] or spare)[:1]
        if candidates and (advice := _inverse_reactance(table, free, ends)):
            raise InputError(f"these look like power lines; give {advice}, another --weight, or --unweighted")
        if len(candidates) == 1:
            _check_plausible(table, candidates[0])
            if (table.headed or before) and not source.options.unweighted:
                source.note(f"{shown(table.title(candidates[0]))} was taken as the weight; see --weight")
    if len(candidates) > 1:
        names = listed(map(table.title, candidates))
        raise InputError(f"any of {names} could be the weight; choose with --weight, or give --unweighted")
    return candidates[0] if candidates else None


def _may_be_weight(table: Table, index: int, ends: Columns) -> bool:
    """Numbers, and also bare signs or percentages, which are better refused than ignored."""
    name, cells = table.names[index], table.sample(index)
    if _NO_WEIGHT.fullmatch(key(name)) or distance_kind(name) or _is_impedance(table, index, ends):
        return False
    if _IDENTIFIER.search(words(name)) and not any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells):
        return False
    marked = all(re.fullmatch(r"[+-]|[-+]?[\d.,]+ ?[%;]", cell) for cell in cells)
    return table.is_numeric(index) or (bool(cells) and marked)


def _is_impedance(table: Table, index: int, ends: Columns) -> bool:
    """A line couples its ends more strongly the lower this is."""
    between_buses = any("bus" in key(table.names[n]) for n in ends)
    name = words(table.names[index])
    return bool(_IMPEDANCE.search(name)) or (between_buses and name in ("r", "x"))


def _inverse_reactance(table: Table, columns: Columns, ends: Columns) -> str | None:
    """The option that couples by 1/x, if some column is a reactance."""
    names = (table.names[n] for n in columns if _is_impedance(table, n, ends))
    reactances = [name for name in names if re.search(r"\bx\b|react|imped", words(name))]
    return f"--weight {shown('1/' + reactances[0])}" if reactances else None


def _check_plausible(table: Table, index: int) -> None:
    """Times and identifiers may stand where other files have weights, under any name or none."""
    cells = table.sample(index)
    whole = [int(cell) for cell in cells if re.fullmatch(r"-?\d{1,20}", cell, re.A)]
    counts = len(whole) == len(cells) > 9 and {b - a for a, b in pairwise(whole)} in ({1}, {-1})
    timed = all(re.fullmatch(r"([6-9]\d{8}|[12]\d{9})(\d{3})?(\.0)?", cell) for cell in cells)
    if timed or counts or all(re.fullmatch(r"\d{15,}", cell) for cell in cells):
        raise InputError(
            f"{table.place(0)}: {shown(cells[0])} looks like {'a time' if timed else 'an identifier'}, "
            f"not a weight; give --unweighted, or --weight {index + 1} to use it"
        )


def _note_unused(table: Table, unused: list[int], ends: Columns, source: Source) -> None:
    plain = []
    for n in unused:
        name = table.names[n]
        if (kind := distance_kind(name)) and not source.options.lengths and not source.options.delays:
            source.note(f"{shown(name)} is not used; if it holds the edges' {kind}, name it with --{kind}")
        elif source.options.weight is None and (advice := _inverse_reactance(table, [n], ends)):
            source.note(f"{shown(name)} is not used; to couple by its inverse, give {advice}")
        else:
            plain.append(table.title(n))
        if key(name) in _STATUS and (off := ",".join(sorted(_OFF & {*table.sample(n, table.length)}))):
            source.note(f"edges out of service were kept; to drop them, give --where '{name}!={off}'")
    if plain:
        source.note(f"ignored {listed(plain)}")


def _values(table: Table, index: int, what: str, source: Source, optional: bool, loops: Any) -> NDArray[Any]:
    cells = table.column(index)
    if optional and cells.null_count and source.quantity == "weights":
        default, title = "1" if what == "weight" else "0", shown(table.title(index))
        source.note(f"{cells.null_count} edge(s) lack {title} and were given the {what} {default}")
        cells = pc.fill_null(cells, default)
    return parse_numbers(cells, what, table.place, source, table.delimiter, loops)
