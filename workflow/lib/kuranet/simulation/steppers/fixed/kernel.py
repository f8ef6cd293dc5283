"""One step of an Adams predictor and corrector, for all lanes at once.

A node's field is what the stored past gives, which is summed once, plus the taps on the step being taken,
which go through the shared ``sum_fields`` after the prediction and again after the correction.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, prange
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled, lean
from kuranet.compute.simd import fma, like, load, store
from kuranet.simulation.edges.fields import field, part_of_turn, sum_fields, wave, wave_of_turn
from kuranet.simulation.edges.layout import PANEL, Layout
from kuranet.simulation.legs import Tape
from kuranet.simulation.rules.kernel import Rules, apply_rules, raise_waves, take_field
from kuranet.simulation.steppers.fixed.taps import BLOCK, OVERLAP, TAPS, PastEdges

# The pulls that the formulas weigh: that of the step being taken, and of the three before it.
PULLS = 4
# NumPy integers, because numba compiles a separate copy of a function for each literal argument.
PREDICT, CORRECT, SETTLE = np.arange(3)


class Edges(NamedTuple):
    """The three parts of ``split_edges``."""

    instant: Layout
    near: PastEdges
    far: PastEdges


class State(NamedTuple):
    """The oscillators, with lanes on the last axis. An axis of 2 holds real and imaginary parts.

    A node here is one of the equation's rows, and its phase may be a state.
    """

    step: float
    turns: NDArray[np.float64]  # (nodes, lanes): the free rotation in one step
    gains: NDArray[np.float64]  # (nodes, lanes): the step times the factor on the pulls
    formulas: NDArray[np.float64]  # (2, PULLS): the predictor's and the corrector's weights, newest first
    phases: NDArray[np.float64]  # (nodes, lanes), never wrapped
    pulls: NDArray[Any]  # (nodes, PULLS + 1, lanes): step j at j % PULLS, and last the predicted one
    waves: NDArray[Any]  # (2, nodes + 1, 2, lanes): predicted and corrected
    fields: NDArray[Any]  # (rows of the layout, 2, lanes), from the step being taken
    ring: NDArray[Any]  # (nodes, depth + OVERLAP, 2, lanes): past waves, step j at j % depth
    sums: NDArray[Any]  # (nodes, 2, BLOCK, 2, lanes): the past under the weights' real and imaginary parts


class Sampling(NamedTuple):
    """When each lane is due on the tape, in steps."""

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    strides: NDArray[np.int64]
    due: NDArray[np.float32]  # scratch


@compiled
def take_steps(
    edges: Edges,
    rules: Rules,
    state: State,
    kicks: Any,
    clock: int,
    steps: int,
    tape: Tape,
    sampling: Sampling,
    slots: int,
    shares: Any,
    lanes: Any,
) -> tuple[int, int]:
    """Take ``steps`` steps, or stop when the tape is full. Returns the clock and the slots in use.

    ``kicks`` holds the noise of these steps, or nothing. Times go on the tape in steps.
    """
    if clock < 0:
        _turn_freely(state, rules.stride, lanes)
    for step in range(steps + 1):
        if _mark_due(tape, sampling, slots, clock):
            _sample(state.waves[1], rules.stride, tape, sampling, slots, lanes)
            slots += 1
        if step == steps or 0 < slots == len(tape.times):
            break
        clock += 1
        for task in range(SETTLE + 1):
            # numba prunes the branch not taken, so a serial run never starts its thread pool.
            if shares is None:
                for panel in range(len(edges.instant.panel_starts) - 1):
                    _work(edges, rules, state, kicks[step : step + 1], clock, task, panel, lanes)
            else:
                instant, near, far = edges
                _on_threads(
                    instant, near, far, rules, state, kicks[step : step + 1], clock, task, shares, lanes
                )
    return clock, slots


@njit(parallel=True)
def _on_threads(
    instant: Any,
    near: Any,
    far: Any,
    rules: Rules,
    state: State,
    kicks: Any,
    clock: int,
    task: int,
    shares: Any,
    lanes: Any,
) -> None:
    """The edges come apart, because numba cannot hand a nested tuple to its threads."""
    for thread in prange(len(shares) - 1):
        for panel in range(shares[thread], shares[thread + 1]):
            _work(Edges(instant, near, far), rules, state, kicks, clock, task, panel, lanes)


@lean
def _work(
    edges: Edges, rules: Rules, state: State, kicks: Any, clock: int, task: int, panel: int, lanes: Any
) -> None:
    """One of a step's three tasks on one panel. Each needs the one before it done on all panels."""
    first, last = panel * PANEL, min((panel + 1) * PANEL, edges.instant.nodes)
    pair = lanes + lanes
    if task == CORRECT and state.ring.size:
        if clock % BLOCK == 0:
            for at in range(first * 2 * BLOCK, last * 2 * BLOCK):
                store(state.sums, at * len(pair), like(load(state.sums, 0, pair), 0))
            _sum_past(edges.far, state.ring, state.sums, clock, first, last, pair, pair + pair + pair + pair)
        _sum_past(edges.near, state.ring, state.sums, clock, first, last, pair, pair)
    if task != PREDICT:
        sum_fields(edges.instant, state.waves[task - 1], state.fields, panel, lanes)
        _pull(edges.instant, rules, state, clock, task, first, last, lanes)
    if task != SETTLE:
        _move(rules, state, kicks, clock, task, first, last, lanes)
    elif state.ring.size:
        _remember(state.waves[1], state.ring, clock, first, last, pair)


