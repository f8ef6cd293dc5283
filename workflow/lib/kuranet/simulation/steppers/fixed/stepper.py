"""Lanes that share a fixed step. Legs end where they like: the grid stays, and ends are interpolated."""

import math
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.edges.layout import PANEL, arrange, share_panels
from kuranet.compute.simd import aligned
from kuranet.simulation.equation import Equation
from kuranet.simulation.legs import Arrival, Leg, Setup, StepTooLong, Stops, Tape
from kuranet.simulation.memory import require_memory
from kuranet.simulation.steppers.fixed.between import adams, between, snapped
from kuranet.simulation.steppers.fixed.damped import ADVANCE, ECHO, ERROR, ROWS
from kuranet.simulation.steppers.fixed.kernel import PULLS, Sampling, State, Stills, take_steps
from kuranet.simulation.steppers.fixed.noise import BrownianPath, Kicks
from kuranet.simulation.steppers.fixed.past import Past
from kuranet.simulation.steppers.fixed.step_size import StepRule
from kuranet.simulation.steppers.fixed.taps import BLOCK, OVERLAP, ring_depth, split_edges
from kuranet.simulation.steppers.fixed.watch import Watch
from kuranet.simulation.steppers.outliers import Slowed

LANE_COUNTS = (1, 4, 8)
# Compiled code cannot be interrupted, so it returns to Python after about this many edge visits.
EDGES_PER_CALL = 50_000_000
# At t = 0 the coupling sets in, and each wave's slope jumps by some J a step. Summed on the grid, that kink
# falls short by J/12, an error of second order. Adding it to the stored wave of t = 0 restores the third.
# The first two steps, with their own formulas, need other shares of J.
KINK_SHARES = {1: 1 / 24, 2: 2 / 25, 3: 1 / 12}
# The values of all rows that the stops of one call may take.
STOPPED_VALUES = 32_768
# A start chooses its state on short steps, for as long as this many long ones and twice the longest delay.
PRELUDE = 64
NO_TAPE = Tape(np.zeros((0, 0, 0, 0), np.float32), np.zeros((0, 0)))


