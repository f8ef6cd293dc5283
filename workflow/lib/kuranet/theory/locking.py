"""Which oscillators lock to a group that turns at Ω, and how fast the others drift."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.curve import Curve
from kuranet.theory.fields import Inputs
from kuranet.theory.fixed_point import Flags, Floats, States
from kuranet.theory.problem import Problem

# Unlocking is hard to undo, so a long step could pass a solution. The solver's reach is kept short.
REACH = 0.03


def is_locked(detunings: Floats, ranges: Floats) -> Flags:
    """The condition of Eq. (7), |ω_n - Ω| ≤ k r_n. A node that feels no field has nothing to lock to."""
    return (np.abs(detunings) <= ranges) & (ranges > 0)


def is_noise(inputs: Inputs, detunings: Floats, states: States, couplings: Floats) -> Flags:
    """Whether a state is no more than a finite-size fluctuation: r < 1/√N, and under a tenth locked."""
    r = np.abs(states) @ inputs.strength / inputs.strength.sum()
    locked = is_locked(detunings, inputs.locking_ranges(states, couplings))
    return (r < states.shape[1] ** -0.5) & (locked.mean(axis=1) < 0.1)


def curve_with_locking(
    problem: Problem, columns: dict[str, NDArray[Any]], fields: States, rates: Floats
) -> Curve:
    """Add the long-run dθ_n/dt that Eq. (6) gives in a frame that turns at ``rates``, one a coupling."""
    detunings = problem.frequencies - rates[:, None]
    ranges = problem.couplings[:, None] * np.abs(fields)
    drift = np.sign(detunings) * np.sqrt(np.maximum(detunings**2 - ranges**2, 0))
    return Curve(columns, fields.astype(complex), rates[:, None] + drift, is_locked(detunings, ranges))
