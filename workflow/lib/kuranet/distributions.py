"""Densities g(ω) of the natural frequencies, each symmetric about a single peak as the paper assumes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.checks.arguments import finite_vector, require_number, require_one_of, require_positive
from kuranet.errors import InputError

Floats = NDArray[np.float64]

EQUAL_FREQUENCIES = "all natural frequencies are equal, so any coupling above zero can synchronize them"


class Distribution(ABC):
    """A shape of unit width about 0, which subclasses define, moved to ``centre`` and scaled by ``width``."""

    centre: float
    width: float

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Independent natural frequencies."""
        return self.centre + self.width * self._sample(rng, size)

    def density(self, frequencies: ArrayLike) -> Floats:
        """g(ω)."""
        return self._density((np.asarray(frequencies, dtype=float) - self.centre) / self.width) / self.width

    def fda_integral(self, locking_range: ArrayLike) -> Floats:
        """The integral of Eq. (13), ∫ g(centre + z b) √(1 - z²) dz over |z| ≤ 1, at b = k r_m ≥ 0."""
        return self._integral(np.asarray(locking_range, dtype=float) / self.width) / self.width

    @property
    def k0(self) -> float:
        """k_0 = 2 / (π g(0)) of Eq. (14)."""
        return 2 / (np.pi * float(self.density(self.centre)))

    def noisy_k0(self, noise: float) -> float:
        """k_0 under white noise of intensity D: 2 / ∫ g(centre + ω) D / (D² + ω²) dω, or ``k0`` if D = 0."""
        if not noise:
            return self.k0
        # With ω = D e^s the integrand is g / cosh(s), whatever the ratio of D to the width.
        ratio, step = noise / self.width, 2.0**-11
        s = np.arange(-36 - max(np.log(ratio), 0), 36, step)
        return float(2 * self.width / (step * np.sum(self._density(ratio * np.exp(s)) / np.cosh(s))))

    @classmethod
    def fitted(cls, frequencies: ArrayLike) -> "Distribution":
        """The distribution of this kind that has the centre and width of these frequencies."""
        return Measured(frequencies)

    @property
    def alpha(self) -> float:
        """α = -π g''(0) k_0 / 16 of Eq. (16)."""
        return self._alpha() / self.width**2

    @abstractmethod
    def _sample(self, rng: np.random.Generator, size: int) -> Floats: ...

    @abstractmethod
    def _density(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _integral(self, b: Floats) -> Floats: ...

    @abstractmethod
    def _alpha(self) -> float: ...


@dataclass(frozen=True)
class _Parametric(Distribution):
    centre: float = 0.0
    width: float = 1.0

    def __post_init__(self) -> None:
        require_number("centre", self.centre)
        require_positive(width=self.width)

    @classmethod
    def fitted(cls, frequencies: ArrayLike) -> Self:
        """This shape with the centre and width of these frequencies."""
        return cls(*cls._estimate(_unequal(frequencies)))

    @staticmethod
    def _estimate(values: Floats) -> tuple[float, float]:
        centre, spread = robust_mean(values), _robust_spread(values)
        offsets = (values - centre) / spread
        inner = offsets[np.abs(offsets) <= 6]
        return centre, spread * float(inner.std() or offsets.std())


@dataclass(frozen=True)
class Parabola(_Parametric):
    """The paper's g(ω) = 3 (1 - ω²) / 4 on |ω| ≤ 1. ``width`` is the half-width of the support.

    >>> Parabola().alpha
    0.25
    """

    def _sample(self, rng: np.random.Generator, size: int) -> Floats:
        # Inverts the cubic CDF by iteration: the closed form's arcsin rounds differently on some processors.
        uniform, from_edge = rng.uniform(-1, 1, size), np.zeros(size)
        tails = 2 * (1 - np.abs(uniform))
        for _ in range(30):
            from_edge = np.sqrt(tails / (3 - from_edge))
        return np.copysign(1 - from_edge, uniform)

    @staticmethod
    def _estimate(values: Floats) -> tuple[float, float]:
        centre, deviation = _Parametric._estimate(values)
        return centre, 5**0.5 * deviation

    def _density(self, x: Floats) -> Floats:
        return 0.75 * np.maximum(1 - x * x, 0)

    def _integral(self, b: Floats) -> Floats:
        a = 1 / np.maximum(b, 1)  # the support ends at z = a
        a2, angle = a * a, np.arcsin(a)
        chord = a * np.sqrt(1 - a2)
        closed = 0.75 * (angle + chord - np.minimum(b, 50) ** 2 * (angle - chord * (1 - 2 * a2)) / 4)
        # The closed form cancels at large b, where the series in the moments is exact to rounding.
        return np.where(b < 50, closed, a * (1 - a2 * (1 / 10 + a2 * (3 / 280 + a2 / 336))))

    def _alpha(self) -> float:
        return 1 / 4


@dataclass(frozen=True)
class Gaussian(_Parametric):
    """The normal density. ``width`` is the standard deviation."""

    def _sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.standard_normal(size)

    def _density(self, x: Floats) -> Floats:
        return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)

    def _integral(self, b: Floats) -> Floats:
        from scipy.special import i0e, i1e

        return np.sqrt(np.pi / 8) * (i0e(b * b / 4) + i1e(b * b / 4))

    def _alpha(self) -> float:
        return 1 / 8


