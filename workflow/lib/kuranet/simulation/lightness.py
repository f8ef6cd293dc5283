"""Inertia so small that following it would take nearly all of the steps."""

import warnings

import numpy as np

from kuranet.model import Model
from kuranet.simulation.equation import Equation
from kuranet.simulation.settings import NEGLIGIBLE_INERTIA

# In the measure of ``NEGLIGIBLE_INERTIA``. Following an inertia multiplies the steps by about its inverse.
COSTLY = 0.03
# A run that spans fewer times m/γ than these is quick in any case.
QUICK = 1e5


def lightened(model: Model, coupling: float, horizon: float = np.inf, *, exact: bool = False) -> Model:
    """Without the inertia that is negligible up to this coupling, unless ``exact``. Warns of all that is."""
    coasting = model.inertia / model.damping
    coasting = np.where((coasting > 0) & (coasting * QUICK < horizon), coasting, np.inf)
    pulls = coupling * abs(model.network.matrix).sum(axis=1) / model.damping
    speeds = pulls + np.abs(model.free_rates - np.median(model.free_rates))
    # Trying a rule means compiling it, so the plain model's speeds first settle most cases.
    if np.isinf(coasting).all() or coasting.min() * speeds.max() > 10 * COSTLY:
        return model
    equation = Equation(model.with_inertia(0.0), np.array([coupling], float))
    scales = equation.scales(coupling)
    flung = np.abs(model.first_rates - model.free_rates).max()
    fastest = max(scales.speeds.max(), scales.stiffness.max(), flung) + np.max(equation.noise)
    # Where nothing moves, windows go by the unit of time.
    shares = coasting * (fastest or 1 / horizon or 1)
    if (dropped := (shares < NEGLIGIBLE_INERTIA) & (not exact)).any():
        warnings.warn(
            f"the inertia of {dropped.sum():,} node(s) is left out: their time m/γ is under "
            f"{NEGLIGIBLE_INERTIA:g} of the fastest motion's, so it would change results by about that share "
            "at most, and make the run crawl",
            stacklevel=3,
        )
        model = model.with_inertia(model.inertia * ~dropped)
    if 0 < (least := shares[~dropped].min(initial=np.inf)) < COSTLY:
        warnings.warn(
            f"an inertia is so small that the run takes some {float(f'{1 / least:.1g}'):,.0f} times as many "
            "steps as without it; an inertia of 0 is quick, and gives nearly the same",
            stacklevel=3,
        )
    return model
