"""Eigenvalues of the coupling matrix: right, or refused with ``ConvergenceError``. See the manual."""

from kuranet.spectrum.estimates import bulk_radius, degree_eigenvalue, mean_field_eigenvalue
from kuranet.spectrum.leading import (
    FULL_SPECTRUM_LIMIT,
    Mode,
    full_spectrum,
    lag_free_eigenvalue,
    leading_eigenvalue,
    leading_mode,
    leading_vector,
    remember,
    runner_up,
    solved,
    strong_component_sizes,
)

__all__ = [
    "FULL_SPECTRUM_LIMIT",
    "Mode",
    "bulk_radius",
    "degree_eigenvalue",
    "full_spectrum",
    "lag_free_eigenvalue",
    "leading_eigenvalue",
    "leading_mode",
    "leading_vector",
    "mean_field_eigenvalue",
    "remember",
    "runner_up",
    "solved",
    "strong_component_sizes",
]
