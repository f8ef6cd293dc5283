"""The frequency distribution approximation, from the network and g(ω)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from kuranet.analysis.onset import k0_of
from kuranet.curve import Curve
from kuranet.errors import ConvergenceError
from kuranet.spectrum import leading_eigenvalue
from kuranet.theory.fields import Inputs, sweep
from kuranet.theory.fixed_point import find_fixed_points, find_stable_fixed_points
from kuranet.theory.phasor import mean_phasor
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state
from kuranet.theory.steps import Floats


def solve(problem: Problem) -> Curve:
    """r by Eq. (34), from the fields of Eq. (36), which is Eq. (13) where all ψ_n are equal."""
    inputs, response = Inputs(problem.network.matrix), _response(problem)
    find = find_fixed_points if inputs.symmetric else find_stable_fixed_points
    solver = partial(find, partial(inputs.respond, response=response))
    start = starting_state(inputs, problem.seed)
    solution = sweep(problem, solver, start, above=_incoherent_up_to(problem, inputs))
    fields, phasors = (
        solution.images * inputs.strength,
        inputs.phasors(solution.images, problem.couplings, response),
    )
    return Curve(problem.columns_of(solution, fields, phasors), fields.astype(complex))


def _response(problem: Problem) -> Callable[[Floats], Floats]:
    """The mean of cos(θ - ψ) over time and over g(ω), against b = k r_m. With noise it is ∫ g Q dω."""
    noise = problem.model.noise
    if not noise:
        return lambda b: b * problem.distribution.fda_integral(b)
    if not problem.spread:
        return lambda b: mean_phasor(np.zeros_like(b), b, noise).real
    g, k0 = problem.distribution, k0_of(problem.model)
    places = np.linspace(0, 1, 513)
    ranges = (k0 * places[1:-1] / (1 - places[1:-1]))[:, None]
    # Gauss's rule on panels that double in length, out from the scales of g and of Q, whose edge is at b.
    ladder = np.append(0, 2.0 ** np.arange(-3, 12))
    ends = np.sort(np.hstack([g.width * ladder + 0 * ranges, (ranges + noise) * ladder[1:], ranges]))
    points, weights = np.polynomial.legendre.leggauss(6)
    halves = np.diff(ends)[..., None] / 2
    detunings = ends[:, :-1, None] + halves * (1 + points)
    values = g.density(g.centre + detunings) * mean_phasor(detunings, ranges[..., None], noise).real
    means = 2 * (halves * weights * values).sum(axis=(1, 2))
    # Divided by b / √(k0² + b²), the mean is 1 at both ends and smooth between them.
    table = np.pad(means * np.hypot(k0 / ranges[:, 0], 1), 1, constant_values=1)
    return lambda b: np.interp(b / (b + k0), places, table) * b / np.hypot(k0, b)


def _incoherent_up_to(problem: Problem, inputs: Inputs) -> float:
    """A coupling up to which r = 0 is stable. Iteration would only creep towards it near k_c."""
    k0, strength = k0_of(problem.model), inputs.strength
    # If A ≥ 0 then λ ≥ min (A d)_n / d_n, which can show in one product that every coupling is above k_c.
    at_least = 0 if problem.network.signed else inputs.average(strength[None]).min()
    if problem.couplings.min() * at_least > 1.001 * k0:
        return 0.0
    try:
        growth = leading_eigenvalue(problem.network).real
    except ConvergenceError:
        growth = strength.max()  # no eigenvalue is larger
    return k0 / growth * (1 + 1e-9) if growth > 0 else np.inf
