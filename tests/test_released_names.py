"""Each released name still imports from the module that defined it."""

from importlib import import_module

import pytest

import kuranet
from kuranet.moved import MOVED

RELEASED = {
    "curve": "Curve",
    "diagnostics": "inspect_network",
    "distributions": "Gaussian Lorentzian Measured Parabola",
    "errors": "ConvergenceError InputError KuranetError NotApplicableError",
    "frequency_shape": "FrequencyWarning",
    "full_locking": "FullLocking full_locking_coupling",
    "generators": "example_network generate",
    "network": "Network",
    "onset": "critical_coupling mean_field_coupling phase_locked_order",
    "ranking": "Ranking importance",
    "readers": "read_network",
    "readers.frequencies": "read_frequencies",
    "readers.nodes": "read_node_labels read_node_matrix",
    "report.page": "write_report",
    "report.sentences": "answer",
    "results": "Results open_results",
    "simulation.recording": "Recording record",
    "simulation.sweep": "simulate simulate_curve",
    "simulation.trajectory": "integrate",
    "spectrum.leading": "full_spectrum leading_eigenvalue leading_mode",
    "theory.prediction": "corrected_onset predict predict_curve",
}


@pytest.mark.parametrize("module", RELEASED)
def test_public_names(module):
    for name in RELEASED[module].split():
        assert getattr(import_module(f"kuranet.{module}"), name) is getattr(kuranet, name)


def test_moved_modules():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)
