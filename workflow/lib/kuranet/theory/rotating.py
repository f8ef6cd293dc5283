"""The time averaged theory in the frame of the synchronized group, with the drifting oscillators kept.

With z_n = r_n e^{iψ_n}, it solves z_n = Σ_m A_nm e^{iψ_m} F((ω_m - Ω) / (k r_m)) for z and the group's rate Ω.
A state is the scaled field of each node, followed by Ω less the centre, in the unit of ``_rate_unit``.
"""

import numpy as np
from numpy.typing import NDArray

from kuranet.curve import Curve
from kuranet.distributions import robust_mean
from kuranet.theory.fields import Inputs, sweep
from kuranet.theory.fixed_point import Floats, States
from kuranet.theory.locking import curve_with_locking, is_locked, is_noise
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state


def mean_phasor(detunings: Floats, ranges: Floats) -> States:
    """F(x) at x = detuning / range: the time average of e^{i(θ - ψ)} under Eq. (6), locked or drifting."""
    locked = is_locked(detunings, ranges)
    ratio = np.minimum(np.abs(detunings), ranges) / np.maximum(np.maximum(np.abs(detunings), ranges), 1e-300)
    root = np.sqrt(1 - ratio**2)  # ratio is |x| if locked and 1 / |x| if not
    return locked * root + 1j * np.copysign(np.where(locked, ratio, ratio / (1 + root)), detunings)


def rotating_map(inputs: Inputs, states: States, couplings: Floats, offsets: Floats) -> States:
    """One step for z, with the phase that z would gain as a whole turned into a correction of Ω."""
    fields, detunings = states[:, :-1], offsets - _rates(inputs, states, couplings)[:, None]
    images = inputs.respond(fields, couplings, lambda ranges: mean_phasor(detunings, ranges))
    size = np.maximum(np.linalg.norm(fields, axis=1), 1e-150)
    gain = np.vecdot(fields, images).imag / size**2
    # A locked group gains the phase ΔΩ / (k r_n) a step, and the unit of Ω makes this its Newton step.
    result = np.column_stack([images - 1j * gain[:, None] * fields, states[:, -1].real + gain * size])
    group = is_locked(detunings, inputs.locking_ranges(fields, couplings)).any(axis=1)
    return result * group[:, None]


def solve(problem: Problem) -> Curve:
    """r by Eq. (34) and the column ``omega``, which is NaN where no oscillator locks."""
    inputs = Inputs(problem.network.matrix)
    members = _heaviest_component(inputs)
    centre = robust_mean(problem.frequencies[members])
    offsets = problem.frequencies - centre

    def noise(states: States, couplings: Floats) -> NDArray[np.bool_]:
        return is_noise(
            inputs, states[:, :-1], couplings, offsets - _rates(inputs, states, couplings)[:, None]
        )

    solution = sweep(
        problem,
        lambda states, couplings: rotating_map(inputs, states, couplings, offsets),
        np.append(starting_state(inputs, problem.seed) * members, 0j),
        is_noise=noise,
    )
    fields = solution.images[:, :-1] * inputs.strength
    rates = centre + _rates(inputs, solution.states, problem.couplings)
    columns = problem.columns(problem.network.order_parameter(fields), solution.residual, solution.iterations)
    columns["omega"] = np.where(columns["r"] > 0, rates, np.nan)
    return curve_with_locking(problem, columns, fields, rates)


def _rates(inputs: Inputs, states: States, couplings: Floats) -> Floats:
    return states[:, -1].real * couplings * inputs.strength.mean() / np.sqrt(len(inputs.strength))


def _heaviest_component(inputs: Inputs) -> NDArray[np.bool_]:
    """Separate components turn at their own rates, so in the frame of one the others average to 0."""
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(abs(inputs.matrix), directed=False)[1]
    return labels == np.bincount(labels, inputs.strength).argmax()
