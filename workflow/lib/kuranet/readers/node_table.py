"""Tables with a row a node: which column names the nodes, and which holds their values."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kuranet.checks.matching import first_number, match
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.node_values import require_network
from kuranet.readers.formats import FORMATS, identify
from kuranet.readers.messages import listed, shown
from kuranet.readers.side_file import require_some
from kuranet.readers.source import Source
from kuranet.readers.tables.delimited import text_grid
from kuranet.readers.tables.grid import Grid, filled_width
from kuranet.readers.tables.header import commented_header, trim_top
from kuranet.readers.tables.names import clean_labels, clean_names
from kuranet.readers.tables.numbers import ERROR, is_number, is_value
from kuranet.readers.tables.table import Table, as_text, key

_THING = "(node|vertex|oscillator|neuron|bus|region|roi|parcel|area)"
_NODE = re.compile(rf"{_THING}?(id|name|label|index|number|code)?")
_INDEX = re.compile(r"|index|unnamed\d+|(index)?level\d+")
BACKGROUND = re.compile(r"background|unknown|unlabell?ed|clearlabel|medialwall|none")
# For each thing that a node may have: its plural, and the names of the column that holds it.
_KINDS = {
    "frequency": (
        "frequencies",
        re.compile(r"(natural|intrinsic)?(freq(uency|uencies)?|omega|ω|w|f)(hz|rads|radpers|n|i|0)?"),
    ),
    "set": ("sets", re.compile("set|group|module|community|cluster|hemisphere")),
    "name": ("names", re.compile(rf"{_THING}?(name|label)?s?(?<=\w\w)")),
}
_WORDS = ("set", "name")


def _kind(what: str) -> tuple[str, re.Pattern[str]]:
    """Any other thing is a number, in a column of its own name."""
    return _KINDS.get(what, (f"values of {what}", re.compile(re.escape(key(what)))))


def node_words(source: Source, network: Network, what: str, choice: str | int | None = None) -> list[str]:
    """Each node's set or name."""
    table, values, rows = node_column(source, network, what, choice)
    words = _cells(table, values)
    for row, word in enumerate(words):
        if not word or re.fullmatch(ERROR, word):
            raise InputError(f"{table.place(row)}: the {what} is missing")
    if what == "name" and (twice := _repeat(words)):
        raise InputError(
            f"{table.place(twice[1])}: the name {shown(words[twice[0]])} is also in {table.place(twice[0])}"
        )
    distinct = list(dict.fromkeys(words))
    if alike := _repeat([unicodedata.normalize("NFKC", word).casefold().rstrip(".") for word in distinct]):
        source.note(f"{' and '.join(shown(distinct[n]) for n in alike)} were kept apart")
    return [words[row] for row in rows]


def node_column(
    source: Source, network: Network, what: str, choice: str | int | None
) -> tuple[Table, int, NDArray[np.int64]]:
    """The table's rows that belong to nodes, its column that holds their ``what``, and each node's row."""
    require_network(network)
    network = replace(network, labels=clean_labels(network.labels))
    plural, table = _kind(what)[0], _table(source, network, what, choice)
    if not table.length:
        raise InputError(f"the file holds no {plural}")
    column, values = _columns(table, choice, network, what)
    names = range(table.length) if column is None else _cells(table, column)
    if what != "name" and column is not None and _counts_lines(table, column):
        for n in sorted({*range(len(table.names))} - {column, values}):
            if table.sample(n) and not table.is_numeric(n) and not _repeat(_cells(table, n)):
                source.note(
                    f"went by the order of the lines, as {shown(table.title(n))} names no node; if that is "
                    "not the network's order, name its rows with --names"
                )
    if twice := _repeat(names):
        raise InputError(
            f"{table.place(twice[1])}: the node {shown(names[twice[0]])} already has a {what}, "
            f"in {table.place(twice[0])}"
        )

    def is_background(row: int) -> bool:
        return any(BACKGROUND.fullmatch(key(str(table.column(n)[row]))) for n in range(len(table.names)))

    places = match(names, network, plural, source.note, is_background=is_background)
    require_some(names, places, network, source)
    if len(absent := np.setdiff1d(range(network.nodes), places[places >= 0], assume_unique=True)):
        missing, spare = listed(network.labels[n] for n in absent[:11]), np.flatnonzero(places < 0)
        hint = "".join(f"; {table.place(n)} names {shown(names[n])}, which is no node" for n in spare[:1])
        raise InputError(f"there is no {what} for {len(absent)} node(s): {missing}{hint}")
    return table.keep(places >= 0), values, np.argsort(places[places >= 0])


