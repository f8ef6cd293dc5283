"""The time averaged theory, from the network and the frequency of each node."""

import numpy as np

from kuranet.curve import Curve
from kuranet.theory.fields import Inputs, sweep, without_phase_gain
from kuranet.theory.fixed_point import Floats, States
from kuranet.theory.locking import curve_with_locking, is_noise
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state


def tat_map(inputs: Inputs, states: States, couplings: Floats, detunings: Floats) -> States:
    """Eq. (33), whose fixed points solve Eq. (32), and Eq. (12) where all ψ_n are equal."""
    distance = np.maximum(np.abs(detunings), 1e-300)
    images = inputs.respond(
        states, couplings, lambda b: np.sqrt(1 - (distance / np.maximum(b, distance)) ** 2)
    )
    # With lags the map turns the whole state at each step, so Eq. (32) can hold only up to that phase.
    return without_phase_gain(states, images) if inputs.lagged else images


def solve(problem: Problem) -> Curve:
    """r by Eqs. (32) and (34), with the frequencies taken relative to their centre."""
    inputs, detunings = Inputs(problem.network.matrix), problem.frequencies - problem.centre
    solution = sweep(
        problem,
        lambda states, couplings: tat_map(inputs, states, couplings, detunings),
        starting_state(inputs, problem.seed),
        is_noise=lambda states, couplings: is_noise(inputs, states, couplings, detunings),
    )
    fields = solution.images * inputs.strength
    columns = problem.columns(problem.network.order_parameter(fields), solution.residual, solution.iterations)
    return curve_with_locking(problem, columns, fields, np.full(len(fields), problem.centre))
