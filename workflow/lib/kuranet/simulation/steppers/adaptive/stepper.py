"""The stepper for an equation without noise or delays: Runge-Kutta steps under error control."""

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.edges.layout import PANEL, arrange, share_panels
from kuranet.compute.simd import aligned
from kuranet.errors import InputError
from kuranet.simulation.equation import Equation
from kuranet.simulation.legs import Arrival, Leg, Setup, Tape
from kuranet.simulation.rules.kernel import FAULTY
from kuranet.simulation.steppers.adaptive.kernel import STAGES, State, Step
from kuranet.simulation.steppers.adaptive.loop import STALLED, Clocks, advance
from kuranet.simulation.steppers.outliers import Slowed, slow_outliers

# The sines and cosines of 8 single-precision lanes fill one cache line.
LANES = 8
# Compiled code cannot be interrupted, so it returns to Python after about this many edge visits.
EDGES_PER_CALL = 200_000_000
# Stabilized steps are tried only if the fastest relaxation could be this many times shorter than a step.
STIFF = 6.0
# Error control cannot see a pulse between stages. So a rule's finest part may turn only this far in a step.
RULE_TURN = 4.0
# Nor can it see that small errors add up to a false damping. This limits the step times ``Scales.ringing``.
RINGING_TURN = 1.2
TOLERANCES = {"float32": 1e-6, "float64": 1e-8}


