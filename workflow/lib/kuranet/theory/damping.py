"""Damping as a change of scale: node n's equation, divided by γ_n, is one with a damping of 1."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kuranet.curve import Curve
from kuranet.model import Model
from kuranet.terms.forcing import Forcing
from kuranet.theory.problem import Problem


def with_unit_damping(model: Model) -> Model:
    """The same motion, for a model with frequencies. Harmonics and a user's rule are not carried over."""
    if (model.damping == 1).all():
        return model
    damping, matrix, drive = model.damping, model.network.matrix.copy(), model.pacemaker
    matrix.data = matrix.data / np.repeat(damping, np.diff(matrix.indptr))
    return Model.of(
        replace(model.network, matrix=matrix),
        model.free_rates,
        noise=model.diffusion / damping**2,
        forcing=drive and Forcing(drive.strengths / damping, drive.rate),
        inertia=model.inertia / damping,
    )


def solve_with_damping(solve: Callable[[Problem], Curve], problem: Problem) -> Curve:
    """By a theory that knows no damping. Only the fields, and so r, must be scaled back."""
    model = problem.model
    if (scaled := with_unit_damping(model)) is model:
        return solve(problem)
    curve = solve(replace(problem, model=scaled))
    assert curve.fields is not None
    fields = curve.fields * model.damping
    return replace(curve, columns=curve.columns | {"r": model.network.order_parameter(fields)}, fields=fields)
