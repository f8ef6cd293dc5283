"""Figures of the studies that go past the paper."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from kuranet.figures.style import (
    GREY,
    R2,
    RELATIVE,
    SHORT_DASH,
    SOLID,
    Sheet,
    draw_spectrum,
    legend_below,
    letter,
)

BARS: dict[str, Any] = {"elinewidth": 0.6, "capsize": 1.5}
CASE_LOOKS = [
    {"color": "#000000", "marker": "o"},
    {"color": "#0072B2", "marker": "s"},
    {"color": GREY, "marker": "D"},
]


def cases(sheet: Sheet) -> Figure:
    """One panel of mean curves for each member of a study."""
    return _curve_grid(sheet, spare=0)[0]


def phase_lags(sheet: Sheet) -> Figure:
    """r above and Ω below, one column a case."""
    members = _members(sheet.tables["summary"])
    figure, panels = sheet.panels(2, len(members), width=2, aspect=0.95, sharex=True, sharey="row")
    for rows, above, below in zip(members, panels, panels[len(members) :], strict=False):
        sheet.means(above, rows, "simulation", y="r")
        sheet.means(above, rows, "tat", y="r", label="Eq. (32)")
        sheet.means(above, rows, "rotating", y="r", linestyle=SOLID)
        # Without a group there is no rate to speak of.
        grouped = rows[rows["r_mean"] > 0.2]
        sheet.means(below, grouped, "simulation", y="omega")
        sheet.means(below, grouped, "rotating", y="omega", linestyle=SOLID)
        below.axhline(0, **sheet.line("tat", label="Eq. (32)"))
        below.set_xlabel("$k$ / lag-free $k_c$")
    panels[0].set_ylabel("$r$")
    panels[len(members)].set_ylabel(r"$\Omega$")
    letter(panels, [_title(rows) for rows in members] + [""] * len(members))
    legend_below(figure, 3)
    return figure


def finite_degree(sheet: Sheet) -> Figure:
    """The TAT's excess and the shift of the onset, against |q − 1/2| times the degree."""
    measures = sheet.tables["measures"]
    rows = measures[measures["method"] == "tat"]
    net_degree = (0.5 - rows["negative_share"]).abs() * rows["edges"] / rows["nodes"]
    figure, panels = sheet.panels(1, 3, width=2, aspect=1.15, sharex=True)
    labels = {
        "relative_excess": f"TAT's relative excess of {R2}",
        "onset_shift": f"Shift of the half-rise, in {RELATIVE}",
        "converged_share": "Share of TAT solves",
    }
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        _against(axes, rows.assign(x=net_degree), column)
        axes.axhline(0, color=GREY, linewidth=0.5)
        ticks = net_degree.groupby(rows["value"]).mean()
        axes.set(xscale="log", xlabel=r"$|q - 1/2| \times$ degree", ylabel=label)
        axes.set_xticks(ticks, [f"{tick:.0f}" for tick in ticks])
        axes.minorticks_off()
    panels[0].set_yscale("symlog", linthresh=0.1, linscale=0.7)
    panels[0].set_ylim(bottom=-0.03)
    panels[0].yaxis.set_major_formatter("{x:g}")
    letter(panels, ["Gap", "Onset", "Converged"])
    legend_below(figure, 2)
    return figure


def fluctuation_parts(sheet: Sheet) -> Figure:
    """One example's mean r by each theory, and beside it how far that lies above the simulation."""
    summary = sheet.tables["summary"]
    figure, (curves, gaps) = sheet.panels(1, 2, width=2, aspect=0.9, sharex=True)
    simulated = summary.loc[summary["method"] == "simulation", "r_mean"].to_numpy()
    sheet.means(curves, summary, "simulation", y="r")
    for method in sheet.options["theories"] or sheet.theories:
        rows = summary[summary["method"] == method]
        sheet.means(curves, rows, method, y="r")
        if len(rows) == len(simulated):
            sheet.means(gaps, rows.assign(r_mean=rows["r_mean"] - simulated), method, y="r")
    gaps.axhline(0, color=GREY, linewidth=0.5)
    curves.set(xscale="log", xlabel=RELATIVE, ylabel="$r$")
    gaps.set(xlabel=RELATIVE, ylabel="Theory's $r$ less simulated $r$")
    curves.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    curves.xaxis.set_major_formatter("{x:g}")
    curves.minorticks_off()
    letter([curves, gaps], [f"Mean of {summary['realizations'].max()} realizations", "Difference"])
    legend_below(figure, 5)
    return figure


