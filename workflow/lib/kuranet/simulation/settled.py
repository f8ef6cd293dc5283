"""Time series of the states that a sweep settles in, with their phase locking from every step."""

import math
import warnings
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.seeds import Seed
from kuranet.compute.waves import cosines_and_sines
from kuranet.model import Model
from kuranet.simulation.averaging import Run
from kuranet.simulation.course import Course
from kuranet.simulation.legs import Arrival, Journey
from kuranet.simulation.memory import require_memory
from kuranet.simulation.observer import FINE_TURN
from kuranet.simulation.recorders.locking import PhaseLocking
from kuranet.simulation.recorders.order import GlobalOrder
from kuranet.simulation.recorders.stretches import Stretches
from kuranet.simulation.settings import SAMPLES, SimulationSettings, most_samples
from kuranet.simulation.trajectory import visit

# Samples miss the motion if R(t) varies by this much between them, and by this share of its variance.
VISIBLE, MISSED = 0.02, 0.25


@dataclass(frozen=True)
class Series:
    """One coupling's samples. ``needed`` is the number that would follow R(t), or 0 if these do."""

    global_r: NDArray[np.float64]
    phases: NDArray[np.float64]
    rates: NDArray[np.float64]
    phase_locking: NDArray[np.float64]
    needed: int


def record_settled(
    model: Model,
    couplings: NDArray[np.float64],
    sweep: NDArray[np.float64],
    seed: Seed,
    settings: SimulationSettings,
    *,
    transient: float | None,
    duration: float,
    samples: int | None,
    nodes: NDArray[np.intp],
    threads: int,
) -> tuple[NDArray[np.float64], list[Series]]:
    """The times, and a series for each coupling, reached as ``simulate`` reaches it in the ``sweep``.

    Times count from the start of a fixed transient, or else from when the run had settled. Without
    ``samples``, more are taken where the motion asks for them.
    """
    order = GlobalOrder(np.full(model.network.nodes, -1))
    # Outliers may be slowed on the way there, but only adaptive steps can then return to their pace.
    adaptive = not (model.noise or model.network.delayed)
    course = Course(model, np.sort(sweep), seed, settings, {"order": order}, threads, slowing=adaptive)
    transient = settings.transient if transient is None else transient
    size = 8.0 * len(nodes) * (len(nodes) * (10 + 3 * len(couplings)) + 2 * (samples or 0) * len(couplings))
    require_memory(size, f"a recording of {len(nodes):,} nodes", "record fewer nodes or samples")
    times = np.linspace(0, duration, samples or SAMPLES)
    found = _sample(course, couplings, transient, times, nodes)
    needed, most = max(series.needed for series in found), most_samples(len(nodes))
    # The estimate errs on the high side, so it is worth a try somewhat beyond the limit.
    if not samples and len(times) < min(needed, most) and needed < 3 * most:
        times = np.linspace(0, duration, min(needed, most))
        found = _sample(course, couplings, transient, times, nodes)
    if needed := max(series.needed for series in found):
        warnings.warn(
            "a recording is too coarse for the motion, so its R(t) may look slower or flatter than it is; "
            f"set the key record.samples to about {needed:,}, or shorten record.duration. The phase locking "
            "is taken from every step, and is not affected",
            stacklevel=2,
        )
    return (transient or 0) + times, found


def _sample(
    course: Course,
    couplings: NDArray[np.float64],
    transient: float | None,
    times: NDArray[np.float64],
    nodes: NDArray[np.intp],
) -> list[Series]:
    observer, locking, found = course.observer, PhaseLocking(nodes), {}

    def journey(coupling: float) -> Journey:
        state = Run(observer, None, course.stream(coupling))
        for earlier in course.before(coupling).tolist():
            yield from state.measure(earlier)
        if transient is None and not course.settings.duration:
            # Only the whole measurement shows that no trend is left.
            yield from state.measure(coupling)
        else:
            yield from state.relax(coupling, transient)
        leg = state.onward(0.0, fixed=True)
        rates = np.zeros(len(state.rates)) if leg.rates is None else leg.rates.copy()
        rates[nodes] = state.rates[nodes]
        steps, turn = course.settings.max_steps or np.inf, FINE_TURN if len(nodes) > 1 else leg.turn
        leg = replace(leg, rates=rates, turn=turn, max_steps=steps, slowing=False)
        global_r, (phases, velocities) = np.empty(len(times)), np.empty((2, len(times), len(nodes)))

        def keep(at: slice, arrival: Arrival) -> None:
            global_r[at] = np.minimum(np.hypot(*cosines_and_sines(arrival.phases).mean(axis=2)), 1)
            phases[at] = arrival.phases[:, nodes] + observer.centre * (state.clock + times[at, None])
            velocities[at] = arrival.velocities[:, nodes] + observer.centre

        records = (yield from visit(leg, times, keep)).records
        matrix = locking.measures(records["locking"] / times[-1])["phase_locking"]
        needed = _needed(records["order"] / times[-1], records["stretches"], times[-1])
        found[coupling] = Series(global_r, phases, velocities, matrix, needed)

    # A continuation has one step throughout, which its strongest coupling sets.
    strongest = np.maximum(couplings, course.couplings[-1] * (course.settings.protocol != "independent"))
    journeys = [partial(journey, coupling) for coupling in couplings.tolist()]
    recorders = observer.recorders | {"locking": locking, "stretches": Stretches()}
    course.run(journeys, strongest, recorders)
    return [found[coupling] for coupling in couplings.tolist()]


def _needed(mean: NDArray[np.float64], stretches: NDArray[np.float64], duration: float) -> int:
    """``Series.needed``, from what ``GlobalOrder`` and ``Stretches`` saw at the steps."""
    variance, between = mean[1] - mean[0] ** 2, mean[1] - (stretches**2).mean()
    if between < max(VISIBLE**2, MISSED * variance):
        return 0
    count = max(duration / GlobalOrder.gap_for(math.sqrt(variance / 2), mean), 2 * len(stretches))
    return 1000 * math.ceil(count / 1000)
