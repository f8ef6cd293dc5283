"""The time averaged theory in the frame of the synchronized group, with the drifting oscillators kept.

It solves z_n = Σ_m A_nm e^{iψ_m} F((ω_m - Ω) / (k r_m)) for z_n = r_n e^{iψ_n} and the group's rate Ω.
A state is the scaled field of each node, followed by Ω less the centre in units of k ⟨d⟩ / √N.
"""

from functools import partial

import numpy as np

from kuranet.curve import Curve
from kuranet.distributions import robust_mean
from kuranet.theory.fields import Inputs, sweep
from kuranet.theory.fixed_point import Flags, Floats, States, find_fixed_points, norms
from kuranet.theory.locking import REACH, curve_with_locking, is_locked, is_noise
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state


def mean_phasor(detunings: Floats, ranges: Floats) -> States:
    """F(x) at x = detuning / range: the time average of e^{i(θ - ψ)} under Eq. (6), locked or drifting."""
    locked = is_locked(detunings, ranges)
    ratio = np.minimum(np.abs(detunings), ranges) / np.maximum(np.maximum(np.abs(detunings), ranges), 1e-300)
    root = np.sqrt(1 - ratio**2)  # ratio is |x| if locked and 1 / |x| if not
    return locked * root + 1j * np.copysign(np.where(locked, ratio, ratio / (1 + root)), detunings)


def rotating_map(inputs: Inputs, offsets: Floats, states: States, couplings: Floats) -> States:
    """One step for z, with the phase that z would gain as a whole turned into a correction of Ω."""
    fields, detunings = states[:, :-1], offsets - _rates(inputs, states, couplings)[:, None]
    images = inputs.respond(fields, couplings, lambda ranges: mean_phasor(detunings, ranges))
    size = np.maximum(norms(fields), 1e-150)
    gain = np.vecdot(fields, images).imag / size**2
    # A locked group gains the phase ΔΩ / (k r_n) a step, and the unit of Ω makes this its Newton step.
    result = np.column_stack([images - 1j * gain[:, None] * fields, states[:, -1].real + gain * size])
    result[~is_locked(detunings, inputs.locking_ranges(fields, couplings)).any(axis=1)] = 0  # no group
    return result


def solve(problem: Problem) -> Curve:
    """r by Eq. (34) and the column ``omega``, which is NaN where no oscillator locks."""
    inputs = Inputs(problem.network.matrix)
    members = _heaviest_component(inputs)
    centre = robust_mean(problem.frequencies[members])
    offsets = problem.frequencies - centre

    def noise(states: States, couplings: Floats) -> Flags:
        detunings = offsets - _rates(inputs, states, couplings)[:, None]
        return is_noise(inputs, detunings, states[:, :-1], couplings)

    apply = partial(rotating_map, inputs, offsets)
    solver = partial(find_fixed_points, apply, reach=REACH, nodes=len(offsets), is_noise=noise)
    solution = sweep(problem, solver, np.append(starting_state(inputs, problem.seed) * members, 0j))
    fields = solution.images[:, :-1] * inputs.strength
    rates = centre + _rates(inputs, solution.states, problem.couplings)
    columns = problem.columns(problem.network.order_parameter(fields), solution.residual, solution.iterations)
    columns["omega"] = np.where(columns["r"] > 0, rates, np.nan)
    return curve_with_locking(problem, columns, fields, rates)


def _rates(inputs: Inputs, states: States, couplings: Floats) -> Floats:
    return states[:, -1].real * couplings * inputs.strength.mean() / np.sqrt(len(inputs.strength))


def _heaviest_component(inputs: Inputs) -> Flags:
    """Separate components turn at their own rates, so in the frame of one the others average to 0."""
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(abs(inputs.matrix), directed=False)[1]
    return labels == np.bincount(labels, inputs.strength).argmax()
