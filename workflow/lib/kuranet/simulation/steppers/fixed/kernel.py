"""One step of an Adams predictor and corrector, for all lanes at once.

A node's field is what the stored past gives, which is summed once, plus the taps on the step being taken,
which go through the shared ``sum_fields`` after the prediction and again after the correction.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, prange
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled, lean
from kuranet.compute.edges.fields import field, part_of_turn, sum_fields, wave_of_turn
from kuranet.compute.edges.layout import PANEL, Layout
from kuranet.compute.simd import fma, like, load, root, store
from kuranet.simulation.legs import Tape
from kuranet.simulation.rules.kernel import apply_rules, raise_waves, take_field
from kuranet.simulation.steppers.fixed.damped import FIELD, ROWS, damped_advance, show
from kuranet.simulation.steppers.fixed.past import past_field, remember, sum_past, turn_freely

# The pulls that the formulas weigh: that of the step being taken, and of the three before it.
PULLS = 4
# NumPy integers, because numba compiles a separate copy of a function for each literal argument.
PREDICT, CORRECT, SETTLE = np.arange(3)


class State(NamedTuple):
    """The oscillators, with lanes on the last axis. An axis of 2 holds real and imaginary parts.

    A node here is one of the equation's rows, and its phase may be a state.
    """

    step: float
    shift: float  # the radians a step by which these phases run ahead of the equation's
    turns: NDArray[np.float64]  # (nodes, lanes): the free rotation in one step
    gains: NDArray[np.float64]  # (nodes, lanes): the step times the factor on the pulls
    formulas: NDArray[np.float64]  # (2, PULLS): the predictor's and the corrector's weights, newest first
    phases: NDArray[np.float64]  # (nodes, lanes), never wrapped
    pulls: NDArray[Any]  # (nodes, PULLS + 1, lanes): step j at j % PULLS, and last the predicted one
    waves: NDArray[Any]  # (2, nodes + 1, 2, lanes): predicted and corrected
    fields: NDArray[Any]  # (rows of the layout, 2, lanes), from the step being taken


class Sampling(NamedTuple):
    """When each lane is due on the tape, in steps."""

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    strides: NDArray[np.int64]
    due: NDArray[np.float32]  # scratch


class Stills(NamedTuple):
    """Copies at some steps, from which the times between steps follow. The steps are the first axis."""

    clocks: NDArray[np.int64]  # rising
    phases: NDArray[np.float64]
    pulls: NDArray[Any]
    damped: NDArray[np.float64]  # empty without long steps


@compiled
def take_steps(
    instant: Layout,
    past: Any,
    rules: Any,
    damped: Any,
    state: State,
    kicks: Any,
    clock: int,
    steps: int,
    tape: Tape,
    sampling: Sampling,
    stills: Stills,
    slots: int,
    shares: Any,
    lanes: Any,
) -> tuple[int, int]:
    """Take ``steps`` steps, or stop when the tape is full. Returns the clock and the slots in use.

    ``kicks`` holds the noise of these steps, or nothing. Times go on the tape in steps. ``past``, ``rules``,
    ``damped`` and ``shares`` may each be None, and numba then does not compile the code for it.
    """
    stride, taken = 1 if rules is None else rules.stride, 0
    if past is not None:  # noqa: SIM102  (numba prunes only plain conditions)
        if clock < 0 and damped is None:
            turn_freely(past.ring, state.phases, state.turns, stride, lanes)
    for step in range(steps + 1):
        if _mark_due(tape, sampling, slots, clock):
            _sample(state.waves[1 if damped is None else 0], stride, tape, sampling, slots, lanes)
            slots += 1
        if taken < len(stills.clocks) and stills.clocks[taken] == clock:
            _copy(state.phases, stills.phases, taken, lanes)
            _copy(state.pulls, stills.pulls, taken, lanes)
            if damped is not None:
                _copy(damped, stills.damped, taken, lanes)
            taken += 1
        if step == steps or 0 < slots == len(tape.times):
            break
        clock += 1
        kick = kicks[step : step + 1]
        for task in range(SETTLE + 1):
            # A serial run must never start numba's thread pool.
            if shares is None:
                for panel in range(len(instant.panel_starts) - 1):
                    _work(instant, past, rules, damped, state, kick, clock, task, panel, lanes)
            else:
                _on_threads(instant, past, rules, damped, state, kick, clock, task, shares, lanes)
    return clock, slots


@njit(parallel=True)
def _on_threads(
    instant: Layout, past: Any, rules: Any, damped: Any, state: State, kicks: Any, clock: int, task: int,
    shares: Any, lanes: Any,
) -> None:  # fmt: skip
    for thread in prange(len(shares) - 1):
        for panel in range(shares[thread], shares[thread + 1]):
            _work(instant, past, rules, damped, state, kicks, clock, task, panel, lanes)


@lean
def _work(
    instant: Layout, past: Any, rules: Any, damped: Any, state: State, kicks: Any, clock: int, task: int,
    panel: int, lanes: Any,
) -> None:  # fmt: skip
    """One of a step's three tasks on one panel. Each needs the one before it done on all panels."""
    first, last = panel * PANEL, min((panel + 1) * PANEL, instant.nodes)
    if past is not None:
        if task == CORRECT:
            sum_past(past, clock, first, last, lanes + lanes)
        elif task == SETTLE:
            remember(state.waves[1], past.ring, clock, first, last, lanes + lanes)
    if task != PREDICT:
        sum_fields(instant, state.waves[task - 1], state.fields, panel, lanes)
        _pull(instant, past, rules, damped, state, clock, task, first, last, lanes)
    if task != SETTLE:
        _move(rules, damped, state, kicks, clock, task, first, last, lanes)
    elif damped is not None:
        show(damped, state.phases, state.shift * clock, state.waves[0], first, last, lanes)


