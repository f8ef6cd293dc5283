"""The report's pictures. Each takes what ``open_results`` gives, and returns a Matplotlib figure."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from kuranet.errors import NotApplicableError, printable
from kuranet.figures.maps import parameter_map
from kuranet.figures.overview import coupling_axis, draw_errors, draw_measure
from kuranet.figures.style import GREY, Sheet, styled
from kuranet.store.quantities import MOST_NODES, MOST_SETS, number
from kuranet.store.results import Results
from kuranet.store.tables import SET_R, order_measures, set_measures

STYLE = {"screen": True, "font_size": 9, "column_width": 3.4, "dpi": 120}
WIDTH = 6.8
MOST_RECORDINGS, MOST_RANKED = 4, 10
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", GREY)


def plot_order(results: Results) -> Figure:
    """Draw the local order r and the global order R against the coupling, with the best theory.

    Parameters
    ----------
    results : Results
        Of one example. Where a second parameter is swept, up to six of its values are drawn.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_order(open_results("study")).savefig("order.pdf")  # doctest: +SKIP
    """
    measures = order_measures(results.summary)
    with _drawing(results, len(measures), legend=3 if results.swept else 4) as (sheet, figure, panels):
        for axes, measure in zip(panels, measures, strict=True):
            draw_measure(sheet, axes, measure, sheet.theories[:1])
    return figure


def plot_theories(results: Results) -> Figure:
    """Draw r by every theory and, if there is a simulation, each theory's error.

    Parameters
    ----------
    results : Results
        Of one example, drawn at the first value of any swept parameter; ``select`` chooses another.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_theories(open_results("study")).savefig("theories.pdf")  # doctest: +SKIP
    """
    results = results.first
    if results.best_theory in (None, "pair"):
        raise NotApplicableError("this run solved no theory of r")
    with _drawing(results, 2 - results.ranking.empty, legend=4) as (sheet, figure, panels):
        draw_measure(sheet, panels[0], "r", sheet.theories)
        for axes in panels[1:]:
            draw_errors(sheet, axes)
    return figure


def plot_sets(results: Results) -> Figure:
    """Draw R within each labelled set of nodes against the coupling, for up to eight sets.

    Parameters
    ----------
    results : Results
        Of one example with ``sets``, drawn at the first value of any swept parameter.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_sets(open_results("study")).savefig("sets.pdf")  # doctest: +SKIP
    """
    results = results.first
    rows = results.summary[results.summary["method"].isin(["simulation", "pair"])].dropna(axis=1, how="all")
    if not (sets := set_measures(rows)):
        raise NotApplicableError("this run simulated no sets of nodes")
    with _drawing(results, 1, legend=3) as (sheet, figure, (axes,)):
        x, rows = coupling_axis(sheet, axes, rows)
        for method, own in rows.groupby("method", sort=False):
            look = {"linestyle": "--"} if method == "pair" else {"marker": "o", "markersize": 2.5}
            for name, colour in zip(sets[:MOST_SETS], COLOURS, strict=False):
                # A legend takes $ for mathematics, and hides a label that starts with _.
                label = " " + short(name[len(SET_R) :], 22).replace("$", r"\$")
                named = {"label": label} if method != "pair" or not results.simulated else {}
                axes.plot(own[x], own[f"{name}_mean"], color=colour, **look | named)
            whole = look | {"label": "Whole network, pair theory", "color": GREY}
            axes.plot(
                own[x],
                own["global_r_mean"],
                **whole if method == "pair" else sheet.line(method, label="Whole network"),
            )
        axes.set(ylabel="Order R within the set", ylim=(-0.03, 1.03))
    return figure


def plot_frequencies(results: Results) -> Figure:
    """Draw each node's mean frequency against the coupling, so that lines merge as nodes lock.

    Parameters
    ----------
    results : Results
        Of one example with a node table. Drawn are the first realization and the first value of any swept
        parameter, from the simulation or else the best theory, for at most 200 nodes of all frequencies.

    Returns
    -------
    matplotlib.figure.Figure
        In Hz if the run was, and otherwise in radians per unit of time.

    Examples
    --------
    >>> plot_frequencies(open_results("study")).savefig("frequencies.pdf")  # doctest: +SKIP
    """
    results = results.first
    nodes = _nodes(results)
    with _drawing(results, 1) as (sheet, figure, (axes,)):
        x, nodes = coupling_axis(sheet, axes, nodes)
        at = nodes[x].unique()
        rates = sheet.units.shown("mean_frequency", nodes["mean_frequency"].to_numpy().reshape(len(at), -1))
        order = np.argsort(nodes["natural_frequency"].to_numpy()[: rates.shape[1]], kind="stable")
        chosen = order[np.linspace(0, len(order) - 1, min(len(order), MOST_NODES)).round().astype(int)]
        colours = colormaps["plasma"](np.linspace(0, 0.8, len(chosen)))
        if len(at) == 1:
            axes.scatter(at.repeat(len(chosen)), rates[0, chosen], c=colours, marker="_")
        else:
            lines = [np.column_stack([at, rates[:, node]]) for node in chosen]
            axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6))
            axes.autoscale_view()
        # Where all nodes have one frequency, a tight axis would show nothing but rounding errors.
        reach = 1e-3 * max(np.abs(rates).max(), 1)
        if nodes["natural_frequency"].nunique() == 1 and np.ptp(rates) < reach:
            axes.set_ylim(rates.mean() - 10 * reach, rates.mean() + 10 * reach)
        axes.set_ylabel(sheet.units.label("mean_frequency"))
        axes.ticklabel_format(axis="y", useOffset=False)
    return figure


def plot_time_series(results: Results) -> Figure:
    """Draw the global order R(t) at the recorded couplings, at most four of them.

    Parameters
    ----------
    results : Results
        Of one example with a recording, drawn at the first value of any swept parameter.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_time_series(open_results("study")).savefig("time.pdf")  # doctest: +SKIP
    """
    results = results.first
    recordings = _by_coupling(results, "recordings")
    with _drawing(results, 1, legend=4, height=1.7) as (sheet, figure, (axes,)):
        for (title, rows), colour in zip(recordings.items(), COLOURS, strict=False):
            # Every sample, since a thinned series would strobe a fast beat.
            axes.plot(rows["time"], rows["global_r"], color=colour, linewidth=0.9, label=title)
        axes.set(xlabel=sheet.units.label("time"), ylabel="Global order R(t)", ylim=(-0.03, 1.03), xmargin=0)
    return figure


def plot_phase_locking(results: Results) -> Figure:
    """Draw the phase locking of each pair of nodes at a few couplings: as recorded, above the pair theory's.

    Parameters
    ----------
    results : Results
        Of one example with a recording or the pair theory, drawn at the first value of any swept parameter.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_phase_locking(open_results("study")).savefig("locking.pdf")  # doctest: +SKIP
    """
    results = results.first
    sources = {"Simulation": "phase_locking", "Pair theory": "pairs"}
    had = {label: name for label, name in sources.items() if name in results and len(results[name])}
    matrices = {label: _by_coupling(results, name) for label, name in (had or sources).items()}
    leading = next(iter(matrices.values()))
    orders = [_node_order(results, rows) for rows in leading.values()]
    side = min(2.6, (WIDTH - 1.4) / (1.08 * len(leading) - 0.08))
    with _drawing(results, len(leading), height=side, rows=len(matrices)) as (_, figure, panels):
        figure.subplots_adjust(left=0.06, right=0.87, wspace=0.08)
        grid = np.reshape(np.array(panels), (len(matrices), -1))
        for row, (label, parts) in zip(grid, matrices.items(), strict=True):
            for axes, rows, names in zip(row, parts.values(), orders, strict=True):
                pairs = rows.pivot(index="node", columns="other", values="phase_locking")
                image = axes.imshow(pairs.loc[names, names], vmin=0, vmax=1, interpolation="nearest")
                axes.set(xticks=[], yticks=[], frame_on=False)
                if "converged" in rows and not rows["converged"].all():
                    axes.text(
                        0.5,
                        0.5,
                        "Not converged",
                        transform=axes.transAxes,
                        ha="center",
                        backgroundcolor="white",
                    )
            row[0].set_ylabel(label if "Pair theory" in matrices else "")
        for top, bottom, title, names in zip(grid[0], grid[-1], leading, orders, strict=True):
            top.set_title(title)
            bottom.set_xlabel(f"{len(names)} nodes")
            bottom.xaxis.set_label_coords(0.5, -0.04)
        figure.colorbar(
            image, cax=panels[-1].inset_axes((1.06, 0, 0.06, 1)), label="Phase locking", ticks=[0, 0.5, 1]
        )
    return figure


def plot_importance(results: Results) -> Figure:
    """Draw the ten nodes and the ten edges whose removal would raise k_c most.

    Parameters
    ----------
    results : Results
        Of one example with ``importance``.

    Returns
    -------
    matplotlib.figure.Figure
        Bars give the predicted rise of k_c in percent.

    Examples
    --------
    >>> plot_importance(open_results("study")).savefig("importance.pdf")  # doctest: +SKIP
    """
    results = results.first
    nodes, edges = (
        _table(results, f"{kind}_importance").nlargest(MOST_RANKED, "change") for kind in ("node", "edge")
    )
    names = (
        [short(name, 16) for name in nodes["node"]],
        [f"{short(a, 11)} → {short(b, 11)}" for a, b in zip(edges["source"], edges["target"], strict=True)],
    )
    with _drawing(results, 2, height=0.2 * max(len(nodes), len(edges)) + 0.1) as (_, figure, panels):
        figure.subplots_adjust(left=0.03, wspace=0.1)
        for axes, rows, labels, title in zip(panels, (nodes, edges), names, ("Nodes", "Edges"), strict=True):
            rise = 100 * rows["change"].to_numpy()
            longest = np.abs(rise[np.isfinite(rise)]).max(initial=0) or 100
            axes.barh(range(len(rise)), np.minimum(rise, longest), color="#a6d3f0", height=0.85)
            plain: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "parse_math": False}
            for place, (label, value) in enumerate(zip(labels, rise, strict=True)):
                amount = f"{number(value, 2)}%" if np.isfinite(value) else "no onset left"
                axes.text(0.02, place, label, va="center", **plain)
                axes.text(0.99, place, amount, va="center", ha="right", **plain)
            axes.set(
                title=title, xlabel="Rise of $k_c$ on removal (%)", yticks=[], ylim=(len(rise) - 0.4, -0.6)
            )
            axes.set_xlim(min(0, rise.min()), 1.22 * longest)
    return figure


def plot_map(results: Results, measures: list[str] | None = None) -> Figure:
    """Draw measures over the coupling and a swept parameter, or over two such, beside the best theory.

    Parameters
    ----------
    results : Results
        Of one example with a sweep. Over two swept parameters, the strongest coupling is drawn.
    measures : list of str, optional
        Columns of ``order_parameter``. By default ``global_r``, ``metastability``, ``omega`` and, where a
        measured connectivity was given, ``connectivity_correlation``.

    Returns
    -------
    matplotlib.figure.Figure
        In Hz and milliseconds if the run was in Hz.

    Examples
    --------
    >>> plot_map(open_results("study"), ["r", "locked_share"]).savefig("map.pdf")  # doctest: +SKIP
    """
    if not (sheet := sheet_of(results, measures=measures)).swept:
        raise NotApplicableError("this run swept no parameter but the coupling")
    with styled(STYLE):
        return parameter_map(sheet)


def sheet_of(results: Results, **options: Any) -> Sheet:
    """What the results' pictures are drawn from."""
    style = STYLE | {"colours": results.provenance.get("config", {}).get("style", {}).get("colours", {})}
    swept = [column for column in results.swept if column not in results.selection]
    options |= {"style": style, "settings": results.settings, "swept": swept, "ranking": results.ranking}
    return Sheet(results, options)


