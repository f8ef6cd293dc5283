"""The Virtual Brain on its own archive, as its users run it. Runs in the peers' Python, without kuranet."""

import json
import sys
from pathlib import Path

import numpy as np


def measures(phases, times):
    """R, the metastability and the mean rate, from unwrapped phases of shape (times, nodes)."""
    order = np.abs(np.exp(1j * phases).mean(axis=1))
    return [order.mean(), order.std(), (phases[-1] - phases[0]).mean() / (times[-1] - times[0])]


def virtual_brain(problem, strength, nsig):
    from tvb.simulator.lab import connectivity, coupling, integrators, models, monitors, noise, simulator

    brain, step = connectivity.Connectivity.from_file(str(problem["archive"])), float(problem["step"])
    brain.speed = problem["speed"][None]
    brain.configure()
    brain.set_idelays(step)
    past = np.outer(step * np.arange(1 - brain.horizon, 1), problem["frequencies"])
    run = simulator.Simulator(
        connectivity=brain,
        conduction_speed=float(problem["speed"]),
        model=models.Kuramoto(omega=problem["frequencies"]),
        coupling=coupling.Kuramoto(a=np.array([strength])),
        integrator=integrators.HeunStochastic(dt=step, noise=noise.Additive(nsig=np.array([nsig]))),
        monitors=[monitors.SubSample(period=1.0)],
        initial_conditions=past[:, None, :, None],
        simulation_length=float(problem["transient"] + problem["duration"]),
    )
    times, phases = run.configure().run()[0]
    kept = times >= problem["transient"]
    return measures(phases[kept, 0, :, 0], times[kept])


if __name__ == "__main__":
    given = dict(np.load(sys.argv[1]))
    found = [[virtual_brain(given, k, nsig) for k in given["couplings"]] for nsig in given["noises"]]
    Path(sys.argv[2]).write_text(json.dumps(found))
