"""From C = I to the closure's solution: a few steps in time, then Newton's steps as a false noise fades.

Steps in time alone ring where the noise is weak. All rates here are of order 1.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from kuranet.theory.closure.equations import Closure, Matrix, State
from kuranet.theory.closure.newton import Linearized

FIRST_NOISE = 0.03
STEPS_IN_TIME = 30
AT_REST = 3e-3  # a step in time that moves C by less is the last
CORRECTIONS = 6  # of one linearization, whose eigenvectors cost far more than a correction
FIRST_RANK = 8
PATIENCE = 40  # steps in which the residual must halve


class Solved(NamedTuple):
    """The state of the least ``residual``, which is taken without the false noise."""

    state: State
    residual: float
    steps: int


def solve_closure(closure: Closure, shift: float, tolerance: float, max_steps: int) -> Solved:
    """Every state on the way has a Hermitian, positive C with a unit diagonal.

    Each node starts at its own frequency plus ``shift``, which with delays decides between several rates.
    """
    nodes = len(closure.noise)
    state = State(closure, np.eye(nodes, dtype=complex), np.full(nodes, -0.5j * shift), FIRST_NOISE)
    state, whole, rank, history = _relaxed(state), True, FIRST_RANK, list[float]()
    best = Solved(state, np.inf, 0)
    for steps in range(max_steps + 1):
        if (residual := replace(state, floor=0).residual) < best.residual:
            best = Solved(state, residual, steps)
        history.append(best.residual)
        stalled = steps >= PATIENCE and best.residual > history[-PATIENCE] / 2
        if best.residual <= tolerance or stalled or steps == max_steps:
            break
        if whole:
            # The noise falls faster as it gets weak, but stays near the error, which it must outweigh.
            lowest = state.floor / 10 * min(1, np.sqrt(state.floor / 1e-3))
            state = replace(
                state, floor=max(min(state.floor, max(0.3 * state.error, lowest)), tolerance / 10)
            )
        linearized = Linearized(state, rank)
        state, whole = _towards(state, _corrected(state, linearized, tolerance))
        # Each free node or small group needs a rank of its own, which costs about two products.
        rank = rank * 3 // 2 if linearized.products > 3 * rank else rank
    return best._replace(steps=steps)


def _relaxed(state: State) -> State:
    """Cayley's steps of dC/dt = L C + C L† + 2 diag(D − s), which keep C positive. float32 serves a start."""
    closure, identity = state.closure, np.eye(len(state.pulls), dtype=np.complex64)
    step = 1 / (
        np.abs(closure.weights).sum(axis=1).mean() + closure.spread + max(closure.noise.mean(), state.floor)
    )
    # A node that speeds up hears older phases, which brakes it. A plain step would overshoot by as much.
    braking = 0 if closure.delays is None else 2 * (np.abs(closure.weights) * closure.delays).sum(axis=1)
    for _ in range(STEPS_IN_TIME):
        # NumPy's inverse would work in float64.
        resolvent = linalg.inv(identity - (step * state.generator).astype(np.complex64), check_finite=False)
        turn, sources = 2 * resolvent - identity, (4 * step * state.sources[0]).astype(np.float32)
        coherence = _with_unit_diagonal(
            turn @ state.coherence.astype(np.complex64) @ turn.conj().T
            + (resolvent * sources) @ resolvent.conj().T
        )
        change = np.vecdot(state.couplings, coherence) - state.pulls
        pulls = state.pulls + change.real / 2 + 1j * change.imag / (2 + braking)
        last, state = state, replace(state, coherence=coherence, pulls=pulls)
        if np.abs(coherence - last.coherence).max() < AT_REST:
            break
    # The diagonal term outweighs the rounding of float32.
    coherence = state.coherence.astype(complex)
    return replace(state, coherence=_with_unit_diagonal(coherence + coherence.conj().T + 1e-4 * identity))


def _corrected(state: State, linearized: Linearized, tolerance: float) -> State:
    """Newton's step, and more with the same Jacobian for as long as each halves the error."""
    enough = max(tolerance, state.floor * (state.floor > state.closure.noise.min())) / 10
    for count in range(CORRECTIONS):
        coherence, pulls = linearized.step(state)
        new = replace(
            state, coherence=_with_unit_diagonal(state.coherence + coherence), pulls=state.pulls + pulls
        )
        if count and not new.error <= state.error / 2:
            return new if new.error < state.error else state
        if (state := new).residual < enough:
            break
    return state


def _towards(state: State, goal: State) -> tuple[State, bool]:
    """As far as C stays positive, and whether that is the whole way."""
    if _is_positive(goal.coherence):
        return goal, True
    coherence, pulls = goal.coherence - state.coherence, goal.pulls - state.pulls
    for share in 0.8 ** np.arange(1, 31):
        if _is_positive(state.coherence + share / 0.9 * coherence):  # stop short of the edge
            return replace(
                state, coherence=state.coherence + share * coherence, pulls=state.pulls + share * pulls
            ), False
    return _relaxed(state), False


def _with_unit_diagonal(matrix: Matrix) -> Matrix:
    with np.errstate(invalid="ignore", divide="ignore"):  # such a step is not positive, and is refused
        scales = matrix.diagonal().real ** -0.5
        return matrix * (scales[:, None] * scales)


def _is_positive(matrix: Matrix) -> bool:
    return bool(np.isfinite(matrix).all() and linalg.lapack.zpotrf(matrix)[1] == 0)
