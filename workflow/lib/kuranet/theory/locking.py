"""Which oscillators lock to a group that turns at Ω, and how fast the others drift."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.curve import Curve
from kuranet.theory.fields import Inputs
from kuranet.theory.problem import Problem
from kuranet.theory.steps import Flags, Floats, States

# Unlocking is hard to undo, so a long step could pass a solution. The solver's reach is kept short.
REACH = 0.03


def is_locked(detunings: Floats, ranges: Floats, noise: Floats | float = 0.0) -> Flags:
    """The condition of Eq. (7), |ω_n - Ω| ≤ k r_n, in which noise D counts as a second, imaginary detuning.

    A node that feels no field has nothing to lock to.
    """
    return ((np.hypot(detunings, noise) if np.any(noise) else np.abs(detunings)) <= ranges) & (ranges > 0)


def is_noise(
    inputs: Inputs, detunings: Floats, states: States, couplings: Floats, noise: Floats | float = 0.0
) -> Flags:
    """Whether a state is no more than a finite-size fluctuation: r < 1/√N, and under a tenth locked."""
    r = np.abs(states) @ inputs.strength / inputs.strength.sum()
    locked = is_locked(detunings, inputs.locking_ranges(states, couplings), noise)
    return (r < states.shape[1] ** -0.5) & (locked.mean(axis=1) < 0.1)


def curve_with_locking(
    problem: Problem,
    columns: dict[str, NDArray[Any]],
    fields: States,
    rates: Floats,
    ranges: Floats | None = None,
) -> Curve:
    """Add the long-run dθ_n/dt that Eq. (6) gives in a frame that turns at ``rates``, one a coupling.

    ``ranges`` is how firmly each node is held, if not by k r_n.
    """
    detunings = problem.frequencies - rates[:, None]
    ranges = problem.couplings[:, None] * np.abs(fields) if ranges is None else ranges
    noise = problem.model.diffusion
    locked = is_locked(detunings, problem.limits(ranges), noise)
    drift = (detunings - ranges * problem.response(detunings, ranges).imag) * (~locked | (noise > 0))
    return Curve(columns, fields.astype(complex), rates[:, None] + drift, locked)
