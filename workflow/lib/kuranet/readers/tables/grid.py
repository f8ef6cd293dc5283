"""Rows of text cells with their line numbers, cut from text by Arrow a block at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.readers.messages import shown
from kuranet.readers.tables.numbers import ERROR

BLOCK_BYTES = 2**22
HEAD_ROWS = 60
_ROWS = pa.list_(pa.string())
Lines = NDArray[np.int32]
# A spreadsheet's error starts a row of data, unless it starts a sentence.
COMMENT = re.compile(rf"\s*(?!(?:{ERROR})(?![\w/]|(?: +[^\W\d]\S*){{3}}))[#%]")


@dataclass(frozen=True)
class Grid:
    """Non-empty rows of trimmed cells. Rows may differ in length."""

    rows: pa.ChunkedArray
    lines: Lines
    unit: str = "line"
    delimiter: str | None = None
    preamble: Sequence[str] = ()
    comment_lines: Sequence[int] = ()

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]], lines: Sequence[int], unit: str = "line") -> "Grid":
        """From Python lists, leaving out empty rows."""
        block, numbers = _without_empty_rows(pa.array(rows, _ROWS), np.array(lines, np.int32))
        return cls(pa.chunked_array([block]), numbers, unit)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def widths(self) -> NDArray[np.int32]:
        """The number of cells in each row."""
        return pc.list_value_length(self.rows).to_numpy()

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, from which the layout is judged."""
        return self.rows[:HEAD_ROWS].to_pylist()

    def place(self, row: int) -> str:
        """Where a row is in the file."""
        return f"{self.unit} {self.lines[row]}"

    def refuse(self, rows: NDArray[np.bool_], fault: Callable[[int], str]) -> None:
        """Refuse the first of some rows, if there is any."""
        if rows.any():
            raise InputError(f"{self.place(row := int(rows.argmax()))}: {fault(row)}")

    def text(self, row: int) -> str:
        """A row as a message shows it."""
        return shown((self.delimiter or " ").join(self.rows[int(row)].as_py()))

    def skip(self, count: int) -> "Grid":
        """Without the first rows."""
        return replace(self, rows=self.rows[count:], lines=self.lines[count:])

    def keep(self, mask: NDArray[np.bool_]) -> "Grid":
        """Only some rows."""
        return replace(self, rows=self.rows.filter(mask), lines=self.lines[mask])

    def column(self, index: int) -> pa.ChunkedArray:
        """One cell of each row, empty where the row is too short."""
        pieces = []
        for block in self.rows.chunks:
            offsets = block.offsets.to_numpy()
            wanted = offsets[:-1] + index
            absent = wanted >= offsets[1:]
            pieces.append(block.values.take(pa.array(wanted, mask=absent)).fill_null(""))
        return pa.chunked_array(pieces, pa.string())

    def first_filled(self, start: int) -> int | None:
        """The first row with something in column ``start`` or beyond."""
        if not len(self) or self.widths.max() <= start:
            return None
        beyond = pc.list_slice(self.rows, start)
        filled = pc.list_parent_indices(beyond).filter(pc.not_equal(pc.list_flatten(beyond), ""))
        return filled[0].as_py() if len(filled) else None


def filled_width(row: Sequence[str]) -> int:
    """The length of a row without its trailing empty cells."""
    return next((n for n in range(len(row), 0, -1) if row[n - 1]), 0)


def text_lines(data: bytes, first_line: int = 1) -> Iterator[tuple[pa.Array, Lines]]:
    """Blocks of lines with their numbers. A block tries not to end inside a quoted cell."""
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
        for _ in range(100 if data.find(b'"', start, end) >= 0 else 0):
            if data.count(b'"', start, end) % 2 == 0 or end == len(data):
                break
            end = data.find(b"\n", end) + 1 or len(data)
        lines = pc.split_pattern(pa.array([data[start:end].removesuffix(b"\n")], pa.string()), "\n").values
        yield lines, np.arange(first_line, first_line + len(lines), dtype=np.int32)
        start, first_line = end, first_line + len(lines)


