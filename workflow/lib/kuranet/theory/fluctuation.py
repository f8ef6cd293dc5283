"""The rotating theory with the term h_n(t) of Eq. (5), which the paper drops, kept by a heuristic closure.

The unlocked share of a node's neighbours acts on it as noise. And over edges that run both ways, part of its
mean field is its own echo, which cannot hold it. docs/reference/theories.md has the equations and symbols.

Fields are in units of the mean input ⟨d⟩ and rates in units of k ⟨d⟩, so k itself drops out. A state is c_n
for each node, then what the neighbours add to D_n - iΔ_n, both divided by the node's input, and then Ω.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kuranet.curve import Curve
from kuranet.theory.fields import sweep
from kuranet.theory.fixed_point import Solution, find_fixed_points
from kuranet.theory.frame import Frame
from kuranet.theory.locking import is_locked
from kuranet.theory.phasor import mean_phasor
from kuranet.theory.problem import Problem
from kuranet.theory.steps import Flags, Floats, LocalDamping, States
from kuranet.theory.threshold import refine_threshold, scan_for_threshold

# Lines are widened by this share of the frequencies' half-width, or two sharp ones could overlap without end.
BLUR = 0.01
# A state whose mean |m_n|² is below this is no more than a few nodes that lock to each other.
COHERENT = 0.02
# If frustration keeps r below this at any k, a solve can wander for thousands of steps among states of nearly
# the same r. So it gets a fifth of the patience, and often ends unconverged.
GLASSY = 0.25


class Nodes(NamedTuple):
    """Each node on its own, in the field and the noise that a state gives it."""

    holds: Floats  # k |c_n|
    rates: States  # D_n - iΔ_n
    phasors: States  # m_n
    powers: Floats  # |m_n|² = 1 - v_n
    lines: States  # Γ_n - iν_n


class Closure:
    """The theory's map for one model. ``noise`` and ``echo`` say which of its two parts to keep."""

    def __init__(self, problem: Problem, *, noise: bool = True, echo: bool = True) -> None:
        from kuranet.theory.neighbours import Neighbours  # only this theory needs the compiler

        self.problem, self.frame, self._noise, self._echo = problem, Frame(problem), noise, echo
        self._neighbours, self._count = Neighbours(self.frame.inputs), problem.network.nodes
        strength = self.frame.inputs.strength
        self._scale = np.where(strength > 0, strength / self.frame.degree, 1)
        # The parabola's half-width is 2.88 times its median distance from the centre.
        self._width = 2.88 * float(np.median(np.abs(self.frame.offsets)))

    def nodes(self, states: States, couplings: Floats) -> Nodes:
        """q_n = Q(k |c_n|, Δ_n, D_n), and from it the mean phasor and the spectral line."""
        unit = couplings[:, None] * self.frame.degree
        fields, added = states[:, : self._count] * self._scale, states[:, self._count : -1] * self._scale
        holds, noise = np.abs(fields), self.frame.noise / unit + np.maximum(added.real, 0)
        detunings = self.frame.detunings(states, couplings) / unit - added.imag
        q, rates = mean_phasor(detunings, holds, noise), noise - 1j * detunings
        powers = np.minimum(q.real**2 + q.imag**2, 1)
        return Nodes(holds, rates, fields * (q * (1 / np.maximum(holds, 1e-300))), powers, rates + holds * q)

    def apply(self, states: States, couplings: Floats) -> States:
        """One step for c_n, D_n, Δ_n and Ω. A state that has faded away goes to 0."""
        nodes, unit = self.nodes(states, couplings), couplings * self.frame.degree
        variances, blur = 1 - nodes.powers, BLUR * self._width / unit[:, None] + 1e-9
        fields, echo, added = self._neighbours.sums(
            nodes.phasors, variances, nodes.lines + blur, self.frame.rates(states, couplings)
        )
        # The echo takes at most half of the field. Past that it runs away, and a pair or a chain never locks.
        echo *= np.minimum(np.abs(fields) / (np.abs(echo * nodes.phasors) + 1e-100), 1)
        added.real *= self._noise / 2
        added.imag = -self._echo / 2 * (nodes.powers * echo.imag + variances * added.imag)
        fields -= self._echo / 2 * echo * nodes.phasors
        power = nodes.powers.sum(axis=1)
        hold = unit * np.vecdot(nodes.powers, nodes.lines.real) / np.maximum(power, 1e-300)
        fields, rate = self.frame.follow(states, fields * (1 / self._scale), couplings, hold)
        result = np.column_stack([fields, added * (1 / self._scale), rate])
        result[power < 1e-6 * self._count] = 0
        return result

    def is_faint(self, states: States, couplings: Floats) -> Flags:
        """Whether a state is too weak to count as coherent."""
        return self.nodes(states, couplings).powers.mean(axis=1) < COHERENT

    def find(self, problem: Problem) -> Solution:
        """The states at a problem's couplings, each reached from a coherent one."""

        start = self.frame.start
        glassy = start.any() and np.abs(start[start != 0]).mean() < GLASSY

        def solver(first: States, couplings: Floats, tolerance: float, max_iterations: int) -> Solution:
            return find_fixed_points(
                self.apply,
                self.frame.first_states(first, couplings),
                couplings,
                tolerance=tolerance,
                max_iterations=max_iterations,
                nodes=self._count,
                is_noise=self.is_faint,
                rule=LocalDamping,
                patience=max(max_iterations // 2000, 1) * (1 if glassy else 5),
            )

        # In a glass the echo takes a good share of the field, and starting above the rest upsets the phases.
        return sweep(problem, solver, np.append((0.8 if glassy else 1) * start, np.zeros(self._count + 1)))

    def is_coherent(self, couplings: Floats) -> Flags:
        """Whether the coherent state lasts at each coupling, which a rough solve can tell."""
        rough = replace(self.problem, couplings=couplings, tolerance=1e-3, max_iterations=121)
        return ~self.is_faint(self.find(rough).states, couplings)

    @property
    def typical_coupling(self) -> float:
        """The coupling at which a coherent field is as strong as the spread and the noise."""
        spread = self._width or float(np.abs(self.frame.offsets).max())
        return (spread + self.frame.mean_noise) / self.frame.degree


def solve(problem: Problem, *, noise: bool = True, echo: bool = True) -> Curve:
    """r by Eq. (34), with the columns ``omega`` and ``onset``, which is NaN unless the couplings span it."""
    closure = Closure(problem, noise=noise, echo=echo)
    frame, solution = closure.frame, closure.find(problem)
    couplings = np.where(
        problem.couplings > 0, problem.couplings, 1 / frame.degree
    )  # the state is 0 at k = 0
    nodes, rates = closure.nodes(solution.states, couplings), frame.rates(solution.states, couplings)
    fields: States = frame.inputs.average(nodes.phasors, rates) * frame.inputs.strength
    columns = problem.columns_of(solution, fields, nodes.phasors)
    columns["omega"] = np.where(columns["r"] > 0, rates, np.nan)
    coherent = nodes.powers.mean(axis=1) >= COHERENT
    onset = refine_threshold(closure.is_coherent, closure.typical_coupling, problem.couplings, coherent)
    columns["onset"] = np.full(len(couplings), onset)
    frequencies = rates[:, None] - nodes.lines.imag * couplings[:, None] * frame.degree
    return Curve(columns, fields, frequencies, is_locked(nodes.rates.imag, nodes.holds, nodes.rates.real))


def find_onset(problem: Problem) -> float:
    """The weakest coupling at which the coherent state lasts, or NaN."""
    closure = Closure(problem)
    return scan_for_threshold(closure.is_coherent, closure.typical_coupling)
