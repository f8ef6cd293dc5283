"""The whole-brain simulators on a column of the noisy map. Runs in their own Python, and imports no kuranet.

Times are in milliseconds, as all three expect. Each solver gives its CPU time, and each coupling's R(t).
"""

import itertools
import json
import os
import sys
import time
from decimal import Decimal
from pathlib import Path

import numpy as np

STEPS = 4.0 / 2 ** np.arange(8)


def past(problem, step):
    times = step * np.arange(-np.ceil(problem["delays"].max() / step) - 2, 1)
    return times, np.outer(times, problem["frequencies"])


def order(phases):
    return np.abs(np.exp(1j * phases).mean(axis=-1))


def tvboptim(problem, step, couplings, scheme="Euler", sparse=True, buffer="circular", together=False):
    """In float32 with interpolated delays, and without the time to compile."""
    import jax
    from tvboptim.experimental.network_dynamics import Network, prepare, solvers
    from tvboptim.experimental.network_dynamics.coupling import DelayedKuramotoCoupling
    from tvboptim.experimental.network_dynamics.dynamics.tvb import Kuramoto
    from tvboptim.experimental.network_dynamics.graph import DenseDelayGraph, SparseDelayGraph
    from tvboptim.experimental.network_dynamics.noise import AdditiveNoise
    from tvboptim.experimental.network_dynamics.result import NativeSolution

    array, (times, phases) = jax.numpy.asarray, past(problem, step)
    coupling = DelayedKuramotoCoupling(
        incoming_states="theta", local_states="theta", history_interpolation="linear", buffer_strategy=buffer
    )
    network = Network(
        Kuramoto(omega=array(problem["frequencies"])),
        {"delayed": coupling},
        (SparseDelayGraph if sparse else DenseDelayGraph)(
            array(problem["weights"]), array(problem["delays"])
        ),
        noise=AdditiveNoise(sigma=float(np.sqrt(2 * problem["noise"])), key=jax.random.key(0)),
        history=NativeSolution(array(times), array(phases[:, None]), dt=step, variable_names=("theta",)),
    )
    solver = getattr(solvers, scheme)(recompute_coupling_per_stage=True)
    run, config = prepare(network, solver, t0=0.0, t1=float(problem["duration"]), dt=step)

    def sampled(strength):
        own = config.copy()
        own.coupling.delayed.G = strength
        return run(own).ys[:: round(STEPS[0] / step), 0]

    each = jax.vmap(sampled) if together else lambda some: jax.lax.map(sampled, some)
    compiled = jax.jit(each).lower(array(couplings)).compile()
    started = time.process_time()
    found = np.array(compiled(array(couplings)))
    return time.process_time() - started, order(found)


def tvb_library(problem, step, couplings):
    """Euler's method, with delays rounded to steps."""
    from tvb.simulator.lab import connectivity, coupling, integrators, models, monitors, noise, simulator

    nodes, seconds, found = len(problem["weights"]), 0.0, []
    for strength in couplings:
        brain = connectivity.Connectivity(
            weights=problem["weights"],
            tract_lengths=problem["delays"],
            speed=np.array([1.0]),
            region_labels=np.arange(nodes).astype("U128"),
            centres=np.zeros((nodes, 3)),
        )
        brain.configure()
        brain.set_idelays(step)
        run = simulator.Simulator(
            connectivity=brain,
            model=models.Kuramoto(omega=problem["frequencies"]),
            # It divides by the length of its first axis, which is 1, although its docstring says N.
            coupling=coupling.Kuramoto(a=np.array([strength])),
            integrator=integrators.EulerStochastic(
                dt=step, noise=noise.Additive(nsig=problem["noise"][None])
            ),
            monitors=[monitors.SubSample(period=STEPS[0])],
            initial_conditions=past(problem, step)[1][-brain.horizon :, None, :, None],
            simulation_length=float(problem["duration"]),
        ).configure()
        started = time.process_time()
        found.append(order(run.run()[0][1][:, 0, :, 0]))
        seconds += time.process_time() - started
    return seconds, np.array(found)


