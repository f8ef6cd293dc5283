"""Synchronization on directed, signed, noisy and delayed networks of phase oscillators.

Names load on first use, so that a short workflow job pays only for the modules it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kuranet.moved import MOVED, keep_old_module_names
from kuranet.version import __version__

if TYPE_CHECKING:
    from kuranet.analysis.diagnostics import inspect_network
    from kuranet.analysis.frequency_shape import FrequencyWarning
    from kuranet.analysis.full_locking import FullLocking, full_locking_coupling
    from kuranet.analysis.onset import critical_coupling, mean_field_coupling, phase_locked_order
    from kuranet.analysis.ranking import Ranking, importance
    from kuranet.curve import Curve
    from kuranet.distributions import Gaussian, Lorentzian, Measured, Parabola
    from kuranet.errors import ConvergenceError, InputError, KuranetError, NotApplicableError
    from kuranet.generators import example_network, generate
    from kuranet.network import Network
    from kuranet.readers import read_frequencies, read_network
    from kuranet.readers.nodes import read_node_labels, read_node_matrix
    from kuranet.report import answer, write_report
    from kuranet.simulation import Recording, integrate, record, simulate, simulate_curve
    from kuranet.spectrum import full_spectrum, leading_eigenvalue, leading_mode
    from kuranet.store.results import Results, open_results
    from kuranet.theory import corrected_onset, predict, predict_curve

__all__ = [
    "ConvergenceError",
    "Curve",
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
    "corrected_onset",
    "critical_coupling",
    "example_network",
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
    "record",
    "simulate",
    "simulate_curve",
    "write_report",
]

_MODULES = {
    "curve": ("Curve",),
    "analysis.diagnostics": ("inspect_network",),
    "distributions": ("Gaussian", "Lorentzian", "Measured", "Parabola"),
    "errors": ("ConvergenceError", "InputError", "KuranetError", "NotApplicableError"),
    "analysis.frequency_shape": ("FrequencyWarning",),
    "analysis.full_locking": ("FullLocking", "full_locking_coupling"),
    "generators": ("example_network", "generate"),
    "network": ("Network",),
    "analysis.onset": ("critical_coupling", "mean_field_coupling", "phase_locked_order"),
    "analysis.ranking": ("Ranking", "importance"),
    "readers": ("read_frequencies", "read_network"),
    "readers.nodes": ("read_node_labels", "read_node_matrix"),
    "report": ("answer", "write_report"),
    "store.results": ("Results", "open_results"),
    "simulation": ("Recording", "integrate", "record", "simulate", "simulate_curve"),
    "spectrum": ("full_spectrum", "leading_eigenvalue", "leading_mode"),
    "theory": ("corrected_onset", "predict", "predict_curve"),
}
_PACKAGES = ("figures", "generators")

keep_old_module_names()


def __getattr__(name: str) -> Any:
    if name in _PACKAGES or f"kuranet.{name}" in MOVED:
        return import_module(f"kuranet.{name}")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"kuranet.{module}"), name)
    raise AttributeError(f"module 'kuranet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
