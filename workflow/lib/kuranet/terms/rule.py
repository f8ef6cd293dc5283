"""What a term does at each node, as a plain Python function that the simulator compiles."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# What every node has, besides a rule's states and parameters.
ATTRIBUTES = ("time", "coupling", "frequency", "phase", "wave", "fields")
MOST_HARMONICS = MOST_STATES = 32
Floats = NDArray[np.float64]


class Response(NamedTuple):
    """For each node: γ, the time m/γ for which it coasts, and its rate at the start and before."""

    damping: Floats
    coasting: Floats
    start: Floats


@dataclass(frozen=True, eq=False)
class Rule:
    """``function(node)`` gives its part of the phase's rate, and then the rate of each of its ``states``.

    It reads the fields of so many ``harmonics``. A parameter has a value for each node, or is a tuple
    of such. A ``periodic`` rule does nothing later that it does not do at the start.

    One with a ``response`` comes last. It reads the sum of the others as ``node.force``, and gives the whole
    of the phase's rate. At a node that coasts, force and noise act on its state and not on the phase.
    """

    function: Callable[[Any], Any]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    harmonics: int = 1
    states: tuple[str, ...] = ()
    periodic: bool = False
    response: Response | None = None


class Pacemaker(NamedTuple):
    """Something outside the network that turns at a ``rate``, and holds each node with some strength."""

    rate: float
    strengths: Floats