class AdaptiveStepper:
    """See ``legs.Stepper``. A lane whose journey ends takes up the next one."""

    @classmethod
    def passes(cls, equation: Equation, couplings: NDArray[np.float64], setup: Setup) -> list[list[int]]:
        return [list(range(len(couplings)))]

    def __init__(self, equation: Equation, couplings: NDArray[np.float64], setup: Setup) -> None:
        self.equation, self.setup = equation, setup
        dtype, nodes = np.dtype(setup.precision), equation.rows
        self.lanes = lanes = LANES if len(couplings) > 1 else 1
        self.layout = arrange(equation.signals.matrix, dtype, lanes)
        self.couplings = np.zeros(lanes)
        self.rules = equation.rules(self.couplings, self.layout.scale)
        panels = len(self.layout.panel_starts) - 1
        self.state = State(
            frequencies=equation.free_rates,
            paces=np.ones((nodes, lanes), np.float32),
            phases=aligned((nodes, lanes), float),
            pulls=aligned((nodes, STAGES, lanes), dtype),
            waves=aligned((2, nodes + 1, 2, lanes), dtype),
            fields=aligned((panels * PANEL + self.layout.imaginary_rows, 2, lanes), dtype),
            errors=np.zeros((panels, 2, lanes)),
        )
        weights, times = aligned((STAGES + 1, STAGES, lanes), dtype), aligned((STAGES, lanes), float)
        self.step = Step._make([*aligned((5, lanes), float), weights, times])
        self.clocks = Clocks._make([*np.ones((6, lanes)), np.ones((2, lanes)), *np.full((3, lanes), -1)])
        self.shares = share_panels(self.layout.work(), setup.threads)
        self.no_tape = Tape(np.empty((0, nodes, 2, lanes), np.float32), np.empty((0, lanes)))
        self.inputs = max(int(np.diff(equation.network.matrix.indptr).max()), 1)
        self.steps_per_call = 1 + EDGES_PER_CALL // (STAGES * (equation.signals.edges + 10 * nodes + 1000))
        self.legs: dict[int, Leg] = {}
        self.slowed: dict[int, Slowed] = {}
        self.fresh = False

    def begin(self, lane: int, leg: Leg) -> None:
        clocks, setup, coupling = self.clocks, self.setup, leg.coupling * self.layout.scale
        if not np.isfinite(coupling * self.inputs):
            raise InputError(f"the coupling {leg.coupling:g} times the weights overflows")
        anew = leg.phases is not None or leg.nudge is not None or leg.coupling != self.couplings[lane]
        if anew := anew or (lane in self.slowed and not leg.slowing):
            self._restart(lane, leg)
        fastest, longest = coupling * self.inputs, leg.gap(self.state.paces[:: self.equation.stride, lane])
        if not self.equation.plain:
            scales = self.equation.scales(leg.coupling)
            fastest = float(scales.speeds.max())
            limits = ((RULE_TURN, scales.pulses), (RINGING_TURN, scales.ringing))
            longest = min(longest, setup.longest, *(turn / rate for turn, rate in limits if rate))
        longest = (setup.step or longest) / setup.refinement
        if anew:
            first = 1 / fastest if fastest and not setup.step else np.inf
            clocks.proposals[:, lane] = first, first if setup.shortcuts and longest > STIFF * first else 0.0
            clocks.last_errors[lane], clocks.graces[lane] = 1.0, 0
        self.step.frames[lane] = self.slowed[lane].turn(leg.frame) if lane in self.slowed else 0.0
        self.step.gains[lane] = self.equation.gain(leg.coupling, self.layout.scale)
        self.couplings[lane], self.legs[lane] = leg.coupling, leg
        clocks.origins[lane] = self.step.starts[lane]
        clocks.times[lane], clocks.ends[lane], clocks.steps[lane] = 0.0, leg.duration, 0
        if leg.stops:
            clocks.ends[lane] = leg.stops.times[0]
        tolerance = (
            np.inf if setup.step else min(setup.tolerance or TOLERANCES[setup.precision], leg.tolerance)
        )
        # The error of a step goes with its fifth power.
        clocks.longest[lane], clocks.tolerances[lane] = longest, tolerance / setup.refinement**5
        clocks.proposals[:, lane] = np.minimum(clocks.proposals[:, lane], longest)

    def advance(self, tape: Tape | None) -> int:
        moving = self.clocks.times < self.clocks.ends
        left = (moving[lane] and leg.max_steps - self.clocks.steps[lane] for lane, leg in self.legs.items())
        limit = int(min(*left, self.steps_per_call, len(tape.times) - 1 if tape else np.inf))
        fresh, self.fresh = self.fresh, False
        arrays = (self.layout, self.rules, self.state, self.step, self.clocks, *(tape or self.no_tape))
        return advance(*arrays, limit, fresh, self.shares, (0,) * self.lanes)

    def arrival(self, lane: int) -> Arrival | None:
        clocks, state = self.clocks, self.state
        if not self.equation.plain:
            self._require_progress(lane)
        leg, time = self.legs[lane], float(clocks.times[lane])
        if (stops := leg.stops) and (count := int(stops.times.searchsorted(time, "right")) - stops.done):
            stops.hand_on(self._arrival(lane, np.full(count, lane)))
            clocks.ends[lane] = stops.times[stops.done] if stops.done < len(stops.times) else leg.duration
        if time < clocks.ends[lane] and clocks.steps[lane] < leg.max_steps:
            return None
        del self.legs[lane]
        clocks.ends[lane] = time
        if lane in self.slowed:
            self.slowed[lane].catch_up(state.phases[:, lane], time)
        return self._arrival(lane, lane)

    def _arrival(self, lane: int, copies: int | NDArray[np.intp]) -> Arrival:
        """``copies`` is the lane, or lists it once for each arrival of a stack."""
        clocks, equation = self.clocks, self.equation
        pulls = self.step.gains[lane] * self.state.pulls[:: equation.stride, 0, copies].T.astype(float)
        phases, states = equation.split(self.state.phases[:, copies].T + self._lead(lane))
        rates = equation.velocities(pulls, states)
        return Arrival(phases, rates, states, float(clocks.times[lane]), int(clocks.steps[lane]))

    def _require_progress(self, lane: int) -> None:
        """The plain model's pulls are bounded, but a rule's need not be."""
        clocks, sizes = self.clocks, np.abs(self.state.pulls[..., lane])
        stalled = (
            clocks.times[lane] < clocks.ends[lane]
            and not clocks.proposals[0, lane] > STALLED * clocks.ends[lane]
        )
        if stalled or sizes[:, 0].max() >= FAULTY / 2:
            first = (sizes.max(axis=0) >= FAULTY / 2).argmax()
            raise self.equation.fault(sizes[:, first], self.legs[lane].coupling, self.step.starts[lane])

    def _restart(self, lane: int, leg: Leg) -> None:
        """Set a lane's variables, and its paces for the leg's coupling."""
        state, setup, self.fresh = self.state, self.setup, True
        phases = state.phases[:: self.equation.stride, lane]
        state.phases[:, lane] = state.phases[:, lane] + self._lead(lane) if leg.phases is None else 0.0
        if leg.phases is not None:
            phases[:], self.step.starts[lane] = leg.phases, 0.0
        phases += 0 if leg.nudge is None else leg.nudge
        state.paces[:, lane] = 1.0
        self.slowed.pop(lane, None)
        window = setup.window if leg.slowing else 0.0
        if slow := slow_outliers(
            self.equation.network, state.frequencies, leg.coupling, window, setup.refinement
        ):
            state.paces[:, lane] = slow[0]
            self.slowed[lane] = Slowed(state.paces[:, lane], slow[1], state.phases[:, lane])

    def _lead(self, lane: int) -> NDArray[np.float64] | float:
        return self.slowed[lane].lead if lane in self.slowed else 0.0