@dataclass(frozen=True)
class Lorentzian(_Parametric):
    """The Cauchy density. ``width`` is the half-width at half maximum."""

    def _sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.standard_cauchy(size)

    @staticmethod
    def _estimate(values: Floats) -> tuple[float, float]:
        return float(np.median(values)), _robust_spread(values) / 1.4826

    def _density(self, x: Floats) -> Floats:
        return 1 / (np.pi * (1 + x * x))

    def _integral(self, b: Floats) -> Floats:
        return 1 / (1 + np.hypot(1, b))

    def _alpha(self) -> float:
        return 1 / 4


class Measured(Distribution):
    """A kernel estimate from measured frequencies, made symmetric and single-peaked about their robust mean.

    ``width`` is a robust standard deviation. The kernel acts on u = asinh(x / 4), with x in widths from the
    centre, so that it is even over the bulk and widens in long tails.
    """

    def __init__(self, frequencies: ArrayLike) -> None:
        from scipy.optimize import isotonic_regression

        values = _unequal(frequencies)
        self.centre, self.width = robust_mean(values), _robust_spread(values)
        u = np.arcsinh(np.minimum(np.abs(values - self.centre) / self.width, 1e6) / 4)
        # Silverman's bandwidth is applied in two halves of 6 cells, around the step that removes side peaks.
        cell = 0.9 * len(values) ** -0.2 / 4 / np.sqrt(2) / 6
        counts = np.bincount((u / cell).astype(int), minlength=int(u.max() / cell) + 64)
        mass = _smooth(isotonic_regression(_smooth(counts / len(u)), increasing=False).x)
        edges = 4 * np.sinh(cell * np.arange(len(mass) + 1))
        self._edges, self._heights = portable(edges), portable(mass / np.diff(edges) / 2)
        self._cumulative = portable(np.append(0, np.cumsum(mass)))
        # The histogram is a stack of centred boxes, and the FDA integral of a box is known.
        self._ranges = 4 * np.sinh(np.linspace(1e-4, 4, 1024) ** 2)
        a = np.minimum(self._edges[1:] / self._ranges[:, None], 1)
        self._inverses = 1 / ((np.arcsin(a) + a * np.sqrt(1 - a * a)) @ -np.diff(self._heights, append=0))

    def __repr__(self) -> str:
        return f"Measured(centre={self.centre:g}, width={self.width:g})"

    def _sample(self, rng: np.random.Generator, size: int) -> Floats:
        uniform = rng.uniform(-1, 1, size)
        return np.sign(uniform) * np.interp(np.abs(uniform), self._cumulative, self._edges)

    def _density(self, x: Floats) -> Floats:
        return np.interp(np.abs(x), (self._edges[1:] + self._edges[:-1]) / 2, self._heights, right=0)

    def _integral(self, b: Floats) -> Floats:
        return 1 / np.maximum(np.interp(b, self._ranges, self._inverses), b)

    def _alpha(self) -> float:
        # An estimate's g''(0) is mostly noise, so match the integral's expansion, 1 - α b², over the bulk.
        at_zero, in_bulk = self._integral(np.array([0, 1.5]))
        return float(1 - in_bulk / at_zero) / 1.5**2


DISTRIBUTIONS: dict[str, type[_Parametric]] = {
    "parabola": Parabola,
    "gaussian": Gaussian,
    "lorentzian": Lorentzian,
}


