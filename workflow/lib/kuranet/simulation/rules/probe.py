"""Trying the rules on made-up surroundings: whether they work, and how fast they can move a node.

Steps and windows need time scales. The plain model's follow from its formula, and a rule's are measured.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.simulation.rules.kernel import (
    COSINE,
    COUPLING,
    FAULTY,
    SINE,
    TIME,
    VARIABLES,
    WIDTH,
    work_benches,
)
from kuranet.simulation.rules.program import Program
from kuranet.terms.rule import Floats

# Besides those with an extreme value of any kind, so many nodes stand for all.
NODES = 24
# Just short of inputs that all agree, where rounding could leave a rule's domain.
COHERENCE = 0.98
# The phases tried. Slopes span the gap between two, so that a jump is seen, and counts as a finite slope.
TRIALS = 256
GAP = 2 * np.pi / TRIALS
# A state at 0 may hide a part of the rule, so its shape is also tried this far from there.
AWAY = 0.37


class Scales(NamedTuple):
    """Rates, for each node or for a fair sample. The plain model's are after each name."""

    speeds: Floats  # how fast its waves or its rule can change in the frame: |detuning| + k input
    stiffness: Floats  # how fast it can relax: k input
    coupling: float  # what k would give the plain model as much response to the inputs: k
    pulses: float = 0.0  # the largest speed of a node whose rule is sharper than its harmonics
    # A step of h damps a ringing at the rate ν by about (hν)⁶, which must be far less than the hγ/m of the
    # model. So h times this rate, the largest ν (νm/γ)^(1/5), must be small.
    ringing: float = 0.0


