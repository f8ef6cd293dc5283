"""Pictures of fits to brain scans."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import LogLocator, NullFormatter

from kuranet.errors import InputError, NotApplicableError
from kuranet.figures.pictures import COLOURS, STYLE, WIDTH, short
from kuranet.figures.style import GREY, legend_below, letter, styled
from kuranet.fitting.verdict import amount
from kuranet.store.results import Results

MOST_NAMED, MAP_COLUMNS = 40, 4


def plot_fit(results: Results, subject: str | None = None) -> Figure:
    """Draw a subject's measured and simulated functional connectivity, and below them the map of the search.

    Parameters
    ----------
    results : Results
        Of ``kuranet fit``.
    subject : str, optional
        Its name, where there are several.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_fit(open_results("cohort"), "101309").savefig("fit.pdf")  # doctest: +SKIP
    """
    fits = _fits(results)
    chosen = fits if subject is None else fits[fits["subject"] == str(subject)]
    if len(chosen) != 1:
        raise InputError(f"choose a subject that was fitted, such as {fits['subject'].iloc[0]!r}")
    best = chosen.iloc[0]
    regions, grid = (
        rows[rows["subject"] == best["subject"]] for rows in (results.fit_regions, results.fit_grid)
    )
    slices = [rows for _, rows in grid.groupby("mean_delay")]
    # With one noise, the delay takes its axis.
    height = "mean_delay" if grid["noise"].nunique() == 1 and len(slices) > 1 else "noise"
    slices = [grid] if height == "mean_delay" else slices
    lines, columns = -(-len(slices) // MAP_COLUMNS), min(len(slices), MAP_COLUMNS)
    with styled(STYLE):
        figure = Figure((WIDTH, 2.4 + 2.2 * lines), layout="constrained")
        halves = figure.add_gridspec(2, height_ratios=[2.4, 2.2 * lines])
        above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
        _draw_connectivity(list(above.subplots(1, 3)), regions)
        panels = list(below.subplots(lines, columns, squeeze=False, sharex=True, sharey=True).flat)
        scale = Normalize(min(grid["correlation"].min(), 0), grid["correlation"].max())
        for axes, rows in zip(panels, slices, strict=False):
            _draw_map(axes, rows, height, best, scale)
        for axes in panels[len(slices) :]:
            axes.set_axis_off()
        below.colorbar(ScalarMappable(scale), ax=panels, label="fit", pad=0.02)
    return figure


def draw_matrix(axes: Axes, regions: pd.DataFrame, which: str) -> AxesImage:
    """The "measured" or the "simulated" FC, on a colour scale that serves both."""
    matrices, pairs = _matrices(regions), np.triu_indices(len(regions), 1)
    reach, ends = max(np.abs(one[pairs]).max() for one in matrices.values()), (0.5, len(regions) + 0.5)
    axes.set(xlabel="region")
    return axes.imshow(matrices[which], "RdBu_r", vmin=-reach, vmax=reach, extent=(*ends, *ends[::-1]))


def _matrices(regions: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: np.stack(regions[name].tolist()) for name in ("measured", "simulated")}


def _draw_connectivity(panels: list[Axes], regions: pd.DataFrame) -> None:
    draw_matrix(panels[0], regions, "measured")
    image = draw_matrix(panels[1], regions, "simulated")
    panels[1].tick_params(labelleft=False)
    panels[1].figure.colorbar(image, cax=panels[1].inset_axes((1.04, 0, 0.05, 1)))
    values = (matrix[np.triu_indices(len(regions), 1)] for matrix in _matrices(regions).values())
    panels[2].plot(*values, ".", color=COLOURS[0], ms=2, mew=0, alpha=0.4, rasterized=True)
    panels[2].axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    panels[2].set(xlabel="measured", ylabel="simulated", box_aspect=1)
    letter(panels, ["Measured FC", "Simulated FC", "Each pair"])


def _draw_map(axes: Axes, rows: pd.DataFrame, height: str, best: pd.Series, scale: Normalize) -> None:
    table = rows[~rows["refined"]].pivot(index=height, columns="total_coupling", values="correlation")
    by_noise, factor = height == "noise", 1000 if height == "mean_delay" and table.index.max() < 0.5 else 1
    heights = np.exp(_edges(np.log(table.index))) if by_noise else _edges(table.index * factor)
    axes.pcolormesh(np.exp(_edges(np.log(table.columns))), heights, table, norm=scale, rasterized=True)
    axes.set(xscale="log", yscale="log" if by_noise else "linear", xlabel="total coupling K (1/s)")
    for axis, values in [(axes.xaxis, table.columns), (axes.yaxis, table.index)][: 1 + by_noise]:
        axis.set_major_locator(LogLocator(subs=(1,) if values.max() > 20 * values.min() else (1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    axes.set_ylabel("noise D (rad²/s)" if by_noise else f"mean delay ({'m' * (factor > 1)}s)")
    axes.label_outer()
    alike, own = rows[rows["equally_good"]], rows[rows["mean_delay"] == best["mean_delay"]]
    axes.plot(alike["total_coupling"], alike[height] * factor, "k.", markersize=2.5)
    if len(own):
        axes.plot(
            best["total_coupling"], best[height] * factor, "*", color=COLOURS[1], mec="white", markersize=10
        )
    method = "theory" if (rows["method"] == "pair").mean() > 0.5 else "simulation"
    delay = f"Delay {amount('mean_delay', rows['mean_delay'].iloc[0])}\nby" if by_noise else "By"
    axes.set_title(f"{delay} {method}")


def _edges(centres: "pd.Index[float] | np.ndarray") -> np.ndarray:
    values = np.asarray(centres, float)
    gaps = np.diff(values) if len(values) > 1 else np.ones(1)
    return np.r_[values[0] - gaps[0] / 2, (values[1:] + values[:-1]) / 2, values[-1] + gaps[-1] / 2]


def plot_cohort(results: Results) -> Figure:
    """Draw each subject's fit against its baseline: on the whole scan, and on data unseen by the search.

    Parameters
    ----------
    results : Results
        Of ``kuranet fit``.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> plot_cohort(open_results("cohort")).savefig("cohort.pdf")  # doctest: +SKIP
    """
    fits = _fits(results)
    with styled(STYLE):
        figure = Figure((WIDTH, 1.3 + 0.18 * min(len(fits), MOST_NAMED)), layout="constrained")
        panels = list(figure.subplots(1, 2, sharex=True, sharey=True))
        letter(
            panels, [draw_cohort(axes, fits, bool(unseen), MOST_NAMED) for unseen, axes in enumerate(panels)]
        )
        legend_below(figure, 2)
    return figure


def draw_cohort(axes: Axes, fits: pd.DataFrame, unseen: bool, most_named: int) -> str:
    """One panel of that. Returns its title."""
    fits, prefix = fits.sort_values("correlation"), "test_" * unseen
    places, named = np.arange(len(fits)), len(fits) <= most_named
    model, weights, size = fits[f"{prefix}correlation"], fits[f"{prefix}baseline"], 5 if named else 2
    axes.hlines(places, weights, model, color="#bbbbbb", linewidth=0.8)
    axes.plot(weights, places, "o", color=GREY, mfc="white", ms=size, label="weights alone")
    errors = None if unseen else fits["scatter"]
    axes.errorbar(model, places, xerr=errors, fmt="o", color=COLOURS[0], ms=size, label="model")
    axes.set(xlabel="correlation with the measured FC", ylim=(-0.7, len(fits) - 0.3))
    names = [short(name, 20) for name in fits["subject"]]
    axes.set_yticks(places if named else [], names * named, parse_math=False)
    return "Data unseen by the search" if unseen else "The whole scan"


def _fits(results: Results) -> pd.DataFrame:
    if not results.has_fits or results.fits.empty:
        raise NotApplicableError("this run fitted no subject")
    return results.fits
