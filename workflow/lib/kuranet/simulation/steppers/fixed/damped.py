"""Long steps for nodes that a strong field holds: Adams formulas that take the relaxation exactly.

Let s count steps, and let d(s) be a node's advance. With z = h k |Z|, its equation is d' = −z d + N + noise.
The rest N is smooth where the field is, however large z may be, so the formulas integrate the polynomial
through N against e^{−z(1 − s)}. They stop at the parabola, since with a cubic a delayed loop can grow.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import inlined, lean
from kuranet.compute.edges.fields import wave
from kuranet.compute.simd import fma, like, load, root, store

# The rows of ``damped``, of shape (nodes, ROWS, lanes): |Z| at the latest waves; the last advance, and the
# predicted one; that step's noise, and its z; the sum of the squared errors; and Σ A² / (Σ A)².
FIELD, ADVANCE, PREDICTED, KICK, DECAY, ERROR, ECHO = range(7)
ROWS = 7
# The taps must follow the waves as they turn in the frame, so a step's turn squared counts as an error too.
TURNING = 1 / 9


@inlined
def damped_advance(
    damped: Any, turn: Any, gain: Any, kick: Any, pulls: Any, node: int, final: bool, lanes: Any
) -> Any:
    """The predicted or the ``final`` advance. ``pulls`` are those at the end, the start and a step before."""
    width = len(lanes)
    at = node * ROWS * width
    z = gain * load(damped, at + FIELD * width, lanes)
    first, second, third = _weights(z, like(z, 1))
    now = fma(gain, pulls[1], turn)
    rise = gain * (pulls[1] - pulls[2]) + z * load(damped, at + ADVANCE * width, lanes)
    advance = first * (now + kick) + second * rise
    if not final:
        store(damped, at + PREDICTED * width, advance)
        return advance
    predicted = load(damped, at + PREDICTED * width, lanes)
    bend = gain * (pulls[0] - pulls[1]) + z * predicted - rise
    advance = fma(fma(second, 0.5, third), bend, advance)
    miss, turning = advance - predicted, advance * advance * TURNING
    error = fma(miss, miss, fma(turning, turning, load(damped, at + ERROR * width, lanes)))
    for row, value in ((ADVANCE, advance), (KICK, kick), (DECAY, z), (ERROR, error)):
        store(damped, at + row * width, value)
    return advance


@lean
def show(damped: Any, phases: Any, lead: float, waves: Any, first: int, last: int, lanes: Any) -> None:
    """The waves for the recorders: less the ``lead``, and with the jitter that is too fast for the steps."""
    width = len(lanes)
    for node in range(first, last):
        at = node * ROWS * width
        z, kick = load(damped, at + DECAY * width, lanes), load(damped, at + KICK * width, lanes)
        taken = _weights(z, like(z, 1))[0]
        jitter = root(_variance(z, taken, load(damped, at + ECHO * width, lanes), 0.0)) - taken
        phase = fma(jitter, kick, load(phases, node * width, lanes) - lead)
        cosine, sine = wave(phase, waves, lanes)
        store(waves, 2 * node * width, cosine)
        store(waves, (2 * node + 1) * width, sine)


def way_back(damped: NDArray[np.float64], share: Any) -> NDArray[np.float64]:
    """From the end of a step to this ``share`` of it earlier, with the jitter. The rows are the last axis."""
    z = damped[..., DECAY]
    taken = _weights.py_func(z, 1)[0]
    jitter = np.sqrt(_variance.py_func(z, taken, damped[..., ECHO], share)) - taken * (1 - share)
    return jitter * damped[..., KICK] - share * damped[..., ADVANCE]


@inlined
def _weights(z: Any, one: Any) -> Any:
    """The integrals of e^{−z(1 − s)} times 1, s and s²/2, with the series of e^z cut after z³."""
    first = (z * (1 / 6) + 0.5) * z + 1
    decay = one / (first * z + 1)
    return first * decay, ((z + 2) * z * (1 / 6) + 0.5) * decay, ((z + 1) * z * (1 / 12) + 1 / 6) * decay


@inlined
def _variance(z: Any, taken: Any, echo: Any, share: Any) -> Any:
    """How much of a step's noise a phase must show, to vary by D/(k|Z|) at that ``share`` before its end.

    The step has ``taken`` up as much as drives the slow motion, and only that may reach other nodes. Of the
    rest, a node would get half the ``echo`` from its inputs.
    """
    decay, power = taken * z * -1 + 1, taken * taken
    fast = z * (z + 1) * decay * (echo * (1 / 24) + 1 / 12)
    lost = (fast + power * (2 * share * (1 - share))) / (decay + 1)
    return power * ((1 - share) * (1 - share)) + lost
