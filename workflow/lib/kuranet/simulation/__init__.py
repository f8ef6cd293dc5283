"""Direct integration of Eqs. (1) and (38)."""

from kuranet.simulation.sweep import simulate, simulate_curve
from kuranet.simulation.trajectory import integrate

__all__ = ["integrate", "simulate", "simulate_curve"]
