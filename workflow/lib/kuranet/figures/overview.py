"""The figure of an example that is not in the paper, such as a user's own network."""

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from kuranet.figures.style import GREY, R2, RELATIVE, Sheet, legend_below, letter
from kuranet.tables import EXPANSIONS, within_validity


def overview(sheet: Sheet) -> Figure:
    """r² of every method against the coupling, and the theories' distance from the simulation."""
    summary, curves, networks = (sheet.tables[name] for name in ("summary", "order_parameter", "networks"))
    methods = [
        name
        for name in summary["method"].unique()
        if name in ("simulation", *(sheet.options["theories"] or [name]))
    ]
    compared = "simulation" in methods and len(methods) > 1
    figure, panels = sheet.panels(1, 1 + compared, width=2 if compared else 1.3, aspect=0.9)
    has_onset = networks["critical_coupling"].notna().all()
    x = "k_over_kc" if has_onset else "coupling"
    shown = within_validity(summary)
    for method in methods:
        sheet.means(panels[0], shown, method, x=x)
    unsettled = shown[shown["converged"] < shown["realizations"]]
    if not unsettled.empty:
        panels[0].plot(
            unsettled[x], unsettled["r2_mean"], "x", color=GREY, markersize=3, label="Some runs not converged"
        )
    titles = [f"Mean of {len(networks)} realizations" if len(networks) > 1 else "One realization"]

    if compared:
        r2 = {
            name: (rows["r"] ** 2).to_numpy().reshape(len(networks), -1)
            for name, rows in curves.groupby("method")
        }
        panels[1].axhline(0, color=GREY, linewidth=0.5)
        for method in (name for name in methods if name not in ("simulation", *EXPANSIONS)):
            excess = r2[method] - r2["simulation"]
            mean, spread = excess.mean(axis=0), excess.std(axis=0, ddof=min(1, len(excess) - 1))
            at = summary.loc[summary["method"] == method, x]
            panels[1].plot(at, mean, **sheet.line(method))
            panels[1].fill_between(
                at, mean - spread, mean + spread, color=sheet.colour(method), alpha=0.15, linewidth=0
            )
        panels[1].set_ylabel(f"Theory's {R2} less the simulation's")
        titles.append("Error of each theory")

    label = (
        f"{RELATIVE}  ($k_c$ = {networks['critical_coupling'].mean():.4g})" if has_onset else "Coupling $k$"
    )
    panels[0].set_ylabel(R2)
    for axes in panels:
        axes.set_xlabel(label)
        if summary[x].max() > 10 * summary[x].min() > 0:
            axes.set_xscale("log")
            axes.xaxis.set(major_formatter="{x:g}", minor_formatter="")
            if summary[x].max() < 300 * summary[x].min():
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    letter(panels, titles)
    legend_below(figure, 4 if compared else 3)
    return figure
