"""The steps that a simulation needs at most, from the scales of its model."""

from dataclasses import dataclass, replace
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.distributions import named_distribution
from kuranet.generators import Family
from kuranet.model import Model
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import in_radians
from kuranet.simulation.settings import OPEN_STEPS, SimulationSettings, spread_of

# A recording's default length, in units of the time in which typical phases drift apart by a radian.
DRIFT_TIMES = 100


def recorded_time(asked: float | None, settings: SimulationSettings, drift: float) -> float:
    """How long a recording lasts. ``drift`` is the rate at which typical phases move apart."""
    return asked or settings.duration or float(f"{DRIFT_TIMES / (drift or 1):.2g}")


@dataclass(frozen=True)
class Scales:
    """``unit`` is k_c, and the inputs are a node's sum of |A|.

    ``spread`` is the frequencies' ``spread_of``, and ``detuning`` the farthest that one is from their middle.
    ``uncancelled`` is the share of a node's input that signs and lags leave, which an adaptive step follows.
    """

    unit: float
    mean_input: float
    largest_input: float
    spread: float
    detuning: float
    noise: float
    longest_delay: float
    uncancelled: float = 1.0

    @classmethod
    def of_model(cls, model: Model, unit: float | None) -> "Scales":
        inputs, rates = abs(model.network.matrix).sum(axis=1), np.asarray(model.frequencies)
        longest = 0 if model.network.delays is None else model.network.delays.data.max()
        found = (
            unit or 0,
            inputs.mean(),
            inputs.max(),
            spread_of(rates),
            abs(rates - np.median(rates)).max(),
        )
        return cls(*map(float, (*found, model.noise, longest)))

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
        spread, detuning = 0.7 * rates["width"], tail * rates["width"]
        return cls(unit, weight * degree, weight * hub, spread, detuning, noise, longest, kept)

    def steps(self, couplings: NDArray[Any], settings: SimulationSettings, fixed: bool) -> NDArray[Any]:
        """Of a sweep, at each of these absolute couplings. Noise and delays take ``fixed`` steps."""
        pull, least = couplings * self.mean_input, max(self.spread, self.noise)
        window = settings.window / np.where(least + pull, np.maximum(least, pull / 100), 1)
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
        pull = couplings.max() * self.mean_input
        time = recorded_time(record["duration"], settings, self.spread + self.noise or pull)
        # A fixed duration is the recording itself, and is not run before it.
        time += (record["transient"] or 0) - (settings.duration or 0)
        before = self.steps(couplings, replace(settings, shortcuts=False), fixed)
        return before + time * self.rate(couplings, self.detuning, settings, fixed)

    def rate(self, couplings: NDArray[Any], detuning: Any, settings: SimulationSettings, fixed: bool) -> Any:
        """Steps in a unit of time."""
        if settings.step:
            return np.full(len(couplings), settings.refinement / settings.step)
        tighter = max(1e-5 / (settings.tolerance or min(settings.target_error, 1e-3) / 100), 1)
        a_radian = 5 * tighter ** (1 / 3) if fixed else 1.5 * tighter ** (1 / 5)
        pull = couplings * self.largest_input * (1 if fixed else self.uncancelled)
        return settings.refinement * a_radian * (pull + detuning + self.noise)
