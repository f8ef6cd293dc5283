"""The step for a coupling, from bounds on how fast the phases can move in the turning frame."""

import math
import warnings

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.simulation.equation import Equation
from kuranet.simulation.legs import Setup
from kuranet.simulation.steppers.fixed.long_steps import LongSteps
from kuranet.simulation.steppers.outliers import slow_outliers

DEFAULT_TOLERANCE = 1e-6
# The radians that a typical node could move in a step, at a tolerance of 1e-5.
TYPICAL_TURN = 0.4
# A disturbance may decay at this rate times the step before the formulas amplify it instead.
STABLE_DECAY = 1.9
# The radians that the fastest node could move in a step. Disturbances decay at up to twice its rate.
FASTEST_TURN = 0.8
# The step times ``Scales.ringing``, against the typical turn. At 1e-5 the formulas then add under 1% to γ.
RINGING = 0.75
# Long steps cost more and are less exact, so they must be this many times longer.
GAIN = 8


class StepRule:
    """A coupling's step depends on no other coupling. It is a power of two, so that neighbours share it."""

    def __init__(self, equation: Equation, setup: Setup) -> None:
        self.equation, self.setup = equation, setup
        self.inputs, self.detunings = equation.inputs, equation.detunings
        self.long = LongSteps(equation, setup) if LongSteps.suit(equation, setup) else None

    def step(self, coupling: float) -> float:
        if not math.isfinite(coupling * float(self.inputs.max())):
            raise InputError(f"the coupling {coupling:g} times the weights overflows")
        halvings = 0 if self.equation.plain else self.setup.halvings  # without a rule, only long steps fail
        longest = (
            self.setup.step or self.long_step(coupling) or _power_of_two(self.longest(coupling), halvings)
        )
        return longest / self.setup.refinement

    def long_step(self, coupling: float) -> float:
        """That of ``damped``, before refinement; or 0 where it would gain too little."""
        if not (self.long and (longest := self.long.longest(coupling))):
            return 0.0
        step, least = _power_of_two(longest), GAIN * _power_of_two(self.longest(coupling))
        while step >= least and not self.long.follows(coupling, step):
            step /= 2
        step = math.ldexp(step, -self.setup.halvings)
        return step if step >= least else 0.0

    def slowing(self, coupling: float, caution: float) -> tuple[NDArray[np.float64], float] | None:
        """``slow_outliers``, further out where there are delays."""
        network, window = self.equation.network, self.setup.window
        slow = slow_outliers(network, self.detunings, coupling, window, caution)
        if slow and network.delayed:
            # Delays can carry the group as far from the centre as a node's total pull.
            caution *= max(2 * caution * coupling * self.inputs.max() / slow[1], 1)
            slow = slow_outliers(network, self.detunings, coupling, window, caution)
        return slow

    def warn_if_unstable(self, coupling: float) -> None:
        """An unstable step does not overflow, as the pulls are bounded. It looks like incoherence."""
        pull, step = self.equation.scales(coupling).stiffness.max(), self.step(coupling)
        if self.setup.step and pull * step > STABLE_DECAY:
            warnings.warn(
                f"a step of {step:g} is not stable at coupling {coupling:g} if the nodes lock; leave the "
                f"step out, or keep it below {FASTEST_TURN / pull:.2g}",
                stacklevel=2,
            )

    def longest(self, coupling: float, states: NDArray[np.float64] | None = None, time: float = 0.0) -> float:
        """Before rounding and refinement, at the start or for these states at this time."""
        equation, scales = self.equation, self.equation.scales(coupling, states, time)
        noise = equation.noise if equation.plain else np.max(equation.roughness) * equation.harmonics**2
        rates = np.maximum(scales.speeds, scales.stiffness) + noise
        if slow := self.slowing(coupling, 1):
            rates = rates * slow[0]
        if not (fastest := float(rates.max())):
            return min(1.0, self.setup.longest)  # nothing moves, so any step is exact
        typical = fastest * math.sqrt(np.mean((rates / fastest) ** 2))
        # The scheme is of third order, so errors follow the tolerance in proportion.
        turn = TYPICAL_TURN * ((self.setup.tolerance or DEFAULT_TOLERANCE) / 1e-5) ** (1 / 3)
        return min(FASTEST_TURN / fastest, turn / max(typical, scales.ringing / RINGING), self.setup.longest)


def _power_of_two(longest: float, halvings: int = 0) -> float:
    return math.ldexp(0.5, math.frexp(longest)[1] - halvings)
