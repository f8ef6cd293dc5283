"""The course of a sweep: how it is stepped, where each coupling starts, and which couplings come before it.

The tables and the recordings both take it, and so describe the same states.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.limits import STEPS, require_at_most
from kuranet.compute.seeds import Seed
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.simulation.arguments import setup_for, stream_for
from kuranet.simulation.equation import Equation
from kuranet.simulation.lanes import run
from kuranet.simulation.legs import Journey, Setup
from kuranet.simulation.lightness import lightened
from kuranet.simulation.observer import Observer
from kuranet.simulation.recorders.recorder import Recorder
from kuranet.simulation.settings import SimulationSettings
from kuranet.simulation.steppers.fixed.step_size import StepRule


class Course:
    """``couplings`` is sorted. Outliers are slowed only if ``slowing`` and the settings both allow it."""

    def __init__(
        self,
        model: Model,
        couplings: NDArray[np.float64],
        seed: Seed,
        settings: SimulationSettings,
        measured: dict[str, Recorder],
        threads: int,
        slowing: bool,
    ) -> None:
        if not model.network.edges:
            raise InputError("the network has no edges, so there is nothing to synchronize")
        self.model, self.couplings, self.seed, self.settings = model, couplings, seed, settings
        setup = setup_for(settings.precision, threads, settings.tolerance, settings.step, settings.refinement)
        if settings.start == "rest":
            if model.initial_rates is not None:
                raise InputError("give either initial_rates or start='rest'")
            if model.inertia.any():
                common = np.average(model.free_rates, weights=model.damping)
                model = replace(model, initial_rates=np.where(model.inertia > 0, common, model.free_rates))
        model = lightened(model, couplings[-1], exact=not settings.shortcuts)
        self.equation = Equation(model, couplings)
        self.observer = Observer(model, self.equation, settings, measured)
        if (fixed := (settings.transient or 0) + (settings.duration or 0)) and settings.max_steps is None:
            pull = float(couplings[-1]) * self.observer.pull / model.network.nodes
            pull = (
                pull if self.equation.plain else float(self.equation.scales(couplings[-1]).stiffness.mean())
            )
            steps = fixed / settings.step if settings.step else fixed * max(pull, self.observer.spread)
            require_at_most("the steps of one coupling", steps, STEPS)
        shortcuts = settings.shortcuts and not settings.step and self.equation.plain
        window = self.observer.slowing_window() if shortcuts and slowing else 0.0
        self.setup = replace(
            setup, shortcuts=shortcuts, window=window, longest=self.equation.longest_step(fixed)
        )
        if not (settings.tolerance or settings.step):
            self.setup = replace(
                self.setup, tolerance=_matched_tolerance(self.equation, settings.target_error)
            )

    def run(
        self,
        journeys: Sequence[Callable[[], Journey]],
        strongest: NDArray[np.float64],
        recorders: Mapping[str, Recorder],
    ) -> list[Setup]:
        """``lanes.run``. Only a run can tell which long steps hold, and so what a refinement must divide."""
        setups, plain = [self.setup] * len(journeys), replace(self.setup, refinement=1)
        if self.setup.refinement > 1 and self.equation.on_grid:
            tried = np.flatnonzero([*map(StepRule(self.equation, plain).long_step, strongest)])
            held = run(
                self.equation, [journeys[n] for n in tried.tolist()], strongest[tried], plain, recorders
            )
            for n, setup in zip(tried, held, strict=True):
                setups[n] = replace(setup, refinement=self.setup.refinement)
        return run(self.equation, journeys, strongest, setups, recorders)

    def stream(self, coupling: float, repeat: int = 0) -> np.random.Generator:
        """The start and noise of the run that reaches a coupling, or its ``repeat`` in the list."""
        if self.settings.protocol != "independent":
            return stream_for(self.model, self.seed, self.couplings[0])
        rank = int(self.couplings.searchsorted(coupling)) + repeat
        return stream_for(self.model, self.seed, coupling, rank, repeat)

    def before(self, coupling: float) -> NDArray[np.float64]:
        """The couplings that this run passes through first, in order."""
        if self.settings.protocol == "downward":
            return self.couplings[self.couplings > coupling][::-1]
        return self.couplings[(self.couplings < coupling) & (self.settings.protocol != "independent")]


def _matched_tolerance(equation: Equation, target_error: float) -> float:
    """An error of one step that biases r by a small part of its standard error."""
    # In a small network one node's error counts for more, and steps cost next to nothing.
    share = 0.01 if equation.on_grid else min(equation.network.nodes / 300, 1)
    return max(share * min(target_error, SimulationSettings.target_error), 1e-7)
