"""Eigenvalues of the coupling matrix: right, or refused with ``ConvergenceError``. See docs/trust.md."""

from kuranet.spectrum.estimates import bulk_radius, degree_eigenvalue, mean_field_eigenvalue
from kuranet.spectrum.leading import (
    FULL_SPECTRUM_LIMIT,
    Mode,
    full_spectrum,
    leading_eigenvalue,
    leading_mode,
    leading_vector,
    runner_up,
    strong_component_sizes,
)

__all__ = [
    "FULL_SPECTRUM_LIMIT",
    "Mode",
    "bulk_radius",
    "degree_eigenvalue",
    "full_spectrum",
    "leading_eigenvalue",
    "leading_mode",
    "leading_vector",
    "mean_field_eigenvalue",
    "runner_up",
    "strong_component_sizes",
]
