"""The time averaged theory in the frame of the synchronized group, with the drifting oscillators kept.

It solves z_n = Σ_m B_nm e^{iψ_m} Q(k r_m, ω_m - Ω, D) for z_n = r_n e^{iψ_n} and the group's rate Ω, with
B_nm = A_nm e^{-iΩτ_nm}. A state is the scaled field of each node, followed by Ω as ``Frame`` keeps it.
With inertia, Q is that of a ``pendulum``.
"""

from functools import partial

import numpy as np

from kuranet.curve import Curve
from kuranet.theory import forced
from kuranet.theory.fields import sweep
from kuranet.theory.fixed_point import Solution, find_fixed_points
from kuranet.theory.frame import Frame
from kuranet.theory.locking import REACH, curve_with_locking, is_locked, is_noise
from kuranet.theory.problem import Problem
from kuranet.theory.steps import Flags, Floats, States, norms


def rotating_map(frame: Frame, states: States, couplings: Floats) -> States:
    """One step for z, with the phase that z would gain as a whole turned into a correction of Ω."""
    inputs, fields = frame.inputs, states[:, :-1]
    images = inputs.average(_phasors(frame, states, couplings), frame.rates(states, couplings))
    hold = couplings * frame.degree * norms(fields) / np.sqrt(fields.shape[1]) + frame.mean_noise
    result = np.column_stack(frame.follow(states, images, couplings, hold))
    if not frame.mean_noise:  # then a group needs a locked oscillator
        limits = frame.problem.limits(inputs.locking_ranges(fields, couplings))
        locked = is_locked(frame.detunings(states, couplings), limits)
        result[~locked.any(axis=1)] = 0
    return result


def solve(problem: Problem) -> Curve:
    """r by Eq. (34) and the column ``omega``, which is NaN where there is no group."""
    drive = problem.model.pacemaker
    if drive and drive.strengths.any():
        return forced.solve(problem, drive)
    frame = Frame(problem)

    def noise(states: States, couplings: Floats) -> Flags:
        return is_noise(
            frame.inputs, frame.detunings(states, couplings), states[:, :-1], couplings, frame.noise
        )

    def solver(start: States, couplings: Floats, tolerance: float, max_iterations: int) -> Solution:
        return find_fixed_points(
            partial(rotating_map, frame),
            frame.first_states(start, couplings),
            couplings,
            tolerance=tolerance,
            max_iterations=max_iterations,
            reach=REACH,
            nodes=len(frame.start),
            is_noise=noise,
        )

    solution = sweep(problem, solver, np.append(frame.start, 0))
    fields, rates = (
        solution.images[:, :-1] * frame.inputs.strength,
        frame.rates(solution.states, problem.couplings),
    )
    columns = problem.columns_of(solution, fields, _phasors(frame, solution.states, problem.couplings))
    columns["omega"] = np.where(columns["r"] > 0, rates, np.nan)
    if drive:  # of strength 0, so a group stands still in its frame only if their rates happen to agree
        agree = np.abs(rates - drive.rate) <= problem.tolerance * problem.couplings * frame.degree
        columns["entrainment"] = columns["global_r"] * agree
    return curve_with_locking(problem, columns, fields, rates)


def _phasors(frame: Frame, states: States, couplings: Floats) -> States:
    response = partial(frame.problem.response, frame.detunings(states, couplings))
    return frame.inputs.phasors(states[:, :-1], couplings, response)
