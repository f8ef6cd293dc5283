"""Pajek .net and .paj. networkx reads a second *Arcs line as an arc, and *Edges after *Arcs as one-way."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.readers.formats.graph import chosen_relations
from kuranet.readers.links import Links
from kuranet.readers.messages import listed, shown
from kuranet.readers.source import Source, check_nodes
from kuranet.readers.tables.grid import Grid, split_text
from kuranet.readers.tables.names import labels_or_ids
from kuranet.readers.tables.numbers import parse_numbers, parse_positions

_HEADING = re.compile(rb"\n[ \t]*\*(\w+)(.*)")
# In a project file, these start data about the nodes, with a *Vertices line of their own.
_NODE_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
# Drawing instructions that may follow the two ends of an arc that has no weight.
_STYLE = r"^(c|p|w|s|a|ap|l|lp|lr|lphi|lc|la|fos|font|h[12]|a[12]|k[12])$|^\[.*\]$"

Section = tuple[str, str, Grid]
Block = tuple[NDArray[Any], NDArray[Any], NDArray[Any] | None]


def read(source: Source) -> Links:
    """The blocks of arcs, edges, lists and matrices of one network."""
    sections = _chosen_relation(_network_sections(source), source)
    _, counts, vertices = sections[0]
    count, first_mode = _sizes(counts)
    blocks, both_ways = [], []
    for kind, _, grid in sections[1:]:
        if kind != "matrix":
            source.refuse_options(["rows"], "Pajek's arcs and edges")
        if not len(grid):
            continue
        if kind == "matrix":
            blocks.append(_matrix(grid, count, first_mode, source))
        else:
            blocks.append(_lists(grid, count) if kind.endswith("list") else _pairs(grid, count, source))
        undirected = kind.startswith("edges") or (kind == "matrix" and first_mode > 0)
        both_ways.append(np.full(len(blocks[-1][0]), undirected))
    if not blocks:
        raise InputError("the network has no edges")
    if len(blocks) > 1 and source.options.relation is None:
        source.note(f"joined {len(blocks)} blocks of arcs or edges")
    sources, targets = (np.concatenate([block[n] for block in blocks]) for n in (0, 1))
    weights = np.concatenate([np.ones(len(ends)) if values is None else values for ends, _, values in blocks])
    weight = "arc values" if any(block[2] is not None for block in blocks) else None
    labels = _labels(vertices, count, source)
    links = Links(
        labels, sources, targets, weights, weight, both_ways=np.concatenate(both_ways), states_direction=True
    )
    if any(section[0] == "matrix" for section in sections):
        return replace(links, orientation=f"rows are {source.options.rows}")
    return links


def _network_sections(source: Source) -> list[Section]:
    """The keyword, the rest of its line and the rows below, for *Vertices and then each block of links."""
    data = b"\n" + source.data
    headings = list(_HEADING.finditer(data))
    networks: list[tuple[str, int, list[Section]]] = []
    inside, line, counted, title = True, 0, 0, ""
    for heading, end in zip(headings, [*(h.start() for h in headings[1:]), len(data)], strict=False):
        line, counted = line + data.count(b"\n", counted, heading.end()), heading.end()
        kind, rest = heading[1].decode().lower(), heading[2].decode()
        if kind == "network" or kind in _NODE_DATA:
            inside, title = kind == "network", rest.strip(' "\t')
        elif kind not in ("vertices", "description", *_LINKS):
            raise InputError(f"line {line}: the Pajek section *{heading[1].decode()} is not supported")
        elif inside and kind != "description":
            if kind == "vertices":
                networks.append((title or str(len(networks) + 1), line, []))
                title = ""
            elif not networks:
                raise InputError(f"line {line}: *Vertices must come first")
            grid = split_text(data[heading.end() + 1 : end], " ", first_line=line + 1)
            networks[-1][2].append((kind, rest, grid))
    if not networks:
        raise InputError("this Pajek file holds no network, which would start with '*Vertices N'")
    choice, titles = source.options.variable, [network[0] for network in networks]
    if choice is None and len(networks) > 1:
        raise InputError(
            f"line {networks[1][1]}: a second network starts here; "
            f"choose from {listed(titles)} with --variable"
        )
    for n, (title, _, sections) in enumerate(networks, 1):
        if choice in (None, title) or (choice == str(n) and choice not in titles):
            return sections
    raise InputError(f"--variable asks for {shown(choice)}, but the networks are {listed(titles)}")


def _chosen_relation(sections: list[Section], source: Source) -> list[Section]:
    """*Vertices, and the links of one relation or all. A heading or a single line may name its relation."""
    names: dict[str, str] = {}
    blocks = []
    for kind, rest, grid in sections[1:]:
        number, name = match.groups() if (match := re.match(r"\s*:\s*(\d+)(.*)", rest)) else ("", "")
        if number:
            names[number] = name.strip(' "\t') or names.get(number, number)
        if not (len(grid) and grid.head[0][0].endswith(":")):
            blocks.append((number, (kind, rest, grid)))
            continue
        for tag in pc.unique(tags := grid.column(0)).to_pylist():
            if not re.fullmatch(r"\d+:", tag):
                raise InputError(f"{grid.place(pc.index(tags, tag).as_py())}: the line names no relation")
            own = grid.keep(np.asarray(pc.equal(tags, tag)))
            names.setdefault(tag[:-1], tag[:-1])
            blocks.append((tag[:-1], (kind, rest, replace(own, rows=pc.list_slice(own.rows, 1)))))
    kept = chosen_relations(names, source)
    return sections[:1] + [section for number, section in blocks if kept is None or number in kept]


def _sizes(text: str) -> tuple[int, int]:
    """The number of nodes, and in a two-mode network the number of the first kind."""
    match = re.match(r"\s*(\d{1,18})(?:\s+(\d{1,18}))?(?!\S)", text)
    if not match or int(match[2] or 0) > int(match[1]):
        raise InputError(f"*Vertices must be followed by the number of nodes, not {shown(text.strip())}")
    check_nodes(int(match[1]))
    return int(match[1]), int(match[2] or 0)


def _labels(grid: Grid, count: int, source: Source) -> Any:
    labels = np.full(count, "", object)
    if len(grid):
        positions = parse_positions(grid.column(0), count, grid.place)
        if (twice := np.flatnonzero(np.bincount(positions) > 1)).size:
            row = np.flatnonzero(positions == twice[0])[1]
            raise InputError(f"{grid.place(row)}: vertex {twice[0] + 1} is listed twice")
        labels[positions] = grid.column(1).to_pylist()
    return labels_or_ids(labels.tolist(), range(1, count + 1), source)


def _pairs(grid: Grid, count: int, source: Source) -> Block:
    sources, targets = (parse_positions(grid.column(n), count, grid.place) for n in (0, 1))
    cells = grid.column(2)
    absent = pc.or_(pc.equal(cells, ""), pc.match_substring_regex(cells, _STYLE))
    if pc.all(absent).as_py():
        return sources, targets, None
    if missing := pc.sum(absent).as_py():
        source.note(f"{missing} arc(s) or edge(s) have no value and were given the weight 1")
    cells = pc.if_else(absent, "1", cells)
    return sources, targets, parse_numbers(cells, "weight", grid.place, source, loops=sources == targets)


def _lists(grid: Grid, count: int) -> Block:
    rows = np.repeat(np.arange(len(grid)), grid.widths - 1)
    cells = pc.list_flatten(pc.list_slice(grid.rows, 1))
    targets = parse_positions(cells, count, lambda n: grid.place(rows[n]))
    return parse_positions(grid.column(0), count, grid.place)[rows], targets, None


def _matrix(grid: Grid, count: int, first_mode: int, source: Source) -> Block:
    height, width = first_mode or count, count - first_mode
    cells: pa.ChunkedArray = pc.list_flatten(grid.rows)
    if len(cells) != height * width:
        raise InputError(f"{grid.place(-1)}: the matrix has {len(cells)} entries, not {height} × {width}")
    ends, loops = np.cumsum(grid.widths), np.eye(height, width, dtype=bool).ravel() & (not first_mode)
    values = parse_numbers(
        cells, "entry", lambda n: grid.place(int(ends.searchsorted(n, "right"))), source, loops=loops
    )
    at = np.flatnonzero(values)
    rows, columns = at // width, at % width + first_mode
    return (rows, columns, values[at]) if source.options.rows == "sources" else (columns, rows, values[at])
