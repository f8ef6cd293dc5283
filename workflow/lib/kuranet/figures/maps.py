"""Measures over two parameters, with the theory on the same colour scale."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke

from kuranet.errors import InputError
from kuranet.figures.overview import error_note
from kuranet.figures.style import GREY, RELATIVE, SHORT_DASH, Sheet
from kuranet.store.quantities import conventions, number, sentence
from kuranet.store.tables import DOWNWARD, order_measures, within_validity

DEFAULT_MEASURES = (
    "global_r",
    "global_r_downward",
    "rms_r",
    "entrainment",
    "metastability",
    "omega",
    "connectivity_correlation",
)
COLOURS = {"metastability": "magma", "omega": "plasma", "connectivity_correlation": "RdBu_r"}
# Below this r a theory has no synchronized group, and so no frequency.
INCOHERENT = 1e-3


def parameter_map(sheet: Sheet) -> Figure:
    """One row a measure, with the simulation on the left and the best theory on the right."""
    summary, x, y, fixed = _plane(sheet)
    measures = _measures(sheet, summary)
    simulation = ["simulation"] * bool((summary["method"] == "simulation").any())
    theory = sheet.theories[:1] or sheet.theories_of("rms_r", [])
    methods = {measure: simulation + sheet.theories_of(measure, theory) for measure in measures}
    rows = summary[summary["method"].isin({name for row in methods.values() for name in row})]
    note = " ".join([*fixed, *conventions(sheet.options.get("settings") or {}, sheet.swept), _key(rows)])
    if error := sheet.theories and error_note(sheet, "global_r"):
        note += f" In R: {' '.join(error.split())}."
    figure, panels = _grid(sheet, len(measures), len(simulation + theory), note)
    for measure, (*row, bar) in zip(measures, panels, strict=True):
        if image := _draw_row(sheet, dict(zip(methods[measure], row, strict=True)), rows, x, y, measure):
            figure.colorbar(image, cax=bar).set_label(fill(sheet.units.label(measure), 20), parse_math=False)
            bar.ticklabel_format(axis="y", useOffset=False)
        else:
            bar.set_axis_off()
    return figure


def draw_map(sheet: Sheet, axes: Axes, method: str, measure: str) -> None:
    """One panel of that, with its colour bar."""
    summary, x, y, fixed = _plane(sheet)
    if image := _draw_row(sheet, {method: axes}, summary[summary["method"] == method], x, y, measure):
        axes.figure.colorbar(image, ax=axes, pad=0.03).ax.ticklabel_format(axis="y", useOffset=False)
    axes.set_title(
        "\n".join([sheet.units.label(measure), *(fill(text, 40) for text in fixed)]), parse_math=False
    )


def _draw_row(
    sheet: Sheet, panels: dict[str, Axes], rows: pd.DataFrame, x: str, y: str, measure: str
) -> AxesImage | None:
    """A panel for each method, on one colour scale. Returns None if none gives the measure."""
    across, up = np.unique(rows[x]), np.unique(rows[y])
    rows = rows.assign(column=np.searchsorted(across, rows[x]), row=np.searchsorted(up, rows[y]))
    values = sheet.units.shown(measure, rows[f"{measure}_mean"])
    if measure == "omega":
        values = values.where((rows["method"] == "simulation") | (rows["r_mean"] > INCOHERENT))
    look: dict[str, Any] = {"cmap": COLOURS.get(measure, "viridis"), "norm": _scale(measure, values)}
    image = None
    for rank, (method, axes) in enumerate(panels.items()):
        own = rows[rows["method"] == method]
        if values[own.index].isna().all() or (method, measure) == ("pair", "global_r"):
            axes.set_axis_off()
            axes.text(0.5, 0.5, "Not given by\nthis theory", ha="center", va="center", color=GREY)
            continue
        grid = np.full((len(up), len(across)), np.nan)
        grid[own["row"], own["column"]] = values[own.index]
        image = axes.imshow(grid, origin="lower", aspect="auto", interpolation="nearest", **look)
        unsettled, size = own[own["converged"] < own["realizations"]], 2.4 if grid.size > 200 else 4
        axes.plot(unsettled["column"], unsettled["row"], "o", mfc="white", mec="black", ms=size, mew=0.4)
        if (focus := sheet.options.get("focus")) is not None:
            _mark(
                axes, np.abs(across - focus[x]).argmin(), np.abs(up - focus[y]).argmin(), x not in sheet.swept
            )
        axes.set(title=sheet.line(method)["label"], facecolor="#dddddd")
        _ticks(sheet, axes.xaxis, x, across)
        _ticks(sheet, axes.yaxis, y, up)
        axes.yaxis.label.set_visible(not rank)
    return image


def _mark(axes: Axes, column: np.intp, row: np.intp, whole_row: bool) -> None:
    """The point of the details, and the row that their curves follow. White on black shows on any colour."""
    look: dict[str, Any] = {"color": "white", "path_effects": [withStroke(linewidth=2.2, foreground="black")]}
    for edge in (row - 0.5, row + 0.5) if whole_row else ():
        axes.axhline(edge, linewidth=0.5, color="white", linestyle=SHORT_DASH)
    axes.plot(column, row, "o", mfc="none", ms=10, mew=1.2, clip_on=False, **look)


def _grid(sheet: Sheet, rows: int, columns: int, note: str) -> tuple[Figure, list[list[Axes]]]:
    """Rows of panels that each end in a colour bar, above a note. An automatic layout would take seconds."""
    style = sheet.options["style"]
    size = style["font_size"]
    line, width = size / 60, style["column_width"] * (0.7 + 0.65 * columns)
    note = fill(note, int(width * 122 / (size - 1.5)))
    # In inches: the margins hold so many lines of text.
    left, gap, right, above, below = 4 * line, 3 * line, 8 * line, 1.6 * line, 3 * line
    across = (width - left - right - gap * (columns - 1)) / columns
    up, foot = min(0.62 * across, 0.5 * style["column_width"]), line * (note.count("\n") + 1.5)
    height = rows * (above + up + below) + foot
    figure, panels = Figure((width, height)), []
    for row in range(rows):
        bottom = height - (row + 1) * (above + up + below) + below
        spans = [(left + column * (across + gap), across) for column in range(columns)]
        spans.append((width - right + 0.8 * line, 0.8 * line))
        panels.append(
            [figure.add_axes((x / width, bottom / height, w / width, up / height)) for x, w in spans]
        )
    figure.supxlabel(note, y=0.4 * line / height, fontsize=size - 1.5, parse_math=False)
    return figure, panels


def _key(rows: pd.DataFrame) -> str:
    count = rows["realizations"].max()
    return (
        f"Each cell is {f'the mean of {count} realizations' if count > 1 else 'one realization'}; "
        "dots mark what did not converge, and grey cells have no value."
    )


def _plane(sheet: Sheet) -> tuple[pd.DataFrame, str, str, list[str]]:
    """The rows to draw, the columns across and up, and a sentence on what is held fixed."""
    summary, swept = within_validity(sheet.tables["summary"]).reset_index(drop=True), sheet.swept
    if not swept:
        raise InputError(
            "a map needs an example with a sweep, such as sweep: {key: delays.mean, values: [...]}"
        )
    coupling = sheet.coupling
    still = {name: summary[name].iloc[0] for name in swept if summary[name].nunique() == 1}
    if len(swept) == 1:
        return summary, coupling, swept[0], []
    if still:
        held, value = still.popitem()
        other = swept[swept[0] == held]
        return summary, coupling, other, [sentence(f"at {sheet.units.place({held: value})}")]
    wanted, focus = sheet.options.get("k_over_kc"), sheet.options.get("focus")
    distance = -summary[coupling] if wanted is None else (summary["k_over_kc"] - wanted).abs()
    distance = distance if focus is None else (summary[coupling] - focus[coupling]).abs()
    if distance.isna().any():
        raise InputError("k_over_kc cannot choose the map's coupling, as this example has no k_c")
    summary = summary.loc[distance.groupby([summary[name] for name in ("method", *swept)]).idxmin()]
    held = summary[coupling].median()
    text = sheet.units.place({coupling: held})
    if coupling == "k_over_kc":
        text = f"k/k_c = {number(held)}, which is k = {sheet.units.span('coupling', summary['coupling'])}"
    return summary, swept[0], swept[1], [sentence(f"at {text}")]


def _measures(sheet: Sheet, summary: pd.DataFrame) -> list[str]:
    known = [name[:-5] for name in summary if name.endswith("_mean") and summary[name].notna().any()]
    known = [name for name in known if name not in sheet.swept and f"{name}_std" in summary]
    if not (asked := sheet.options.get("measures")):
        usual = [name for name in DEFAULT_MEASURES if name in known and "global_r" in known] or ["r"]
        return [name for name in usual if name != "global_r" or name in order_measures(summary)]
    if unknown := [name for name in asked if name not in known]:
        raise InputError(f"the map cannot show {unknown[0]!r}; this run has {', '.join(known)}")
    return list(asked)


def _scale(measure: str, values: pd.Series) -> Normalize:
    if measure.removesuffix(DOWNWARD) in ("r", "r2", "global_r", "rms_r", "locked_share", "entrainment"):
        return Normalize(0, 1)
    if measure == "connectivity_correlation":
        return Normalize(-values.abs().max(), values.abs().max())
    return Normalize(0 if measure == "metastability" else values.min(), values.max())


def _ticks(sheet: Sheet, axis: Axis, column: str, values: np.ndarray) -> None:
    """Each value has a cell of the same size, so uneven steps and 0 need no special scale."""
    places = np.arange(0, len(values), -(-len(values) // 6))
    axis.set_ticks(
        places,
        [number(value, 2 if len(values) > 12 else 3) for value in sheet.units.shown(column, values[places])],
    )
    axis.set_label_text(RELATIVE if column == "k_over_kc" else sheet.units.label(column))