def _table(source: Source, network: Network, what: str, choice: str | int | None) -> Table:
    kind, (plural, pattern), labels = identify(source), _kind(what), set(network.labels)
    if kind == "parquet":
        from kuranet.readers.formats.parquet import parquet_table

        return parquet_table(source)
    if kind == "npy":
        from kuranet.readers.formats.numpy_files import load_npy

        array = np.squeeze(load_npy(source.data))
        if array.ndim != 1 or array.dtype.kind not in "iufU":
            raise InputError(
                f"{plural} must be a vector of real numbers or text, not {array.dtype} {array.shape}"
            )
        return Table.from_columns([""], [pa.chunked_array([array.tolist()])])
    if kind in ("xlsx", "xls"):
        from kuranet.readers.formats.excel import sheet_grid

        grid = sheet_grid(source, (plural, what, "nodes"))
    elif kind == "text":
        source.refuse_options(["sheet"], "text")
        grid = text_grid(replace(source), least_columns=2)
        if grid.delimiter == " " and (ends := {row[-1][-1:] for row in grid.head[1:]}) in ({","}, {";"}):
            # The second column is empty, so no line showed the delimiter between two cells.
            grid = text_grid(replace(source, options=replace(source.options, delimiter=ends.pop())))
    else:
        raise InputError(f"{plural} come from text, Excel, Parquet or .npy, not from {FORMATS[kind].title}")
    # Spaces belong to the names, unless each line is a number, one word and perhaps more numbers.
    prose = (not is_number(row[0]) or sum(not is_number(cell) for cell in row) > 1 for row in grid.head[1:])
    if what == "name" and grid.delimiter == " " and any(prose):
        grid = Grid.from_rows([[" ".join(row)] for row in grid.rows.to_pylist()], grid.lines.tolist())

    def is_header(row: list[str]) -> bool:
        named = any(len(key(cell)) > 1 and (pattern.fullmatch(key(cell)) or cell == choice) for cell in row)
        return named and not any(is_value(cell) for cell in row if cell)

    grid = trim_top(grid, is_header, source)
    first = grid.head[0][: filled_width(grid.head[0])]
    if len(grid) <= 2 < len(first) and len(first) >= len(labels):
        # One column a node: turn the table on its side.
        cells = [list(pair) for pair in zip(*(row[: len(first)] for row in grid.head), strict=False)]
        grid = Grid.from_rows(cells, range(1, len(cells) + 1), "column")
        first = grid.head[0]
    headed = source.options.header
    if headed is None:
        words = not any(is_value(cell) for cell in first[len(first) > 1 :] if cell) and first[0] not in labels
        if what in _WORDS:
            # These values are words too, so a header is a row that names no node, or is one row too many.
            wide, long = len(first) > 1, len(grid) > len(labels)
            nodeless = wide and not any(cell in labels or is_number(cell) for cell in first)
            words = (nodeless if wide else long) if what == "set" else nodeless and long
        # pandas calls an unnamed Series 0.
        headed = words or is_header(first) or first == ["", "0"]
    if headed:
        return Table.from_grid(grid.skip(1), grid.head[0])
    return Table.from_grid(grid, commented_header(grid, is_header))