class FixedStepper:
    """The ``Stepper`` for delays and noise. All lanes start together, and each carries one journey."""

    @classmethod
    def passes(cls, equation: Equation, couplings: NDArray[np.float64], setup: Setup) -> list[list[int]]:
        """The journeys that can share a stepper. Refuses a history that would not fit, before any work."""
        rule, width, passes = StepRule(equation, setup), LANE_COUNTS[-1], []
        kinds = [(rule.step(coupling), bool(rule.long_step(coupling))) for coupling in couplings.tolist()]
        rule.warn_if_unstable(couplings.max())
        for step, damped in sorted(set(kinds)):
            alike = [index for index, kind in enumerate(kinds) if kind == (step, damped)]
            passes += [alike[first : first + width] for first in range(0, len(alike), width)]
            depth, lanes = ring_depth(equation.network, step), _lanes_for(len(alike))
            require_memory(
                equation.rows * depth * 2 * lanes * np.dtype(setup.precision).itemsize,
                f"the history of the longest delay, {depth:.3g} steps of {step:.3g},",
                "check that delays, frequencies and couplings use the same unit of time",
            )
        return passes

    def __init__(self, equation: Equation, couplings: NDArray[np.float64], setup: Setup) -> None:
        network, dtype, nodes = equation.signals, np.dtype(setup.precision), equation.rows
        self.lanes = lanes = _lanes_for(len(couplings))
        rule = StepRule(equation, setup)
        self.equation, self.step, self.noisy = equation, rule.step(couplings[0]), bool(np.any(equation.noise))
        self.watch, self.setup, self.strongest = Watch(rule, self.step), setup, couplings
        # The rows of the phases, and the harmonic whose wave each row holds.
        self.own, self.orders = slice(None, None, equation.stride), np.arange(nodes) % equation.stride + 1
        self.slowings = [rule.slowing(coupling, setup.refinement) for coupling in couplings]
        self.scale = float(np.abs(network.matrix.data).max(initial=0)) or 1.0
        long = rule.long if rule.long_step(couplings[0]) else None
        self.shift = long.shift if long else 0.0  # of the rates in the kernel, against all others
        frames = (equation.centre - self.shift) * self.orders
        matrix, edges = split_edges(network, frames, self.step, self.scale, dtype)
        instant = arrange(matrix, dtype, lanes)
        self.instant, self.couplings = instant._replace(scale=instant.scale / self.scale), np.zeros(lanes)
        self.rules = equation.rules(self.couplings, self.scale)
        self.depth, panels = int(ring_depth(network, self.step)), len(instant.panel_starts) - 1
        self.past = edges and Past(
            *edges,
            ring=aligned((nodes, self.depth + OVERLAP, 2, lanes), dtype),
            sums=aligned((nodes, 2, BLOCK, 2, lanes), dtype),
        )
        self.damped, self.prelude = None, 0
        if long:
            self.prelude = max(PRELUDE, 2 * self.depth)
            self.damped = aligned((nodes, ROWS, lanes), float)
            self.damped[:, ECHO] = long.echoes[:, None]
        self.state = State(
            step=float(self.step),
            shift=self.step * self.shift,
            turns=aligned((nodes, lanes), float),
            gains=aligned((nodes, lanes), float),
            formulas=np.zeros((2, PULLS)),
            phases=aligned((nodes, lanes), float),
            pulls=aligned((nodes, PULLS + 1, lanes), dtype),
            waves=aligned((2, nodes + 1, 2, lanes), dtype),
            fields=aligned((panels * PANEL + instant.imaginary_rows, 2, lanes), dtype),
        )
        self.sampling = Sampling(
            np.zeros(lanes),
            np.zeros(lanes) - self.prelude,
            np.ones(lanes, np.int64),
            np.zeros(lanes, np.float32),
        )
        # A node costs about as much as 20 edges.
        rows = np.minimum(np.arange(panels + 1) * PANEL, nodes)
        self.shares = share_panels(network.matrix.indptr[rows] + 20 * rows, setup.threads)
        self.steps_per_call = 1 + EDGES_PER_CALL // (network.edges + 20 * nodes + 1000)

        self.clock = -1  # the step to 0 moves nothing, and finds the first pulls
        self.legs: dict[int, tuple[float, int]] = {}  # those under way: duration, and the clock at the start
        self.arrivals: dict[int, Arrival] = {}
        self.slowed: dict[int, Slowed] = {}
        self.stops: dict[int, tuple[Stops, NDArray[np.float64]]] = {}  # with their places, in steps
        self.paces = np.ones((lanes, nodes))
        self.kicks = Kicks(nodes, lanes, equation.kicked, self.prelude)
        self.shown = Tape(np.zeros((1, equation.network.nodes, 2, lanes), np.float32), np.zeros((1, lanes)))

    def begin(self, lane: int, leg: Leg) -> None:
        if leg.phases is not None:
            assert self.clock < 0, "a journey cannot join lanes that are under way"
            if self.prelude and not (leg.settling and leg.duration > self.prelude * self.step):
                self.watch.doomed[lane] = replace(self.setup, shortcuts=False)
                return
            self._start(lane, self._play_prelude(lane, leg) if self.prelude else leg.phases, leg.random)
        if leg.nudge is not None:
            self.state.phases[self.own, lane] += leg.nudge
            if lane in self.slowed:
                self.slowed[lane].phases += leg.nudge
        start, clock = self.sampling.ends[lane], max(self.clock, 0)
        end = float(snapped(start + leg.duration / self.step))
        if leg.settling:
            self.watch.settling.add(lane)
        cut = end > clock + leg.max_steps
        self.sampling.starts[lane], self.sampling.ends[lane] = start, clock + leg.max_steps if cut else end
        self.legs[lane] = ((self.sampling.ends[lane] - start) * self.step if cut else leg.duration), clock
        self.arrivals.pop(lane, None)
        # Powers of two, so that the samples of different lanes fall on the same steps.
        stride = min(max(leg.gap(self.paces[lane, self.own]) / self.step, 1), 2**60)
        self.sampling.strides[lane] = 2 ** int(math.log2(stride))
        frame, paces = self.slowed[lane].turn(leg.frame) if lane in self.slowed else 0.0, self.paces[lane]
        self.state.turns[:, lane] = self.step * (
            frame * (1 - paces) + self.equation.free_rates * paces + self.shift
        )
        self.state.gains[:, lane] = self.step * self.equation.gain(leg.coupling, self.scale) * paces
        self.couplings[lane] = leg.coupling
        self.shown.times[0, lane] = 0
        if leg.stops:
            assert lane not in self.slowed
            self.stops[lane] = leg.stops, snapped(start + leg.stops.times / self.step)
            self._hand_on(lane, self._now())

    def advance(self, tape: Tape | None) -> int:
        tape, slots = (NO_TAPE, 0) if tape is None else (tape, 1)
        if slots:
            tape.waves[0], tape.times[0] = self.shown.waves[0], self.shown.times[0]
        ends = self.sampling.ends
        stop = math.ceil(min(self.clock + self.steps_per_call, self.watch.due, *ends[list(self.legs)]))
        while self.legs and self.clock < stop and not 0 < slots == len(tape.times):
            slots = self._run(stop - self.clock, tape, slots)

        self.watch.look(
            self.clock, self.state.phases, {lane: self.couplings[lane] for lane in self.legs}, ends
        )
        for lane in self.watch.doomed.keys() & self.legs.keys():
            del self.legs[lane]
            self.stops.pop(lane, None)
        arriving = [lane for lane in self.legs if ends[lane] <= self.clock]
        if 0 < slots == len(tape.times):
            arriving = []  # until the next call, which has room for their last sample
        final = {lane: self._end(lane) for lane in arriving}
        if self.damped is not None:
            for lane, phases in final.items():
                self.watch.judge(lane, self.clock, phases, self.damped[:, ERROR, lane])
        if not slots:
            return 0
        if final:
            tape.waves[slots], tape.times[slots] = tape.waves[slots - 1], tape.times[slots - 1]
            for lane, phases in final.items():
                tape.waves[slots, ..., lane] = _waves(phases)
                tape.times[slots, lane] = ends[lane] - self.sampling.starts[lane]
            slots += 1
        self.shown.waves[0], self.shown.times[0] = tape.waves[slots - 1], tape.times[slots - 1]
        tape.times[:slots] *= self.step
        return slots

    def arrival(self, lane: int) -> Arrival | None:
        if lane in self.watch.doomed:
            raise StepTooLong(self.watch.doomed[lane])
        return self.arrivals.get(lane)

    def _start(self, lane: int, phases: NDArray[np.float64], random: np.random.Generator | None) -> None:
        self.state.phases[self.own, lane], self.shown.waves[0, ..., lane] = phases, _waves(phases)
        self.watch.settled[lane] = 0, phases
        if slow := self.slowings[lane]:
            self.paces[lane] = paces = slow[0].astype(np.float32)
            self.slowed[lane] = Slowed(paces, slow[1], phases)
        if self.noisy:
            assert random is not None
            self.kicks.paths[lane] = BrownianPath(
                random, self.paces[lane, self.own], self.equation.noise, self.step
            )

    def _play_prelude(self, lane: int, leg: Leg) -> NDArray[np.float64]:
        """Take short steps through the same noise, and make them the past of clock 0. Returns its phases."""
        assert self.past and self.damped is not None
        ages, phases = np.arange(self.depth)[::-1], np.empty((self.depth, self.equation.rows))
        stops = Stops(
            (self.prelude - ages).astype(float) * self.step,
            lambda at, found: np.copyto(phases[at], found.phases),
        )
        setup = replace(self.setup, shortcuts=False, window=0.0, halvings=0)
        arguments = (self.equation, self.strongest[lane : lane + 1], setup)
        FixedStepper.passes(*arguments)  # whose history must fit too
        short = FixedStepper(*arguments)
        first = {"duration": stops.times[-1], "random": deepcopy(leg.random), "max_steps": np.inf}
        short.begin(0, replace(leg, **first, stops=stops))
        while not short.arrival(0):
            short.advance(None)
        phases -= self.state.shift * ages[:, None]
        slots = (np.arange(self.depth + OVERLAP) - 1) % self.depth
        self.past.ring[..., lane] = _waves(phases[slots]).swapaxes(0, 1)
        self.damped[:, ADVANCE, lane] = phases[-1] - phases[-2]
        return phases[-1]

    def _run(self, steps: int, tape: Tape, slots: int) -> int:
        """Take up to this many steps: as far as the formulas and the noise in hand last."""
        if (before := self.clock) < PULLS - 1:
            steps = 1
            self._prepare_early_step(before + 1)
        kicks = self.kicks.ahead() if before >= 0 else self.kicks.block
        steps, clocks = min(steps, len(kicks) or steps), np.zeros(0, np.int64)
        if ahead := [places[stops.done :] for stops, places in self.stops.values()]:
            next_stop = math.ceil(min(places[0] for places in ahead))
            steps = min(steps, max(STOPPED_VALUES // self.state.phases.size, next_stop - before))
            reached = [places[: places.searchsorted(before + steps, "right")] for places in ahead]
            clocks = np.unique(np.ceil(np.concatenate(reached)).astype(np.int64))
        stills = Stills(
            clocks, *(np.empty((len(clocks), *one.shape[1:]), one.dtype) for one in self._now()[1:])
        )
        model = (self.instant, self.past, self.rules, self.damped, self.state, kicks)
        self.clock, slots = take_steps(
            *model, before, steps, tape, self.sampling, stills, slots, self.shares, (0,) * self.lanes
        )
        self.kicks.used += (self.clock - before) * bool(len(kicks))
        for lane in list(self.stops):
            self._hand_on(lane, stills)
        return slots

    def _prepare_early_step(self, clock: int) -> None:
        """The first steps have fewer pulls behind them, and so formulas of lower order."""
        state = self.state
        if clock:
            state.formulas[0, 1 : clock + 1] = adams(-1, 0, clock)
            state.formulas[1, : clock + 1] = adams(0, 1, clock + 1)
        if clock == 1 and self.prelude:
            state.pulls[:, PULLS - 1] = state.pulls[:, 0]
        if clock and self.past and not self.prelude:
            ring = self.past.ring
            if clock == 1:
                self.first_waves = ring[:, 0].copy()
            cosine, sine = self.first_waves.swapaxes(0, 1)
            turn = (KINK_SHARES[clock] * state.gains * state.pulls[:, 0])[self.own]
            turn = turn.repeat(self.equation.stride, axis=0) * self.orders[:, None]
            mended = np.stack([cosine - turn * sine, sine + turn * cosine], axis=1)
            ring[:, 0] = ring[:, self.depth] = mended

    def _now(self) -> Stills:
        damped = np.zeros((0, 0, 0)) if self.damped is None else self.damped
        return Stills(np.array([self.clock]), self.state.phases[None], self.state.pulls[None], damped[None])

    def _hand_on(self, lane: int, stills: Stills) -> None:
        """The states at all stops that the lane has passed."""
        stops, places = self.stops[lane]
        while len(passed := places[stops.done : places.searchsorted(self.clock, "right")]):
            stops.hand_on(
                self._arrival(*self._at(lane, stills, passed[: 1 + STOPPED_VALUES // self.equation.rows]))
            )
        if stops.done == len(places):
            del self.stops[lane]

    def _end(self, lane: int) -> NDArray[np.float64]:
        """Note the arrival. Returns the phases."""
        duration, first_clock = self.legs.pop(lane)
        self.stops.pop(lane, None)  # those beyond a leg that was cut short
        (phases,), (pulls,) = self._at(lane, self._now(), self.sampling.ends[lane : lane + 1])
        lead = np.zeros(len(phases))
        if slowed := self.slowed.get(lane):
            slowed.catch_up(phases, duration)
            lead = slowed.lead
        self.arrivals[lane] = self._arrival(phases + lead, pulls, duration, self.clock - first_clock)
        return phases[self.own]

    def _at(
        self, lane: int, stills: Stills, places: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        noise = partial(self.kicks.still_to_come, lane, self.clock)
        values, pulls = between(self.state, stills, lane, places, noise)
        return values, pulls / (self.step * self.paces[lane])

    def _arrival(
        self, values: NDArray[np.float64], pulls: NDArray[np.float64], time: float = np.nan, steps: int = 0
    ) -> Arrival:
        phases, states = self.equation.split(values)
        rates = self.equation.velocities(pulls[..., self.own], states)
        return Arrival(phases, rates, states, time, steps, self.step)


def _lanes_for(journeys: int) -> int:
    return next((count for count in LANE_COUNTS if count >= journeys), LANE_COUNTS[-1])


def _waves(phases: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cosines and sines on a last axis. NumPy's complex exponential rounds alike on all processors."""
    return np.exp(1j * phases).view(float).reshape(*phases.shape, 2)
