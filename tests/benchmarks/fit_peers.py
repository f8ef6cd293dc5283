"""The whole-brain simulators on one row of a fit's map. Runs in their own Python, and imports no kuranet.

Each gets the longest step that kuranet would allow a coupling, although their schemes are of lower order.
Each solver returns a function from couplings to their phases at every sample.
"""

import json
import os
import sys
import time
from decimal import Decimal
from pathlib import Path

import numpy as np


def tvboptim(problem, step):
    """Heun's method with one sum over the edges a step, in float32, and all couplings at once."""
    import jax
    from tvboptim.experimental.network_dynamics import Network, prepare
    from tvboptim.experimental.network_dynamics.coupling import KuramotoCoupling
    from tvboptim.experimental.network_dynamics.dynamics.tvb import Kuramoto
    from tvboptim.experimental.network_dynamics.graph import DenseGraph
    from tvboptim.experimental.network_dynamics.noise import AdditiveNoise
    from tvboptim.experimental.network_dynamics.solvers import Heun

    array, each = jax.numpy.asarray, round(problem["tr"] / step)
    network = Network(
        Kuramoto(omega=array(problem["frequencies"])),
        {"instant": KuramotoCoupling(incoming_states="theta", local_states="theta")},
        DenseGraph(array(problem["weights"])),
        noise=AdditiveNoise(sigma=float(np.sqrt(2 * problem["noise"])), key=jax.random.key(0)),
    )
    run, config = prepare(network, Heun(), t0=0.0, t1=float(problem["samples"] * problem["tr"]), dt=step)

    def phases(strength):
        own = config.copy()
        own.coupling.instant.G = strength
        return run(own).ys[each - 1 :: each, 0]

    def ready(couplings):
        compiled = jax.jit(jax.vmap(phases)).lower(array(couplings)).compile()
        return lambda: np.array(compiled(array(couplings)))

    return ready


def cubnm(problem, step):
    """Euler's method. Time is rescaled so that a step is 1 ms, and no BOLD signal is wanted."""
    from cubnm.sim import KuramotoSimGroup

    each = round(problem["tr"] / step)

    def solve(couplings):
        group = KuramotoSimGroup(
            duration=Decimal(int(problem["samples"]) * each) / 1000,
            TR=each / 1000,
            sc=problem["weights"].T.copy(),
            dt="1",
            bw_dt=str(each),
            states_ts=True,
            do_fc=False,
            do_fcd=False,
            gof_terms=[],
            bold_remove_s=0,
            noise_segment_length=None,
            force_cpu=True,
        )
        group.N = len(couplings)
        omega = np.tile(problem["frequencies"] * step, (group.N, 1))
        sigma = np.full(omega.shape, np.sqrt(2 * problem["noise"] * step))
        group.param_lists |= {"G": couplings * step, "omega": omega, "sigma": sigma, "init_theta": 0 * omega}
        group.run()
        return group.sim_states["theta"].copy()

    return lambda couplings: lambda: solve(couplings)


def row(peer, problem):
    """The CPU time without compiling, and each coupling's fit."""
    seconds, fits, pairs = 0.0, [], np.triu_indices(len(problem["weights"]), 1)
    for step in np.unique(problem["steps"])[::-1]:
        solve = peer(problem, float(step))(problem["couplings"][problem["steps"] == step])
        started = time.process_time()
        runs = solve()
        seconds += time.process_time() - started
        for phases in runs:
            simulated = np.corrcoef(np.sin(phases[int(problem["skipped"]) :]).T)
            fits.append(np.corrcoef(simulated[pairs], problem["measured"][pairs])[0, 1])
    return seconds, fits


if __name__ == "__main__":
    # JAX has no setting that holds it to one thread.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    given = dict(np.load(sys.argv[1]))
    Path(sys.argv[2]).write_text(json.dumps({peer.__name__: row(peer, given) for peer in (tvboptim, cubnm)}))