def _columns(table: Table, choice: str | int | None, network: Network, what: str) -> tuple[int | None, int]:
    """The column of nodes, if there is one, and the column of values."""
    keys = [key(name) for name in table.names]
    filled = [n for n in range(len(keys)) if table.sample(n)]
    values = [n for n, name in enumerate(keys) if _kind(what)[1].fullmatch(name)]
    if (
        what not in _WORDS
        and not (choice or values)
        and all(keys[n] and _NODE.fullmatch(keys[n]) for n in filled)
    ):
        raise InputError(f"the file holds no {_kind(what)[0]} beside {listed(map(table.title, filled))}")
    if what == "name":
        texts = [n for n in filled if not table.is_numeric(n)]
        distinct = [n for n in texts if not _repeat(_cells(table, n))] or texts
        values = (
            [n for n in texts if keys[n] == what]
            or [n for n in distinct if n in values]
            or distinct
            or values
        )
    values = [table.find(choice, "column=")] if choice is not None else values or filled * (len(filled) == 1)
    nodes = _node_column(table, [n for n in filled if n not in values], network, what)
    if not values:
        rest = [n for n in filled if n != nodes and (keys[n] or not table.headed)]
        values = [n for n in rest if table.is_numeric(n) and what not in _WORDS] or rest
    if len(values) != 1:
        titles = listed(map(table.title, values or range(len(keys))))
        raise InputError(f"cannot tell which of {titles} holds the {_kind(what)[0]}; head that one '{what}'")
    return nodes, values[0]


def _node_column(table: Table, columns: list[int], network: Network, what: str) -> int | None:
    """The column with the most nodes. An index that only counts the lines may hold them all by chance."""
    keys, cells = [key(name) for name in table.names], {n: _cells(table, n) for n in columns}
    index = {n for n in columns if _counts_lines(table, n)}
    titled = {n for n in columns if keys[n] and _NODE.fullmatch(keys[n])} - index
    labels, size = set(network.labels), network.nodes
    starts = () if network.reading.first_row is None else (0, 1)
    counts = [set(map(str, range(start, start + size))) for start in starts]
    if what == "name":
        # Numbers that are not those of the rows are codes, and the names then stand in the rows' order.
        columns = [n for n in columns if set(cells[n]) in (*counts, counts[0] | counts[1])]
    elif titled:
        columns = [n for n in columns if n not in index or keys[n] == "index"]
    if len(columns) < 2:
        return columns[0] if columns else None
    share = {n: max(len(names.intersection(cells[n])) for names in (labels, *counts)) for n in columns}

    words = {label.casefold() for label in labels if not is_number(label)}

    def rank(n: int) -> tuple[int, ...]:
        # Even one of the network's names shows that a column means to name them all.
        spelt = not words.isdisjoint(map(str.casefold, cells[n]))
        likely, named = n in titled and 2 * share[n] > size, labels not in counts and labels <= {*cells[n]}
        return spelt, likely, named, share[n], n not in index, keys[n] == "node", n in titled

    top = max(map(rank, columns))
    best = [n for n in columns if rank(n) == top]
    if len({tuple(np.lexsort((cells[n], [*map(len, cells[n])]))) for n in best if share[n] == size}) > 1:
        titles = listed(map(table.title, best))
        raise InputError(f"cannot tell which of {titles} holds the nodes; head that one 'node'")
    return best[0]


def _counts_lines(table: Table, index: int) -> bool:
    """Whether a column is a data frame's index, which says no more than the order of the lines does."""
    headed = table.headed and bool(_INDEX.fullmatch(key(table.names[index])))
    return headed and first_number(_cells(table, index)) is not None


def _cells(table: Table, index: int) -> list[str]:
    return clean_names(as_text(table.column(index)).combine_chunks()).to_pylist()


def _repeat(cells: list[str] | range) -> tuple[int, int] | None:
    """The rows of the first cell that comes again."""
    seen: dict[object, int] = {}
    return next(
        ((seen[cell], row) for row, cell in enumerate(cells) if seen.setdefault(cell, row) != row), None
    )
