"""What the entry points of the simulator do alike with their arguments."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.arguments import require_positive
from kuranet.compute.seeds import Seed, child_stream
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.simulation.legs import Setup
from kuranet.simulation.settings import SETTINGS
from kuranet.terms import TERMS

NodeLabels = Iterable[Hashable] | Mapping[Any, Hashable]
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


def node_sets(network: Network, sets: NodeLabels | None) -> tuple[list[Hashable], NDArray[np.intp]]:
    """The sets' labels in order of appearance, and each node's place among them; -1 for None, NaN or ""."""
    if sets is None:
        return [], np.full(network.nodes, -1)
    if hasattr(sets, "items"):
        by_name = {str(name): label for name, label in sets.items()}
        if unknown := sorted(by_name.keys() - set(network.labels)):
            raise InputError(f"sets must map nodes to labels, but {unknown[0]!r} is not a node")
        sets = [by_name.get(name) for name in network.labels]
    places: dict[Hashable, int] = {}
    try:
        labels = [label.item() if isinstance(label, np.generic) else label for label in sets]
        members = [
            -1
            if label is None or str(label) in ("", "nan", "<NA>")
            else places.setdefault(label, len(places))
            for label in labels
        ]
    except TypeError as error:
        raise InputError(f"sets must hold one label for each node: {error}") from None
    if isinstance(sets, str) or len(members) != network.nodes:
        raise InputError(f"sets must hold one label for each of the {network.nodes} nodes")
    return list(places), np.array(members)
