"""Lanes that share a fixed step. Legs end where they like: the grid stays, and ends are interpolated."""

import math
import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.edges.layout import PANEL, arrange, share_panels
from kuranet.compute.simd import aligned
from kuranet.simulation.equation import Equation
from kuranet.simulation.legs import Arrival, Leg, Setup, StepTooLong, Tape
from kuranet.simulation.memory import require_memory
from kuranet.simulation.steppers.fixed.damped import ECHO, ERROR, ROWS, way_back
from kuranet.simulation.steppers.fixed.kernel import PULLS, Sampling, State, Stills, take_steps
from kuranet.simulation.steppers.fixed.noise import BrownianPath
from kuranet.simulation.steppers.fixed.past import Past
from kuranet.simulation.steppers.fixed.step_size import StepRule
from kuranet.simulation.steppers.fixed.taps import BLOCK, OVERLAP, lagrange, ring_depth, split_edges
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
        self.watch = Watch(rule, self.step)
        # The rows of the phases, and the harmonic whose wave each row holds.
        self.own, self.orders = slice(None, None, equation.stride), np.arange(nodes) % equation.stride + 1
        self.slowings = [rule.slowing(coupling, setup.refinement) for coupling in couplings]
        self.scale = float(np.abs(network.matrix.data).max(initial=0)) or 1.0
        matrix, edges = split_edges(network, equation.centre * self.orders, self.step, self.scale, dtype)
        instant = arrange(matrix, dtype, lanes)
        self.instant, self.couplings = instant._replace(scale=instant.scale / self.scale), np.zeros(lanes)
        self.rules = equation.rules(self.couplings, self.scale)
        self.depth, panels = int(ring_depth(network, self.step)), len(instant.panel_starts) - 1
        self.past = edges and Past(
            *edges,
            ring=aligned((nodes, self.depth + OVERLAP, 2, lanes), dtype),
            sums=aligned((nodes, 2, BLOCK, 2, lanes), dtype),
        )
        self.damped = None
        if rule.long and rule.long_step(couplings[0]):
            self.damped = aligned((nodes, ROWS, lanes), float)
            self.damped[:, ECHO] = rule.long.echoes[:, None]
        self.state = State(
            step=float(self.step),
            turns=aligned((nodes, lanes), float),
            gains=aligned((nodes, lanes), float),
            formulas=np.zeros((2, PULLS)),
            phases=aligned((nodes, lanes), float),
            pulls=aligned((nodes, PULLS + 1, lanes), dtype),
            waves=aligned((2, nodes + 1, 2, lanes), dtype),
            fields=aligned((panels * PANEL + instant.imaginary_rows, 2, lanes), dtype),
        )
        self.sampling = Sampling(
            np.zeros(lanes), np.zeros(lanes), np.ones(lanes, np.int64), np.zeros(lanes, np.float32)
        )
        # A node costs about as much as 20 edges.
        rows = np.minimum(np.arange(panels + 1) * PANEL, nodes)
        self.shares = share_panels(network.matrix.indptr[rows] + 20 * rows, setup.threads)
        self.steps_per_call = 1 + EDGES_PER_CALL // (network.edges + 20 * nodes + 1000)

        self.clock = -1  # the step to t = 0 moves nothing, and finds the first pulls
        self.legs: dict[int, tuple[float, int]] = {}  # those under way: duration, and the clock at the start
        self.arrivals: dict[int, Arrival] = {}
        self.paths: dict[int, BrownianPath] = {}
        self.slowed: dict[int, Slowed] = {}
        self.stops, self.stopped = np.zeros(0), 0  # in steps, and how many have been handed on
        self.paces = np.ones((lanes, nodes))
        self.kicks, self.kicks_used = np.zeros((0, nodes, lanes), np.float32), 0
        self.shown = Tape(np.zeros((1, equation.network.nodes, 2, lanes), np.float32), np.zeros((1, lanes)))

    def begin(self, lane: int, leg: Leg) -> None:
        if leg.phases is not None:
            assert self.clock < 0, "a journey cannot join lanes that are under way"
            self._start(lane, leg.phases, leg.random)
        if leg.nudge is not None:
            self.state.phases[self.own, lane] += leg.nudge
            if lane in self.slowed:
                self.slowed[lane].phases += leg.nudge
        start, clock = self.sampling.ends[lane], max(self.clock, 0)
        end = float(_snapped(start + leg.duration / self.step))
        if leg.stops:
            assert self.lanes == 1 and self.damped is None and not self.slowed
            self.stops, self.stopped, self.keep = _snapped(start + leg.stops[0] / self.step), 0, leg.stops[1]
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
        self.state.turns[:, lane] = self.step * (frame * (1 - paces) + self.equation.free_rates * paces)
        self.state.gains[:, lane] = self.step * self.equation.gain(leg.coupling, self.scale) * paces
        self.couplings[lane] = leg.coupling
        self.shown.times[0, lane] = 0

    def advance(self, tape: Tape | None) -> int:
        tape, slots = (NO_TAPE, 0) if tape is None else (tape, 1)
        if slots:
            tape.waves[0], tape.times[0] = self.shown.waves[0], self.shown.times[0]
        ends = self.sampling.ends
        stop = math.ceil(min(self.clock + self.steps_per_call, self.watch.due, *ends[list(self.legs)]))
        while (self.clock < stop or self._overdue()) and not 0 < slots == len(tape.times):
            slots = self._run(stop - self.clock, tape, slots)

        self.watch.look(
            self.clock, self.state.phases, {lane: self.couplings[lane] for lane in self.legs}, ends
        )
        for lane in self.watch.doomed.keys() & self.legs.keys():
            del self.legs[lane]
        arriving = [lane for lane in self.legs if ends[lane] <= self.clock]
        if 0 < slots == len(tape.times):
            arriving = []  # until the next call, which has room for their last sample
        final = {lane: self._end(lane) for lane in arriving}
        if self.damped is not None:
            for lane, phases in final.items():
                self.watch.judge(lane, self.clock, self.couplings[lane], phases, self.damped[:, ERROR, lane])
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
            self.paths[lane] = BrownianPath(
                random, self.paces[lane, self.own], self.equation.noise, self.step
            )

    def _run(self, steps: int, tape: Tape, slots: int) -> int:
        """Take up to this many steps: as far as the formulas and the noise in hand last."""
        if self._overdue():
            steps = 0
        elif self.clock < PULLS - 1:
            steps = 1
            self._prepare_early_step(self.clock + 1)
        kicks = self.kicks[:0]
        if self.noisy and self.clock >= 0 and steps:
            if self.kicks_used == len(self.kicks):
                blocks = [next(path.blocks) for path in self.paths.values()]
                self.kicks, self.kicks_used = (
                    np.zeros((len(blocks[0]), *self.state.phases.shape), np.float32),
                    0,
                )
                for lane, block in zip(self.paths, blocks, strict=True):
                    self.kicks[:, self.equation.kicked, lane] = block
            kicks = self.kicks[self.kicks_used :]
            steps = min(steps, len(kicks))
        # Stops are worked through in batches that stay in the cache.
        places = self.stops[self.stopped :][: max(STOPPED_VALUES // self.equation.rows, 1)]
        if self.stopped + len(places) < len(self.stops):
            steps = min(steps, math.ceil(places[-1]) - self.clock)
        before, clocks = self.clock, np.unique(np.ceil(places[places <= self.clock + steps]).astype(np.int64))
        stills = Stills(clocks, np.empty((len(clocks), PULLS + 2, self.equation.rows)))
        model = (self.instant, self.past, self.rules, self.damped, self.state, kicks)
        self.clock, slots = take_steps(
            *model, before, steps, tape, self.sampling, stills, slots, self.shares, (0,) * self.lanes
        )
        self.kicks_used += (self.clock - before) * bool(len(kicks))
        if len(places := places[places <= self.clock]):
            self._stop(places, stills)
        return slots

    def _overdue(self) -> bool:
        """Whether a stop has been passed, as when one step holds more than a batch."""
        return self.stopped < len(self.stops) and self.stops[self.stopped] <= self.clock

    def _prepare_early_step(self, clock: int) -> None:
        """The first steps have fewer pulls behind them, and so formulas of lower order."""
        state = self.state
        if clock:
            state.formulas[0, 1 : clock + 1] = _adams(-1, 0, clock)
            state.formulas[1, : clock + 1] = _adams(0, 1, clock + 1)
        if clock and self.past and self.damped is None:
            ring = self.past.ring
            if clock == 1:
                self.first_waves = ring[:, 0].copy()
            cosine, sine = self.first_waves.swapaxes(0, 1)
            turn = (KINK_SHARES[clock] * state.gains * state.pulls[:, 0])[self.own]
            turn = turn.repeat(self.equation.stride, axis=0) * self.orders[:, None]
            mended = np.stack([cosine - turn * sine, sine + turn * cosine], axis=1)
            ring[:, 0] = ring[:, self.depth] = mended

    def _stop(self, places: NDArray[np.float64], stills: Stills) -> None:
        """Hand on the states at these times, in steps."""
        clocks = np.ceil(places).astype(np.int64)
        values = stills.values[stills.clocks.searchsorted(clocks)].swapaxes(0, 1)
        phases, pulls = self._between(0, clocks, (clocks - places)[:, None], values)
        self.keep(slice(self.stopped, self.stopped + len(places)), self._arrival(phases, pulls, np.nan, 0))
        self.stopped += len(places)

    def _end(self, lane: int) -> NDArray[np.float64]:
        """Note the arrival. Returns the phases."""
        state, clock, (duration, first_clock) = self.state, self.clock, self.legs.pop(lane)
        slots = [*((clock - age) % PULLS for age in range(PULLS)), PULLS]
        values = np.vstack([state.pulls[:, slots, lane].T, state.phases[:, lane]])[:, None]
        share = float(clock - self.sampling.ends[lane])
        (phases,), (pulls,) = self._between(lane, np.array([clock]), share, values)
        lead = np.zeros(len(phases))
        if slowed := self.slowed.get(lane):
            slowed.catch_up(phases, duration)
            lead = slowed.lead
        self.arrivals[lane] = self._arrival(phases + lead, pulls, duration, clock - first_clock)
        return phases[self.own]

    def _between(
        self, lane: int, clocks: NDArray[np.int64], shares: Any, values: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The variables and their pulls, at these ``shares`` of a step before the ``clocks``.

        ``values`` are those of ``Stills``, with its first two axes swapped. The way back from the grid is
        along the corrector's polynomial.
        """
        state, kicked, points = self.state, self.equation.kicked, min(self.clock + 1, PULLS)
        *pulls, predicted, phases = values

        def weighed(weights: list[Any], newest: NDArray[np.float64]) -> NDArray[np.float64]:
            return sum(map(operator.mul, pulls[1:], weights[1:]), newest * weights[0]) * state.gains[:, lane]

        if self.damped is not None:
            phases = phases + way_back(self.damped[..., lane], shares)
        else:
            phases = phases - shares * state.turns[:, lane] - weighed(_adams(0, shares, points), predicted)
            if self.noisy and np.any(shares):
                kicks = self.kicks[self.kicks_used - 1 - (self.clock - clocks), :, lane][:, kicked]
                phases[:, kicked] -= self.paths[lane].still_to_come(clocks, np.ravel(shares), kicks)
        return phases, weighed(lagrange(shares, points), pulls[0]) / (self.step * self.paces[lane])

    def _arrival(
        self, values: NDArray[np.float64], pulls: NDArray[np.float64], time: float, steps: int
    ) -> Arrival:
        phases, states = self.equation.split(values)
        rates = self.equation.velocities(pulls[..., self.own], states)
        return Arrival(phases, rates, states, time, steps, self.step)


def _adams(start: float, end: Any, points: int) -> list[Any]:
    """The weights on values at 0, 1, … that integrate their polynomial, by Simpson's rule."""
    at = zip(*(lagrange(x, points) for x in (start, (start + end) / 2, end)), strict=True)
    return [(first + 4 * middle + last) * (end - start) / 6 for first, middle, last in at]


def _snapped(places: Any) -> Any:
    """Times in steps. Those that miss the grid only by rounding are put on it."""
    nearest = np.rint(places)
    return np.where(np.abs(places - nearest) <= 1e-13 * nearest, nearest, places)


def _lanes_for(journeys: int) -> int:
    return next((count for count in LANE_COUNTS if count >= journeys), LANE_COUNTS[-1])


def _waves(phases: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cosines and sines on a last axis. NumPy's complex exponential rounds alike on all processors."""
    return np.exp(1j * phases).view(float).reshape(-1, 2)
