"""A table of subjects: each one's name, files and tr."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from kuranet.errors import InputError
from kuranet.readers.formats import FORMATS, identify
from kuranet.readers.messages import listed, shown
from kuranet.readers.options import ReadOptions, file_and_part
from kuranet.readers.side_file import side_file
from kuranet.readers.tables.delimited import text_grid
from kuranet.readers.tables.header import commented_header, trim_top
from kuranet.readers.tables.numbers import is_missing
from kuranet.readers.tables.table import Table, key

# The columns of files, each with the key for a part of its file, as in FILE:PART.
FILES = {
    **dict.fromkeys(("weights", "bold", "test_bold", "connectivity"), "variable"),
    **{"frequencies": "column", "lengths": "", "names": ""},
}
COLUMNS = ("subject", "tr", *FILES)


def read_subjects(path: str | os.PathLike[str], note: Callable[[str], object]) -> list[dict[str, Any]]:
    """Each row's filled cells by column, with paths made absolute. A subject's faults are left to its fit."""
    with side_file(path, ReadOptions(), "subject,weights,bold,tr", note) as source:
        if (kind := identify(source)) in ("xlsx", "xls"):
            from kuranet.readers.formats.excel import sheet_grid

            grid = sheet_grid(source, ("subjects",))
        elif kind == "text":
            grid = text_grid(source)
        else:
            raise InputError(f"a table of subjects is text or Excel, not {FORMATS[kind].title}")
        if not (header := commented_header(grid, _is_header)):
            grid = trim_top(grid, _is_header, source)
            header, grid = grid.head[0], grid.skip(1)
        if not _is_header(header):
            raise InputError(f"the columns must include subject, weights and bold, but are {listed(header)}")
        table = Table.from_grid(grid, header)
        if not table.length:
            raise InputError("the table lists no subject")
        places = {name: table.find(name, "the table") for name in COLUMNS if table.named([key(name)])}
        if unused := [name for n, name in enumerate(table.names) if name and n not in places.values()]:
            source.note(f"did not use the column(s) {listed(unused)}; those known are {', '.join(COLUMNS)}")
        cells = {name: table.column(place).to_pylist() for name, place in places.items()}
        rows, seen = [], dict[str, int]()
        for row, name in enumerate(cells.pop("subject")):
            if not name:
                raise InputError(f"{table.place(row)}: the subject has no name")
            if (first := seen.setdefault(name, row)) != row:
                raise InputError(
                    f"{table.place(row)}: the subject {shown(name)} is also in {table.place(first)}"
                )
            filled = {
                column: texts[row]
                for column, texts in cells.items()
                if texts[row] and not is_missing(texts[row])
            }
            folder = Path(path).absolute().parent
            rows.append(
                {"subject": name} | {column: _entry(column, text, folder) for column, text in filled.items()}
            )
    return rows


def _is_header(row: list[str]) -> bool:
    names = set(map(key, row))
    return {"subject", "weights"} <= names and bool(names & {"bold", "connectivity"})


def _entry(column: str, text: str, folder: Path) -> Any:
    if column == "tr":
        with suppress(ValueError):
            return float(re.sub("m?s$", "", text).replace(",", ".")) / (1000 if text.endswith("ms") else 1)
        return text
    if FILES[column]:
        return file_and_part(text, FILES[column], folder)
    # A plain word that is no file names the lengths within the file of the weights.
    within = column == "lengths" and text.isidentifier() and not os.path.isfile(folder / text)  # noqa: PTH113
    return text if within else str(folder / text)
