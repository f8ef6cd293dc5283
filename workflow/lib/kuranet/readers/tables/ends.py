"""Which columns of an edge list hold the source and the target."""

import re
from itertools import combinations, product

from kuranet.errors import InputError
from kuranet.readers.messages import shown
from kuranet.readers.options import ReadOptions
from kuranet.readers.tables.attributes import WEIGHT_NAMES
from kuranet.readers.tables.names import is_counting
from kuranet.readers.tables.numbers import is_number
from kuranet.readers.tables.table import Table, key

# What may stand beside a word for an end in the name of a column of nodes.
_NODE = (
    "(?:node|vertex|neuron|cell|gene|protein|interactor|region|area|roi|bus|syn|aptic|pt|root|body"
    "|id|name|label|index|idx|symbol|number|no|official|entrez|string|preferred)*"
)
_SOURCES = ("source", "src", "from", "pre", "sender", "origin", "upstream")
_TARGETS = ("target", "tgt", "trg", "to", "post", "receiver", "dst", "destination", "dest", "downstream")
_ROLES = [re.compile(f"{_NODE}(?:{'|'.join(side)}){_NODE}") for side in (_SOURCES, _TARGETS)]
# Two names are a pair if one of these changes turns the first into the second.
_CHANGES = (
    *product(_SOURCES, _TARGETS),
    *map(str.split, ("0 1", "1 2", "a b", "i j", "u v", "f t", "hv lv", "start end", "parent child")),
    *map(str.split, ("ego alter", "head tail", "tail head")),
)
_INDEX = re.compile(r"|edge(id)?|unnamed\d+|indexlevel\d+")
_NO_NODE = re.compile(
    r"(subject|subj|sub|participant|session|scan|run|trial|time|timestamp|date|year|layer)(id)?"
)


def is_edge_header(row: list[str], options: ReadOptions) -> bool:
    """Whether a row names a source and a target column, or a column that an option asks for."""
    keys = [key(cell) for cell in row]
    choices = [options.source, options.target, options.weight, options.lag]
    choices += [condition.split("=")[0] for condition in options.where]
    asked = {key(str(choice).removeprefix("1/")) for choice in choices} - {"none", ""}
    paired = all(any(map(role.fullmatch, keys)) for role in _ROLES)
    return (paired and not any(map(is_number, row))) or any(not k.isdecimal() for k in asked & set(keys))


def names_columns(row: list[str]) -> bool:
    """Whether a row holds a pair such as bus0 and bus1, which may yet be the names of two nodes."""
    pairs = _pairs([key(cell) for cell in row])
    paired = any(of_nodes or {i, j} == {0, 1} for i, j, of_nodes in pairs)
    return (paired and not any(map(is_number, row))) or is_edge_header(row, ReadOptions())


def heads_edges(row: list[str], options: ReadOptions) -> bool:
    """Whether a first row names the ends of edges, even if the rows below happen to form a square."""
    keys = [key(cell) for cell in row]
    # The labels roi1, roi2 and roi3 are a series rather than a pair, and so are the letters of the alphabet.
    stems = [re.sub(r"\d+|.$", "", name) for name in keys]
    paired = any(
        of_nodes and stems[i] and stems.count(stems[i]) <= max(2, len(keys) / 1.5)
        for i, _, of_nodes in _pairs(keys)
    )
    return (paired and not any(map(is_number, row))) or is_edge_header(row, options)


def end_columns(table: Table, options: ReadOptions) -> list[int]:
    """By option, else by the pair that the header names, else the first two unless the data object."""
    keys = [key(name) for name in table.names]
    flags = ("--source", "--target")
    given = [
        None if choice is None else table.find(choice, flag)
        for choice, flag in zip((options.source, options.target), flags, strict=True)
    ]
    values = table.named(WEIGHT_NAMES[0])
    for choice, flag in ((options.weight, "--weight"), (options.lag, "--lag")):
        values += [] if choice in (None, "none") or str(choice)[:2] == "1/" else [table.find(choice, flag)]
    free = [n for n in range(len(keys)) if n not in (*given, *values)]
    pairs = [pair for pair in _pairs(keys) if not {*pair[:2]} & {*values}]
    roles = [
        sorted((n for n in free if role.fullmatch(keys[n])), key=lambda n: len(keys[n])) for role in _ROLES
    ]
    ends = given
    if given.count(None) == 1:
        side = given.index(None)
        partners = [pair[side] for pair in pairs if pair[1 - side] == given[1 - side]]
        ends = [next(iter(partners + roles[side]), None) if end is None else end for end in given]
    elif None in given:
        named = [(roles[0][0], roles[1][0])] if all(roles) else [pair[:2] for pair in pairs if pair[2]]
        ends = list(named[0]) if named else ends
    for end, chosen, flag in zip(ends, given, flags, strict=True):
        if end is not None and chosen is None and keys.count(keys[end]) > 1:
            raise InputError(f"several columns are named {shown(table.names[end])}; give {flag}")
    while table.headed and len(free) > ends.count(None) > 0 and _numbers_rows(table, free):
        free.pop(0)
    if len(free) < ends.count(None):
        raise InputError("cannot tell which columns hold the nodes; give --source and --target")
    if ends != [None, None]:
        return [free[0] if end is None else end for end in ends]
    if {"sharedname", "interaction"} <= set(keys):
        raise InputError(
            "this is Cytoscape's table of edges, which has no ends; export the network as SIF or GraphML"
        )
    # A pair without a word for nodes in it, such as from_city and to_city, must be borne out by the data.
    better = _better_pair(table, free)
    for *pair, _ in pairs:
        if set(pair) == set(better or free[:2]):
            return pair
    if doubt := _doubt(table, free, better):
        raise InputError(f"{doubt}; to read it as an edge list, give --source and --target")
    return free[1::-1] if free[0] in roles[1] or free[1] in roles[0] else free[:2]


