"""Figures, drawn from tables alone. Each kind is a function from a ``Sheet`` to a matplotlib figure."""

from kuranet.figures import overview, paper, studies

KINDS = {
    "ensemble_and_single": paper.ensemble_and_single,
    "signed": paper.signed,
    "tracking": paper.tracking,
    "spectrum": paper.spectrum,
    "overview": overview.overview,
    "cases": studies.cases,
    "phase_lags": studies.phase_lags,
    "finite_degree": studies.finite_degree,
    "scale_free": studies.scale_free,
    "sign_and_direction": studies.sign_and_direction,
}
