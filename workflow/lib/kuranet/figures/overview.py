"""The figure of an example that is not in the paper, such as a user's own network."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from kuranet.figures.style import DASH_DOT, DOTTED, GREY, METHODS, RELATIVE, Sheet, letter
from kuranet.store.quantities import number
from kuranet.store.tables import (
    DOWNWARD,
    EXPANSIONS,
    beside_simulation,
    branch_errors,
    branches,
    order_measures,
    within_validity,
)
from kuranet.theory.registry import UPWARD_ERROR

MOST_CURVES = 6


def overview(sheet: Sheet) -> Figure:
    """r and R against the coupling, led by the best theory, and each theory's error in r."""
    summary, count = sheet.tables["summary"], sheet.tables["summary"]["realizations"].max()
    measures = order_measures(summary)
    compared = bool(sheet.theories) and (summary["method"] == "simulation").any()
    columns = len(measures) + compared
    width = (1.3, 2, 2.3, 2.9, 3.5)[columns - 1] * sheet.options["style"]["column_width"]
    # The panel of errors shows the other theories, unless the entry names those to draw.
    shown = sheet.theories[:1] if compared and not sheet.options.get("theories") else sheet.theories
    titles = [
        f"Mean of {count} realizations" if count > 1 else "One realization",
        *[""] * (len(measures) - 1),
    ]
    with sheet.row(columns, width, 0.7 * width / max(columns, 1.2), 2 if columns == 1 else 4) as (
        figure,
        panels,
    ):
        for axes, measure in zip(panels, measures, strict=False):
            draw_measure(sheet, axes, measure, shown)
        if compared:
            draw_errors(sheet, panels[-1])
        letter(panels, titles + ["Error of each theory"] * int(compared))
    return figure


def draw_measure(sheet: Sheet, axes: Axes, measure: str, theories: list[str]) -> None:
    """Mean curves. Where a further parameter is swept, colour tells its values apart, for one theory."""
    summary = within_validity(sheet.tables["summary"]).dropna(subset=f"{measure}_mean")
    x, shown = coupling_axis(sheet, axes, summary)
    theories = sheet.theories_of(measure, theories)
    places = list(shown.groupby(sheet.swept)) if sheet.swept else []
    if len(places) > 1:
        chosen = np.unique(np.linspace(0, len(places) - 1, MOST_CURVES).round().astype(int))
        shown = pd.concat([places[index][1] for index in chosen])
        for index, colour in zip(chosen, colormaps["viridis"](np.linspace(0, 0.9, len(chosen))), strict=True):
            values, rows = places[index]
            axes.plot(
                [], [], color=colour, label=sheet.units.place(dict(zip(sheet.swept, values, strict=True)))
            )
            tint: dict[str, Any] = {"color": colour, "label": None, "markersize": 3}
            for method in ("simulation", *theories[:1]):
                for column, look in _ways(sheet, method, measure).items():
                    sheet.means(axes, rows, method, x=x, y=column, **look | tint)
        theories = theories[:1]
        for method in ("simulation", *theories):
            looks = _ways(sheet, method, measure).values()
            for look in looks if (shown["method"] == method).any() else []:
                axes.plot([], [], **sheet.line(method, **look | {"color": "black"}))
    else:
        lone: dict[str, Any] = {"marker": "o"} if shown[x].nunique() == 1 else {}
        for column, look in _ways(sheet, "simulation", measure).items():
            sheet.means(axes, shown, "simulation", x=x, y=column, **look)
        for rank, method in enumerate(theories):
            for column, look in _ways(sheet, method, measure).items():
                sheet.means(axes, shown, method, x=x, y=column, linewidth=0.9 if rank else 1.5, **lone | look)
        uncoupled = summary[(summary["coupling"] == 0) & (summary["method"] == "simulation")]
        for level in uncoupled[f"{measure}_mean"]:
            axes.axhline(level, color=GREY, linestyle=DOTTED, linewidth=0.8, label="Without coupling")
    unsettled = shown[
        (shown["converged"] < shown["realizations"]) & shown["method"].isin(["simulation", *theories])
    ]
    if not unsettled.empty:
        axes.plot(
            unsettled[x],
            unsettled[f"{measure}_mean"],
            "x",
            color="#B2182B",
            markersize=6,
            zorder=4,
            label="Not always converged",
        )
    axes.set(ylabel=sheet.units.label(measure), ylim=(-0.03, 1.03))
    if note := theories and error_note(sheet, measure):
        box = {"color": "white", "alpha": 0.8, "pad": 1}
        axes.text(0.99, 0.05, note, transform=axes.transAxes, ha="right", size="x-small", bbox=box, zorder=5)


