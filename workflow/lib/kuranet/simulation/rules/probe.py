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

Floats = NDArray[np.float64]
# Besides those with an extreme value of any kind, so many nodes stand for all.
NODES = 100
# Just short of inputs that all agree, where rounding could leave a rule's domain.
COHERENCE = 0.98
# Radians. A wide difference keeps a jump in the rule from counting as an infinite slope.
NUDGE = 0.1


class Scales(NamedTuple):
    """Rates, for each node or for a fair sample. The plain model's are after each name."""

    speeds: Floats  # how fast its waves or its rule can change in the frame: |detuning| + k input
    stiffness: Floats  # how fast it can relax: k input
    coupling: float  # what k would give the plain model as much response to the inputs: k


class Probe:
    """Each node is tried at phases all round the circle, against inputs that share one phase."""

    def __init__(self, program: Program, inputs: Floats, centre: float) -> None:
        self.program, self.inputs, self.centre = program, inputs, centre
        count, random = WIDTH * min(2 * program.harmonics, 8), np.random.default_rng(0)
        self.others, self.moments = random.random((2, count)) * [[2 * np.pi], [100]]
        self.phases = self.others + 2 * np.pi * (np.arange(count) + 0.3) / count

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
        detunings = self.program.numbers[nodes, :1] - self.centre

        def rates(
            times: Floats | float, states: Floats = states, own: float = 0, others: float = 0
        ) -> Floats:
            return self._rates(nodes, self._benches(nodes, coupling, states, times, own, others))

        def speeds(found: Floats) -> Floats:
            return harmonics * _largest(found[:, 0] + detunings)

        pace = float(speeds(rates(time)).max()) or 1.0
        times, nudge = time + self.moments / pace, NUDGE / harmonics
        base = rates(times)
        own = _largest(rates(times, own=nudge) - base) / nudge
        heard = _largest(rates(times, others=nudge) - base) / nudge
        slopes = [np.maximum(own, heard)]
        for one in np.eye(len(states))[:, :, None]:
            change = 1e-3 * (1 + np.abs(states)) * one
            slopes.append(_largest(rates(times, states + change) - base) / change.sum(axis=0)[nodes, None])
        # An eigenvalue does not depend on the units of the states, as a single slope would.
        matrices = np.stack(slopes, axis=2)
        stiffness = np.abs(np.linalg.eigvals(matrices)).max(axis=1)
        # What a state hears counts only as far as it passes it on to the phase while the node relaxes.
        passing = matrices[:, :, 1:] / np.where(stiffness > 0, stiffness, np.inf)[:, None, None]
        for _ in states:
            heard = np.maximum(heard, (passing * heard[:, None, 1:]).max(axis=2))
        # A rule that reads the time turns at its second derivative over its first.
        tick = 1e-4 / pace
        later, earlier = rates(times + tick) - base, rates(times - tick) - base
        first, second = _largest(later - earlier) / 2, _largest(later + earlier)
        rounding = 1e-12 * (1 + abs(self.centre) * times.max()) * (pace + abs(self.centre) + _largest(base))
        turning = np.divide(second / tick, first, out=np.zeros_like(first), where=first > 1e3 * rounding)
        response = heard[:, 0].sum() / (COHERENCE * self.inputs[nodes].sum() or 1)
        return Scales(np.maximum(speeds(base), turning.max(axis=1)), stiffness, float(response))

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
        program, turned = self.program, self.centre * times
        rows, phases = np.zeros((len(nodes), program.rows, len(self.phases))), self.phases + turned + own
        rows[:, TIME], rows[:, COUPLING], rows[:, VARIABLES] = times, coupling, phases
        rows[:, COSINE], rows[:, SINE] = np.cos(phases), np.sin(phases)
        rows[:, VARIABLES + 1 : program.first_field] = states.T[nodes, :, None]
        for h in range(program.harmonics):
            fields = (
                COHERENCE * self.inputs[nodes, None] * np.exp(1j * (h + 1) * (self.others + turned + others))
            )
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


def _largest(values: Floats) -> Floats:
    """Over the trials. One that left the rule's domain says nothing."""
    return np.fmax.reduce(np.abs(values), axis=-1, initial=0)
