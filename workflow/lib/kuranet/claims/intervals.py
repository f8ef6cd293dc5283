"""How far a measured value could move with another seed."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import stdtrit

# A claim whose true value lies on its bound then holds with one of three seeds and differs with another
# once in 7000 tries, and so one of 42 claims does at most once in 150.
CONFIDENCE = 0.99

# A transform under which a quantity's errors are about Gaussian, and its inverse.
Scale = tuple[Callable[..., np.ndarray], Callable[..., np.ndarray]]
LINEAR: Scale = (np.asarray, np.asarray)
SIZE: Scale = (np.asarray, lambda value: np.maximum(value, 0))
RATIO: Scale = (lambda value: np.log(np.maximum(value, 1e-300)), np.exp)
CORRELATION: Scale = (lambda value: np.arctanh(np.clip(value, -1 + 1e-12, 1 - 1e-12)), np.tanh)


def jackknife(
    value: float, left_out: Sequence[Sequence[float]], scale: Scale, scatter: float = 0, bias: float = 0
) -> tuple[float, float]:
    """Student's interval from the values with each realization left out in turn, one sequence an example.

    ``scatter`` is a further standard error, on this scale, that leaving out realizations does not show, and
    ``bias`` an error that may go either way in full.
    SciPy's ``bootstrap`` does not serve: with 10 realizations its 99% intervals missed 6% to 14% of the time.
    """
    forward, back = scale
    variance = scatter**2 + sum((len(values) - 1) * np.var(forward(values)) for values in left_out)
    if not np.isfinite(variance):
        return -np.inf, np.inf
    reach = stdtrit(min(map(len, left_out)) - 1, (1 + CONFIDENCE) / 2) * np.sqrt(variance) + bias
    low, high = back(forward(value) + np.array([-reach, reach]))
    return float(low), float(high)