def error_note(sheet: Sheet, measure: str) -> str:
    """A theory's way up with inertia is rough, and is never drawn without its error."""
    curves = sheet.tables["order_parameter"]
    if errors := branch_errors(curves, sheet.swept, measure):
        lines = [
            f"{way} {rows['error'].mean():.3f}, {rows['error'].max():.2f}" for way, rows in errors.items()
        ]
        return "\n".join(["Theory's error,", "mean and largest:", *lines])
    return fill(f"Upward, {UPWARD_ERROR}", 24) if "upward" in branches(curves) else ""


def _ways(sheet: Sheet, method: str, measure: str) -> dict[str, dict[str, Any]]:
    """A method's columns for a measure, and how each is drawn. Triangles point the way of the sweep."""
    summary, down = sheet.tables["summary"], measure + DOWNWARD
    if f"{down}_mean" not in summary or summary.loc[summary["method"] == method, f"{down}_mean"].isna().all():
        return {measure: {}}
    looks: list[dict[str, Any]] = [{}, {"color": "#56B4E9", "linestyle": DASH_DOT}]
    if method == "simulation":
        looks = [
            {"linestyle": "-", "linewidth": 0.6},
            {"marker": "v", "color": "#0072B2", "linestyle": DOTTED},
        ]
    name = METHODS[method][0]
    return {measure: looks[0] | {"label": f"{name}, upward"}, down: looks[1] | {"label": f"{name}, downward"}}


def draw_errors(sheet: Sheet, axes: Axes) -> None:
    """Each theory's r less the simulation's: the mean over realizations and any swept values."""
    curves = sheet.tables["order_parameter"]
    coupling_axis(sheet, axes, curves)
    axes.axhline(0, color=GREY, linewidth=0.5)
    for rank, method in enumerate(name for name in sheet.theories if name not in EXPANSIONS):
        for column, look in _ways(sheet, method, "r").items():
            pairs = beside_simulation(curves, sheet.swept, column)
            x, pairs = coupling_axis(sheet, axes, pairs.assign(excess=pairs[column] - pairs["simulated"]))
            points = pairs[pairs["method"] == method].groupby("point")
            at, mean, spread = points[x].median(), points["excess"].mean(), points["excess"].std()
            line = sheet.line(method, linewidth=0.9 if rank else 1.5, marker="o" * (len(at) == 1), **look)
            axes.plot(at, mean, **line)
            if not rank:
                axes.fill_between(
                    at, mean - spread, mean + spread, color=line["color"], alpha=0.2, linewidth=0
                )
    axes.set_ylabel("Theory's r less the simulation's")


def coupling_axis(sheet: Sheet, axes: Axes, rows: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """Scale and label the horizontal axis. Returns its column, and the rows that it can show."""
    x, summary = sheet.coupling, sheet.tables["summary"]
    onsets = sheet.tables["networks"]["critical_coupling"].astype(float)
    label = sheet.units.label(x) if x == "coupling" else RELATIVE
    # The report gives k_c in its text, and formulas are slow to set.
    if x != "coupling" and not sheet.swept and not sheet.options["style"].get("screen"):
        label += f"  ($k_c$ = {sheet.units.amount('coupling', onsets.mean(), 4)})"
    axes.set_xlabel(label)
    weakest, strongest = summary.loc[summary[x] > 0, x].min(), summary[x].max()
    # Even steps are clearer on an even axis.
    if not strongest > 10 * weakest or np.allclose(
        np.diff(np.unique(summary[x]), 2), 0, atol=1e-6 * strongest
    ):
        return x, rows
    axes.set_xscale("log")
    axes.xaxis.set(major_formatter=lambda value, _: number(value), minor_locator=NullLocator())
    if strongest < 100 * weakest:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if weakest >= 0.1 else (1, 3)))
    return x, rows[rows[x] > 0]
