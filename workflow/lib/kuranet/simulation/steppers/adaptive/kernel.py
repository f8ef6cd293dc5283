"""The work of one Runge-Kutta stage of the adaptive stepper on one panel of nodes, for all lanes at once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import inlined, lean
from kuranet.compute.edges.fields import field, part_of_turn, sum_fields, wave_of_turn
from kuranet.compute.edges.layout import PANEL, Layout
from kuranet.compute.simd import fma, larger, like, load, store
from kuranet.simulation.rules.kernel import Rules, apply_rules, raise_waves, take_field

# Tsitouras' Runge-Kutta pair of orders 5 and 4. Its last stage is also the next step's first.
STAGES = 7
# A NumPy integer, because numba compiles a separate copy of a function for each literal argument.
LAST = np.int64(STAGES - 1)
_ROWS = (
    (),
    (0.161,),
    (-0.008480655492356989, 0.335480655492357),
    (2.8971530571054935, -6.359448489975075, 4.3622954328695815),
    (5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525),
    (5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383),
    (0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774),
)
TABLEAU = np.array([row + (0,) * (STAGES - len(row)) for row in _ROWS], float)
STAGE_TIMES = np.array([0, 0.161, 0.327, 0.9, 0.9800255409045097, 1, 1])
ERROR_WEIGHTS = np.array(
    [
        -0.00178001105222577714,
        -0.0008164344596567469,
        0.007880878010261995,
        -0.1447110071732629,
        0.5823571654525552,
        -0.45808210592918697,
        1 / 66,
    ]
)

# A pair of orders 3 and 2 with as many stages, for the fast relaxation of hubs. We fitted it for a small
# error while damping every mode with hλ from −1 to −14.5, where Tsitouras' pair is stable only to −3.5.
_STABILIZED = (
    (),
    (0.09003,),
    (0.03327, 0.17493),
    (0.00953, 0.18757, 0.10112),
    (-0.15374, 0.07354, 0.25951, 0.43684),
    (-0.12983, -0.01357, 0.22729, 0.43665, 0.3705),
    (-0.028235768808159954, 0.23785, 0.11196131449261981, 0.06807, 0.39606406035389513, 0.21429039396164498),
    (0.003325246, 0.05711, 0.00302, -0.04606, -0.06691, 0.00296, 0.046554754),
)
# For each method, the weights of earlier stages in each stage and then in the error; and the stages' times.
WEIGHTS = np.array([[*TABLEAU, ERROR_WEIGHTS], [row + (0,) * (STAGES - len(row)) for row in _STABILIZED]])
TIMES = np.array([STAGE_TIMES, [*WEIGHTS[1, : STAGES - 1].sum(axis=1), 1]])


class State(NamedTuple):
    """The oscillators, with lanes on the last axis. An axis of 2 holds real and imaginary parts.

    A node here is one of the equation's rows, and its phase may be a state.
    """

    frequencies: NDArray[np.float64]  # (nodes,)
    paces: NDArray[np.float32]  # (nodes, lanes): 1, but for outliers that are slowed against the frame
    phases: NDArray[np.float64]  # (nodes, lanes), never wrapped
    pulls: NDArray[Any]  # (nodes, STAGES, lanes)
    waves: NDArray[Any]  # (2, nodes + 1, 2, lanes): one stage reads one half and writes the other
    fields: NDArray[Any]  # (rows of the layout, 2, lanes), of the latest stage
    errors: NDArray[np.float64]  # (panels, 2, lanes): the sum and the largest of the squared errors


class Step(NamedTuple):
    """The step being tried, with lanes on the last axis."""

    gains: NDArray[np.float64]  # the factor on the pulls
    starts: NDArray[np.float64]  # the journey's time
    frames: NDArray[np.float64]
    sizes: NDArray[np.float64]
    accepted: NDArray[np.float64]
    weights: NDArray[Any]  # of each lane's method
    times: NDArray[np.float64]


@inlined
def combine(state: State, step: Step, node: int, row: int, lanes: Any) -> Any:
    """A node's pulls at the stages before ``row``, times that row of weights."""
    width = len(lanes)
    total = like(load(state.pulls, 0, lanes), 0)
    for stage in range(row):
        weight = load(step.weights, (row * STAGES + stage) * width, lanes)
        total = fma(load(state.pulls, (node * STAGES + stage) * width, lanes), weight, total)
    return total