def cubnm(problem, step, couplings):
    """Euler's method with rounded delays.

    A follower of a node at rest moves differently as the delay grows, as it would if its own phase were
    delayed too. So no step makes it agree.
    """
    from cubnm.sim import KuramotoSimGroup

    group = KuramotoSimGroup(
        duration=Decimal(float(problem["duration"])) / 1000,
        TR=STEPS[0] / 1000,
        sc=problem["weights"].T.copy(),
        sc_dist=problem["delays"].T.copy(),
        dt=str(Decimal(step)),
        bw_dt=str(STEPS[0]),
        states_ts=True,
        do_fc=False,
        do_fcd=False,
        gof_terms=[],
        bold_remove_s=0,
        noise_segment_length=None,
        force_cpu=True,
    )
    group.N = len(couplings)
    omega = np.tile(problem["frequencies"], (group.N, 1))
    sigma = np.full(omega.shape, np.sqrt(2 * problem["noise"]))
    group.param_lists |= {"G": couplings, "v": np.ones(group.N), "omega": omega, "sigma": sigma}
    group.param_lists["init_theta"] = 0 * omega
    started = time.process_time()
    group.run()
    return time.process_time() - started, order(group.sim_states["theta"])


def agrees(problem, series, points):
    """Whether the mean and the standard deviation of each R(t) are both near enough to the reference."""
    kept = series[:, round(problem["transient"] / STEPS[0]) :]
    errors = np.abs([kept.mean(axis=1), kept.std(axis=1)] - problem["reference"][:, points])
    return (errors <= problem["allowed"][:, points]).all(axis=0)


def quickest_options(problem):
    brief, names = problem | {"duration": 500.0}, ("sparse", "buffer", "together")
    choices = itertools.product((True, False), ("circular", "preallocated"), (True, False))
    options = [dict(zip(names, values, strict=True)) for values in choices]
    return min(options, key=lambda one: tvboptim(brief, 0.5, problem["couplings"], **one)[0])


def loosest(problem, scheme, options):
    """For each coupling, tvboptim's longest step that agrees, and its share of that run's time."""
    steps, seconds = np.full((2, len(problem["couplings"])), np.inf)
    for step in STEPS:
        if len(left := np.flatnonzero(np.isinf(steps))):
            taken, series = tvboptim(problem, float(step), problem["couplings"][left], scheme, **options)
            done = left[agrees(problem, series, left)]
            steps[done], seconds[done] = step, taken / len(left)
    return steps, seconds


def compare(problem):
    """By peer: the processor time, the couplings at which it agrees, and how it was run."""
    options = quickest_options(problem)
    (steps, euler), (_, heun) = (loosest(problem, scheme, options) for scheme in ("Euler", "Heun"))
    if np.isinf(seconds := np.minimum(euler, heun)).any():
        sys.exit("tvboptim does not reach the reference at any step")
    how = f"Euler's steps {steps.tolist()} ms; Heun's method is quicker at {(heun < euler).sum()}; {options}"
    found, steps = {"tvboptim": (seconds.sum(), len(steps), how)}, np.where(np.isinf(steps), STEPS[-1], steps)
    for peer in (cubnm, tvb_library) if problem["with_slow_peers"] else ():
        total = agreeing = 0
        for step in np.unique(steps):
            points = np.flatnonzero(steps == step)
            taken, series = peer(problem, float(step), problem["couplings"][points])
            total, agreeing = total + taken, agreeing + int(agrees(problem, series, points).sum())
        found[peer.__name__] = (total, agreeing, "at those steps of Euler's")
    return found


if __name__ == "__main__":
    # JAX has no setting that holds it to one thread.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    Path(sys.argv[2]).write_text(json.dumps(compare(dict(np.load(sys.argv[1])))))
