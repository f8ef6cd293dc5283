"""Relaxation to a stationary state, and the time averages over it, a window at a time."""

import math
import warnings
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from kuranet.curve import modulus
from kuranet.simulation.frame import Frame
from kuranet.simulation.legs import Arrival, Leg
from kuranet.simulation.measures import Measures
from kuranet.simulation.observer import Observer, Vector
from kuranet.simulation.recorders.order import GlobalOrder
from kuranet.simulation.settings import OPEN_STEPS, TREND_WINDOWS
from kuranet.simulation.statistics import has_trend
from kuranet.simulation.windows import Average, Framed, Window

# Phases are at rest if they move less than this in a window, in radians: against each other, and the frame.
STILL, AT_REST = 1e-3, 0.01
# A state at rest has no standard error for a step's error to hide in. Strict steps cost little there.
RESTING_TOLERANCE = 1e-5
# Nodes of one frequency and phase never part by themselves, even where that state is unstable. So each
# coupling begins by moving every phase by up to this many radians, unless the phases are random.
NUDGE = 0.01
# Samples are drawn closer if R(t) changes by more than this between them.
LARGEST_JUMP = 0.05
# Blocks of windows grow by this factor while slow motion leaves errors of this size in a measure, ...
GROWTH, ROUGH = 4, 0.025
# ... as long as an average then visits no more than this many edges, which takes about a second.
AFFORDABLE = 5e8


