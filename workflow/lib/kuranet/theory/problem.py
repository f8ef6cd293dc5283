"""The checked arguments of one prediction, as every theory receives them."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.curve import Curve
from kuranet.distributions import Distribution, Floats, as_distribution, robust_mean
from kuranet.model import Model
from kuranet.network import Network
from kuranet.theory.fixed_point import Solution
from kuranet.theory.pendulum import Pendulums
from kuranet.theory.phasor import mean_phasor
from kuranet.theory.steps import Flags, States


@dataclass(frozen=True, eq=False)
class Problem:
    """A model, the couplings at which to solve it, and the solver's settings.

    ``sets`` has the positions of each set's nodes. With inertia, ``held`` marks the nodes that are locked
    before a coupling is set. By default none is.
    """

    model: Model
    couplings: Floats
    seed: np.random.SeedSequence
    tolerance: float
    max_iterations: int
    held: Flags | None = None
    sets: dict[Hashable, NDArray[np.intp]] = field(default_factory=dict)

    @property
    def network(self) -> Network:
        """The model's network."""
        return self.model.network

    @property
    def frequencies(self) -> Floats:
        """ω_n, or nothing where only a distribution was given."""
        return np.empty(0) if self.model.frequencies is None else self.model.frequencies

    @property
    def spread(self) -> bool:
        """False if the frequencies are all equal and no distribution stands in for them."""
        stated = self.model.distribution is not None
        return stated or not self.frequencies.size or bool(np.ptp(self.frequencies))

    @cached_property
    def centre(self) -> float:
        """The frequency that the paper shifts to 0."""
        stated = self.model.distribution
        return robust_mean(self.frequencies) if stated is None else stated.centre

    @cached_property
    def distribution(self) -> Distribution:
        """The stated g(ω), or else an estimate from the frequencies, or with neither the paper's parabola."""
        return self.model.distribution or as_distribution(None, self.model.frequencies)

    @cached_property
    def pendulums(self) -> Pendulums | None:
        """The nodes, if any has inertia."""
        masses = self.model.inertia
        held = np.zeros(len(masses), bool) if self.held is None else self.held
        return Pendulums(masses, held) if masses.any() else None

    def response(self, detunings: Floats, ranges: Floats) -> States:
        """Each node's mean of e^{iθ} in a steady field."""
        if self.pendulums:
            return self.pendulums.phasors(detunings, ranges)
        return mean_phasor(detunings, ranges, self.model.diffusion)

    def limits(self, ranges: Floats) -> Floats:
        """The largest detuning at which each node locks to a field of this strength."""
        return self.pendulums.limits(ranges) if self.pendulums else ranges

    def columns(
        self, r: Floats, residual: ArrayLike = 0.0, iterations: ArrayLike = 0
    ) -> dict[str, NDArray[Any]]:
        """The columns that all theories share. The defaults are those of a closed form."""
        residuals = np.where(np.isfinite(r), residual, np.nan)
        return {
            "coupling": self.couplings,
            "r": r,
            "converged": residuals <= self.tolerance,
            "residual": residuals,
            "iterations": np.full(len(r), iterations, dtype=np.int64),
        }

    def columns_of(self, solution: Solution, fields: States, phasors: States) -> dict[str, NDArray[Any]]:
        """Those of a solve for the ``fields`` z_n, with R from the nodes' means of e^{iθ}."""
        columns = self.columns(self.network.order_parameter(fields), solution.residual, solution.iterations)
        return columns | {"global_r": np.abs(phasors.mean(axis=1))}

    def near_onset(self, eta: float, onset: float) -> Curve:
        """The square-root law of Eqs. (16), (20), (26) and (30), which is 0 up to the coupling ``onset``."""
        g, ratio = self.distribution, np.maximum(self.couplings / onset, 1)
        squared = eta / (g.alpha * g.k0**2) * (ratio - 1) * ratio**-3.0
        return Curve(self.columns(np.sqrt(np.where(ratio > 1, squared, 0))))
