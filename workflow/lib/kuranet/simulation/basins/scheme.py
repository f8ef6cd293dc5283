"""One step of the swing equation as tables for the kernel, and how long it may be.

Pushes by the force alternate with coasting, in which the damping is exact. Unlike Runge-Kutta steps, this
adds no damping of its own, on which a verdict after hundreds of swings would hang.
"""

from math import acos, ceil, pi
from typing import Any

import numpy as np

from kuranet.analysis.operating_point import OperatingPoint
from kuranet.model import Model
from kuranet.simulation.basins.kernel import Grid, Rounds
from kuranet.simulation.basins.settings import StabilitySettings

# The shares of a step in each push and each coast.
Method = tuple[tuple[float, ...], tuple[float, ...]]
# Blanes and Moan's splitting of order 4 in six stages, J. Comput. Appl. Math. 142, 313 (2002).
_PUSHES, _COASTS = (
    (0.0829844064174052, 0.396309801498368, -0.0390563049223486),
    (0.245298957184271, 0.604872665711080),
)
FOURTH_ORDER = (
    (2 * _PUSHES[0], *_PUSHES[1:], 1 - 2 * sum(_PUSHES), *_PUSHES[:0:-1]),
    (*_COASTS, 0.5 - sum(_COASTS), 0.5 - sum(_COASTS), *_COASTS[::-1]),
)
# A node without inertia cannot be pushed. It takes Adams-Bashforth steps, and the others then leapfrog.
LEAPFROG, LEAPS = ((1.0,), (1.0,)), 8
# The radians in a step of the stiffest ringing, and of the fastest node.
RINGING_TURN, RUNNING_TURN = 1.6, 2.0
# A kick may be followed by an excursion this many times as large, before the trial needs shorter steps.
HEADROOM = 1.15
# Adams-Bashforth steps are stable up to 1 over the rate of decay.
DECAY = 0.8
# After this many rounds the kick's momentum is spent, so whatever still slips is driven.
SPENT = 8
# A trial has at most this many rounds, and single precision serves while it is this much finer than needed.
MOST_ROUNDS, MARGIN = 50, 10


class Scheme:
    """``longest`` is the first step that a trial is tried with, and ``turn`` what a node may turn in one."""

    def __init__(self, model: Model, point: OperatingPoint, settings: StabilitySettings) -> None:
        self.model, self.point, self.matrix = model, point, settings.coupling * model.network.matrix
        self.heavy, self.coasting = model.inertia > 0, model.inertia / model.damping
        self.agility = np.divide(1, model.inertia, out=np.zeros(len(self.heavy)), where=self.heavy)
        self.method: Method = FOURTH_ORDER if self.heavy.all() else LEAPFROG
        leaps, moduli, roots = 1 if self.heavy.all() else LEAPS, abs(self.matrix), np.sqrt(self.agility)
        # The rate at which each node would ring, or without inertia relax, if the others stood still.
        inputs = moduli.sum(axis=1)
        paces = np.where(self.heavy, np.sqrt(inputs * self.agility), inputs / model.damping)

        # By Gershgorin, no mode rings faster than this.
        own = inputs * self.agility
        ringing = np.sqrt((own + np.minimum(roots * (moduli @ roots), own)).max())
        running = HEADROOM * settings.rate_kick * self.heavy.any()
        decay = np.where(self.heavy, self.agility * model.damping, 2 * paces / DECAY).max()
        fastest = max(leaps * ringing / RINGING_TURN, leaps * running / RUNNING_TURN, decay)
        self.longest, self.turn = (
            1 / fastest / settings.refinement,
            RUNNING_TURN / leaps / settings.refinement,
        )

        # A node is calm at each end of a swing. But one that is slower than the time m/γ dies within it.
        settling = max(self.coasting.max(), settings.duration / MOST_ROUNDS)
        self.count = max(int(settings.duration / settling + 1e-9), 1)
        self.round = settings.duration / self.count
        # An edge of a tree has four times this to go to the saddle.
        self.tolerance, self.room = (
            float(settings.rate_tolerance),
            acos(point.weakest / settings.coupling) / 2,
        )

        # Single precision blurs the rates, and the share of them that damping leaves after a step.
        blur = 4e-7 * max(paces.max(), len(self.method[0]) / self.longest)
        fine = blur * MARGIN < self.tolerance and self.coasting.max() < 1e4 * self.longest
        self.dtype = np.dtype(np.float32 if fine else float)

    def tables(self, longest: float) -> tuple[Grid, Rounds]:
        """For steps of up to this length."""
        model, heavy, matrix = self.model, self.heavy, self.matrix
        assert model.frequencies is not None
        steps = ceil(self.round / longest)
        step, zero = self.round / steps, np.zeros(len(heavy))
        pushes, coasts = (step * np.array(shares)[:, None] for shares in self.method)
        friction, mobility = self.agility * model.damping, 1 / model.damping
        kept, glide = np.exp(-coasts * friction), -np.expm1(-coasts * friction) * self.coasting
        pushes = pushes * self.agility

        def table(with_inertia: Any, without: Any) -> Any:
            parts = [np.where(heavy, *pair) for pair in zip(with_inertia, without, strict=True)]
            return np.stack(parts, axis=-1)

        moves = table(
            (glide, glide * pushes, kept, kept * pushes), (-step / 2, 1.5 * step * mobility, 0, mobility)
        )
        moves[..., :2] /= 2 * pi
        readout = table((1, pushes[0] / 2, -step * friction, step * self.agility), (0, mobility, zero, 0))
        lagged = matrix.data.imag if np.iscomplexobj(matrix) else np.empty(0)
        weights, lagged, powers, moves, readout = (
            np.ascontiguousarray(values, self.dtype)
            for values in (
                matrix.data.real,
                lagged,
                model.frequencies - model.damping * self.point.omega,
                moves,
                readout,
            )
        )
        edges = (matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), weights, lagged)
        angles = np.column_stack([np.angle(matrix.data), self.point.angles(matrix)])
        late = self.count // 4 if self.count >= SPENT else 0
        return (
            Grid(*edges, powers, self.point.phases, angles, moves, readout, step),
            Rounds(
                steps,
                self.count,
                late,
                self.tolerance,
                float(self.coasting.max()),
                self.room,
                self.turn / step,
            ),
        )
