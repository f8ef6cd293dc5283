"""Synchronization on directed, signed, noisy and delayed networks of phase oscillators.

Names load on first use, so that a short workflow job pays only for the modules it needs.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from kuranet.moved import MOVED, keep_old_module_names
from kuranet.version import __version__

# Type checkers read these imports, and so does ``_homes``.
if TYPE_CHECKING:
    from kuranet.analysis.diagnostics import inspect_network
    from kuranet.analysis.frequency_shape import FrequencyWarning
    from kuranet.analysis.full_locking import FullLocking, full_locking_coupling
    from kuranet.analysis.onset import critical_coupling, mean_field_coupling, phase_locked_order
    from kuranet.analysis.ranking import Ranking, importance
    from kuranet.curve import Curve
    from kuranet.distributions import Gaussian, Lorentzian, Measured, Parabola
    from kuranet.errors import ConvergenceError, InputError, KuranetError, NotApplicableError
    from kuranet.fitting.fit import Fit, fit
    from kuranet.generators import example_network, generate
    from kuranet.network import Network
    from kuranet.readers import read_frequencies, read_network
    from kuranet.readers.nodes import read_node_labels, read_node_matrix
    from kuranet.readers.time_series import read_time_series
    from kuranet.report import answer, write_report
    from kuranet.simulation import Recording, integrate, record, simulate, simulate_curve
    from kuranet.simulation.basins.stability import basin_stability, basin_trials
    from kuranet.spectrum import full_spectrum, leading_eigenvalue, leading_mode
    from kuranet.store.results import Results, open_results
    from kuranet.terms.dynamics import Dynamics
    from kuranet.terms.forcing import Forcing
    from kuranet.theory import corrected_onset, predict, predict_curve

__all__ = [
    "ConvergenceError",
    "Curve",
    "Dynamics",
    "Fit",
    "Forcing",
    "FrequencyWarning",
    "FullLocking",
    "Gaussian",
    "InputError",
    "KuranetError",
    "Lorentzian",
    "Measured",
    "Network",
    "NotApplicableError",
    "Parabola",
    "Ranking",
    "Recording",
    "Results",
    "__version__",
    "answer",
    "basin_stability",
    "basin_trials",
    "corrected_onset",
    "critical_coupling",
    "example_network",
    "fit",
    "full_locking_coupling",
    "full_spectrum",
    "generate",
    "importance",
    "inspect_network",
    "integrate",
    "leading_eigenvalue",
    "leading_mode",
    "mean_field_coupling",
    "open_results",
    "phase_locked_order",
    "predict",
    "predict_curve",
    "read_frequencies",
    "read_network",
    "read_node_labels",
    "read_node_matrix",
    "read_time_series",
    "record",
    "simulate",
    "simulate_curve",
    "write_report",
]

_PACKAGES = ("figures", "generators")

keep_old_module_names()


@cache
def _homes() -> dict[str, str]:
    """The module from which this file imports each name."""
    import ast
    from pathlib import Path

    tree = ast.parse(Path(__file__).read_bytes())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    return {alias.name: str(node.module) for node in imports for alias in node.names}


def __getattr__(name: str) -> Any:
    if name in _PACKAGES or f"kuranet.{name}" in MOVED:
        return import_module(f"kuranet.{name}")
    if name in __all__:
        return getattr(import_module(_homes()[name]), name)
    raise AttributeError(f"module 'kuranet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
