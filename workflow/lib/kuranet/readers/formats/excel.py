"""Excel workbooks, .xlsx and .xls. A sheet becomes rows of text, and is then read like a delimited file."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import listed, shown
from kuranet.readers.source import Source, check_bytes, check_depth, parsing
from kuranet.readers.tables.grid import Grid, filled_width
from kuranet.readers.tables.layout import read_grid
from kuranet.readers.tables.table import key

_NETWORK_SHEETS = ("edges", "edgelist", "links", "connections", "network", "matrix", "adjacency", "weights")
_MAX_ROWS = 2**20
# For each title: whether the sheet is visible, and its rows, which are read on demand.
Sheets = dict[str, tuple[bool, Iterator[list[str]]]]


def read(source: Source) -> Links:
    """An edge list or a matrix on one sheet, and perhaps its lengths or delays on others."""
    sheets, beside = _sheets(source.data), {}
    own = replace(source)
    for kind, name in source.distances().items():
        if name in sheets and name != source.options.sheet:
            own.options = replace(own.options, **{kind: None})  # type: ignore[arg-type]
            other = replace(
                own, options=replace(own.options, lengths=None, delays=None, weight=None), quantity=kind
            )
            # A sheet's rows can be read only once, and lengths and delays may name the same one.
            if not len(grid := _grid(_sheets(source.data)[str(name)][1])):
                raise InputError(f"the sheet {shown(name)} is empty")
            sheets[str(name)] = False, iter(())  # so it is no candidate for the weights
            beside[kind] = replace(read_grid(grid, other), weight=str(name))
    usual = _NETWORK_SHEETS if source.quantity == "weights" else (source.quantity,)
    links = read_grid(_chosen(sheets, usual, own), own)
    return replace(links, beside={**links.beside, **beside})


def sheet_grid(source: Source, usual_names: Collection[str]) -> Grid:
    """The sheet that ``--sheet`` names, or the only table, or the only one with a usual name."""
    return _chosen(_sheets(source.data), usual_names, source)


def _chosen(sheets: Sheets, usual_names: Collection[str], source: Source) -> Grid:
    choice = source.options.sheet
    if choice is None:
        titles = [title for title, (visible, _) in sheets.items() if visible]
        titles = [title for title in titles if key(title) in usual_names] or titles
    else:
        titles = [title for title in sheets if title.strip().casefold() == str(choice).strip().casefold()]
        if not (titles and isinstance(choice, str)):
            titles = [title for n, title in enumerate(sheets, 1) if str(n) == str(choice)]
        if not titles:
            raise InputError(f"--sheet asks for {shown(choice)}, but the sheets are {listed(sheets)}")
    grids = {title: grid for title in titles if len(grid := _grid(sheets[title][1]))}
    # A sheet with one column is a cover or notes, if there is a real table beside it.
    grids = {name: grid for name, grid in grids.items() if max(map(filled_width, grid.head)) > 1} or grids
    if not grids:
        raise InputError("the sheet is empty")
    if len(grids) > 1:
        raise InputError(f"the sheets {listed(grids)} all hold tables; choose one with --sheet")
    name, grid = grids.popitem()
    if len(sheets) > 1:
        source.note(f"read the sheet {shown(name)}")
    return grid


def _sheets(data: bytes) -> Sheets:
    if not data.startswith(b"PK"):
        import xlrd

        with parsing("Excel file, unless it needs a password or saving as .xlsx,"):
            old = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
        return {sheet.name: (not sheet.visibility, _xls_rows(sheet)) for sheet in old.sheets()}
    import openpyxl

    # openpyxl warns of styles and extensions that it skips, none of which hold data.
    with parsing("Excel file"), warnings.catch_warnings(action="ignore"):
        _check_nesting(data)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: (sheet.sheet_state == "visible", _xlsx_rows(sheet)) for sheet in book.worksheets}


def _check_nesting(data: bytes) -> None:
    """openpyxl would build any depth in memory. Counting tags is rough, but costs next to nothing."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
            stream, depth = archive.open(name), 0
            while piece := stream.read(2**20):
                depth += piece.count(b"<") - 2 * piece.count(b"</") - piece.count(b"/>")
                check_depth(depth // 100, name)


def _xls_rows(sheet: Any) -> Iterator[list[str]]:
    import xlrd

    # These are stored as numbers, and must not pass for weights.
    words = {xlrd.XL_CELL_ERROR: "#N/A", xlrd.XL_CELL_DATE: "a date"}
    for cells in sheet.get_rows():
        yield [words.get(cell.ctype) or _text(cell.value) for cell in cells]


def _xlsx_rows(sheet: Any) -> Iterator[list[str]]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    for cells in sheet.iter_rows():
        yield ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in cells]


def _grid(sheet: Iterable[list[str]]) -> Grid:
    rows, lines, size = [], [], 0
    with parsing("Excel file"), warnings.catch_warnings(action="ignore"):
        for line, row in enumerate(sheet, 1):
            if line > _MAX_ROWS:
                raise InputError(f"the sheet exceeds Excel's limit of {_MAX_ROWS:,} rows")
            # A small file can stand for countless empty cells, or repeat one long text.
            check_bytes(size := size + 64 * (len(row) + 1) + sum(map(len, filter(None, row))))
            if width := filled_width(row):
                rows.append(row[:width])
                lines.append(line)
    return Grid.from_rows(rows, lines, "row")


def _text(value: Any, style: str | None = None) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    # The format 000 shows the number 7 as the name 007.
    return (
        str(value).zfill(len(style))
        if style and type(value) is int and set(style) == {"0"}
        else str(value).strip()
    )
