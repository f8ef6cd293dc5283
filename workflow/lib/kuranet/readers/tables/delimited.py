"""Delimited text: find the delimiter, and keep the comments that stand above the data."""

import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice, takewhile

from kuranet.errors import InputError
from kuranet.readers.source import Source
from kuranet.readers.tables.grid import COMMENT, Grid, cell_pattern, filled_width, split_text
from kuranet.readers.tables.numbers import is_number

_TUPLES = re.compile(rb"\([^()\n]*,[^()\n]*\)([ \t,;]) *\([^()\n]*,")
_EXCEL_HINT = re.compile(rb'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def text_grid(source: Source, *, least_columns: int = 3) -> Grid:
    """The cells of a text file. A row with a decimal comma has at least ``least_columns`` cells."""
    data, delimiter, first_line = source.data, source.options.delimiter, 1
    if hint := _EXCEL_HINT.match(data):
        data, delimiter, first_line = data[hint.end() :], delimiter or hint[1].decode(), 2
    above = list(takewhile(lambda line: line.isspace() or COMMENT.match(line.decode()), io.BytesIO(data)))
    start = sum(map(len, above))
    if tuples := _TUPLES.match(data, start):
        # networkx names the nodes of a lattice (0, 1), and does not quote them.
        data = data[:start] + re.sub(rb"\([^()\n]*\)", rb'"\g<0>"', data[start:])
        delimiter = delimiter or tuples[1].decode()
    if delimiter is None:
        delimiter = _find_delimiter(_sample(data, start), source.options.decimal, least_columns)
    grid = split_text(data, delimiter, first_line=first_line)
    if not len(grid):
        raise InputError("the file holds no data, only comments or empty rows")
    if skipped := [line for line in grid.comment_lines if line > grid.lines[0]]:
        source.note(f"skipped {len(skipped)} comment line(s) among the data, the first on line {skipped[0]}")
    # The cells now hold all that is needed, and a large file should not be in memory twice.
    source.data = b""
    return replace(grid, preamble=[line.decode().strip() for line in above if line.strip()])


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    matches = cell_pattern(delimiter).finditer(line + "\n")
    return [(match[1] or match[2] or "").strip() for match in matches if match[0]]


def _sample(data: bytes, start: int) -> list[str]:
    """The first lines of data: many if they are short, and a few if they are rows of a large matrix."""
    stream = io.BytesIO(data)
    stream.seek(start)
    sample: list[str] = []
    for raw in islice(stream, 200):
        line = raw[: 2**16].decode(errors="ignore").rstrip("\n")
        if line.strip(" \t,;") and not COMMENT.match(line):
            sample.append(line)
        if len(sample) >= 8 and stream.tell() > start + 2**15:
            break
    return sample


def _find_delimiter(sample: list[str], decimal: str | None, least_columns: int) -> str:
    """The mark that cuts most lines into the same number of cells."""
    words = [split_line(line, " ") for line in sample]
    regularity = {}
    for mark in "\t;,|":
        rows = [row for line in sample if filled_width(row := split_line(line, mark)) > 1]
        # Titles have no delimiter, so in a short file the last line has the say.
        ends_well = bool(sample) and filled_width(split_line(sample[-1], mark)) > 1
        common = len(rows) > len(sample) / 2 or (ends_well and len(sample) < 8 and len(rows) > 1)
        if common and not _belongs_to_words(mark, sample, words, decimal, least_columns):
            regularity[mark] = Counter(map(len, rows)).most_common(1)[0][1]
    return max(regularity, key=regularity.__getitem__, default=" ")


def _belongs_to_words(
    mark: str, sample: list[str], words: list[list[str]], decimal: str | None, least_columns: int
) -> bool:
    """Whether a frequent mark is only padding, or part of the cells of a space-separated file."""
    body = words[len(words) > 1 :]
    even = len({len(row) for row in body[len(body) // 4 :]}) == 1
    if mark == "\t":
        padding = all(line.count("\t") == len(re.findall("[,;] *\t", line)) for line in sample)
        doubled = any("\t\t" in line.strip() for line in sample)
        uneven = len({line.strip().count("\t") for line in sample}) > 1
        aligned = even and (doubled or uneven) and len(words[0]) == len(body[0])
        # "1<tab>2 0.5" mixes tabs and spaces, whereas "area 1<tab>area 2" has names with spaces.
        cells = [cell.split() for line in sample for cell in line.split("\t") if " " in cell.strip()]
        mixed = bool(cells) and all(is_number(word) for cell in cells for word in cell)
        return padding or aligned or (even and mixed)
    holders = [word for row in body for word in row if mark in word]
    if mark == ",":
        # In a column of lone values, one without a comma shows that the others are not pairs.
        singles = [row[0] for row in body if len(row) == 1]
        lone = least_columns == 2 and any("," not in cell and is_number(cell) for cell in singles)
        wide = len(body[-1]) >= least_columns or decimal == "," or lone
        return wide and all(is_number(word) and word[0] != "," and word[-1] != "," for word in holders)
    return mark == "|" and even and len(body[0]) > 1 and all(mark in word.strip(mark) for word in holders)