@lean
def _sum_past(
    edges: PastEdges, ring: Any, sums: Any, clock: int, first: int, last: int, pair: Any, span: Any
) -> None:
    """Add Σ_m A_nm e^{iθ_m(t − τ_nm)} over the stored taps. Most of the time is spent here.

    ``span`` covers one step or ``BLOCK`` of them: a source's steps lie side by side, as its lanes do.
    """
    places, factors = edges.places, edges.factors
    slots, width = ring.shape[1], len(pair)
    head = clock % (slots - OVERLAP)
    for node in range(first, last):
        at = (2 * node * BLOCK + clock % BLOCK) * width
        real, imaginary = load(sums, at, span), load(sums, at + BLOCK * width, span)
        # Unsigned indices spare numba's check for negative ones.
        for edge in range(np.uint64(edges.starts[node]), np.uint64(edges.starts[node + 1])):
            slot = head - places[edge, 1]
            oldest = (places[edge, 0] * slots + slot + (slots - OVERLAP) * (slot < 0)) * width
            delayed = load(ring, oldest, span) * factors[edge, 0]
            for tap in range(1, TAPS):
                delayed = fma(load(ring, oldest + tap * width, span), factors[edge, tap], delayed)
            real = fma(delayed, factors[edge, TAPS], real)
            imaginary = fma(delayed, factors[edge, TAPS + 1], imaginary)
        store(sums, at, real)
        store(sums, at + BLOCK * width, imaginary)


@lean
def _pull(
    instant: Layout, rules: Rules, state: State, clock: int, task: int, first: int, last: int, lanes: Any
) -> None:
    """The pulls, from the fields of the step being taken and of the stored past."""
    width, sums, waves = len(lanes), state.sums, state.waves[task - 1]
    slot = PULLS if task == CORRECT else clock % PULLS
    for node in range(first, last):
        real, imaginary = field(instant, state.fields, node, lanes)
        real, imaginary = real * instant.scale, imaginary * instant.scale
        if len(sums):
            at = (2 * node * BLOCK + clock % BLOCK) * 2 * width
            lagged = at + BLOCK * 2 * width
            real = real + (load(sums, at, lanes) - load(sums, lagged + width, lanes))
            imaginary = imaginary + (load(sums, at + width, lanes) + load(sums, lagged, lanes))
        take_field(
            rules, real, imaginary, waves, state.fields, node, state.pulls, node * (PULLS + 1) + slot, lanes
        )
    if rules.address:
        times = like(load(state.turns, 0, lanes), clock * state.step)
        apply_rules(rules, times, waves, state.fields, state.pulls, slot, range(first, last), lanes)


@lean
def _move(
    rules: Rules, state: State, kicks: Any, clock: int, task: int, first: int, last: int, lanes: Any
) -> None:
    """The predicted or corrected waves. Free rotation and noise are exact, so they are added only once."""
    width, phases, waves, weights = len(lanes), state.phases, state.waves[task], state.formulas[task]
    zero = like(load(waves, 0, lanes), 0)
    terms = (
        (PULLS, like(zero, weights[0])),
        ((clock - 1) % PULLS, like(zero, weights[1])),
        ((clock - 2) % PULLS, like(zero, weights[2])),
        ((clock - 3) % PULLS, like(zero, weights[3])),
    )
    for node in range(first, last):
        phase, pull = load(phases, node * width, lanes), zero
        for slot, weight in terms:
            pull = fma(load(state.pulls, (node * (PULLS + 1) + slot) * width, lanes), weight, pull)
        if task == PREDICT and clock:
            phase = phase + load(state.turns, node * width, lanes)
            if len(kicks):
                phase = phase + load(kicks, node * width, lanes)
        moved = fma(load(state.gains, node * width, lanes), pull, phase)
        store(phases, node * width, phase if task == PREDICT else moved)
        store(waves, 2 * node * width, part_of_turn(moved))
        if rules.address:
            store(rules.values, node * width, moved)
    # Two short loops let the processor work on more nodes at once than one long one.
    for node in range(first, last):
        cosine, sine = wave_of_turn(load(waves, 2 * node * width, lanes))
        store(waves, 2 * node * width, cosine)
        store(waves, (2 * node + 1) * width, sine)
    if rules.harmonics > 1:
        raise_waves(rules, waves, range(first, last), lanes)


@lean
def _remember(waves: Any, ring: Any, clock: int, first: int, last: int, pair: Any) -> None:
    slots = ring.shape[1]
    for slot in range(clock % (slots - OVERLAP), slots, slots - OVERLAP):
        for node in range(first, last):
            store(ring, (node * slots + slot) * len(pair), load(waves, node * len(pair), pair))


@lean
def _turn_freely(state: State, stride: int, lanes: Any) -> None:
    """Fill the ring with the time before t = 0, in which each node turns at its own frequency."""
    width, ring, slots = len(lanes), state.ring, state.ring.shape[1]
    for node in range(len(ring)):
        own, harmonic = node - node % stride, node % stride + 1
        phase, turn = load(state.phases, own * width, lanes), load(state.turns, own * width, lanes)
        for slot in range(slots):
            age = (slots - OVERLAP) - slot % (slots - OVERLAP)
            cosine, sine = wave((phase - turn * age) * harmonic, ring, lanes)
            store(ring, 2 * (node * slots + slot) * width, cosine)
            store(ring, (2 * (node * slots + slot) + 1) * width, sine)


@lean
def _mark_due(tape: Tape, sampling: Sampling, slots: int, clock: int) -> bool:
    """Each lane keeps to its own stride, so that its samples do not depend on the other lanes."""
    wanted = False
    for lane in range(len(sampling.due) if 0 < slots < len(tape.times) else 0):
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