def sparse(sheet: Sheet) -> Figure:
    """Mean r, one row a case and one column a swept value."""
    summary = sheet.tables["summary"]
    members = _members(summary)
    shape = summary["case"].nunique(), summary["value"].nunique(dropna=False)
    figure, panels = sheet.panels(*shape, width=2.3, aspect=0.9, sharex=True, sharey=True)
    for axes, rows in zip(panels, members, strict=True):
        _curves(sheet, axes, rows, y="r")
        axes.label_outer()
    letter(panels, [_title(rows) for rows in members])
    legend_below(figure, 4)
    return figure


def scale_free(sheet: Sheet) -> Figure:
    """Each case's curves, and below them k_mf/k_c and each theory's distance from the simulation."""
    figure, (onsets, gaps) = _curve_grid(sheet, spare=2)
    measures = sheet.tables["measures"]
    members = measures["example"].unique()
    measures = measures.assign(ratio=measures["mean_field_coupling"] / measures["critical_coupling"])
    places = np.arange(len(members))
    for index, (method, rows) in enumerate(measures.groupby("method", sort=False)):
        axes, column = (onsets, "ratio") if method == "simulation" else (gaps, "distance")
        found = rows.groupby("example")[column].agg(["mean", "std"]).reindex(members)
        look = sheet.line(str(method), linestyle="none", marker="o", markersize=3, label=None)
        shift = 0.13 * index - 0.4 if index else 0
        axes.errorbar(places + shift, found["mean"], found["std"], **BARS, **look)
    for axes in (onsets, gaps):
        axes.set_xticks(places, [chr(ord("a") + place) for place in places])
    onsets.axhline(1, color=GREY, linewidth=0.5)
    onsets.set(xlabel="Panel", ylabel="$k_{mf}/k_c$")
    gaps.set(xlabel="Panel", ylabel=f"Mean distance in {R2}", yscale="log")
    return figure


def sign_and_direction(sheet: Sheet) -> Figure:
    """One row a case: its spectrum, then its curves at each share of positive edges."""
    summary, spectra = sheet.tables["summary"], sheet.tables.get("spectrum")
    columns = summary["value"].nunique(dropna=False) + 1
    figure, panels = sheet.panels(summary["case"].nunique(), columns, width=2.3, aspect=1.15)
    titles = []
    for row, (case, of_case) in enumerate(summary.groupby("case", sort=False)):
        members = _members(of_case)
        first = row * columns
        if spectra is not None:
            draw_spectrum(panels[first], spectra[spectra["example"] == members[-1]["example"].iloc[0]], GREY)
        titles.append(f"{_words(case)}, q = {members[-1]['value'].iloc[0]:.2g}")
        for column, rows in enumerate(members, start=1):
            _curves(sheet, panels[first + column], rows)
            if row:
                panels[first + column].sharey(panels[column])
            titles.append(f"q = {rows['value'].iloc[0]:.2g}")
    for axes in panels:
        axes.autoscale()
    letter(panels, titles)
    legend_below(figure, 4)
    return figure


def _members(summary: pd.DataFrame) -> list[pd.DataFrame]:
    return [rows for _, rows in summary.groupby("example", sort=False)]


def _curve_grid(sheet: Sheet, spare: int) -> tuple[Figure, list[Axes]]:
    """A panel for each member, and ``spare`` empty ones after them."""
    members = _members(sheet.tables["summary"])
    count = len(members) + spare
    figure, panels = sheet.panels(ceil(count / 3), 3, width=2, aspect=0.85)
    for axes, rows in zip(panels, members, strict=False):
        _curves(sheet, axes, rows)
    for axes in panels[count:]:
        axes.remove()
    letter(panels[:count], [_title(rows) for rows in members] + [""] * spare)
    legend_below(figure, 6)
    return figure, panels[len(members) : count]


def _curves(sheet: Sheet, axes: Axes, rows: pd.DataFrame, y: str = "r2") -> None:
    for method in rows["method"].unique():
        sheet.means(axes, rows, method, y=y, markersize=3)
    axes.set(xlabel=RELATIVE, ylabel=R2 if y == "r2" else "$r$")


def _against(axes: Axes, rows: pd.DataFrame, column: str) -> None:
    """Each case's mean and standard deviation of a column, at each swept value's mean ``x``."""
    for index, (case, of_case) in enumerate(rows.groupby("case", sort=False)):
        found = of_case.groupby("value").agg(x=("x", "mean"), mean=(column, "mean"), std=(column, "std"))
        look: dict[str, Any] = {"label": _words(case), "linestyle": SHORT_DASH if index else SOLID}
        look |= CASE_LOOKS[index % len(CASE_LOOKS)]
        axes.errorbar(found["x"], found["mean"], found["std"], **BARS, **look)


def _title(rows: pd.DataFrame) -> str:
    value = rows["value"].iloc[0]
    return _words(rows["case"].iloc[0]) + ("" if pd.isna(value) else f", {value:g}")


def _words(case: object) -> str:
    return str(case).replace("_", " ").capitalize()
