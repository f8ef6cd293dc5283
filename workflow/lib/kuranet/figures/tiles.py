"""The report's pictures by name. Its tiles are single panels, which stack on a narrow screen."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuranet.figures.fits import draw_cohort, draw_matrix, plot_fit
from kuranet.figures.maps import draw_map, parameter_map
from kuranet.figures.overview import draw_measure
from kuranet.figures.pictures import (
    STYLE,
    plot_frequencies,
    plot_importance,
    plot_phase_locking,
    plot_sets,
    plot_theories,
    plot_time_series,
    sheet_of,
)
from kuranet.figures.stability import PANELS
from kuranet.figures.style import legend_below, styled
from kuranet.store.results import Results
from kuranet.store.stability import first_study

SIZE = (3.6, 3.0)
MOST_NAMED = 14
# Two columns of labels such as "Rotating theory, downward" must fit.
NARROW_LEGEND: dict[Any, float] = {
    "legend.fontsize": 7,
    "legend.handlelength": 2.2,
    "legend.columnspacing": 1,
}


def order_tile(results: Results, measure: str) -> Figure:
    """One measure against the coupling, with the best theory."""
    sheet = sheet_of(results)
    with _tile() as (figure, axes):
        draw_measure(sheet, axes, measure, sheet.theories[:1])
    return figure


def map_tile(results: Results, method: str, measure: str) -> Figure:
    """One measure over the map, with the point of the details."""
    with _tile() as (figure, axes):
        draw_map(sheet_of(results, focus=results.focus), axes, method, measure)
    return figure


def marked_map(results: Results) -> Figure:
    """All of ``plot_map``, with that point."""
    with styled(STYLE):
        return parameter_map(sheet_of(results, focus=results.focus))


def stability_tile(results: Results, panel: str) -> Figure:
    """One panel of ``plot_stability``."""
    with _tile(3) as (figure, axes):
        axes.set_title(PANELS[panel](axes, first_study(results, results.swept)), parse_math=False)
    return figure


def fit_tile(results: Results, which: str) -> Figure:
    """The "measured" or the "simulated" FC of the only subject."""
    with _tile() as (figure, axes):
        figure.colorbar(draw_matrix(axes, results.fit_regions, which), ax=axes, label="correlation")
        axes.set_title(f"{which.title()} FC")
    return figure


def cohort_tile(results: Results, unseen: bool) -> Figure:
    """One panel of ``plot_cohort``."""
    scores = results.fits[["correlation", "baseline", "test_correlation", "test_baseline"]]
    with _tile() as (figure, axes):
        axes.set_title(draw_cohort(axes, results.fits, unseen, MOST_NAMED))
        axes.set_xlim(min(0, scores.min().min() - 0.05), 1)
    return figure


@contextmanager
def _tile(legend_columns: int = 2) -> Iterator[tuple[Figure, Axes]]:
    with styled(STYLE), rc_context(NARROW_LEGEND):
        figure = Figure(SIZE, layout="constrained")
        yield figure, (axes := figure.subplots())
        if axes.get_legend_handles_labels()[0]:
            legend_below(figure, legend_columns)


_DRAWN: tuple[Callable[..., Figure], ...] = (
    *(order_tile, map_tile, stability_tile, fit_tile, cohort_tile, marked_map, plot_fit),
    *(plot_theories, plot_time_series, plot_phase_locking, plot_frequencies, plot_sets, plot_importance),
)
PICTURES = {draw.__name__: draw for draw in _DRAWN}
