"""The frequency distribution approximation, from the network and g(ω)."""

import numpy as np

from kuranet.curve import Curve
from kuranet.distributions import Distribution
from kuranet.errors import ConvergenceError
from kuranet.theory.fields import Inputs, sweep
from kuranet.theory.fixed_point import Floats, States
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state


def fda_map(inputs: Inputs, states: States, couplings: Floats, distribution: Distribution) -> States:
    """The right side of Eq. (36), and of Eq. (13) where all ψ_n are equal."""
    return inputs.respond(states, couplings, lambda b: b * distribution.fda_integral(b))


def solve(problem: Problem) -> Curve:
    """r by Eqs. (36) and (34)."""
    inputs = Inputs(problem.network.matrix)
    solution = sweep(
        problem,
        lambda states, couplings: fda_map(inputs, states, couplings, problem.distribution),
        starting_state(inputs, problem.seed),
        above=_incoherent_up_to(problem, inputs),
    )
    fields = solution.images * inputs.strength
    columns = problem.columns(problem.network.order_parameter(fields), solution.residual, solution.iterations)
    return Curve(columns, fields.astype(complex))


def _incoherent_up_to(problem: Problem, inputs: Inputs) -> float:
    """A coupling up to which r = 0 is stable. Iteration would only creep towards it near k_c."""
    k0, strength = problem.distribution.k0, inputs.strength
    if not problem.network.signed and strength.all():
        # min (A d)_n / d_n ≤ λ can show, in one product, that every coupling is above k_c.
        if problem.couplings.min() * inputs.average(strength[None]).min() > 1.001 * k0:
            return 0.0
    from kuranet.spectrum import leading_eigenvalue

    try:
        growth = leading_eigenvalue(problem.network).real
    except ConvergenceError:
        growth = strength.max()  # no eigenvalue is larger
    return k0 / growth * (1 + 1e-9) if growth > 0 else np.inf