def split_text(data: bytes, delimiter: str, *, first_line: int = 1) -> Grid:
    """Cut text into cells. The delimiter " " stands for any run of spaces and tabs."""
    blocks, numbers, comment_lines = [], [np.empty(0, np.int32)], []
    marked = b"#" in data or b"%" in data
    trailing = delimiter == " " and b"#" in data and b'"' not in data
    for lines, line_numbers in text_lines(data, first_line):
        if marked and (comment := np.array(pc.match_substring_regex(lines, r"^\s*[#%]"))).any():
            comment[comment] = [bool(COMMENT.match(line)) for line in lines.filter(comment).to_pylist()]
            comment_lines += line_numbers[comment].tolist()
            lines, line_numbers = lines.filter(~comment), line_numbers[~comment]
        if trailing and pc.any(pc.match_substring(lines, "#")).as_py():
            lines = pc.replace_substring_regex(lines, r"\s#(\s.*)?$", "")
        block = _split_plainly(lines, delimiter)
        if block is None:
            block, line_numbers = _split_quoted(lines, line_numbers, delimiter)
        block, line_numbers = _without_empty_rows(block, line_numbers)
        blocks.append(block)
        numbers.append(line_numbers)
    rows = pa.chunked_array(blocks, _ROWS)
    return Grid(rows, np.concatenate(numbers), delimiter=delimiter, comment_lines=comment_lines)


def cell_pattern(delimiter: str) -> re.Pattern[str]:
    """Matches a cell and what ends it. The groups are the quoted text, the bare text and the end."""
    if delimiter == " ":
        return re.compile(r'[^\S\n]*(?:"((?>(?:[^"\n]++|"")*))"(?=\s)|(\S*))[^\S\n]*(\n?)')
    mark = re.escape(delimiter)
    padding = rf"[^\S\n{mark}]*"
    return re.compile(rf'(?:{padding}"((?>(?:[^"]++|"")*))"{padding}|([^{mark}\n]*))({mark}|\n)')


def _split_plainly(lines: pa.Array, delimiter: str) -> pa.ListArray | None:
    """Split at every delimiter; None if that would cut through a quoted cell."""
    raw = (lines.buffers()[2] or pa.py_buffer(b"")).to_pybytes()
    if delimiter == " ":
        block = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
        cells = block.values
    else:
        block = pc.split_pattern(lines, delimiter)
        padded = not raw.isascii() or any(space.encode() in raw for space in set(" \t\v\f") - {delimiter})
        cells = pc.utf8_trim_whitespace(block.values) if padded else block.values
    if b'"' in raw:
        # Every quote must be one of a pair around a whole cell.
        enclosed = pc.and_(pc.starts_with(cells, '"'), pc.ends_with(cells, '"'))
        bare = pc.ascii_trim(cells, '"')
        removed = pc.subtract(pc.binary_length(cells), pc.binary_length(bare)).to_numpy()
        inside = b'"' in (bare.buffers()[2] or pa.py_buffer(b"")).to_pybytes()
        if inside or (removed != 2 * np.asarray(enclosed)).any():
            return None
        cells = pc.utf8_trim_whitespace(bare)
    return pa.ListArray.from_arrays(block.offsets, cells)


def _split_quoted(lines: pa.Array, numbers: Lines, delimiter: str) -> tuple[pa.ListArray, Lines]:
    rows: list[list[str]] = [[]]
    starts, line = [0], 0
    text = "\n".join(lines.to_pylist()) + "\n"
    for match in cell_pattern(delimiter).finditer(text):
        if not match[0]:
            break
        inside, bare, end = match.groups()
        if inside is None and bare.lstrip().startswith('"') and bare.count('"') % 2:
            raise InputError(f"line {numbers[line]}: the quote in {shown(bare)} is never closed")
        rows[-1].append((bare if inside is None else inside.replace('""', '"')).strip())
        line += match[0].count("\n")
        if end == "\n":
            rows.append([])
            starts.append(line)
    return pa.array(rows[:-1], _ROWS), numbers[starts[:-1]]


def _without_empty_rows(block: pa.ListArray, numbers: Lines) -> tuple[pa.ListArray, Lines]:
    characters = np.concatenate([[0], np.cumsum(pc.binary_length(block.values).to_numpy())])
    filled = np.diff(characters[block.offsets.to_numpy()]) > 0
    return (block, numbers) if filled.all() else (block.filter(filled), numbers[filled])