@lean
def _pull(
    instant: Layout, past: Any, rules: Any, damped: Any, state: State, clock: int, task: int, first: int,
    last: int, lanes: Any,
) -> None:  # fmt: skip
    """The pulls, from the fields of the step being taken and of the stored past."""
    waves, slot = state.waves[task - 1], PULLS if task == CORRECT else clock % PULLS
    for node in range(first, last):
        real, imaginary = field(instant, state.fields, node, lanes)
        real, imaginary = real * instant.scale, imaginary * instant.scale
        if past is not None:
            delayed = past_field(past.sums, clock, node, lanes)
            real, imaginary = real + delayed[0], imaginary + delayed[1]
        if damped is not None:
            store(damped, (node * ROWS + FIELD) * len(lanes), root(real * real + imaginary * imaginary))
        take_field(
            rules, real, imaginary, waves, state.fields, node, state.pulls, node * (PULLS + 1) + slot, lanes
        )
    if rules is not None:
        times = like(load(state.turns, 0, lanes), clock * state.step)
        apply_rules(rules, times, waves, state.fields, state.pulls, slot, range(first, last), lanes)


@lean
def _move(
    rules: Any,
    damped: Any,
    state: State,
    kicks: Any,
    clock: int,
    task: int,
    first: int,
    last: int,
    lanes: Any,
) -> None:
    """The predicted or corrected waves."""
    width, phases, waves, weights = len(lanes), state.phases, state.waves[task], state.formulas[task]
    for node in range(first, last):
        at, row = node * width, node * (PULLS + 1)
        phase, turn, gain = (
            load(phases, at, lanes),
            load(state.turns, at, lanes),
            load(state.gains, at, lanes),
        )
        kick = like(phase, load(kicks, at, lanes)) if len(kicks) else like(phase, 0)
        pulls = (
            load(state.pulls, (row + PULLS) * width, lanes),
            load(state.pulls, (row + (clock - 1) % PULLS) * width, lanes),
            load(state.pulls, (row + (clock - 2) % PULLS) * width, lanes),
            load(state.pulls, (row + (clock - 3) % PULLS) * width, lanes),
        )
        if damped is None:
            # Free rotation and noise are exact, so they are added only once.
            if task == PREDICT and clock:
                phase = phase + turn + kick
            pull = fma(pulls[1], weights[1], pulls[0] * weights[0])
            moved = fma(gain, fma(pulls[3], weights[3], fma(pulls[2], weights[2], pull)), phase)
        elif clock:
            moved = phase + damped_advance(damped, turn, gain, kick, pulls, node, task == CORRECT, lanes)
        else:
            moved = phase
        store(phases, at, phase if task == PREDICT else moved)
        store(waves, 2 * at, part_of_turn(moved))
        if rules is not None:
            store(rules.values, at, moved)
    # Two short loops let the processor work on more nodes at once than one long one.
    for node in range(first, last):
        cosine, sine = wave_of_turn(load(waves, 2 * node * width, lanes))
        store(waves, 2 * node * width, cosine)
        store(waves, (2 * node + 1) * width, sine)
    if rules is not None:
        raise_waves(rules, waves, range(first, last), lanes)


@lean
def _copy(source: Any, stack: Any, place: int, lanes: Any) -> None:
    for at in range(0, source.size, len(lanes)):
        store(stack, place * source.size + at, load(source, at, lanes))


@lean
def _mark_due(tape: Tape, sampling: Sampling, slots: int, clock: int) -> bool:
    """Each lane keeps to its own stride, so that its samples do not depend on the other lanes."""
    wanted = False
    for lane in range(len(sampling.due) if 0 < slots < len(tape.times) and clock >= 0 else 0):
        before, time = tape.times[slots - 1, lane], clock - sampling.starts[lane]
        due = clock % sampling.strides[lane] == 0 and before < time and clock < sampling.ends[lane]
        sampling.due[lane], tape.times[slots, lane] = due, time if due else before
        wanted |= due
    return wanted


@lean
def _sample(waves: Any, stride: int, tape: Tape, sampling: Sampling, slot: int, lanes: Any) -> None:
    """The waves of the lanes that are due. The others repeat their last sample."""
    due = load(sampling.due, 0, lanes)
    idle, size = like(due, 1) - due, tape.waves[0].size
    for node in range(tape.waves.shape[1]):
        for part in range(2):
            at, wave = (
                (2 * node + part) * len(lanes),
                load(waves, (2 * node * stride + part) * len(lanes), lanes),
            )
            kept = load(tape.waves, (slot - 1) * size + at, lanes) * idle
            store(tape.waves, slot * size + at, fma(due, wave, kept))
