"""Damping as a change of scale: node n's equation, divided by γ_n, is one with a damping of 1."""

from collections.abc import Callable
from dataclasses import replace

from kuranet.curve import Curve
from kuranet.theory.problem import Problem


def solve_with_damping(solve: Callable[[Problem], Curve], problem: Problem) -> Curve:
    """By a theory that knows no damping. Only the fields, and so r, must be scaled back."""
    model = problem.model
    if (scaled := model.with_unit_damping()) is model:
        return solve(problem)
    curve = solve(replace(problem, model=scaled))
    if curve.fields is None:
        return curve
    fields = curve.fields * model.damping
    return replace(curve, columns=curve.columns | {"r": model.network.order_parameter(fields)}, fields=fields)
