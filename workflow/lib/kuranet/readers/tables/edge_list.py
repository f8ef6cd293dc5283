"""Edge lists: one row an edge, in text, a sheet, a Parquet file or an array."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import shown
from kuranet.readers.source import Source
from kuranet.readers.tables.attributes import WEIGHT_NAMES, table_links
from kuranet.readers.tables.ends import end_columns, heads_edges, is_edge_header, names_columns
from kuranet.readers.tables.grid import Grid, filled_width
from kuranet.readers.tables.header import commented_header, words_above_numbers
from kuranet.readers.tables.names import index_nodes
from kuranet.readers.tables.numbers import is_number
from kuranet.readers.tables.table import Table, as_text, filter_rows, has_row_numbers, key

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_DECLARED_EDGES = re.compile(r"%\s*(\d+)\s+\d+\s+\d+$|#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)")


def declares_edges(grid: Grid) -> bool:
    """Whether the comments above the data are those of KONECT or SNAP."""
    return any(_KONECT.match(line) or "Edges:" in line for line in grid.preamble)


def read_edge_grid(grid: Grid, source: Source) -> Links:
    """An edge list in rows of text, with what its header and comments declare."""
    header = commented_header(grid, lambda row: heads_edges(row, source.options))
    if source.options.header is False:
        header = None
    elif _starts_with_sizes(grid, source):
        advice = "; if it is an edge, give --no-header" * int(grid.widths[0] == grid.widths[1])
        _note_first_row(grid, f"the numbers of nodes and edges{advice}", source)
        grid = grid.skip(1)
    elif (source.options.header and not header) or _has_header(grid, source):
        header, grid = grid.head[0], grid.skip(1)
    if not len(grid):
        raise InputError("the network has no edges")
    if header is None:
        _check_even(grid, source)
    table = Table.from_grid(grid, header)
    if header is not None:
        table = _without_repeated_header(table, source)
    konect = next((match[1] for line in grid.preamble if (match := _KONECT.match(line))), None)
    for line in grid.preamble:
        match = _DECLARED_EDGES.match(line)
        if match and (konect or match[2]) and len(grid) < int(declared := match[1] or match[2]):
            raise InputError(
                f"{grid.place(-1)}: the file ends after {len(grid)} of the {declared} edges "
                f"that {shown(line)} declares"
            )
    links = read_edge_table(table, source, two_kinds=konect == "bip")
    if grid.comment_lines and (odd := next((n for n in links.labels if str(n)[0] in "#%"), None)):
        raise InputError(
            f"the node {shown(odd)} starts like a comment, so line {grid.comment_lines[-1]} could be "
            "a comment or an edge; put such names in double quotes, and remove the comments"
        )
    if konect in ("sym", "bip") or any(re.match(r"#\s*undirected\b", line, re.I) for line in grid.preamble):
        return replace(links, both_ways=True)
    return links


def read_edge_table(table: Table, source: Source, *, two_kinds: bool = False) -> Links:
    """Pick the columns of an edge list. With ``two_kinds``, each end has its own numbering."""
    if source.options.rows == "targets" and source.quantity == "weights":
        raise InputError("--rows applies to matrices; to reverse an edge list, give --source and --target")
    if not table.length:
        raise InputError("the network has no edges")
    if len(table.names) < 2:
        raise InputError(
            f"{table.place(0)}: an edge needs a source and a target, but there is only one column "
            f"({shown(table.column(0)[0])}); check --delimiter"
        )
    first, second = end_columns(table, source.options)
    table = filter_rows(table, source)
    ends = [table.column(first), table.column(second)]
    if two_kinds:
        sides = zip(("left", "right"), ends, strict=True)
        ends = [pc.binary_join_element_wise(side, cells, " ") for side, cells in sides]
        source.note("the network is bipartite, so its nodes are named 'left 1', 'right 1' and so on")
    labels, (sources, targets) = index_nodes(ends, table.place, source)
    del ends
    used = [first, second]
    both_ways = np.zeros((), bool)
    for n in table.named(("type",)):
        # Gephi's export says of each edge whether it is directed.
        if {cell.lower() for cell in table.sample(n)} <= {"directed", "undirected"}:
            both_ways = np.asarray(pc.equal(pc.utf8_lower(as_text(table.column(n))), "undirected"))
            used.append(n)
    one, other = table.title(first), table.title(second)
    links = table_links(labels, sources, targets, table, source, used)
    return replace(
        links, both_ways=both_ways, orientation=f"{one} drives {other}", columns=f"{one} and {other}"
    )


def _starts_with_sizes(grid: Grid, source: Source) -> bool:
    """Whether the first row counts the nodes, and perhaps the edges, instead of being an edge."""
    first = grid.head[0][: filled_width(grid.head[0])]
    if len(grid) < 3 or len(first) > 3 or not all(re.fullmatch(r"[0-9]{1,12}", cell) for cell in first):
        return False
    body = grid.skip(1)
    counts_rows = int(first[-1]) in (len(body), len(body) / 2) and len({*first[:-1]}) == 1
    if len(first) > 1 and not counts_rows:
        return False
    nodes = pc.unique(pa.chunked_array([*body.column(0).chunks, *body.column(1).chunks]))
    if len(nodes) > int(first[0]) and int(first[0]) != len(body) * (len(first) == 1):
        return False
    if len(first) == filled_width(body.head[0]) == 2 and first[1] in nodes.to_pylist():
        if not source.options.header:
            _note_first_row(grid, "an edge; if it is a size, give --header", source)
        return bool(source.options.header)
    return True


def _note_first_row(grid: Grid, reading: str, source: Source) -> None:
    source.note(f"{grid.place(0)}, {grid.text(0)}, was read as {reading}")


def _has_header(grid: Grid, source: Source) -> bool:
    head, first = grid.head, [cell for cell in grid.head[0] if cell]
    if is_edge_header(first, source.options) or {key(cell) for cell in first[2:]} & set(WEIGHT_NAMES[0]):
        return True
    if len(head) == 1 or len(first) < 2:
        return False
    doubt = f"{grid.place(0)}: {grid.text(0)} could be"
    unknown = first[:2] not in (["V1", "V2"], ["X1", "X2"]) and not any(map(is_number, first))
    if unknown and has_row_numbers(head[0], head[1:], grid.delimiter):
        raise InputError(f"{doubt} a title, or a header above numbered rows; give --header or --no-header")
    if first == [str(n) for n in range(len(first))]:
        # pandas numbers columns that have no names.
        if not head[0][0] or not any(is_number(row[0]) for row in head[1:]):
            return True
        if grid.delimiter == "," and len(first) > 2 and all(re.search(r"\.\d", row[-1]) for row in head[1:]):
            _note_first_row(grid, "a header; if it is not, give --no-header", source)
            return True
        if len(first) > 2 and not declares_edges(grid):
            _note_first_row(grid, "an edge; if it is not, give --header", source)
    if any(map(is_number, first)):
        return False
    body, names = grid.skip(1), pa.array(first[:2])
    if any(pc.any(pc.is_in(body.column(n), names)).as_py() for n in (0, 1)):
        return False
    if words_above_numbers(head) or not head[0][0] or names_columns(first):
        return True
    # Two words that never come again are a header, or else an edge apart from all the others.
    seen = [cell for row in head[1:] for cell in row[:2]]
    if all(len(name) > 2 and name.isalpha() for name in map(key, first)) and len(set(seen)) < len(seen):
        raise InputError(f"{doubt} a header or an edge; give --header or --no-header")
    _note_first_row(grid, "an edge; if it is not, give --header", source)
    return False


def _check_even(grid: Grid, source: Source) -> None:
    """Between spaces, a row of another length has lost a cell or holds a name with a space."""
    options = source.options
    chosen = options.weight is not None or (options.source is not None and options.target is not None)
    alike = grid.delimiter != " " and len({filled_width(row) < 3 for row in grid.head}) == 1
    if chosen or alike or declares_edges(grid):
        return
    counts = np.bincount(grid.widths)
    listing = np.count_nonzero(counts) > 2 and len({cells[0] for cells in grid.head}) == len(grid.head)
    advice = "; if each line lists a node and all its neighbours, give --format adjlist" * bool(listing)
    usual = f"but most rows have {counts.argmax()}{advice}"
    odd = grid.widths != counts.argmax()
    grid.refuse(odd, lambda row: f"{grid.text(row)} has {grid.widths[row]} cell(s), {usual}")


def _without_repeated_header(table: Table, source: Source) -> Table:
    """Files that were joined end to end repeat their header."""
    repeated = np.ones(table.length, bool)
    for n, name in enumerate(table.names):
        repeated &= np.asarray(pc.equal(table.column(n), name))
        if not repeated.any():
            return table
    source.note(f"skipped {repeated.sum()} repeat(s) of the header")
    return table.keep(~repeated)