@contextmanager
def _drawing(
    results: Results, columns: int, legend: int = 0, height: float = 2.3, rows: int = 1
) -> Iterator[tuple[Sheet, Figure, list[Axes]]]:
    sheet = sheet_of(results)
    with styled(STYLE), sheet.row(columns, WIDTH, height, legend, rows) as (figure, panels):
        yield sheet, figure, panels


def short(name: object, length: int) -> str:
    text = printable(name)
    return text if len(text) <= length else f"{text[: length // 2]}…{text[length // 2 + 1 - length :]}"


def _table(results: Results, name: str) -> pd.DataFrame:
    if name not in results or results[name].empty:
        raise NotApplicableError(f"this run has no table {name}")
    return results[name]


def _nodes(results: Results) -> pd.DataFrame:
    """The node table of one realization and method."""
    curves = results.order_parameter
    where = {"method": results.best_method, "realization": curves["realization"].iloc[0]}
    if "nodes" not in results or (nodes := results.part("nodes", where)).empty:
        raise NotApplicableError("this run has no table of nodes")
    return nodes


def _by_coupling(results: Results, name: str) -> dict[str, pd.DataFrame]:
    """A table's rows at a few of its couplings, by title."""
    parts = [rows for _, rows in _table(results, name).groupby("coupling")]
    relative = sheet_of(results).coupling == "k_over_kc"
    found = {}
    for index in np.unique(np.linspace(0, len(parts) - 1, MOST_RECORDINGS).round().astype(int)):
        first = parts[index].iloc[0]
        amount = (
            f"{number(first['k_over_kc'], 4)} $k_c$"
            if relative
            else results.units.amount("coupling", first["coupling"], 4)
        )
        found[f"k = {amount}"] = parts[index]
    return found


def _node_order(results: Results, pairs: pd.DataFrame) -> np.ndarray:
    """By group and then by mean frequency, at the sweep's nearest coupling. The pair theory has no groups."""
    names = pairs["node"].unique()
    if "mean_frequency" in pairs:
        return names[np.argsort(pairs.drop_duplicates("node")["mean_frequency"].to_numpy(), kind="stable")]
    try:
        nodes = _nodes(results)
    except NotApplicableError:
        return names
    distance = (nodes["coupling"] - pairs["coupling"].iloc[0]).abs()
    rows = nodes[distance == distance.min()].drop_duplicates("node").set_index("node").reindex(names)
    group = rows["group"].where(rows["group"] >= 0).fillna(np.inf) if "group" in rows else ~rows["locked"]
    return names[
        np.lexsort((rows["natural_frequency"], rows["mean_frequency"].where(~np.isfinite(group), 0), group))
    ]
