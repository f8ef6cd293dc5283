"""The steps that a simulation needs at most, from the scales of its model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import sin, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.distributions import named_distribution
from kuranet.generators import Family
from kuranet.model import Model
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import in_radians
from kuranet.simulation.basins.settings import StabilitySettings
from kuranet.simulation.settings import (
    COASTING,
    NEGLIGIBLE_INERTIA,
    OPEN_STEPS,
    SimulationSettings,
    spread_of,
)

# A recording's default length, in units of the time in which typical phases drift apart by a radian.
DRIFT_TIMES = 100
# A drift below this share of the pull, as of round-off, sets no time.
NEGLIGIBLE_DRIFT = 1e-6


@dataclass(frozen=True)
class Scales:
    """``unit`` is k_c, the inputs are a node's sum of |A| over its γ, and ``noise`` is the mean of D/γ².

    ``spread`` is the free rates' ``spread_of``, and ``detuning`` the farthest that one is from their middle.
    ``uncancelled`` is the share of a node's input that signs and lags leave, which an adaptive step follows.
    ``kinds`` has a time m/γ and the largest input for each octave of those times, or nothing without inertia.
    ``towing`` is the share of its input with which lags make a synchronized group pull itself along.
    """

    unit: float
    mean_input: float
    largest_input: float
    spread: float
    detuning: float
    noise: float
    longest_delay: float
    uncancelled: float = 1.0
    kinds: Sequence[Sequence[float]] = ()
    towing: float = 0.0

    @classmethod
    def of_model(cls, model: Model, unit: float | None) -> "Scales":
        inputs, rates = abs(model.network.matrix).sum(axis=1) / model.damping, model.free_rates
        longest = 0 if model.network.delays is None else model.network.delays.data.max()
        # Only about their middle is the spread of equal rates exactly 0.
        rates = rates - np.median(rates)
        found = (unit or 0, inputs.mean(), inputs.max(), spread_of(rates), abs(rates).max())
        times = model.inertia / model.damping
        octaves = np.where(times > 0, np.frexp(times)[1], np.inf)
        alike = (octaves == octave for octave in np.unique(octaves) if times.any())
        kinds = [(float(times[nodes].mean()), float(inputs[nodes].max())) for nodes in alike]
        numbers: list[Any] = [*map(float, (*found, np.mean(model.phase_diffusion), longest))]
        towing = float(abs(model.network.matrix.sum().imag) / (model.network.total_weight or 1))
        return replace(cls(*numbers), kinds=kinds, towing=towing)

    @classmethod
    def of_family(cls, family: Family, source: Job) -> "Scales":
        """Typical of its draws, none of which exists yet."""
        nodes, degree = family.nodes, max(family.expected_edges / family.nodes, 1)
        hub = degree + 4 * sqrt(degree)
        if least := source["network"].get("minimum_degree"):
            hub = source["network"]["maximum_degree"] or sqrt(nodes * least)
        weights = {"nodes": 1 / nodes, "input": 1 / degree, "mean": nodes / degree}
        weight, noise = weights.get(source.get("normalize", ""), 1), source.get("noise", 0.0)
        # Signs and scattered lags can cancel all of λ but the radius of the bulk.
        kept = abs(2 * source["signs"]["positive"] - 1) if source["signs"] else 1
        kept *= np.sinc(source["lags"]["spread"] / np.pi) if source["lags"] else 1
        kept, rates = max(kept, 1 / sqrt(degree)), in_radians(source)
        k0 = named_distribution(rates).k0 if rates["width"] else 0
        tail = {"parabola": 1, "gaussian": 4}.get(rates["distribution"], nodes)
        unit = (k0 + 2 * noise) / (weight * kept * degree)
        delays = source.get("delays", {})
        longest = (
            source["network"]["diameter"] / delays["speed"] if "speed" in delays else sum(delays.values())
        )
        damping, inertia = source.get("damping", 1.0), source.get("inertia", 0.0)
        width, weight, noise = rates["width"] / damping, weight / damping, noise / damping**2
        kinds = [(inertia / damping, weight * hub)] if inertia else []
        inputs, towing = (
            (weight * degree, weight * hub),
            abs(sin(source["lags"]["mean"])) if source["lags"] else 0,
        )
        return cls(unit, *inputs, 0.7 * width, tail * width, noise, longest, kept, kinds, towing)

    @property
    def coasting(self) -> float:
        """The longest time m/γ."""
        return max((time for time, _ in self.kinds), default=0.0)

    def _held(self, rate: Any) -> Any:
        """How fast phases move under a pull or noise that would move them at this rate without inertia."""
        return rate / np.maximum(np.sqrt(rate * self.coasting), 1)

    def recorded_time(self, asked: float | None, settings: SimulationSettings, pull: float) -> float:
        """How long a recording lasts. ``pull`` is the strongest coupling times the mean input."""
        drift, pull = self.spread + self._held(self.noise), self._held(pull)
        drift = drift if drift > NEGLIGIBLE_DRIFT * pull else pull
        return asked or settings.duration or float(f"{DRIFT_TIMES / (drift or 1):.2g}")

    def steps(self, couplings: NDArray[Any], settings: SimulationSettings, fixed: bool) -> NDArray[Any]:
        """Of a sweep, at each of these absolute couplings. Noise and delays take ``fixed`` steps."""
        pull, least = self._held(couplings * self.mean_input), max(self.spread, self._held(self.noise))
        window = settings.window / np.where(least + pull, np.maximum(least, pull / 100), 1)
        window = np.maximum(window, settings.window * COASTING * self.coasting)
        window = np.minimum(window, (settings.duration or np.inf) / 8)
        windows = settings.max_relaxation_windows * (settings.transient is None)
        windows += settings.max_averaging_windows * (settings.duration is None)
        slowed = 30 * (least + pull) if settings.shortcuts else np.inf
        rate = self.rate(couplings, np.minimum(self.detuning, slowed), settings, fixed)
        given = (settings.transient or 0) + (settings.duration or 0)
        return rate * given + np.minimum(rate * window * windows, float(settings.max_steps or OPEN_STEPS))

    def recorded_steps(
        self, couplings: NDArray[Any], settings: SimulationSettings, fixed: bool, record: Job
    ) -> NDArray[Any]:
        """Of a recording and the relaxation before it, in which nothing is slowed."""
        time = self.recorded_time(record["duration"], settings, couplings.max() * self.mean_input)
        # A fixed duration is the recording itself, and is not run before it.
        time += (record["transient"] or 0) - (settings.duration or 0)
        before = self.steps(couplings, replace(settings, shortcuts=False), fixed)
        return before + time * self.rate(couplings, self.detuning, settings, fixed)

    def trial_stages(self, study: StabilitySettings) -> float:
        """The sums over the edges in a trial of basin stability that runs to its end."""
        rates = [study.rate_kick, self.detuning]
        for time, largest in self.kinds or [(0.0, self.largest_input)]:
            pull = study.coupling * largest
            rates.append(sqrt(pull / time) + 1 / time if time * pull >= NEGLIGIBLE_INERTIA else pull)
        return 6 * study.refinement * study.duration * max(rates)

    def rate(self, couplings: NDArray[Any], detuning: Any, settings: SimulationSettings, fixed: bool) -> Any:
        """Steps in a unit of time."""
        if settings.step:
            return np.full(len(couplings), settings.refinement / settings.step)
        tighter = max(1e-5 / (settings.tolerance or min(settings.target_error, 1e-3) / 100), 1)
        a_radian = 5 * tighter ** (1 / 3) if fixed else 1.5 * tighter ** (1 / 5)
        pull = couplings * self.largest_input * (1 if fixed else self.uncancelled)
        speed = pull + detuning + self.noise
        if self.kinds:
            # Nodes run on at couplings that could lock them, and adaptive steps then go by the samples.
            speed = self._swinging(couplings, np.where(speed, speed, 1), fixed) + detuning * (
                1 if fixed else 5
            )
        return settings.refinement * a_radian * speed

    def _swinging(self, couplings: NDArray[Any], fastest: Any, fixed: bool) -> Any:
        """What stands for pull and noise under inertia. Without it, the ``fastest`` rate would be this."""
        speeds = []
        for time, largest in self.kinds:
            kept, pull = time * fastest >= NEGLIGIBLE_INERTIA, couplings * largest
            swings = 1 + np.sqrt(pull * time)
            thermal = 4 * sqrt(self.noise * time)
            speeds.append(np.where(kept, (1.5 * swings**1.2 + thermal) / (time or 1), pull + self.noise))
        # Fixed steps have to follow a group that leaves their frame. A delay can act as any lag.
        towed = fixed * (1 if self.longest_delay else self.towing)
        return np.max(speeds, axis=0) + towed * couplings * self.mean_input
