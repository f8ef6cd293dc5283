"""Basin stability: the network in its colours, the weakest nodes, and the kicks behind the weakest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from kuranet.errors import NotApplicableError
from kuranet.figures.layout import layout
from kuranet.figures.pictures import STYLE, WIDTH, short
from kuranet.figures.style import GREY, Sheet, legend_below, letter, styled
from kuranet.store.results import Results
from kuranet.store.stability import WEAKEST, first_study

Tables = Mapping[str, pd.DataFrame]
MOST_DRAWN, MOST_KICKS = 1500, 2000
VERDICTS = {"returned": ("#0072B2", "."), "lost": ("#D55E00", "x"), "undecided": ("#000000", "s")}


def plot_stability(results: Results) -> Figure:
    """Draw the network coloured by basin stability, its weakest nodes, and the kicks of the very weakest.

    Parameters
    ----------
    results : Results
        Of one example with ``stability``, drawn for its first realization; ``select`` chooses another.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_stability(open_results("grid")).savefig("stability.pdf")  # doctest: +SKIP
    """
    if "stability" not in results or results.stability.empty:
        raise NotApplicableError("this run has no table stability")
    with styled(STYLE):
        return _draw(first_study(results, results.swept), WIDTH)


def stability_figure(sheet: Sheet) -> Figure:
    """The same, as a figure of the workflow."""
    return _draw(first_study(sheet.tables, sheet.swept), 2 * sheet.options["style"]["column_width"])


def _draw(tables: Tables, width: float) -> Figure:
    figure = Figure((width, 1.1 * width), layout="constrained")
    panels = figure.subplot_mosaic("aa;bc", height_ratios=(1.8, 1))
    letter(
        list(panels.values()),
        [draw(axes, tables) for draw, axes in zip(PANELS.values(), panels.values(), strict=True)],
    )
    legend_below(figure, 5)
    return figure


def _network(axes: Axes, tables: Tables) -> str:
    ranked, state, edges = (tables[name] for name in ("stability", "locked_state", "locked_edges"))
    names = pd.Index(state["node"])
    ends = [names.get_indexer(edges[end]) for end in ("source", "target")]
    joined = sparse.csr_array((np.ones(len(edges)), ends), shape=(len(names),) * 2)
    near = breadth_first_order(joined, names.get_loc(ranked["node"].iloc[0]), directed=False)[0]
    near = np.sort(near[:MOST_DRAWN])
    joined, state = joined[near][:, near], state.iloc[near].merge(ranked[["node", "stability"]], how="left")
    places, lines = layout(joined), sparse.triu(joined + joined.T).coords
    axes.add_collection(
        LineCollection(places[np.transpose(lines)].tolist(), colors="#999999", linewidths=0.6, zorder=1)
    )
    size = float(np.clip(5000 / len(near), 6, 70)) * axes.figure.bbox.width / axes.figure.dpi / WIDTH
    low = min(ranked["stability"].min(), 0.9)
    for marker, label, chosen in (
        ("s", "Supplies", state["frequency"] > 0),
        ("o", "Draws, or neither", state["frequency"] <= 0),
    ):
        shares, at = state["stability"][chosen].to_numpy(), places[chosen.to_numpy()]
        look: Any = {"marker": marker, "edgecolors": "black", "linewidths": 0.3, "s": size}
        axes.scatter(*at.T, facecolors="white", label=label, **look)
        dots = axes.scatter(at[:, 0], at[:, 1], c=shares, cmap="viridis", vmin=low, vmax=1, **look)
    axes.figure.colorbar(dots, ax=axes, label="Basin stability", shrink=0.7, pad=0.01)
    named = state["node"].isin(ranked.head(WEAKEST).query("stability < 1")["node"]) | (len(near) <= 40)
    for node, place in zip(state["node"][named], places[named.to_numpy()], strict=True):
        halo = [withStroke(linewidth=2, foreground="white")]
        axes.annotate(
            short(node, 12),
            place,
            (4, 4),
            textcoords="offset points",
            fontsize="small",
            parse_math=False,
            path_effects=halo,
        )
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    weakest = short(ranked["node"].iloc[0], 16)
    return "The network" if len(near) == len(names) else f"The {MOST_DRAWN:,} nodes nearest to {weakest}"


def _weakest(axes: Axes, tables: Tables) -> str:
    rows = tables["stability"].head(WEAKEST)
    places, (colour, _) = np.arange(len(rows)), VERDICTS["undecided"]
    axes.barh(places, rows["stability"], xerr=rows["standard_error"], color="#56B4E9", error_kw={"lw": 0.8})
    axes.barh(
        places,
        rows["undecided"] / rows["trials"],
        left=rows["stability"],
        fill=False,
        hatch="////",
        lw=0,
        ec=colour,
    )
    axes.set_yticks(places, [short(node, 16) for node in rows["node"]], parse_math=False)
    axes.set(xlim=(0, 1), ylim=(max(len(rows), 4) - 0.4, -0.6), xlabel="Basin stability")
    return "The weakest nodes"


def _kicks(axes: Axes, tables: Tables) -> str:
    trials, weakest = tables["stability_trials"], tables["stability"]["node"].iloc[0]
    rows = trials[trials["node"] == weakest].head(MOST_KICKS)
    for verdict, (colour, marker) in VERDICTS.items():
        kicks = rows.loc[rows["verdict"] == verdict, ["phase_kick", "rate_kick"]].to_numpy().T
        axes.plot(*kicks, marker, color=colour, markersize=2.5, label=verdict.capitalize())
    axes.axhline(0, color=GREY, linewidth=0.4)
    axes.set(xlabel="Kick of the phase (rad)", ylabel="Kick of the rate (rad/time)")
    return f"The kicks of {short(weakest, 16)}"


# Each draws one panel, and returns its title.
PANELS = {"network": _network, "weakest": _weakest, "kicks": _kicks}
