"""A table of signals: which of its first rows and columns hold names, codes or times, and not samples."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kuranet.checks.matching import first_number
from kuranet.errors import InputError
from kuranet.readers.source import Source
from kuranet.readers.tables.grid import Grid, filled_width
from kuranet.readers.tables.header import commented_header, trim_top
from kuranet.readers.tables.names import clean_labels
from kuranet.readers.tables.numbers import is_value, parse_with_gaps


@dataclass(frozen=True)
class SignalSheet:
    """``entries`` has the place in ``cells`` of each sample. ``names`` are those of its rows and columns."""

    grid: Grid
    cells: NDArray[Any]
    entries: NDArray[np.intp]
    names: tuple[Sequence[object], Sequence[object]]

    def require_even(self, axis: int) -> None:
        """Refuse a gap along the axis of time, which would pass for no time at all."""
        lines = self.grid.lines[len(self.cells) - len(self.entries) :]
        # Some files have an empty line after every row.
        steps = np.diff(lines - np.searchsorted(self.grid.comment_lines, lines))
        if not axis and (gaps := steps > steps.min()).any():
            raise InputError(
                f"{self.grid.unit} {lines[gaps.argmax()] + 1} is empty. If it is a censored volume, "
                "interpolate it, and otherwise delete the line"
            )
        times = _rough_numbers(map(str, self.names[axis]))
        if np.isfinite(times).all() and not (even := _on_time(times)).all():
            raise InputError(
                f"the times are not evenly spaced after {times[even.argmin()]:g}; interpolate what was "
                "censored"
            )

    def numbers(self, entries: NDArray[np.intp], source: Source) -> NDArray[Any]:
        """Only those that are wanted are parsed, since other columns may hold anything."""

        def place(index: int) -> str:
            row, column = divmod(int(entries.flat[index]), self.cells.shape[1])
            return f"{self.grid.place(row)}, column {column + 1}"

        texts = pa.array(self.cells.ravel()[entries.ravel()], pa.string())
        return parse_with_gaps(texts, "sample", place, source, self.grid.delimiter).reshape(entries.shape)


def signal_sheet(grid: Grid, labels: Collection[str], source: Source) -> SignalSheet:
    """Of several columns of names, the one with the most of these ``labels`` names the rows."""
    # The table begins with the first row of about its width, which may be a header without a corner.
    usual = max(map(filled_width, grid.head[-3:]))
    grid = trim_top(grid, lambda row: filled_width(row) >= usual - 1, source)
    rows = grid.rows.to_pylist()
    width = max(map(filled_width, rows))
    if min(len(rows), width) < 3:
        raise InputError(
            f"the table has {len(rows)} row(s) and {width} column(s), but a scan has one for each region and "
            "one for each time"
        )
    # R leaves out the corner above its row names.
    if len(rows[0]) == width - 1 and _holds_labels(
        [row[0] for row in rows[1:]], [row[-1] for row in rows[1:]], labels
    ):
        rows[0].insert(0, "")
    cells = np.array([row[:width] + [""] * (width - len(row)) for row in rows], object)
    left = 0
    while left < width - 2 and _holds_labels(cells[1:, left], cells[1:, -1], labels):
        left += 1
    top = int(_holds_labels(cells[0, left:], cells[-1, left:], labels))
    header = cells[0].tolist() if top else commented_header(grid, lambda row: not all(map(is_value, row)))
    sides = [clean_labels(cells[top:, column].tolist()) for column in range(left)]
    side = max(sides, key=lambda names: (len({*names} & {*labels}), not is_value(names[0])), default=None)
    names = (
        side or range(len(cells) - top),
        clean_labels(header[left:width]) if header else range(width - left),
    )
    return SignalSheet(grid, cells, np.arange(cells.size).reshape(cells.shape)[top:, left:], names)


def _holds_labels(line: Any, samples: Any, labels: Collection[str]) -> bool:
    """Whether a row or column is words, the ``labels``, a clock, or whole codes beside fractional samples."""
    if 2 * sum(map(is_value, line)) < len(line) or first_number([*line]) is not None:
        return True
    values = _rough_numbers(line)
    if not (np.isfinite(values).all() and len(set(values)) == len(values)):
        return False
    if len(values) > 5 and np.diff(values).min() > 0 and _on_time(values).mean() > 0.7:
        return True
    fractional = (np.nan_to_num(_rough_numbers(samples), posinf=0, neginf=0) % 1).any()
    counting = first_number([f"{value:g}" for value in sorted(values)]) is not None
    return not (values % 1).any() and bool(fractional or counting or {*labels} <= {*clean_labels([*line])})


def _on_time(times: NDArray[np.float64]) -> NDArray[np.bool_]:
    steps = np.diff(times)
    return np.abs(steps - np.median(steps)) <= 0.05 * np.abs(np.median(steps))


def _rough_numbers(cells: Any) -> NDArray[np.float64]:
    cells = [*cells]
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        with suppress(ValueError):
            values[index] = float(cell.replace(",", "."))
    return values
