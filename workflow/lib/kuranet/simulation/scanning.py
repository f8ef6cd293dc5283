"""Simulated scans of a noisy model, handed on one at a time, so that a long run needs no more memory."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kuranet.model import Model
from kuranet.simulation.equation import Equation
from kuranet.simulation.lanes import run
from kuranet.simulation.legs import Journey, Leg, Setup
from kuranet.simulation.recorders.scanner import Balloon, Scanner
from kuranet.simulation.steppers.fixed.step_size import StepRule

# As many runs cost little more than one.
LANES = 8
TOLERANCE = 1e-5
# Radians a step. BOLD is what is left when the turns of sin θ cancel, so each turn must be resolved.
CARRIER_TURN = 0.3


@dataclass(frozen=True)
class Protocol:
    """After ``skipped`` samples come ``scans`` scans of ``samples`` each, one every ``tr`` seconds."""

    tr: float
    skipped: int
    samples: int
    scans: int
    balloon: bool
    refinement: int = 1

    @property
    def duration(self) -> float:
        """The seconds that are scanned."""
        return self.tr * self.samples * self.scans

    def step(self, model: Model, coupling: float) -> float:
        """It halves ``tr`` again and again, so that every sample falls on a step."""
        longest = StepRule(Equation(model, np.array([coupling])), Setup(tolerance=TOLERANCE)).longest(
            coupling
        )
        if self.balloon:
            longest = min(longest, CARRIER_TURN / max(np.abs(model.free_rates).max(), 1.0))
        return self.tr / 2 ** max(math.ceil(math.log2(self.tr * self.refinement / longest)), 0)

    def steps(self, model: Model, coupling: float) -> float:
        """Of one run."""
        return (self.skipped * self.tr + self.duration) / self.step(model, coupling)


def simulate_scans(
    model: Model,
    couplings: Sequence[float],
    streams: Sequence[np.random.Generator],
    protocol: Protocol,
    keep: Callable[[int, NDArray[np.float64]], None],
) -> None:
    """Up to ``LANES`` runs at one step. ``keep`` gets a run's number and each scan, as (samples, nodes)."""
    assert model.noise and len(couplings) <= LANES
    strengths, nodes = np.array(couplings, float), model.network.nodes
    equation, step = Equation(model, strengths), protocol.step(model, max(couplings))
    scanner = (Balloon if protocol.balloon else Scanner)(nodes, equation.centre, protocol.tr, step)

    def journey(index: int) -> Journey:
        start = streams[index].uniform(0, 2 * np.pi, nodes)
        leg = Leg(couplings[index], 0.0, start, streams[index], resolution=scanner.resolution)
        # The transient comes in pieces too, as the scanner holds all samples of a leg.
        pieces = [min(protocol.samples, left) for left in range(protocol.skipped, 0, -protocol.samples)]
        for number, samples in enumerate([*pieces, *[protocol.samples] * protocol.scans]):
            arrival = yield replace(leg, duration=samples * protocol.tr)
            leg = replace(leg, phases=None, random=None)
            if number >= len(pieces):
                keep(index, arrival.records["scanner"])

    journeys = [partial(journey, index) for index in range(len(couplings))]
    run(equation, journeys, strengths, Setup(step=step), {"scanner": scanner})
