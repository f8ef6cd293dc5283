"""What a scanner would see of each node: sin θ itself, or the BOLD signal that sin θ drives.

The Balloon-Windkessel model and its constants are those of Friston, Harrison and Penny, "Dynamic causal
modelling", NeuroImage 19, 1273 (2003). docs/reference/method.md has the equations.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled, inlined
from kuranet.errors import InputError
from kuranet.simulation.legs import Leg, Tape
from kuranet.simulation.recorders.recorder import Recorder

KAPPA, GAMMA, TAU, ALPHA, RHO, V0 = 0.65, 0.41, 0.98, 0.32, 0.34, 0.02
# Seconds. The volume and the deoxyhemoglobin are slow, and their powers cost far more than the rest.
SLOW_STEP = 0.02


class Scanner(Recorder):
    """The record is sin θ at every ``tr`` of a leg, of shape (samples, nodes).

    All lanes must run the same legs, each a whole number of ``tr``, and ``tr`` must be a power of two times
    the ``step``. ``centre`` is the rate of the frame in which the tape is written.
    """

    def __init__(self, nodes: int, centre: float, tr: float, step: float) -> None:
        self.nodes, self.centre, self.tr, self.step = nodes, centre, tr, step
        self.resolution, self.begun, self.duration = tr, 0.0, 0.0

    def open(self, lanes: int) -> None:
        pass

    def begin(self, lane: int, leg: Leg) -> None:
        if not lane:
            self.begun, self.duration = self.begun + self.duration, leg.duration
            self.seen: list[NDArray[Any]] = []

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        slots = 1 + np.flatnonzero(np.diff(tape.times[:, 0]) > 0)
        self.seen.append(self._signal(tape, slots, self.centre * (self.begun + tape.times[slots, 0])))

    def end(self, lane: int) -> Any:
        # The first lane's next leg begins before the others are asked for their records.
        if not lane:
            self.whole = np.concatenate(self.seen)
        return self.whole[..., lane]

    def _signal(self, tape: Tape, slots: NDArray[np.intp], turns: NDArray[np.float64]) -> NDArray[Any]:
        waves, turns = tape.waves[slots], turns[:, None, None]
        return waves[:, :, 1] * np.cos(turns) + waves[:, :, 0] * np.sin(turns)


class Balloon(Scanner):
    """The record is the BOLD signal. It takes in every step, and keeps only its state and the samples."""

    def open(self, lanes: int) -> None:
        # The last drive z, then s, f − 1, that flow at the last slow step, v and q.
        self.state, self.clock = np.zeros((6, self.nodes, lanes)), 0
        self.state[4:], self.resolution = 1, self.step

    def _signal(self, tape: Tape, slots: NDArray[np.intp], turns: NDArray[np.float64]) -> NDArray[Any]:
        if not self.clock:
            self.state[0] = tape.waves[0, :, 1]
        sample = round(self.tr / self.step)
        slow = min(2 ** max(int(np.log2(SLOW_STEP / self.step)), 0), sample)
        bold = np.empty(((self.clock + len(slots)) // sample - self.clock // sample, *self.state.shape[1:]))
        inflate(tape.waves, slots, turns, self.state, self.step, self.clock, slow, sample, bold)
        self.clock += len(slots)
        if not (np.isfinite(self.state).all() and self.state[2].min() > -1):
            raise InputError(
                "the phases turn so slowly that the Balloon-Windkessel model's blood flow falls to 0. It "
                "needs fast rhythms, such as 40 Hz; check that the frequencies and delays are in their units"
            )
        return bold


@compiled
def inflate(
    waves: Any, slots: Any, turns: Any, state: Any, step: float, clock: int, slow: int, sample: int, bold: Any
) -> None:
    """Heun's steps: of s and f for each slot, and of v and q for every ``slow`` of them."""
    drive, signal, flow, last_flow, volume, content = state
    nodes, lanes, written = waves.shape[1], waves.shape[3], 0
    for index in range(len(slots)):
        wave, cosine, sine = waves[slots[index]], np.cos(turns[index]), np.sin(turns[index])
        for n in range(nodes):
            for lane in range(lanes):
                z, s, f = wave[n, 1, lane] * cosine + wave[n, 0, lane] * sine, signal[n, lane], flow[n, lane]
                first = drive[n, lane] - KAPPA * s - GAMMA * f
                second = z - KAPPA * (s + step * first) - GAMMA * (f + step * s)
                signal[n, lane], flow[n, lane] = (
                    s + step * (first + second) / 2,
                    f + step * (s + step * first / 2),
                )
                drive[n, lane] = z
        clock += 1
        if clock % slow:
            continue
        h = slow * step
        for n in range(nodes):
            for lane in range(lanes):
                v, q = volume[n, lane], content[n, lane]
                dv, dq = _rates(1 + last_flow[n, lane], v, q)
                later_dv, later_dq = _rates(1 + flow[n, lane], v + h * dv, q + h * dq)
                v, q = v + h * (dv + later_dv) / 2, q + h * (dq + later_dq) / 2
                last_flow[n, lane], volume[n, lane], content[n, lane] = flow[n, lane], v, q
                if not clock % sample:
                    bold[written, n, lane] = V0 * (
                        7 * RHO * (1 - q) + 2 * (1 - q / v) + (2 * RHO - 0.2) * (1 - v)
                    )
        written += not clock % sample


@inlined
def _rates(f: float, v: float, q: float) -> tuple[float, float]:
    outflow = v ** (1 / ALPHA)
    return (f - outflow) / TAU, (f * (1 - np.exp(np.log(1 - RHO) / f)) / RHO - q * outflow / v) / TAU
