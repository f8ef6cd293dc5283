"""The closure for C_nm = ⟨e^{i(θ_n − θ_m)}⟩ at one coupling, as docs/reference/theories.md states it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.distributions import Floats

Matrix = NDArray[np.complexfloating[Any, Any]]


@dataclass(frozen=True, eq=False)
class Closure:
    """``weights`` is k A / 2 and ``detunings`` is ω less a common rate, whose lag the weights carry."""

    weights: Matrix
    delays: Floats | None
    detunings: Floats
    noise: Floats

    @property
    def spread(self) -> float:
        """Half the width of the frequencies, without their tails."""
        return float(np.ptp(np.percentile(self.detunings, [15, 85])) / 2)

    def in_own_unit(self) -> tuple["Closure", float]:
        """With a typical node's rates at about 1, and the unit that puts them there."""
        inputs = np.abs(self.weights).sum(axis=1)
        typical = np.median(inputs[inputs > 0]) if inputs.any() else 0
        unit = float(typical + self.spread + np.median(self.noise)) or 1.0
        delays = None if self.delays is None else self.delays * unit
        return Closure(self.weights / unit, delays, self.detunings / unit, self.noise / unit), unit

    def rates(self, pulls: Matrix) -> Floats:
        """ν, less the common rate."""
        return self.detunings - 2 * pulls.imag

    def couplings(self, pulls: Matrix) -> Matrix:
        """B."""
        if self.delays is None:
            return self.weights
        return self.weights * np.exp(-1j * (self.delays * self.rates(pulls)))


@dataclass(frozen=True, eq=False)
class State:
    """A guess of C and of the ``pulls`` a, with every node's noise raised to at least ``floor``."""

    closure: Closure
    coherence: Matrix
    pulls: Matrix
    floor: float

    @cached_property
    def couplings(self) -> Matrix:
        """B."""
        return self.closure.couplings(self.pulls)

    @cached_property
    def implied_pulls(self) -> Matrix:
        """The a that C gives."""
        return np.vecdot(self.couplings, self.coherence)

    @cached_property
    def sources(self) -> tuple[Floats, Floats]:
        """D − s, and its derivative by Re a."""
        noise, held = np.maximum(self.closure.noise, self.floor), np.maximum(self.pulls.real, 0)
        share = np.divide(noise, noise + held, out=np.zeros_like(held), where=noise > 0)
        return noise * (1 + share) / 2, np.where(held > 0, -(share**2) / 2, 0)

    @cached_property
    def generator(self) -> Matrix:
        """L."""
        return self.couplings + np.diag(1j * self.closure.detunings - self.pulls - self.sources[0])

    @cached_property
    def drift(self) -> Matrix:
        """L C + C L† + 2 diag(D − s). Given a unit diagonal of C, its own diagonal is the error of Re a."""
        half = self.generator @ self.coherence + np.diag(self.sources[0])
        return half + half.conj().T

    @cached_property
    def mismatch(self) -> Floats:
        """The error of Im a."""
        return (self.implied_pulls - self.pulls).imag

    @cached_property
    def residual(self) -> float:
        """The largest error in any of the equations."""
        return float(np.maximum(np.abs(self.drift).max(), np.abs(self.mismatch).max()))

    @cached_property
    def error(self) -> float:
        """The root mean square, over nodes, of the errors in a node's equations."""
        squares = np.vdot(self.drift, self.drift).real + self.mismatch @ self.mismatch
        return float(np.sqrt(squares / len(self.pulls)))
