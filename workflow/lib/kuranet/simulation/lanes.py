"""Carrying journeys to their ends: a stepper advances them side by side, and recorders observe them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.compute.compiling import compiled
from kuranet.compute.simd import aligned
from kuranet.simulation.equation import Equation
from kuranet.simulation.legs import Journey, Leg, Setup, Stepper, StepTooLong, Tape
from kuranet.simulation.recorders.recorder import Recorder
from kuranet.simulation.steppers.adaptive.stepper import AdaptiveStepper

# The tape should stay in the processor's cache, yet hold enough to hide the cost of a call from Python.
TAPE_BYTES, TAPE_SLOTS = 4_000_000, (2, 1024)


def stepper_for(equation: Equation) -> type[Stepper]:
    """The one place where a stepper is chosen."""
    if equation.on_grid:
        from kuranet.simulation.steppers.fixed.stepper import FixedStepper

        return FixedStepper
    return AdaptiveStepper


def run(
    equation: Equation,
    journeys: Sequence[Callable[[], Journey]],
    couplings: ArrayLike,
    setup: Setup | Sequence[Setup],
    recorders: Mapping[str, Recorder] | None = None,
) -> list[Setup]:
    """Each of ``journeys`` starts one afresh, and ``couplings`` holds the strongest of each.

    Each arrival brings every recorder's record. Returns the setup with which each journey got to its end.
    """
    kind, strongest = stepper_for(equation), np.asarray(couplings, float)
    setups = [setup] * len(journeys) if isinstance(setup, Setup) else list(setup)
    left = np.ones(len(journeys), bool)
    while left.any():
        # The longest steps first, so that journeys which begin again can share their lanes.
        shared = min(compress(setups, left), key=lambda one: one.halvings)
        chosen = np.flatnonzero(left & [one == shared for one in setups])
        left[chosen] = False
        with _threads(shared.threads):
            for together in kind.passes(equation, strongest[chosen], shared):
                stepper = kind(equation, strongest[chosen[together]], shared)
                waiting = ((index, journeys[index]()) for index in chosen[together].tolist())
                for index, finer in _carry(stepper, waiting, recorders or {}, equation.network.nodes):
                    setups[index], left[index] = finer, True
    return setups


def _carry(
    stepper: Stepper, waiting: Iterator[tuple[int, Journey]], recorders: Mapping[str, Recorder], nodes: int
) -> Iterator[tuple[int, Setup]]:
    """Yields the journeys that must begin again, each with its setup."""
    lanes, running, tape = stepper.lanes, {}, None
    if recorders:
        slots = int(np.clip(TAPE_BYTES // (8 * nodes * lanes), *TAPE_SLOTS))
        tape = Tape(aligned((slots, nodes, 2, lanes), np.float32), np.zeros((slots, lanes)))
    for recorder in recorders.values():
        recorder.open(lanes)

    def begin(lane: int, leg: Leg) -> None:
        stepper.begin(lane, leg)
        for recorder in recorders.values():
            recorder.begin(lane, leg)

    while True:
        for lane in range(lanes):
            if lane not in running and (entry := next(waiting, None)):
                running[lane] = entry
                begin(lane, next(entry[1]))
        if not running:
            return
        slots = stepper.advance(tape)
        if tape and slots > 1:
            filled = Tape(tape.waves[:slots], tape.times[:slots])
            weights = np.zeros((slots, lanes))
            share_time(filled.times, weights)
            for recorder in recorders.values():
                recorder.take(filled, weights)
        for lane, (index, journey) in list(running.items()):
            try:
                if arrival := stepper.arrival(lane):
                    records = {name: recorder.end(lane) for name, recorder in recorders.items()}
                    begin(lane, journey.send(replace(arrival, records=records)))
            except StopIteration:
                del running[lane]
            except StepTooLong as advice:
                del running[lane]
                yield index, advice.args[0]


@compiled
def share_time(times: NDArray[np.float64], weights: NDArray[np.float64]) -> None:
    """Add the time that each sample stands for by the trapezoid rule: none if it repeats the one before."""
    for lane in range(times.shape[1]):
        last = 0
        for slot in range(1, len(times)):
            half = (times[slot, lane] - times[last, lane]) / 2
            if half > 0:
                weights[last, lane] += half
                weights[slot, lane], last = half, slot


@contextmanager
def _threads(count: int) -> Iterator[None]:
    # Even asking for the number of threads starts numba's pool, after which a fork is not safe.
    if count == 1:
        yield
        return
    previous = numba.get_num_threads()
    numba.set_num_threads(min(count, numba.config.NUMBA_NUM_THREADS))
    try:
        yield
    finally:
        numba.set_num_threads(previous)
