"""Q(h, Δ, D) = q_1 of q_j = h / (2 (j D - iΔ) + h q_{j+1}), the ratios of the density's Fourier modes."""

import math

from kuranet.compute.compiling import compiled
from kuranet.theory.steps import Floats, States

DEPTH = 12  # the error in Q is then under 0.007 at the very edge of locking, and under 0.0003 on average


@compiled
def fill_noisy_phasors(detunings: Floats, ranges: Floats, noise: Floats, out: States) -> None:
    """All four are flat. The loop has no branch, so that the compiler can take several entries at once."""
    for entry in range(len(out)):
        h = max(ranges[entry], 1e-10 * (abs(detunings[entry]) + noise[entry]) + 1e-300)
        step, turn = noise[entry] / h, detunings[entry] / h
        # The tail takes q_{j+1} = q_j, and halfway between two levels that gives |q| to first order in D / h.
        b = complex((DEPTH + 0.5) * step, -turn)
        square = b * b + 1
        larger = math.sqrt((math.sqrt(square.real**2 + square.imag**2) + abs(square.real)) / 2)
        smaller = abs(square.imag) / (2 * larger + 1e-300)
        real, imag = (larger, smaller) if square.real > 0 else (smaller, larger)
        # The root lies in b's quadrant, which without noise picks the right one for a drifting oscillator.
        above, below = 1 + 0j, b + complex(real, math.copysign(imag, -turn))
        for level in range(DEPTH, 0, -1):  # q_j = above / below, which saves a division at each level
            above, below = below, above + complex(2 * level * step, -2 * turn) * below
        top, bottom = above.real**2 + above.imag**2, below.real**2 + below.imag**2
        out[entry] = above * below.conjugate() * (1 / max(bottom, top) * (ranges[entry] / h))
