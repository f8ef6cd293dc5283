"""Figures, drawn from tables alone.

Each ``plot_`` function draws one of the report's pictures from ``open_results(folder)``. Each of the
workflow's ``KINDS`` is a function from a ``Sheet`` to a Matplotlib figure.
"""

from kuranet.figures import maps, overview, paper, studies
from kuranet.figures.fits import plot_cohort, plot_fit
from kuranet.figures.pictures import (
    plot_frequencies,
    plot_importance,
    plot_map,
    plot_order,
    plot_phase_locking,
    plot_sets,
    plot_theories,
    plot_time_series,
)
from kuranet.figures.stability import plot_stability, stability_figure

__all__ = [
    "KINDS",
    "plot_cohort",
    "plot_fit",
    "plot_frequencies",
    "plot_importance",
    "plot_map",
    "plot_order",
    "plot_phase_locking",
    "plot_sets",
    "plot_stability",
    "plot_theories",
    "plot_time_series",
]

KINDS = {
    "ensemble_and_single": paper.ensemble_and_single,
    "signed": paper.signed,
    "tracking": paper.tracking,
    "spectrum": paper.spectrum,
    "overview": overview.overview,
    "map": maps.parameter_map,
    "stability": stability_figure,
    "cases": studies.cases,
    "phase_lags": studies.phase_lags,
    "finite_degree": studies.finite_degree,
    "fluctuation_parts": studies.fluctuation_parts,
    "sparse": studies.sparse,
    "scale_free": studies.scale_free,
    "sign_and_direction": studies.sign_and_direction,
}
