"""The paper's six figures, with its panels, markers and line styles."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from kuranet.figures.style import (
    DASH_DOT,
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


def ensemble_and_single(sheet: Sheet) -> Figure:
    """Figures 1 and 2: (a) means over realizations, (b) one realization."""
    figure, (ensemble, single) = sheet.panels(2, 1, aspect=0.72, sharex=True, sharey=True)
    summary, curves = sheet.tables["summary"], sheet.tables["order_parameter"]
    for method in ("simulation", *(sheet.options["theories"] or ("fda", "dmft"))):
        sheet.means(ensemble, summary, method)
    chosen = curves[curves["realization"] == sheet.options["realization"]]
    for method, changes in (("simulation", {"marker": "s"}), ("fda", {}), ("tat", {})):
        if not (rows := chosen[chosen["method"] == method]).empty:
            single.plot(rows["k_over_kc"], rows["r"] ** 2, **sheet.line(method, **changes))
    letter([ensemble, single], [f"Mean of {summary['realizations'].max()} realizations", "One realization"])
    for axes in (ensemble, single):
        axes.set(ylabel=R2, ylim=(-0.03, 1.03))
        axes.legend(loc="upper left" if _rises_late(sheet) else "lower right")
    single.set_xlabel(RELATIVE)
    return figure


def _rises_late(sheet: Sheet) -> bool:
    """Whether the curves leave more room at the upper left than at the lower right."""
    summary = sheet.tables["summary"]
    late = summary[(summary["k_over_kc"] >= summary["k_over_kc"].max() * 0.6) & (summary["method"] == "fda")]
    return bool(late["r2_mean"].min() < 0.7)


def signed(sheet: Sheet) -> Figure:
    """Figures 3 and 4: means with thin error bars, the TAT with oval ones, and the phase-locked value."""
    figure, (axes,) = sheet.panels(1, 1, aspect=0.8)
    summary = sheet.tables["summary"]
    sheet.means(axes, summary, "simulation")
    sheet.means(axes, summary, "tat", linestyle=SOLID)
    # As in the paper, the FDA has bars only where they would show.
    fda = summary[summary["method"] == "fda"]
    visible = fda["r2_std"].max() > 0.01 * fda["r2_mean"].max()
    sheet.means(axes, fda, "fda", linestyle=SHORT_DASH, bars=visible)
    tat = summary.loc[summary["method"] == "tat", ["k_over_kc", "r2_mean", "r2_std"]].dropna()
    width, colour = 0.016 * np.ptp(summary["k_over_kc"]), sheet.colour("tat")
    for k, mean, std in tat.to_numpy():
        axes.add_patch(Ellipse((k, mean), width, 2 * std, fill=False, color=colour, linewidth=0.6, zorder=3))
    locked = sheet.tables["networks"]["phase_locked_r"].mean()
    line = axes.axhline(locked**2, color=GREY, linestyle=DASH_DOT, linewidth=0.8, label="Phase locked")
    axes.update_datalim([(1, 1.03 * locked**2)])
    axes.set(xlabel=RELATIVE, ylabel=R2)
    axes.legend(handles=[*axes.containers, line], loc="lower right")
    return figure


def tracking(sheet: Sheet) -> Figure:
    """Figure 5: each realization's theory against its simulation, at the nearest coupling."""
    figure, panels = sheet.panels(1, 2, width=1.5, aspect=1.02, sharex=True, sharey=True)
    curves = sheet.tables["order_parameter"]
    wanted = sheet.options["k_over_kc"] or curves["k_over_kc"].max()
    distance = (curves["k_over_kc"] - wanted).abs()
    rows = curves.loc[distance.groupby([curves["method"], curves["realization"]]).idxmin()]
    r = rows.pivot(index="realization", columns="method", values="r")
    r2 = 1000 * r.reindex(columns=["simulation", "tat", "fda"]) ** 2
    ends = [r2.min(axis=None), r2.max(axis=None)]
    for axes, method, marker in zip(panels, ("tat", "fda"), "^s", strict=True):
        axes.plot(ends, ends, color=GREY, linewidth=0.8, label="Identity")
        look = sheet.line(method, linestyle="none", marker=marker, markerfacecolor="none", label=None)
        axes.plot(r2["simulation"], r2[method], markersize=5, **look)
        axes.set(xlabel="Simulated $10^3 r^2$", ylabel=f"{method.upper()} $10^3 r^2$", aspect="equal")
        axes.legend(loc="lower right", title=f"{RELATIVE} = {rows['k_over_kc'].median():.3g}")
    letter(panels, ["", ""])
    return figure


def spectrum(sheet: Sheet) -> Figure:
    """Figure 6: the eigenvalues of one realization."""
    figure, (axes,) = sheet.panels(1, 1, width=1.5, aspect=0.45)
    rows = sheet.tables["spectrum"].sort_values("real", ascending=False)
    draw_spectrum(axes, rows, sheet.colour("fda"))
    leader, radius = rows["real"].iloc[0], np.hypot(rows["real"], rows["imag"]).iloc[1:].max()
    estimate, bulk = rows[["mean_field_eigenvalue", "bulk_radius"]].iloc[0]
    height = 0.3 * radius
    axes.annotate(f"$\\lambda$ = {leader:.1f}\nEq. (41): {estimate:.1f}", (leader, height), ha="right")
    axes.annotate(f"$\\rho$ = {radius:.1f}\nEq. (40): {bulk:.1f}", (1.1 * radius, height), ha="left")
    legend_below(figure, 3)
    return figure
