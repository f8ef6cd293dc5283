"""The ways up and down through the couplings. With inertia they differ in which nodes come from rest."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from kuranet.curve import Curve
from kuranet.theory.problem import Problem

Solve = Callable[[Problem], Curve]


def follow(solve: Solve, problem: Problem, branch: str) -> Curve:
    """One of ``BRANCHES``. Hysteresis has the columns of the simulator's protocol of that name."""
    if branch == "downward":
        return solve(replace(problem, held=np.ones(problem.network.nodes, bool)))
    up = _upward(solve, problem) if problem.pendulums else solve(problem)
    if branch == "upward":
        return up
    assert up.locked is not None
    down = solve(replace(problem, held=up.locked[problem.couplings.argmax()])).columns
    down = {f"{name}_downward": values for name, values in down.items() if name != "coupling"}
    return replace(up, columns=up.columns | down)


def _upward(solve: Solve, problem: Problem) -> Curve:
    """Each coupling inherits the locked nodes of the last. Afresh, lags can lose a group that has formed."""
    couplings, rows = np.unique(problem.couplings, return_inverse=True)
    steps = list[Curve]()
    for coupling in couplings[:, None]:
        held = steps[-1].locked if steps else None
        steps.append(solve(replace(problem, couplings=coupling, held=None if held is None else held[0])))
    steps = [steps[row] for row in rows]
    by_node: dict[str, Any] = {
        name: np.concatenate([getattr(step, name) for step in steps])
        for name in ("fields", "mean_frequencies", "locked")
    }
    return Curve(
        {name: np.concatenate([step.columns[name] for step in steps]) for name in steps[0].columns},
        **by_node,
    )
