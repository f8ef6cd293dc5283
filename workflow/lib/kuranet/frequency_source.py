"""From the config's description of the frequencies to their distribution."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.distributions import DISTRIBUTIONS, Distribution, Measured
from kuranet.errors import InputError

EQUAL_FREQUENCIES = "all natural frequencies are equal, so any coupling above zero can synchronize them"


def named_distribution(wanted: Mapping[str, Any]) -> Distribution:
    """The distribution with the keys ``distribution``, ``centre`` and ``width``."""
    if (name := wanted["distribution"]) not in DISTRIBUTIONS:
        raise InputError(f"distribution must be one of {', '.join(DISTRIBUTIONS)}, not {name!r}")
    return DISTRIBUTIONS[name](wanted["centre"], wanted["width"])


def distribution_of(wanted: Mapping[str, Any], measured: NDArray[np.float64] | None) -> Distribution | None:
    """The named distribution, or for a file an estimate from its frequencies unless they are all equal."""
    if "file" not in wanted:
        return named_distribution(wanted)
    return Measured(measured) if measured is not None and np.ptp(measured) else None