class Run:
    """One journey's progress: it goes from coupling to coupling, keeping its phases."""

    def __init__(self, observer: Observer, given: Vector | None, random: np.random.Generator) -> None:
        """Without ``given`` phases, the start is the one that the settings name."""
        self.observer, self.settings, self.random = observer, observer.settings, random
        nodes = observer.model.network.nodes
        if given is not None:
            self.phases, self.shaking = given, NUDGE / 100  # the caller means these very phases
        elif self.settings.start != "random":
            self.phases, self.shaking = np.zeros(nodes), NUDGE
        else:
            self.phases, self.shaking = random.uniform(0, 2 * np.pi, nodes), 0.0
        self.frame, self.rates = Frame(observer, self.phases, None), observer.early_rates
        self.started, self.clock, self.step = False, 0.0, np.nan
        self.states: Vector | None = None

    def measure(self, coupling: float) -> Generator[Leg, Arrival, dict[str, Any]]:
        """Ask for windows until r is stationary and its average is precise enough, or a cap is reached."""
        settings = self.settings
        average, window = yield from self.relax(coupling, settings.transient)
        if settings.duration:
            return (yield from self._average_for(settings.duration, window))
        target, influence, aimed = settings.target_error, self.observer.influence, False
        waited = self.windows
        while self.steps_left(fixed=False) > 0:
            if window and window.at_rest and window.framed:
                return self._row(self._measures(Average().add(window)), stationary=True, exact=True)
            count, rest = divmod(len(average.framed.r), block := average.block)
            if count >= settings.min_averaging_windows and not rest:
                stationary = not average.drifts(target)
                patient = settings.transient is None and waited < settings.max_relaxation_windows
                # Larger blocks must not multiply the cost of waiting as well.
                patient &= block == 1 or self._can_afford(self.time / 2)
                done = count >= settings.max_averaging_windows or (stationary and average.precise(target))
                rough = (done or not stationary) and average.unfinished(influence) > max(ROUGH, target)
                rough |= done and average.roughness() > max(ROUGH, 2 * target)
                if patient and rough and self._can_afford(GROWTH * average.time):
                    average = Average(GROWTH * block)
                elif patient and not stationary:
                    average = Average(block)
                elif done:
                    found = self._measures(average)
                    if aimed or not (aimed := self._aim(found)):
                        return self._row(found, stationary and not rough)
                    average.framed = Framed()
            window = yield from self._window(self.duration, fixed=False, averaging=True)
            average.add(window)
            waited += len(average.global_r) % average.block == 0
        return self._row(self._measures(average), stationary=False)

    def _average_for(self, duration: float, last: Window | None) -> Generator[Leg, Arrival, dict[str, Any]]:
        """A fixed duration cannot start over, so the frame is checked before it and halfway through."""
        average, count = Average(), round(duration / self.duration)
        if last and last.time and self._knows_frame():
            self._aim(self._measures(Average().add(last)))
        for index in range(count):
            if index == count // 2 and self._aim(self._measures(average)):
                average.framed = Framed()
            window = yield from self._window(self.duration, fixed=True, averaging=True)
            average.add(window)
            if window.time < self.duration:
                warnings.warn("max_steps has cut the duration short at some couplings", stacklevel=1)
                return self._row(self._measures(average), stationary=False)
        return self._row(self._measures(average), not average.drifts(self.settings.target_error))

    def _can_afford(self, time: float) -> bool:
        network, steps = self.observer.model.network, self.steps * time / self.time
        # A node costs about as much as 20 edges, a step itself as 1000, and a window as 200,000.
        visits = steps * (network.edges + 20 * network.nodes + 1000) + 2e5 * time / self.duration
        return visits < AFFORDABLE and 2 * steps < self.steps_left(fixed=False)

    def _knows_frame(self) -> bool:
        """Without a stretch before it, the first window has no estimate of Ω to go by."""
        return self.time >= self.duration / 2

    def relax(
        self, coupling: float, transient: float | None
    ) -> Generator[Leg, Arrival, tuple[Average, Window | None]]:
        """Take up a coupling, and run for the ``transient`` or else until r has no trend.

        Returns the windows that count already, as far back as they agree, and the last one.
        """
        observer, settings, average, window = self.observer, self.settings, Average(), None
        self.coupling, self.time, self.steps, self.open_steps = coupling, 0.0, 0, 0
        self.windows, self.calm, self.frame = 0, False, Frame(observer, self.phases, self.frame)
        self.duration, self.resolution = observer.time_scales(coupling)
        size, self.shaking = self.shaking if coupling else 0.0, NUDGE
        self.nudge = self.random.uniform(-size, size, len(self.phases)) if size else None
        if transient is not None:
            last = min(self.duration, transient / 2)
            for duration in filter(None, (transient / 2, transient / 2 - last, last)):
                window = yield from self._window(duration, fixed=True)
            return average, window and replace(window, at_rest=False)
        history: list[Any] = []
        while True:
            window = yield from self._window(self.duration, fixed=False)
            # The first window had no estimate of Ω yet.
            history = [*history, window.r][-TREND_WINDOWS:] if self.windows > 1 else []
            earlier = average.framed.r
            if not window.framed or not earlier or abs(window.r - earlier[0]) > settings.target_error:
                average = Average()
            average.add(window)
            relaxed = len(history) == TREND_WINDOWS and not has_trend(history, 2, settings.target_error)
            out_of_time = self.windows >= settings.max_relaxation_windows or self.steps_left(False) <= 0
            if relaxed or out_of_time or window.at_rest:
                return average if window.framed else Average(), window

    def steps_left(self, fixed: bool) -> float:
        """For the next leg. A ``fixed`` time is cut short only by a limit that the user has set."""
        if self.settings.max_steps is not None:
            return self.settings.max_steps - self.steps
        return np.inf if fixed else OPEN_STEPS - self.open_steps

    def onward(self, duration: float, fixed: bool) -> Leg:
        """The next leg. Whoever asks for it must run it."""
        nudge, self.nudge = self.nudge, None
        if nudge is not None:
            self.phases = self.phases + nudge
        started, self.started = self.started, True
        return Leg(
            self.coupling,
            duration,
            phases=None if started else self.phases,
            random=None if started else self.random,
            nudge=nudge if started else None,
            resolution=self.resolution,
            rates=self.observer.notable(self.rates, self.duration, self.resolution),
            turn=self.observer.turn,
            max_steps=self.steps_left(fixed),
            tolerance=RESTING_TOLERANCE if self.calm else np.inf,
            frame=self.frame.rate,
            pattern=self.frame.pattern,
        )

    def _window(
        self, duration: float, fixed: bool, averaging: bool = False
    ) -> Generator[Leg, Arrival, Window]:
        observer, leg, known = self.observer, self.onward(duration, fixed), self._knows_frame()
        start, arrival = self.phases, (yield replace(leg, settling=not (self.windows or averaging)))
        self.phases, self.step, self.clock = arrival.phases, arrival.step, self.clock + arrival.time
        self.states = arrival.states
        self.time, self.steps = self.time + arrival.time, self.steps + arrival.steps
        self.windows, self.open_steps = self.windows + 1, self.open_steps + arrival.steps * (not fixed)
        records, time, noise = arrival.records, arrival.time or np.inf, observer.noise
        self.rates = rates = (arrival.phases - start) / time
        phasors = self.frame.follow(arrival, rates, duration, held=averaging and known)
        fields = observer.fields(phasors, self.frame.rate)
        if self.windows > 1 and not noise:
            gap = GlobalOrder.gap_for(LARGEST_JUMP, records["order"] / time)
            if gap < min(self.resolution, time / max(arrival.steps, 1)):
                # By halves, so that the last digits of R have no say in the steps.
                self.resolution /= 2 ** math.ceil(math.log2(self.resolution / gap))
        parting = 0.0 if noise else float(np.abs(rates - rates[observer.twins]).max() * duration)
        leading = np.sort(rates[self.frame.leaders] if arrival.time else rates)
        drifts = (rates - leading[len(leading) // 2]) * duration
        still = np.abs(drifts).max() < STILL and np.abs(rates - leg.frame).max() * duration < AT_REST
        # A rule's states or its time may yet move phases that are still.
        at_rest = self.calm and still and arrival.time == duration and observer.equation.plain
        self.calm = not noise and bool(np.ptp(rates) * duration < 1)
        return Window(
            arrival.phases - start,
            arrival.time,
            {name: records[name] for name in observer.measured},
            [part for name, one in observer.measured.items() for part in one.watched(records[name] / time)],
            np.sqrt((arrival.states[: len(observer.equation.named)] ** 2).mean(axis=1)).tolist(),
            records.get("glimpses", []),
            phasors,
            observer.influence * self.frame.leaders,
            fields,
            float(modulus(fields).sum() / observer.total_weight),
            self.frame.rate if self.frame.followed else None,
            drifts,
            parting,
            at_rest,
            framed=known and not self.frame.moved,
        )

    def _measures(self, average: Average) -> Measures:
        coupling = self.observer.equation.scales(self.coupling, self.states, self.clock).coupling
        return Measures(self.frame, coupling, average, self.duration)

    def _aim(self, found: Measures) -> bool:
        return self.frame.aim(found.cohering, self.phases, found.rates, found.time)

    def _row(self, found: Measures, stationary: bool, exact: bool = False) -> dict[str, Any]:
        return found.row(stationary, exact, time=self.time, steps=self.steps, step=self.step)
