"""Relaxation to a stationary state, and the time averages over it, a window at a time."""

import math
import warnings
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.curve import modulus
from kuranet.simulation.frame import WORTHWHILE, Frame
from kuranet.simulation.legs import Arrival, Leg
from kuranet.simulation.observer import Observer, Vector
from kuranet.simulation.recorders.order import GlobalOrder
from kuranet.simulation.settings import OPEN_STEPS, TREND_WINDOWS
from kuranet.simulation.statistics import has_trend, standard_error
from kuranet.simulation.windows import Average, Framed, Window

# Phases that move less than this against the frame in a window, in radians, are at rest.
AT_REST = 0.01
# A state at rest has no standard error for a step's error to hide in. Strict steps cost little there.
RESTING_TOLERANCE = 1e-5
# Nodes of one frequency and phase never part by themselves, even where that state is unstable. So each
# coupling begins by moving every phase by up to this many radians, unless the phases are random.
NUDGE = 0.01
# Samples are drawn closer if R(t) changes by more than this between them.
LARGEST_JUMP = 0.05


class Run:
    """One journey's progress: it goes from coupling to coupling, keeping its phases."""

    def __init__(self, observer: Observer, given: Vector | None, random: np.random.Generator) -> None:
        """Without ``given`` phases, the start is the one that the settings name."""
        self.observer, self.settings, self.random = observer, observer.settings, random
        nodes = observer.model.network.nodes
        if given is not None:
            self.phases, self.shaking = given, NUDGE / 100  # the caller means these very phases
        elif self.settings.start == "equal":
            self.phases, self.shaking = np.zeros(nodes), NUDGE
        else:
            self.phases, self.shaking = random.uniform(0, 2 * np.pi, nodes), 0.0
        self.frame, self.rates = Frame(observer, self.phases, None), observer.detunings
        self.started, self.clock, self.step = False, 0.0, np.nan

    def measure(self, coupling: float) -> Generator[Leg, Arrival, dict[str, Any]]:
        """Ask for windows until r is stationary and its average is precise enough, or a cap is reached."""
        settings = self.settings
        average, window = yield from self.relax(coupling, settings.transient)
        if settings.duration:
            return (yield from self._average_for(settings.duration, window))
        target, aimed = settings.target_error, False
        while self.steps_left(fixed=False) > 0:
            if window and window.at_rest:
                return self._results(Average().add(window), stationary=True, exact=True)
            if (count := len(average.framed.r)) >= settings.min_averaging_windows:
                stationary = not average.drifts(target)
                patient = settings.transient is None and self.windows < settings.max_relaxation_windows
                if patient and not stationary:
                    average = Average()
                elif count >= settings.max_averaging_windows or (stationary and average.precise(target)):
                    groups = self._groups(average)
                    if aimed or not self._aim(average, groups):
                        return self._results(average, stationary, groups)
                    average, aimed = Average(), True
            window = yield from self._window(self.duration, fixed=False, averaging=True)
            average.add(window)
        return self._results(average, stationary=False)

    def _average_for(self, duration: float, last: Window | None) -> Generator[Leg, Arrival, dict[str, Any]]:
        """A fixed duration cannot start over, so the frame is checked before it and halfway through."""
        average, count = Average(), round(duration / self.duration)
        if last and last.time and self._knows_frame():
            before = Average().add(last)
            self._aim(before, self._groups(before))
        for index in range(count):
            if index == count // 2 and self._aim(average, self._groups(average)):
                average.framed = Framed()
            window = yield from self._window(self.duration, fixed=True, averaging=True)
            average.add(window)
            if window.time < self.duration:
                warnings.warn("max_steps has cut the duration short at some couplings", stacklevel=1)
                return self._results(average, stationary=False)
        return self._results(average, not average.drifts(self.settings.target_error))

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
            rates=self.observer.notable(self.rates, self.duration),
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
        start, arrival = self.phases, (yield leg)
        self.phases, self.step, self.clock = arrival.phases, arrival.step, self.clock + arrival.time
        self.time, self.steps = self.time + arrival.time, self.steps + arrival.steps
        self.windows, self.open_steps = self.windows + 1, self.open_steps + arrival.steps * (not fixed)
        records, time, noise = arrival.records, arrival.time or np.inf, observer.model.noise
        self.rates = rates = (arrival.phases - start) / time
        phasors = self.frame.follow(arrival, rates, duration, held=averaging and known)
        fields = observer.fields(phasors, self.frame.rate)
        if self.windows > 1 and not noise:
            gap = GlobalOrder.gap_for(LARGEST_JUMP, records["order"] / time)
            if gap < min(self.resolution, time / max(arrival.steps, 1)):
                # By halves, so that the last digits of R have no say in the steps.
                self.resolution /= 2 ** math.ceil(math.log2(self.resolution / gap))
        parting = 0.0 if noise else float(np.abs(rates - rates[observer.twins]).max() * duration)
        still = np.abs(rates - leg.frame).max() * duration < AT_REST and parting < NUDGE / 100
        at_rest = self.calm and still and arrival.time == duration
        self.calm = not noise and bool(np.ptp(rates) * duration < 1)
        return Window(
            start,
            arrival.time,
            {name: records[name] for name in observer.measured},
            records.get("glimpses", []),
            phasors,
            observer.influence * self.frame.leaders,
            fields,
            float(modulus(fields).sum() / observer.total_weight),
            self.frame.rate if self.frame.followed else None,
            parting,
            at_rest,
            framed=known and not self.frame.moved,
        )

    def _advances(self, average: Average) -> Vector:
        return self.phases - (self.phases if average.start is None else average.start)

    def _groups(self, average: Average) -> NDArray[np.int32]:
        advances = self._advances(average)
        return self.observer.groups(self.coupling, advances, average.time or np.nan, average.glimpses)

    def _cohering(self, average: Average, groups: NDArray[np.int32]) -> NDArray[np.bool_]:
        """The nodes that are in a group, or that have sustained a steady common field while they slip."""
        if average.framed.tracked_rate() is None:
            return groups >= 0
        advances = self._advances(average) * (self.duration / average.time)
        held = self.observer.groups(self.coupling, advances, self.duration, []) >= 0
        return (groups >= 0) | (held & self.frame.leaders)

    def _aim(self, average: Average, groups: NDArray[np.int32]) -> bool:
        rates = self._advances(average) / average.time
        return self.frame.aim(self._cohering(average, groups), self.phases, rates, average.time)

    def _results(
        self, average: Average, stationary: bool, groups: NDArray[np.int32] | None = None, exact: bool = False
    ) -> dict[str, Any]:
        observer, frame, time, advances = (
            self.observer,
            self.frame,
            average.time or np.nan,
            self._advances(average),
        )
        groups = self._groups(average) if groups is None else groups
        cohering, rates, omega = self._cohering(average, groups), advances / time, np.nan
        if self.coupling and np.ptp(advances) < np.pi:
            cohering[:] = bool(average.time)  # such as a lone node that its own loop holds
        if cohering.any():
            leaders, omega = frame.lead(rates, time, observer.influence * cohering)
            # Nodes that slip now and then fall behind the field that they follow.
            tracked = average.framed.tracked_rate()
            if tracked is not None and (leaders & frame.leaders).any():
                omega = tracked
        # If the lead passed to another group too late, r is not of the group that Ω is.
        stationary = stationary and frame.shortfall(cohering, rates, time) < 2 * WORTHWHILE
        locked = observer.keep_pace(rates, omega, time)
        fields = np.broadcast_to(
            average.framed.fields * (1 / (average.framed.time or np.nan)), advances.shape
        )
        results = {
            "r": modulus(fields).sum() / observer.total_weight,
            "converged": stationary,
            "standard_error": 0.0 if exact else standard_error(average.framed.r),
            "omega": observer.centre + omega,
            "stationary": stationary,
            "time": self.time,
            "averaging_time": average.time,
            "steps": self.steps,
        }
        for name, recorder in observer.measured.items():
            results |= recorder.measures(average.sums.get(name, np.zeros(recorder.shape)) / time)
        results |= {
            "global_r_error": 0.0 if exact else standard_error(average.global_r),
            "locked_share": (locked & (groups >= 0)).mean(),
            "groups": int(groups.max()) + 1,
            "grouped_share": (groups >= 0).mean(),
            "fields": fields,
            "mean_frequencies": observer.centre + rates,
            "locked": locked,
            "node_groups": groups,
        }
        return results if np.isnan(self.step) else results | {"step": self.step}
