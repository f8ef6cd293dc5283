"""The pair theory: the coherence of every pair of nodes. It needs no frame, and so allows several groups."""

import numpy as np

from kuranet.curve import Curve
from kuranet.distributions import Floats
from kuranet.theory.closure.equations import Closure, Matrix
from kuranet.theory.closure.solver import solve_closure
from kuranet.theory.problem import Problem


def solve(problem: Problem) -> Curve:
    """Each coupling starts from C = I, so that its result does not depend on the others."""
    network, centre = problem.network, float(np.median(problem.frequencies))
    weights, delays = network.matrix.toarray().astype(complex) / 2, None
    if network.delayed:
        assert network.delays is not None
        delays = network.delays.toarray()
        weights *= np.exp(-1j * centre * delays)
    noise, count = np.zeros(network.nodes) + problem.model.diffusion, len(problem.couplings)
    coherence, rates = np.empty((count, *weights.shape), complex), np.empty((count, network.nodes))
    residuals, steps = np.empty(count), np.empty(count, np.int64)
    for row, coupling in enumerate(problem.couplings):
        closure, unit = Closure(coupling * weights, delays, problem.frequencies - centre, noise).in_own_unit()
        state, residuals[row], steps[row] = solve_closure(closure, problem.tolerance, problem.max_iterations)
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


def _root_mean(coherence: Matrix) -> Floats:
    """The root mean square of R(t), since R² is the mean of e^{i(θ_n − θ_m)} over all pairs."""
    return np.sqrt(np.clip(coherence.real.mean(axis=(1, 2)), 0, 1))
