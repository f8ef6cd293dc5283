"""The checked arguments of one prediction, as every theory receives them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.curve import Curve
from kuranet.distributions import Distribution, Floats, Measured, Parabola, robust_mean
from kuranet.network import Network


@dataclass(frozen=True, eq=False)
class Problem:
    """``frequencies`` is empty and ``stated`` (the caller's distribution) None where none was given."""

    network: Network
    couplings: Floats
    frequencies: Floats
    stated: Distribution | None
    seed: np.random.SeedSequence
    tolerance: float
    max_iterations: int

    @cached_property
    def centre(self) -> float:
        """The frequency that the paper shifts to 0."""
        return robust_mean(self.frequencies) if self.stated is None else self.stated.centre

    @cached_property
    def distribution(self) -> Distribution:
        """The stated g(ω), or else the paper's parabola unless the frequencies plainly contradict it."""
        if self.stated is not None:
            return self.stated
        if not self.frequencies.size or _could_be_parabolic(self.frequencies):
            return Parabola()
        return Measured(self.frequencies)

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

    def near_onset(self, eta: float, onset: float) -> Curve:
        """The square-root law of Eqs. (16), (20), (26) and (30), which is 0 up to the coupling ``onset``."""
        g, ratio = self.distribution, np.maximum(self.couplings / onset, 1)
        squared = eta / (g.alpha * g.k0**2) * (ratio - 1) * ratio**-3.0
        return Curve(self.columns(np.sqrt(np.where(ratio > 1, squared, 0))))


def _could_be_parabolic(frequencies: Floats) -> bool:
    """Whether the range fits the paper's parabola and the variance is within six standard errors of 1/5."""
    margin = np.exp(6 * np.sqrt(8 / 7 / len(frequencies)))
    return bool(np.ptp(frequencies) <= 2 and 1 / margin < 5 * frequencies.var() < margin)
