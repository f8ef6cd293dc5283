"""What the entry points of the simulator do alike with their arguments."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kuranet.checks.arguments import require_positive
from kuranet.compute.seeds import Seed, child_stream
from kuranet.model import Model
from kuranet.node_values import NodeLabels, node_sets  # noqa: F401  (released here)
from kuranet.simulation.legs import Setup
from kuranet.simulation.settings import SETTINGS
from kuranet.terms import TERMS

OF_MODEL = ("network", "frequencies", "initial_rates", *TERMS)


def model_from(given: Mapping[str, Any]) -> Model:
    """From an entry point's arguments by name."""
    return Model.of(**{name: given[name] for name in OF_MODEL})


def setup_for(
    precision: str, threads: int, tolerance: float | None, step: float | None, refinement: int
) -> Setup:
    """Checked."""
    given = {"precision": precision, "tolerance": tolerance, "step": step, "refinement": refinement}
    for name, value in given.items():
        SETTINGS[name].checked(name, value)
    require_positive(threads=threads)
    return Setup(precision, max(int(threads), 1), tolerance, step, refinement)


def stream_for(
    model: Model, seed: Seed, coupling: float, rank: int = 0, repeat: int = 0
) -> np.random.Generator:
    """The source of a journey's start and noise.

    With noise or delays it goes by the coupling's value, so that other couplings do not change the result.
    """
    by_value = model.noise or model.network.delayed
    return child_stream(seed, repeat << 64 | int(np.float64(coupling).view(np.uint64)) if by_value else rank)
