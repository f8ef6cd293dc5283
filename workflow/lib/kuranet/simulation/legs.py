"""What a stepper is asked and what it answers. A stepper only advances the model; recorders measure it.

All phases here are θ − centre · t, with t counted from the start of the journey. The entry points add the
equation's centre back.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from kuranet.simulation.equation import Equation


@dataclass(frozen=True)
class Setup:
    """What holds for all legs. ``step`` and ``tolerance`` are the user's; None leaves them to the stepper."""

    precision: str = "float32"
    threads: int = 1
    tolerance: float | None = None
    step: float | None = None
    refinement: int = 1  # divides every step, for a check that the steps are short enough
    shortcuts: bool = False  # whether hubs may get stabilized steps, and strong delayed coupling long ones
    window: float = 0.0  # outliers may be slowed, as long as they turn often within this time
    longest: float = np.inf  # a limit on steps that are not the user's
    halvings: int = 0  # of a fixed step that proved too long


@dataclass(frozen=True)
class Leg:
    """A request to integrate for a time.

    With ``phases`` a journey starts: the past is free rotation, and ``random`` is the source of its noise.
    Without them the lane goes on with its phases, past and noise, though the coupling may change.
    """

    coupling: float
    duration: float
    phases: NDArray[np.float64] | None = None
    random: np.random.Generator | None = None
    nudge: NDArray[np.float64] | None = None  # is added to the phases of a journey that goes on
    resolution: float = np.inf  # the longest gap between samples on the tape
    rates: NDArray[np.float64] | None = None  # the nodes' expected rates, by which ...
    turn: float = np.inf  # ... no two may part by more than this between samples
    max_steps: float = np.inf
    tolerance: float = np.inf  # a stricter one than the setup's, if the stepper can change its step
    slowing: bool = True  # False ends the slowing of outliers, if the stepper can change its step
    frame: float = 0.0  # the rate at which the synchronized group is expected to turn
    pattern: NDArray[np.complex128] | None = None  # its expected phasors, weighted by each node's outputs
    settling: bool = False  # whether it only leads away from a start, so that nothing in it counts
    stops: "Stops | None" = None

    def gap(self, paces: NDArray[Any]) -> float:
        """The longest time between samples, if the nodes move at these paces."""
        if self.rates is None:
            return self.resolution
        rates = self.rates * paces
        width = max(rates.max(), 0) - min(rates.min(), 0)
        return min(self.resolution, float(self.turn / width) if width else np.inf)


@dataclass(frozen=True)
class Arrival:
    """The end of a leg. ``time`` is exactly its duration, unless the steps ran out."""

    phases: NDArray[np.float64]  # never wrapped
    velocities: NDArray[np.float64]  # their derivative, without the noise
    states: NDArray[np.float64]  # (states, nodes)
    time: float
    steps: int
    step: float = np.nan  # if it is fixed
    records: dict[str, Any] = field(default_factory=dict)  # by recorder; not the stepper's concern


@dataclass
class Stops:
    """Rising ``times`` within a leg. ``keep`` gets each slice of them with its arrivals, stacked as one."""

    times: NDArray[np.float64]
    keep: Callable[[slice, Arrival], None]
    done: int = 0

    def hand_on(self, arrivals: Arrival) -> None:
        """Those at the next times."""
        first, self.done = self.done, self.done + len(arrivals.phases)
        self.keep(slice(first, self.done), arrivals)


Journey = Generator[Leg, Arrival, None]


class StepTooLong(Exception):
    """A stepper cannot shorten its step, so a journey must begin again with the setup in ``args[0]``."""


class Tape(NamedTuple):
    """Samples of all lanes for the recorders. Slot 0 holds the state at which a call of ``advance`` began.

    A sample whose time repeats the one before it is ignored: an idle lane, or a rejected step.
    """

    waves: NDArray[np.float32]  # (slots, nodes, 2, lanes): the cosines and sines of the phases
    times: NDArray[np.float64]  # (slots, lanes): since the start of the lane's leg


class Stepper(Protocol):
    """Advances copies of one model side by side, one in each lane."""

    lanes: int

    @classmethod
    def passes(cls, equation: Equation, couplings: NDArray[np.float64], setup: Setup) -> list[list[int]]:
        """The journeys that can share a stepper, in the order in which they take up its lanes."""

    def __init__(self, equation: Equation, couplings: NDArray[np.float64], setup: Setup) -> None:
        """``couplings`` holds the strongest coupling of each journey that this stepper will carry."""

    def begin(self, lane: int, leg: Leg) -> None:
        """Give a lane its next leg, of a duration from 0 up. A lane that gets none is idle from then on."""

    def advance(self, tape: Tape | None) -> int:
        """Step until a leg ends, the tape is full or some 0.1 s have passed. Returns the slots written."""

    def arrival(self, lane: int) -> Arrival | None:
        """The end of a lane's leg, or None while it is under way. It may raise ``StepTooLong``."""