class Probe:
    """Each node is tried at phases all round the circle, against inputs that share one phase."""

    def __init__(self, program: Program, inputs: Floats, centre: float) -> None:
        self.program, self.inputs, self.centre = program, inputs, centre
        # Both the phase and its difference from the inputs' go round the circle in even steps.
        self.phases = GAP * (np.arange(TRIALS) + 0.3)
        self.others = self.phases - GAP * (np.arange(TRIALS) * 97 + 0.4)
        self.moments = 100 * np.random.default_rng(0).random(TRIALS)

    def check(self, coupling: float) -> None:
        """Compile the rules, and refuse them if they fail at the start of a run."""
        program, states = self.program, np.zeros((len(self.program.states), len(self.inputs)))
        nodes = self._sample(states)
        benches = self._benches(nodes, coupling, states, 0.0)
        program.rehearse(benches[0, 0], nodes[0], 0)
        program.compile()
        rates, place = self._rates(nodes, benches), program.place
        for node, _, trial in np.argwhere(np.isnan(rates))[:1]:
            program.rehearse(benches[node, trial // WIDTH], nodes[node], trial % WIDTH)
            raise InputError(f"{place}: once compiled, the rule fails where Python does not")
        if not np.array_equal(rates, self._rates(nodes, benches)):
            raise InputError(f"{place}: the rule is random, which no step can follow; use noise= instead")

    def scales(self, coupling: float, states: Floats, time: float) -> Scales:
        """From this time on, for ``states`` of the shape (states, nodes)."""
        nodes, harmonics = self._sample(states), self.program.harmonics
        damping, coasting, start = (values[nodes] for values in self.program.response)

        def rates(states: Floats, time: Floats | float, own: float = 0, others: float = 0) -> Floats:
            return self._rates(nodes, self._benches(nodes, coupling, states, time, own, others))

        def speeds_of(found: Floats) -> Floats:
            """A node that coasts may gain a swing's speed, and is bound to reach the least of its aims."""
            now, pushes = found[:, 0] + (start - self.centre)[:, None], found[:, -1] * (coasting > 0)[:, None]
            swing = _largest(pushes) / np.sqrt(1 + _largest(pushes) * coasting)
            return np.fmax(np.maximum(_largest(now), swing), np.fmin.reduce(np.abs(now + pushes), axis=1))

        pace = float(speeds_of(rates(states, time)).max()) or 1.0
        times = time + self.moments / pace
        base, speeds = rates(states, times), np.zeros(len(nodes))
        moving, sharp = speeds_of(base), np.zeros(len(nodes), bool)
        for values in (states, states + AWAY)[: 1 + bool(len(states))]:
            middle = rates(values, times)
            rounding = 1e-14 * (10 + abs(self.centre) * times.max()) * (abs(self.centre) + _largest(middle))
            ahead, behind = (rates(values, times, own) - middle for own in (GAP, -GAP))
            order = np.maximum(_turn(ahead, behind, rounding) / GAP, harmonics)
            speeds, sharp = np.maximum(speeds, moving * order), sharp | (order > harmonics + 0.5)
            # Time passes while the phases stand still in the frame: briefly, and for one gap of its turning.
            for tick, spared in ((1e-4 / pace, 3), (GAP / max(abs(self.centre), pace), 0)):
                ahead, behind = (
                    rates(values, times + t, self.centre * t, self.centre * t) - middle for t in (tick, -tick)
                )
                speeds = np.maximum(speeds, _turn(ahead, behind, rounding, spared) / tick)

        own, heard = (_largest(rates(states, times, *moved) - base) / GAP for moved in ((GAP, 0), (0, GAP)))
        slopes = [np.maximum(own, heard)]
        for one in np.eye(len(states))[:, :, None]:
            change = 1e-3 * (1 + np.abs(states)) * one
            slopes.append(_largest(rates(states + change, times) - base) / change.sum(axis=0)[nodes, None])
        # An eigenvalue does not depend on the units of the states, as a single slope would.
        matrices = np.stack(slopes, axis=2)
        stiffness = np.abs(np.linalg.eigvals(matrices)).max(axis=1)
        # What a state hears counts only as far as it passes it on to the phase while the node relaxes.
        passing = matrices[:, :, 1:] / np.where(stiffness > 0, stiffness, np.inf)[:, None, None]
        for _ in states:
            heard = np.maximum(heard, (passing * heard[:, None, 1:]).max(axis=2))
        forces = heard[np.arange(len(nodes)), self.program.driven[nodes]] * damping
        response = forces.sum() / (COHERENCE * self.inputs[nodes].sum() or 1)
        # In Python, as NumPy's powers round differently on different processors.
        ringing = max(rate * (rate * time) ** 0.2 for rate, time in np.c_[stiffness, coasting].tolist())
        return Scales(speeds, stiffness, float(response), float(speeds[sharp].max(initial=0)), ringing)

    def _sample(self, states: Floats) -> NDArray[np.intp]:
        kinds = np.vstack([self.inputs, self.program.numbers.T, states])
        even = np.linspace(0, len(self.inputs) - 1, NODES).astype(int)
        return np.unique([*even, *kinds.argmin(axis=1), *kinds.argmax(axis=1)])

    def _benches(
        self,
        nodes: NDArray[np.intp],
        coupling: float,
        states: Floats,
        times: Floats | float,
        own: float = 0,
        others: float = 0,
    ) -> Floats:
        """Of the shape (nodes, benches, rows, WIDTH), with the node's phase or its inputs' moved on."""
        program = self.program
        rows, phases = np.zeros((len(nodes), program.rows, len(self.phases))), self.phases + own
        rows[:, TIME], rows[:, COUPLING], rows[:, VARIABLES] = times, coupling, phases
        rows[:, COSINE], rows[:, SINE] = np.cos(phases), np.sin(phases)
        rows[:, VARIABLES + 1 : program.first_field] = states.T[nodes, :, None]
        for h in range(program.harmonics):
            fields = COHERENCE * self.inputs[nodes, None] * np.exp(1j * (h + 1) * (self.others + others))
            rows[:, program.first_field + 2 * h], rows[:, program.first_field + 2 * h + 1] = (
                fields.real,
                fields.imag,
            )
        return rows.reshape(len(nodes), program.rows, -1, WIDTH).swapaxes(1, 2).copy()

    def _rates(self, nodes: NDArray[np.intp], benches: Floats) -> Floats:
        """Of the shape (nodes, variables, trials), with NaN where the rule failed."""
        program = self.program
        work_benches(program.address, benches, program.numbers[nodes])
        rates = benches[:, :, program.first_rate :].swapaxes(1, 2).reshape(len(nodes), program.variables, -1)
        return np.where(rates == FAULTY, np.nan, rates)


def _turn(ahead: Floats, behind: Floats, rounding: Floats, spared: int = 0) -> Floats:
    """The radians by which a sine would have turned, to give each node these changes either way.

    That is their second difference over their first. The ``spared`` largest may have met a jump by chance.
    """
    first, second = (
        np.sqrt(np.sort(np.nan_to_num(squares))[..., : TRIALS - spared].mean(axis=-1))
        for squares in ((ahead**2 + behind**2) / 2, (ahead + behind) ** 2)
    )
    return np.divide(np.maximum(second - rounding, 0), first, out=np.zeros_like(first), where=first > 0).max(
        axis=1
    )


def _largest(values: Floats) -> Floats:
    """Over the trials. One that left the rule's domain says nothing."""
    return np.fmax.reduce(np.abs(values), axis=-1, initial=0)