@inlined
def stage_phase(state: State, step: Step, node: int, stage: int, lanes: Any) -> Any:
    """Eq. (1): the phase at which a stage is evaluated. Free rotation is exact at any step."""
    width = len(lanes)
    times, pull = load(step.times, stage * width, lanes), combine(state, step, node, stage, lanes)
    speed = fma(load(step.gains, 0, lanes), pull, times * state.frequencies[node])
    frame = times * load(step.frames, 0, lanes)
    speed = fma(speed - frame, load(state.paces, node * width, lanes), frame)
    return fma(load(step.sizes, 0, lanes), speed, load(state.phases, node * width, lanes))


@lean
def prepare_waves(
    rules: Rules | None, state: State, step: Step, stage: int, nodes: range, lanes: Any
) -> None:
    """e^{iθ} at a stage."""
    width, waves = len(lanes), state.waves[stage % 2]
    # Two short loops, because the processor then overlaps more nodes than in one long one.
    for node in nodes:
        phase = stage_phase(state, step, node, stage, lanes)
        store(waves, 2 * node * width, part_of_turn(phase))
        if rules is not None:
            store(rules.values, node * width, phase)
    for node in nodes:
        cosine, sine = wave_of_turn(load(waves, 2 * node * width, lanes))
        store(waves, 2 * node * width, cosine)
        store(waves, (2 * node + 1) * width, sine)
    if rules is not None:
        raise_waves(rules, waves, nodes, lanes)


@lean
def evaluate_pulls(
    layout: Layout, rules: Rules | None, state: State, step: Step, stage: int, nodes: range, lanes: Any
) -> None:
    """The pulls at a stage whose waves are ready."""
    width, waves = len(lanes), state.waves[stage % 2]
    sum_fields(layout, waves, state.fields, nodes.start // PANEL, lanes)
    for node in nodes:
        real, imaginary = field(layout, state.fields, node, lanes)
        take_field(
            rules, real, imaginary, waves, state.fields, node, state.pulls, node * STAGES + stage, lanes
        )
    if rules is not None:
        times = fma(
            load(step.sizes, 0, lanes), load(step.times, stage * width, lanes), load(step.starts, 0, lanes)
        )
        apply_rules(rules, times, waves, state.fields, state.pulls, stage, nodes, lanes)


@lean
def measure_errors(rules: Rules | None, state: State, step: Step, nodes: range, lanes: Any) -> None:
    """The step's estimated error, before its factors h and the gain. A large state's counts relatively."""
    width, panel = len(lanes), nodes.start // PANEL
    total = largest = like(load(state.pulls, 0, lanes), 0)
    stride = 1 if rules is None else rules.stride if rules.variables > 1 else 1
    for node in nodes:
        error = combine(state, step, node, LAST + 1, lanes) * load(state.paces, node * width, lanes)
        if node % stride:
            size = load(state.phases, node * width, lanes)
            error = error / larger(larger(size, size * -1), 1)
        total, largest = fma(error, error, total), larger(error * error, largest)
    store(state.errors, 2 * panel * width, total)
    store(state.errors, (2 * panel + 1) * width, largest)


@lean
def commit(state: State, step: Step, nodes: range, lanes: Any) -> None:
    """Move the accepted lanes on. The others have been given a step of size 0."""
    width, pulls = len(lanes), state.pulls
    accepted = load(step.accepted, 0, lanes)
    rejected = like(accepted, 1) - accepted
    for node in nodes:
        store(state.phases, node * width, stage_phase(state, step, node, LAST, lanes))
        at = node * STAGES * width
        newest = load(pulls, at + LAST * width, lanes)
        store(pulls, at, fma(newest, accepted, load(pulls, at, lanes) * rejected))
