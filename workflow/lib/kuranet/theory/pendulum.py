"""Oscillators with inertia in a steady field, m θ'' + θ' = Δ - h sin θ: pendulums under a torque.

One can rest if |Δ| ≤ h, and can run if |Δ| is above the homoclinic bound. Between the two, its past decides.
"""

from dataclasses import dataclass

import numpy as np

from kuranet.theory.phasor import mean_phasor
from kuranet.theory.steps import Flags, Floats, States

# A pendulum passes from rest to running over this share of its limit, so that the solver's map is continuous.
EDGE = 0.02
# A field that shakes catches heavy pendulums this far past the bound. Fitted; the manual says on what.
CATCH = 0.12
# Inertia is no barrier to a field with m h below this. So as m → 0, every solve starts from full coherence.
LIGHT = 0.05


def homoclinic_bound(heaviness: Floats) -> Floats:
    """The least |Δ| / h that keeps a pendulum running, by two terms of its series in 1 / √(m h)."""
    alpha = np.maximum(heaviness, 0.72) ** -0.5  # the series peaks there, at 1
    return np.minimum(4 / np.pi * alpha - 0.3056 * alpha**3, 1)


def running_phasor(detunings: Floats, ranges: Floats, masses: Floats) -> States:
    """The time average of e^{iθ}, from the first harmonic of the speed as a function of θ.

    That speed is Δ - Im(h e^{iθ} / (1 + i m Δ)), as without inertia in a field that is weaker and turned.
    """
    lag = 1 + 1j * masses * detunings
    return mean_phasor(detunings, ranges / np.abs(lag)) * np.sign(lag)


@dataclass(frozen=True, eq=False)
class Pendulums:
    """Those that are ``held`` come from rest, and the others from running."""

    masses: Floats
    held: Flags

    def first_coherence(self, ranges: Floats) -> Floats:
        """The share of each row of full ``ranges`` to start from. Free nodes leave 1/√N by chance."""
        heaviness = np.maximum(np.mean(self.masses * ranges, axis=1), LIGHT)
        return np.minimum(self.held.mean() + len(self.held) ** -0.5 + LIGHT / heaviness, 1)

    def limits(self, ranges: Floats) -> Floats:
        """The largest |Δ| at which each ends at rest."""
        bound = homoclinic_bound(self.masses * ranges)
        return ranges * np.where(self.held, 1, bound * (1 + CATCH * (1 - bound)))

    def phasors(self, detunings: Floats, ranges: Floats) -> States:
        """The time average of e^{iθ} for each."""
        running = np.clip((np.abs(detunings) / np.maximum(self.limits(ranges), 1e-100) - 1) / EDGE, 0, 1)
        resting = mean_phasor(detunings, ranges)
        return resting + running * (running_phasor(detunings, ranges, self.masses) - resting)
