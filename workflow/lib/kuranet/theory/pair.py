"""The pair theory: the coherence of every pair of nodes. It needs no frame, and so allows several groups."""

from contextlib import suppress

import numpy as np
from threadpoolctl import ThreadpoolController

from kuranet.analysis.full_locking import locked_states
from kuranet.curve import Curve
from kuranet.distributions import Floats
from kuranet.errors import ConvergenceError, NotApplicableError
from kuranet.theory.closure.equations import Closure, Matrix, State
from kuranet.theory.closure.solver import Solved, solve_closure
from kuranet.theory.frame import Frame
from kuranet.theory.problem import Problem


# NumPy and SciPy each bring a pool of threads. Used in turn, the two made a solve up to ten times slower.
@ThreadpoolController().wrap(limits=1, user_api="blas")
def solve(problem: Problem) -> Curve:
    """Each coupling is solved on its own, so that its result does not depend on the others."""
    network, centre = problem.network, float(np.median(problem.frequencies))
    weights, delays = network.matrix.toarray().astype(complex) / 2, None
    noise, count = np.zeros(network.nodes) + problem.model.diffusion, len(problem.couplings)
    starts = np.full(count, centre)
    if network.delayed:
        assert network.delays is not None
        delays, frame = network.delays.toarray(), Frame(problem)
        weights *= np.exp(-1j * centre * delays)
        starts = np.array([frame.centre + frame.rigid_shift(k) if k else centre for k in problem.couplings])
    coherence, rates = np.empty((count, *weights.shape), complex), np.empty((count, network.nodes))
    residuals, steps = np.empty(count), np.empty(count, np.int64)
    for row, (coupling, phases) in enumerate(zip(problem.couplings, _locked_phases(problem), strict=True)):
        closure, unit = Closure(coupling * weights, delays, problem.frequencies - centre, noise).in_own_unit()
        state, residuals[row], steps[row] = (
            solve_closure(closure, (starts[row] - centre) / unit, problem.tolerance, problem.max_iterations)
            if phases is None
            else _locked(closure, phases)
        )
        coherence[row], rates[row] = state.coherence, centre + unit * closure.rates(state.pulls)
        np.fill_diagonal(coherence[row], 1)
    global_r = _root_mean(coherence)
    # Groups that turn apart are blocks of C, and the size of each is an eigenvalue.
    second = np.linalg.eigvalsh(coherence)[:, -2].clip(0) / network.nodes
    own = {"r": np.full(count, np.nan), "global_r": global_r, "second_group": second}
    return Curve(
        problem.columns(global_r, residuals, steps) | own,
        mean_frequencies=rates,
        set_r={label: _root_mean(coherence[:, at[:, None], at]) for label, at in problem.sets.items()},
        phase_locking=np.minimum(np.abs(coherence), 1),
        coherence=coherence,
    )


def _locked_phases(problem: Problem) -> list[Floats | None]:
    """For each coupling, the stable state with all nodes locked, if there is one and no noise.

    It solves the closure. But where its phases spread widely, the closure's own motion would leave it.
    """
    found: list[Floats | None] = [None] * len(problem.couplings)
    if problem.model.noise:
        return found
    with suppress(NotApplicableError, ConvergenceError):
        state_at = locked_states(problem.network, problem.frequencies)
        for row in np.flatnonzero(problem.couplings):
            with suppress(NotApplicableError, ConvergenceError):
                found[row] = state_at(problem.couplings[row])[0]
    return found


def _locked(closure: Closure, phases: Floats) -> Solved:
    coherence = np.exp(1j * (phases[:, None] - phases))
    state = State(closure, coherence, np.vecdot(closure.weights, coherence), 0)
    return Solved(state, state.residual, 0)


def _root_mean(coherence: Matrix) -> Floats:
    """The root mean square of R(t), since R² is the mean of e^{i(θ_n − θ_m)} over all pairs."""
    return np.sqrt(np.clip(coherence.real.mean(axis=(1, 2)), 0, 1))