def as_distribution(value: Distribution | str | None, frequencies: Floats | None = None) -> Distribution:
    """The one rule for g(ω), from a ``distribution=`` argument and the checked frequencies, if any.

    Without frequencies, None is the paper's parabola and a name has centre 0 and width 1. With them, None is
    ``Measured(frequencies)``, a name takes their centre, and neither it nor an instance may contradict them.
    """
    if value is None:
        return Parabola() if frequencies is None else Measured(frequencies)
    if isinstance(value, str) and value in DISTRIBUTIONS:
        value = DISTRIBUTIONS[value](0.0 if frequencies is None else robust_mean(frequencies))
    if not isinstance(value, Distribution):
        shown = repr(value) if isinstance(value, str) else f"a {type(value).__name__}"
        raise InputError(
            f"distribution must be one of {', '.join(DISTRIBUTIONS)}, or an instance such as "
            f"Gaussian(width=2) or Measured(frequencies), not {shown}"
        )
    if frequencies is not None and (found := _contradiction(value, frequencies)):
        raise InputError(
            f"the distribution {value} contradicts the frequencies, which {found}; "
            "check the units, or leave the distribution out"
        )
    return value


def _contradiction(stated: Distribution, values: Floats) -> str | None:
    """What the values are like, if their centre or width is far off and chance cannot explain it."""
    found = f"all equal {values[0]:g}"
    if np.ptp(values):
        fit = stated.fitted(values)
        if abs(fit.centre - stated.centre) <= stated.width / 4 and 2 / 3 <= fit.width / stated.width <= 3 / 2:
            return None
        found = f"fit {type(fit).__name__}(centre={fit.centre:.4g}, width={fit.width:.4g})"
    grid = np.exp(np.linspace(40, -20, 6001))
    beyond = np.cumsum(stated._density(grid) * grid)
    offsets = (values - stated.centre) / stated.width
    outer = np.interp(np.abs(offsets), grid[::-1], beyond[::-1] / beyond[-1])
    # For a true draw both of these are uniform on (0, 1). One feels a shift, and the other a wrong width.
    # The clip keeps any one value from deciding, such as one just outside the parabola's support.
    uniforms = np.sort([np.where(offsets < 0, outer / 2, 1 - outer / 2), outer]).clip(1e-3, 1 - 1e-3)
    # Chernoff's bound on the chance of each order statistic keeps false refusals near 1 in 10⁸.
    count = len(values)
    shares = (np.arange(count) + (uniforms < (np.arange(count) + 0.5) / count)) / count
    sides = ((shares, uniforms), (1 - shares, 1 - uniforms))
    surprise = count * sum(share * np.log(np.maximum(share, 1e-300) / chance) for share, chance in sides)
    return found if np.max(surprise) > np.log(4e8 * count) else None


def named_distribution(wanted: Mapping[str, Any]) -> Distribution:
    """The distribution with the keys ``distribution``, ``centre`` and ``width``."""
    require_one_of("distribution", wanted["distribution"], DISTRIBUTIONS)
    return DISTRIBUTIONS[wanted["distribution"]](wanted["centre"], wanted["width"])


def distribution_of(wanted: Mapping[str, Any], measured: NDArray[np.float64] | None) -> Distribution | None:
    """The named distribution, or for a file an estimate from its frequencies. None if all are equal."""
    if "file" not in wanted:
        return named_distribution(wanted) if wanted["width"] else None
    return Measured(measured) if measured is not None and np.ptp(measured) else None


def robust_mean(values: Floats) -> float:
    """The mean, without values more than six robust standard deviations from the median."""
    median = np.median(values)
    offsets = values - median
    return float(median + offsets[np.abs(offsets) <= 6 * _robust_spread(values)].mean())


def portable(values: ArrayLike) -> Floats:
    """The values cut to 26 bits, which drops the last digits that differ between processors."""
    fractions, exponents = np.frexp(values)
    # The nudge keeps round numbers, which do occur, away from the steps.
    return np.ldexp(np.floor(fractions * (1 + 5e-10) * 2**26), exponents - 26)


def _unequal(frequencies: ArrayLike) -> Floats:
    values = finite_vector(frequencies, "frequencies")
    if values.min() == values.max():
        raise InputError(
            f"all frequencies equal {values[0]:g}, so they have no density to estimate; "
            "use a method that takes the frequencies themselves"
        )
    return values


def _robust_spread(values: Floats) -> float:
    """σ from the median absolute deviation, or from the mean one if most values are equal."""
    deviations = np.abs(values - np.median(values))
    return float(1.4826 * np.median(deviations) or 1.2533 * deviations.mean())


def _smooth(half: Floats) -> Floats:
    """One half of an even histogram, blurred by a Gaussian of 6 cells."""
    kernel = np.exp(-0.5 * (np.arange(-30, 31) / 6) ** 2)
    return np.convolve(np.append(half[::-1], half), kernel / kernel.sum(), "same")[len(half) :]
