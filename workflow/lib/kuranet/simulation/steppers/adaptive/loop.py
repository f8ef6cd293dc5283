"""The compiled time loop of the adaptive stepper. Every lane has its own clock, step size and method."""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, prange
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled, lean
from kuranet.compute.edges.layout import PANEL, Layout
from kuranet.compute.simd import load, store
from kuranet.simulation.rules.kernel import Rules
from kuranet.simulation.steppers.adaptive.kernel import (
    LAST,
    STAGES,
    TIMES,
    WEIGHTS,
    State,
    Step,
    commit,
    evaluate_pulls,
    measure_errors,
    prepare_waves,
)

# A mean over many nodes would hide one unstable hub, so no node may pass this multiple of the tolerance.
WORST_NODE = 10.0
# The stabilized method is the less accurate, so its step must be this many times longer.
HANDICAP = 1.2
# The proposal of the method not in use grows by this factor a step, until it gets another try.
HOPE = 1.01
# It gets this many steps to damp the fast modes that the other has left ringing.
GRACE = 10
# A step that has shrunk to this share of its leg will never get there.
STALLED = 1e-14
# The tasks from 0 to LAST evaluate that stage.
RESUME, PREPARE, COMMIT = STAGES + np.arange(3)


class Clocks(NamedTuple):
    """Lanes are on the last axis. A lane is idle once its time has reached its end."""

    times: NDArray[np.float64]
    ends: NDArray[np.float64]
    origins: NDArray[np.float64]  # the journey's time at the start of the leg
    longest: NDArray[np.float64]  # the limit on the step size
    tolerances: NDArray[np.float64]
    last_errors: NDArray[np.float64]
    proposals: NDArray[np.float64]  # the next step size of each method; 0 rules it out
    methods: NDArray[np.int64]
    graces: NDArray[np.int64]  # the steps for which the stabilized method is kept in any case
    steps: NDArray[np.int64]


@compiled
def advance(
    layout: Layout,
    rules: Rules | None,
    state: State,
    step: Step,
    clocks: Clocks,
    tape_waves: Any,
    tape_times: Any,
    limit: int,
    fresh: bool,
    shares: Any,
    lanes: Any,
) -> int:
    """Step until some lane reaches its end, or ``limit`` times. Returns the slots of the tape filled.

    ``fresh`` says that some phases were replaced. ``shares`` holds each thread's first panel, or is None.
    """
    stride = 1 if rules is None else rules.stride
    width, nodes, arrived = len(lanes), layout.nodes // stride, False
    for again in range(1 + fresh):
        _on_all_panels(layout, rules, state, step, 0 if again else RESUME, shares, lanes)
    for slot in range(limit + 1):
        if len(tape_times):
            store(tape_times, slot * width, load(clocks.times, 0, lanes))
            for node in range(nodes):
                wave = load(state.waves, 2 * node * stride * width, lanes + lanes)
                store(tape_waves, 2 * (slot * nodes + node) * width, wave)
        if arrived or slot == limit:
            break
        for lane in range(width):
            _choose(step, clocks, lane)
        for stage in range(STAGES):
            _on_all_panels(layout, rules, state, step, stage or PREPARE, shares, lanes)
        for lane in range(width):
            arrived |= _judge(state, step, clocks, nodes, lane)
        _on_all_panels(layout, rules, state, step, COMMIT, shares, lanes)
    return slot + 1


@lean
def _choose(step: Step, clocks: Clocks, lane: int) -> None:
    """Take the method that promises the longer step. Both cost the same."""
    clocks.graces[lane] -= 1
    method = int(clocks.graces[lane] > 0 or clocks.proposals[1, lane] > HANDICAP * clocks.proposals[0, lane])
    if method != clocks.methods[lane]:
        clocks.methods[lane], clocks.graces[lane] = method, GRACE * method
        for stage in range(STAGES):
            step.times[stage, lane] = TIMES[method, stage]
            for row in range(STAGES + 1):
                step.weights[row, stage, lane] = WEIGHTS[method, row, stage]
    # Equal steps to the end waste less than a short last one.
    left = clocks.ends[lane] - clocks.times[lane]
    step.sizes[lane] = left / max(np.ceil(left / clocks.proposals[method, lane] - 1e-9), 1.0)


@lean
def _judge(state: State, step: Step, clocks: Clocks, nodes: int, lane: int) -> bool:
    """Accept or reject a lane's step and propose the next. Says if the lane has arrived or stalled."""
    size, start, method = step.sizes[lane], clocks.times[lane], clocks.methods[lane]
    total = largest = 0.0
    # Panels are added in order, so the result is the same for any number of threads.
    for panel in range(len(state.errors)):
        total += state.errors[panel, 0, lane]
        largest = max(largest, state.errors[panel, 1, lane])
    norm = np.sqrt(max(total / nodes, largest / (WORST_NODE * WORST_NODE)))
    error = max(size * step.gains[lane] * norm / clocks.tolerances[lane], 1e-6)
    accepted = size > 0 and error <= 1
    step.accepted[lane], step.sizes[lane] = accepted, size if accepted else 0.0
    if start == clocks.ends[lane]:
        return False

    # The previous error damps the swings of step size that a stiff system provokes.
    growth = (
        0.9 * error ** (-0.3 if method else -0.17) * (clocks.last_errors[lane] ** 0.04 if accepted else 1.0)
    )
    # Just past its limit the stabilized method blows up, so it must feel its way there.
    growth = min(max(growth, 0.7), 1.05) if method else min(max(growth, 0.2), 5.0)
    clocks.proposals[method, lane] = min(size * growth, clocks.longest[lane])
    other = clocks.proposals[1 - method, lane]
    if other:
        clocks.proposals[1 - method, lane] = min(
            max(other * HOPE, 0.0 if method else size / 3), clocks.longest[lane]
        )
    clocks.steps[lane] += 1
    if not accepted:
        return not size * growth > STALLED * clocks.ends[lane]
    clocks.last_errors[lane] = max(error, 1e-2)
    arrived = size == clocks.ends[lane] - start
    clocks.times[lane] = clocks.ends[lane] if arrived else start + size
    step.starts[lane] = clocks.origins[lane] + clocks.times[lane]
    return arrived


@lean
def _on_all_panels(
    layout: Layout, rules: Rules | None, state: State, step: Step, task: int, shares: Any, lanes: Any
) -> None:
    # numba prunes the branch not taken, so a serial run never starts its thread pool.
    if shares is None:
        for panel in range(len(state.errors)):
            _on_panel(layout, rules, state, step, task, panel, lanes)
    else:
        _on_threads(layout, rules, state, step, task, shares, lanes)


@njit(parallel=True)
def _on_threads(
    layout: Layout, rules: Rules | None, state: State, step: Step, task: int, shares: Any, lanes: Any
) -> None:
    for thread in prange(len(shares) - 1):
        for panel in range(shares[thread], shares[thread + 1]):
            _on_panel(layout, rules, state, step, task, panel, lanes)


@lean
def _on_panel(
    layout: Layout, rules: Rules | None, state: State, step: Step, task: int, panel: int, lanes: Any
) -> None:
    nodes = range(panel * PANEL, min((panel + 1) * PANEL, layout.nodes))
    if task <= LAST:
        evaluate_pulls(layout, rules, state, step, task, nodes, lanes)
    if task == LAST:
        measure_errors(rules, state, step, nodes, lanes)
    elif task == COMMIT:
        commit(state, step, nodes, lanes)
    elif task:
        prepare_waves(rules, state, step, task + 1 if task < LAST else task - RESUME, nodes, lanes)
