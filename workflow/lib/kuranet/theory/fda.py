"""The frequency distribution approximation, from the network and g(ω)."""

from functools import partial

import numpy as np

from kuranet.curve import Curve
from kuranet.distributions import Distribution
from kuranet.errors import ConvergenceError
from kuranet.theory.fields import Inputs, sweep
from kuranet.theory.fixed_point import Floats, States, find_fixed_points, find_stable_fixed_points
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state


def fda_map(inputs: Inputs, distribution: Distribution, states: States, couplings: Floats) -> States:
    """The right side of Eq. (36), and of Eq. (13) where all ψ_n are equal."""
    return inputs.respond(states, couplings, lambda b: b * distribution.fda_integral(b))


def solve(problem: Problem) -> Curve:
    """r by Eqs. (36) and (34)."""
    inputs = Inputs(problem.network.matrix)
    find = find_fixed_points if inputs.symmetric else find_stable_fixed_points
    solver = partial(find, partial(fda_map, inputs, problem.distribution))
    solution = sweep(
        problem, solver, starting_state(inputs, problem.seed), above=_incoherent_up_to(problem, inputs)
    )
    fields = solution.images * inputs.strength
    columns = problem.columns(problem.network.order_parameter(fields), solution.residual, solution.iterations)
    return Curve(columns, fields.astype(complex))


def _incoherent_up_to(problem: Problem, inputs: Inputs) -> float:
    """A coupling up to which r = 0 is stable. Iteration would only creep towards it near k_c."""
    k0, strength = problem.distribution.k0, inputs.strength
    # If A ≥ 0 then λ ≥ min (A d)_n / d_n, which can show in one product that every coupling is above k_c.
    at_least = 0 if problem.network.signed else inputs.average(strength[None]).min()
    if problem.couplings.min() * at_least > 1.001 * k0:
        return 0.0
    from kuranet.spectrum import leading_eigenvalue

    try:
        growth = leading_eigenvalue(problem.network).real
    except ConvergenceError:
        growth = strength.max()  # no eigenvalue is larger
    return k0 / growth * (1 + 1e-9) if growth > 0 else np.inf
