"""Whether a fixed step suits the run: a rule may go far from its start, and long steps need smooth motion."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import ConvergenceError
from kuranet.simulation.legs import Setup
from kuranet.simulation.rules.kernel import FAULTY
from kuranet.simulation.steppers.fixed.step_size import StepRule

# A step may be this many times too long, or a state that hovers at a limit would cost a second run.
LEEWAY = 1.25
# Each look costs hundreds of steps of a small network, so their times grow by this factor.
GROWTH = 1.4
# Any leg may be the last, so its end gets a look too, unless only this share or number of steps is unseen.
UNSEEN_SHARE, UNSEEN_STEPS = 0.05, 1000
MOST_HALVINGS = 12


class Watch:
    """``due`` is the step of the next look. ``doomed`` has the setup with which a lane must start again."""

    def __init__(self, rule: StepRule, step: float) -> None:
        self.rule, self.step = rule, step
        self.due = math.inf if rule.equation.plain else 16
        self.doomed: dict[int, Setup] = {}
        self.seen: dict[int, int] = {}
        self.settling: set[int] = set()
        self.settled: dict[int, tuple[int, NDArray[np.float64]]] = {}

    def judge(self, lane: int, clock: int, phases: NDArray[np.float64], errors: NDArray[np.float64]) -> None:
        """At the end of a leg of long steps. ``errors`` sums each node's since it was last ``settling``."""
        (since, start), setup, long = self.settled[lane], self.rule.setup, self.rule.long
        assert long
        if lane not in self.settling and long.slipped(phases - start):
            self.doomed[lane] = replace(setup, shortcuts=False, halvings=0)
        elif halvings := long.halvings(errors / max(clock - since, 1)):
            self.doomed[lane] = replace(setup, halvings=setup.halvings + halvings)
        elif lane in self.settling:
            self.settling.remove(lane)
            errors[:], self.settled[lane] = 0, (clock, phases)

    def look(
        self,
        clock: int,
        values: NDArray[np.float64],
        couplings: Mapping[int, float],
        ends: NDArray[np.float64],
    ) -> None:
        """At the variables of the lanes that have these couplings, and whose legs end at these steps."""
        equation, setup, time = self.rule.equation, self.rule.setup, clock * self.step
        if equation.plain:
            return
        for lane, coupling in couplings.items():
            sizes, halvings = np.abs(values[:, lane]), 0
            overdue = clock - self.seen.get(lane, 0) > min(UNSEEN_SHARE * clock, UNSEEN_STEPS)
            if failed := not sizes.max() < FAULTY * self.step / 1e3:
                halvings = 2  # in case the step was to blame
            elif clock >= self.due or (overdue and clock >= ends[lane]):
                self.seen[lane] = clock
                longest = self.rule.longest(coupling, equation.split(values[:, lane])[1], time)
                if (excess := self.step * setup.refinement / longest) > LEEWAY:
                    halvings = math.ceil(math.log2(excess))
            if failed and (setup.step or setup.halvings > 2):
                raise equation.fault(sizes, coupling, time)
            if not setup.step and setup.halvings + halvings > MOST_HALVINGS:
                raise ConvergenceError(
                    f"by time {time:.4g} at coupling {coupling:g}, the rule needs steps {2**MOST_HALVINGS} "
                    "times shorter than at its start; do its states stay bounded?"
                )
            if halvings and not setup.step:
                self.doomed[lane] = replace(setup, halvings=setup.halvings + halvings)
            elif halvings > 3:
                warnings.warn(
                    "the step is too long for the rule at some couplings; leave it out", stacklevel=1
                )
        if clock >= self.due:
            self.due = math.ceil(GROWTH * clock) + 64