def _pairs(keys: list[str]) -> list[tuple[int, int, bool]]:
    """Source, target and whether their name speaks of nodes, with the plainest names first."""
    position = {name: n for n, name in reversed(list(enumerate(keys[:200])))}
    found = []
    for (name, n), (old, new) in product(position.items(), _CHANGES):
        for match in re.finditer(old, name) if old in name else ():
            before, after = name[: match.start()], name[match.end() :]
            stem, other = before + after, position.get(before + new + after)
            of_nodes = bool(re.fullmatch(_NODE, stem)) if stem else old in ("u", "i", "ego")
            # One letter of difference means little in a short name, and a bare number nothing.
            telling = of_nodes or len(old) > 1 or len(stem) > 2 or (old.isdigit() and stem.isalpha())
            if other is not None and telling and not name.isdecimal():
                found.append((len(stem), n, other, of_nodes))
    return [pair[1:] for pair in sorted(found)]


def _numbers_rows(table: Table, free: list[int]) -> bool:
    """Whether the first free column counts rows. One called id may as well hold nodes."""
    name = key(table.names[free[0]])
    if name not in ("id", "index", "row", "no") or len(free) < 3:
        return bool(_INDEX.fullmatch(name))
    ids, second, third = (table.sample(n) for n in free[:3])
    return len(set(ids)) == len(ids) and bool(set(second) & set(third) or not set(ids) & set(second))


def _names(table: Table, index: int) -> set[str]:
    """The names in a column; none if it holds nothing but fractions."""
    if all(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell) for cell in table.sample(index)):
        return set()
    return set(table.sample(index, table.length))


def _better_pair(table: Table, free: list[int]) -> tuple[int, int] | None:
    """Two columns that are far more like one set of nodes than the first two are."""
    names = {n: _names(table, n) for n in free[:12]} if len(free) > 2 else {}

    counted = len(free) > 3 and is_counting(table.sample(free[0]))

    def likeness(pair: tuple[int, int]) -> float:
        shared = names[pair[0]] & names[pair[1]]
        share = len(shared) / (len(names[pair[0]] | names[pair[1]]) or 1)
        # Counts and ratings have small numbers in common with each other, and with numbered nodes.
        weak = share < 0.25 if counted else share < 0.6 or len(shared) < (3 if table.headed else 5)
        return 0 if weak and pair != tuple(free[:2]) and all(map(is_number, shared)) else share

    best = max(combinations(names, 2), key=likeness, default=None)
    return best if best and likeness(best) > 2 * likeness((free[0], free[1])) + 0.1 else None


def _doubt(table: Table, free: list[int], better: tuple[int, int] | None) -> str | None:
    """A sign that the first two columns are not the ends of the edges."""
    keys, titles = [key(table.names[n]) for n in free[:2]], [shown(table.title(n)) for n in free[:2]]
    if {"frequency", "freq", "omega"} & set(keys):
        return "this looks like a table of frequencies"
    first, second, *rest = (table.sample(n) for n in free[:3])
    for cells, pattern in ((first, r"[(\[][^)\]]*|.*:"), (second, ".*;")):
        if cells and all(re.fullmatch(pattern, cell) for cell in cells):
            return f"{table.place(0)}: {shown(cells[0])} looks like a name with punctuation left on it"
    if better:
        what = "is a count of the rows" if is_counting(first) else f"shares few names with {titles[1]}"
        pair = " and ".join(shown(table.title(n)) for n in better)
        return f"{titles[0]} {what}, and the nodes may be in {pair}"
    texts = [n for n in free[2:] if table.sample(n) and not table.is_numeric(n)]
    if free[2:3] == texts[:1] != [] and not table.headed and (shared := set(first) & set(rest[0])):
        return (
            f"{table.title(free[2])} also holds names, such as {shown(min(shared))}, or a name lacks quotes"
        )
    no_node = any(map(_NO_NODE.fullmatch, keys))
    if set(first) & set(second) and not no_node:
        return None
    ones, others = (_names(table, n) for n in free[:2])
    apart = texts and not ones & others and not table.is_numeric(free[1])
    unlike = table.headed and rest and (no_node or apart)
    # A column of names that never repeat, and are never reached, more likely names the edges.
    unlike = unlike or (keys[0] in ("name", "id") and len(ones) == table.length > 3 and not ones & others)
    if unlike or (first and second and bool(ones) != bool(others)):
        return f"{titles[0]} and {titles[1]} do not look like one set of nodes"
    return None
