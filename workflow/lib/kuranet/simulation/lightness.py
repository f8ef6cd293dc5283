"""Inertia so small that following it would take nearly all of the steps."""

import warnings

import numpy as np

from kuranet.model import Model
from kuranet.simulation.equation import Equation

# Both are the time m/γ, times the fastest rate of the model without inertia. Leaving out an inertia changes
# the motion by about that share, and following it multiplies the steps by about its inverse.
NEGLIGIBLE, COSTLY = 1e-3, 0.03
# A run that spans fewer times m/γ than these is quick in any case.
QUICK = 1e5


def lightened(model: Model, coupling: float, horizon: float = np.inf, *, exact: bool = False) -> Model:
    """Without the inertia that is negligible up to this coupling, unless ``exact``. Warns of all that is."""
    coasting = model.inertia / model.damping
    coasting = np.where((coasting > 0) & (coasting * QUICK < horizon), coasting, np.inf)
    pulls = coupling * abs(model.network.matrix).sum(axis=1) / model.damping
    # Trying a rule means compiling it, so the plain model's pull first settles most cases.
    if np.isinf(coasting).all() or coasting.min() * pulls.max() > 10 * COSTLY:
        return model
    equation = Equation(model.with_inertia(0.0), np.array([coupling], float))
    scales = equation.scales(coupling)
    fastest = max(scales.speeds.max(), scales.stiffness.max()) + np.max(equation.noise) or 1 / horizon
    shares = coasting * fastest if fastest else np.where(np.isinf(coasting), np.inf, 0)
    if (dropped := (shares < NEGLIGIBLE) & (not exact)).any():
        warnings.warn(
            f"the inertia of {dropped.sum():,} node(s) is left out: their time m/γ is under "
            f"{NEGLIGIBLE:g} of the fastest motion's, so it would change results by about that share at "
            "most, and make the run crawl",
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
