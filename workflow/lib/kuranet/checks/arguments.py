"""Every check on a public function's arguments. Each names what it refuses."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.checks.limits import COUPLINGS, require_at_most
from kuranet.errors import InputError


def finite_vector(values: Any, what: str) -> NDArray[np.float64]:
    """A non-empty vector of finite real numbers; a lone number counts as one."""
    try:
        array = np.asarray(values)
        if np.iscomplexobj(array):
            raise TypeError("they are complex")
        vector = np.array(array, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be real numbers: {error}") from None
    if vector.ndim != 1 or not vector.size:
        raise InputError(f"{what} must be a non-empty vector, but the shape is {vector.shape}")
    if not (finite := np.isfinite(vector)).all():
        raise InputError(f"{what} must be finite, but entry {finite.argmin()} is {vector[finite.argmin()]}")
    return vector


def coupling_vector(couplings: ArrayLike) -> NDArray[np.float64]:
    """The values of k, which the paper takes to be non-negative."""
    vector = finite_vector(couplings, "couplings")
    require_at_most("the couplings", len(vector), COUPLINGS)
    if vector.min() < 0:
        raise InputError(f"couplings must not be negative, but one is {vector.min():g}; negate A instead")
    return vector


def require_positive(**settings: float) -> None:
    """Refuse, by name, any setting that is not a finite number above zero."""
    for name, value in settings.items():
        if not isinstance(value, int | float | np.number) or not 0 < value < np.inf:
            raise InputError(f"{name} must be a finite number above 0, not {value!r}")


def require_whole(name: str, value: int, low: int, high: float = math.inf) -> None:
    """Refuse, by name, a setting that is not a whole number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= value <= high:
        allowed = f"from {low} to {high}" if high < math.inf else f"from {low} up"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}")


def require_number(name: str, value: float, low: float = -math.inf, high: float = math.inf) -> None:
    """Refuse, by name, a setting that is not a finite number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not low <= value <= high:
        allowed = f"from {low:g} to {high:g}" if high < math.inf else f"at least {low:g}"
        raise InputError(f"{name} must be {allowed}, not {value!r}")


def require_one_of(name: str, value: object, allowed: Collection[str]) -> None:
    """Refuse, by name, a setting that is not one of these words."""
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
