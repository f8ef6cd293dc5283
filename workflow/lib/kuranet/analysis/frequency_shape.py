"""Whether frequencies are symmetric about a single peak, as k_c and the paper's theories assume.

Both tests are free of the unit and of the centre, and hold for heavy tails. Each asks for a departure that is
large as well as significant. docs/reference/accuracy.md gives their measured rates.
"""

import warnings

import numpy as np

from kuranet.distributions import Floats

_FEWEST = 16


class FrequencyWarning(UserWarning):
    """The frequencies are not symmetric about a single peak, so the answer may be far off."""


def irregular_shape(frequencies: Floats | None) -> str | None:
    """What is wrong with the frequencies' shape and which theories still apply, or None if nothing is."""
    if frequencies is None or len(frequencies) < _FEWEST or not np.ptp(frequencies):
        return None
    values = np.sort(frequencies)
    doubt = "k_c and the paper's theories assume a single symmetric peak and can be far off"
    if _has_valley(values):
        return (
            f"the frequencies have more than one peak, whereas {doubt}; the theories rotating and "
            "fluctuation follow one group, so they apply once the peaks lock together, and before that "
            "only the pair theory or a simulation does"
        )
    if _is_skewed(values):
        return (
            f"the frequencies are skewed, whereas {doubt}; the theories rotating and fluctuation still apply"
        )
    return None


def warn_of_shape(frequencies: Floats | None, stacklevel: int = 2) -> None:
    """Issue ``irregular_shape`` as a warning. ``stacklevel`` counts from the caller, as in ``warn``."""
    if reason := irregular_shape(frequencies):
        warnings.warn(reason, FrequencyWarning, stacklevel=stacklevel + 1)


def _is_skewed(values: Floats) -> bool:
    """The triples test: under symmetry, the middle one of three values lies as often low as high."""
    size = min(len(values), 64)
    points, order = values[((np.arange(size) + 0.5) * len(values) / size).astype(int)], np.arange(size)
    triples = np.array(np.nonzero((order[:, None, None] < order[:, None]) & (order[:, None] < order)))
    low, middle, high = points[triples]
    leans = np.sign(np.round(((high - middle) - (middle - low)) / np.maximum(high - low, 1e-300), 6))
    by_point = np.bincount(triples.ravel(), np.tile(leans, 3)) / np.bincount(triples.ravel())
    # A small sample can understate its own scatter, so that of a Gaussian is the floor.
    error = max(3 * by_point.std(), 0.4) / np.sqrt(len(values) - 8)
    return bool(abs(leans.mean()) > max(4 * error, 0.08))


def _has_valley(values: Floats) -> bool:
    """Whether some run of neighbouring values is much more spread out than one to each side of it."""
    distinct = np.unique(values)
    # Values rounded to a grid tie, which is no sign of a peak.
    resolution = np.diff(distinct).min() if len(distinct) > 4 else 0
    for run in (len(values) // parts for parts in (4, 6, 10, 16) if len(values) >= 3 * parts):
        widths = values[run:] - values[:-run]
        left, right = np.minimum.accumulate(widths), np.minimum.accumulate(widths[::-1])[::-1]
        sides = np.maximum(left[: -2 * run], right[2 * run :]) + resolution
        # The logarithm of a ratio of two such widths has the variance 2 / run.
        if (widths[run:-run] > sides * max(np.exp(4 * np.sqrt(2 / (run - 1))), 1.5)).any():
            return True
    return False
