"""What the entry points of the simulator do alike with their arguments."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.arguments import require_one_of, require_positive, require_whole
from kuranet.checks.limits import REFINEMENT
from kuranet.compute.seeds import Seed, child_stream
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.simulation.legs import Setup
from kuranet.simulation.settings import PRECISIONS

NodeLabels = Iterable[Hashable] | Mapping[Any, Hashable]
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def naming_unknown_settings(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Answer a misspelt keyword with an InputError that lists the right ones."""
    known = signature(function).parameters

    @wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if unknown := sorted(keywords.keys() - known.keys()):
            raise InputError(f"unknown setting {unknown[0]!r}; choose from {', '.join(known)}")
        return function(*arguments, **keywords)

    return checked


def setup_for(
    model: Model, precision: str, threads: int, tolerance: float | None, step: float | None, refinement: int
) -> Setup:
    """Checked, and centred on the median frequency."""
    if model.frequencies is None:
        raise InputError("a simulation needs the frequencies")
    require_one_of("precision", precision, PRECISIONS)
    require_whole("refinement", refinement, 1, REFINEMENT)
    given = {"tolerance": tolerance, "step": step}
    require_positive(threads=threads, **{name: value for name, value in given.items() if value is not None})
    centre = float(np.median(model.frequencies))
    return Setup(centre, precision, max(int(threads), 1), tolerance, step, refinement)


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
