"""The rotating theory in the frame of a drive: Ω is its rate σ, and node n feels H_n = k z_n + F_n.

These equations have a solution even where the group slips past the drive, so a solution counts only if a
group that starts in step with it settles there. A state is z_n divided by the node's input.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from kuranet.curve import Curve
from kuranet.terms.rule import Pacemaker
from kuranet.theory.fields import Inputs, sweep
from kuranet.theory.fixed_point import Solution, find_fixed_points
from kuranet.theory.locking import REACH, curve_with_locking
from kuranet.theory.phasor import mean_phasor
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state
from kuranet.theory.steps import Floats, States

NEAR = 0.03  # the root mean square distance of the states within which a group has settled
TURN = 0.3  # radians a step, at the fastest rate that the fields can have
STEPS = 20  # the most steps in time, for each of ``max_iterations``


class Driven:
    """A model in the frame of its drive, where each delay is the fixed lag -στ."""

    def __init__(self, problem: Problem, drive: Pacemaker) -> None:
        network, self.problem, self.strengths = problem.network, problem, drive.strengths
        self.detunings, self.noise = problem.frequencies - drive.rate, problem.model.diffusion
        matrix, self.delays = network.matrix, np.zeros(network.matrix.nnz)
        if network.delays is not None and network.delayed:
            matrix, self.delays = matrix.astype(complex), network.delays.data
            matrix.data *= np.exp(-1j * drive.rate * self.delays)
        self.inputs = Inputs(matrix)

    def felt(self, states: States, couplings: Floats) -> States:
        """H_n."""
        return couplings[:, None] * self.inputs.strength * states + self.strengths

    def phasors(self, felt: States) -> States:
        """Each node's mean of e^{i(θ - σt)}."""
        return np.sign(felt) * mean_phasor(self.detunings, np.abs(felt), self.noise)

    def apply(self, states: States, couplings: Floats) -> States:
        """One step for z."""
        return self.inputs.average(self.phasors(self.felt(states, couplings)))

    def settles(self, felt: States, coupling: float) -> bool:
        """Whether a coherent start soon comes to the fields ``felt``. The manual has the reasons.

        Unlike a linearization, this can also find a group that keeps its own rate beside a stable solution.
        """
        matrix, strength = self.inputs.matrix, self.inputs.strength
        centre = float(np.median(self.detunings))
        spread = 1.48 * np.median(np.abs(self.detunings - centre))  # the standard deviation, if Gaussian
        # At least k |λ|, and the drive.
        pull = coupling * np.sqrt((abs(matrix) @ strength).max()) + self.strengths.mean()
        disorder = spread + self.problem.model.noise
        step = TURN / (abs(centre) + disorder + pull)
        # The fewer the inputs, the faster stray pairs lock to each other. They are no group, and are damped.
        blur = np.clip(7 * len(felt) / matrix.nnz, 0.03, 0.12)
        window = int(max(1 / (blur * max(disorder, pull / 15)), 2 * self.delays.max()) / step)
        # The unlocked share shakes a slow state loose, and damping it makes a group fade that would last.
        unlocked = max(1 - np.mean(np.abs(self.phasors(felt)) ** 2), 1e-9)
        course = self._distances(felt, coupling, centre, step, blur * spread)
        found = [np.inf, np.inf]
        for _ in range(min(round(1 + 1.6 / unlocked), STEPS * self.problem.max_iterations // window)):
            found.append(max(islice(course, window)))
            if not NEAR < found[-1] < found[-3]:
                break
        return found[-1] <= NEAR

    def _distances(
        self, felt: States, coupling: float, centre: float, step: float, damping: float
    ) -> Iterator[float]:
        """The distance from ``felt`` at each step of dm/dt = a m + (H - H* m²) / 2 (Ott and Antonsen)."""
        goal, strength, count, taps = self.phasors(felt), self.inputs.strength, len(felt), self._taps(step)
        # Without noise this a is iΔ. With noise, iΔ - D would not leave the solution at rest.
        a = 1j * self.detunings - self.noise
        np.divide(felt.conj() * goal**2 - felt, 2 * goal, out=a, where=np.abs(goal) > 1e-100)
        # A drifting node would ring for ever, where a continuum of them dephases.
        lacking = step * np.maximum(damping + (a - felt.conj() * goal).real, 0)
        # The kick breaks any symmetry that would hide a way out.
        m = np.exp(1j * (np.angle(felt) + np.random.default_rng(self.problem.seed).uniform(-0.5, 0.5, count)))
        past = np.outer(np.exp(-1j * centre * step * np.arange(taps.shape[1] // count)), m).ravel()
        unit = np.where(strength > 0, coupling * strength, 1) * np.sqrt(count)
        while True:
            field = coupling * (taps @ past) + self.strengths
            yield float(np.linalg.norm((field - felt) / unit))
            # A Möbius map, like the true step, so that no node is too fast or too firmly held for it.
            m = (m * (2 / step + a) + field) / (2 / step - a + field.conj() * m)
            m += lacking * (goal - m)
            past = np.concatenate([m, past[:-count]])

    def _taps(self, step: float) -> sparse.csr_array:
        """B, spread over the past steps, newest first, so that it gives z half a step ahead."""
        edges, count = self.inputs.matrix.tocoo(), len(self.strengths)
        ago = self.delays / step - 0.5
        whole = ago.astype(int)
        weights = np.append(edges.data * (1 + whole - ago), edges.data * (ago - whole)) + 0j
        places = np.tile(edges.row, 2), np.append(whole, whole + 1) * count + np.tile(edges.col, 2)
        return sparse.csr_array((weights, places), (count, (whole.max() + 2) * count))


def solve(problem: Problem, drive: Pacemaker) -> Curve:
    """As ``rotating``, with the column ``entrainment``. All is NaN where no solution holds the group."""
    driven, couplings = Driven(problem, drive), problem.couplings

    def solver(start: States, couplings: Floats, tolerance: float, max_iterations: int) -> Solution:
        return find_fixed_points(
            driven.apply, start, couplings, tolerance=tolerance, max_iterations=max_iterations, reach=REACH
        )

    start = starting_state(driven.inputs, problem.seed) + 0j
    start *= np.exp(-1j * np.angle(start @ drive.strengths))
    solution = sweep(problem, solver, start)
    felt = driven.felt(solution.states, couplings)
    phasors = driven.phasors(felt)
    fields = driven.inputs.average(phasors) * driven.inputs.strength
    for row, coupling in enumerate(couplings):
        if solution.residual[row] > problem.tolerance or (
            coupling and not driven.settles(felt[row], coupling)
        ):
            fields[row] = phasors[row] = np.nan
    columns = problem.columns_of(solution, fields, phasors)
    rates = np.where(columns["converged"], drive.rate, np.nan)
    columns |= {"omega": rates, "entrainment": columns["global_r"].copy()}
    return curve_with_locking(problem, columns, fields, rates, np.abs(felt))
