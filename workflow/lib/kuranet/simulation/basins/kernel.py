"""The compiled loop of the trials. Each lane carries one, and takes up the next when it has a verdict.

Trials advance in rounds of equal length, and are judged between them. Phases are in turns, and rates in
radians, both against the locked state's rotation.
"""

from math import pi
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled, inlined, lean
from kuranet.compute.edges.fields import wave_of_turn
from kuranet.compute.simd import fma, larger, like, load, nearest, smaller, store

# The first three are in the order of ``settings.VERDICTS``.
RETURNED, LOST, UNDECIDED, TOO_FAST = range(4)
# In a calm round no two nodes part by more radians than this, however slowly.
CALM_PARTING = 1.0


class Grid(NamedTuple):
    """The equation, and one step of it. A node has a phase and a speed, and feels a force."""

    starts: NDArray[np.uint64]  # into the edges, by target
    sources: NDArray[np.uint32]
    weights: NDArray[Any]  # the real parts of kA
    lagged: NDArray[Any]  # its imaginary parts, or nothing
    powers: NDArray[Any]  # ω − γΩ
    locked: NDArray[np.float64]  # the phases of the locked state
    angles: NDArray[np.float64]  # (edges, 2): each one's lag and its angle in that state, with the lag
    moves: NDArray[Any]  # (stages, nodes, 4): speed and force, in the change of phase and in the next speed
    readout: NDArray[Any]  # (nodes, 4): speed and force in the rate; rate and force in its change over a step
    step: float


class Rounds(NamedTuple):
    """How a trial is cut up and judged."""

    steps: int
    total: int
    late: int  # the last rounds, in which a trial that slips is lost; 0 if it is too short to tell
    tolerance: float
    coasting: float  # the longest time m/γ
    room: float  # an angle this near to its locked value is on this side of the saddle
    fastest: float  # the largest excursion that the step can follow


class Lanes(NamedTuple):
    """Lanes are on the last axis."""

    phases: NDArray[Any]  # (nodes, lanes), as are the next five
    speeds: NDArray[Any]
    rates: NDArray[Any]  # at the last step
    slopes: NDArray[Any]
    travel: NDArray[Any]  # the sum of the rates in this round
    late_travel: NDArray[Any]  # and in the late ones
    waves: NDArray[Any]  # (nodes, 2, lanes)
    bounds: NDArray[Any]  # (2, lanes): the lowest and the highest rate of this round
    trials: NDArray[np.int64]  # -1 in an idle lane
    rounds: NDArray[np.int64]
    calm: NDArray[np.int64]  # the rounds in a row that were


class Trials(NamedTuple):
    """What is asked, and then what is found."""

    nodes: NDArray[np.int64]
    kicks: NDArray[np.float64]  # (trials, 2): of the phase in radians, and of the rate
    verdicts: NDArray[np.int8]
    excursions: NDArray[np.float64]
    rounds: NDArray[np.int64]  # before the calm ones at its end


@compiled
def run_rounds(
    grid: Grid, plan: Rounds, state: Lanes, trials: Trials, begun: int, limit: int, lanes: Any
) -> int:
    """Run up to ``limit`` rounds. Returns how many trials have ``begun``, or -1 once all have ended."""
    for _ in range(limit):
        for lane in range(len(lanes)):
            if state.trials[lane] < 0 and begun < len(trials.nodes):
                _begin(grid, state, trials, begun, lane)
                begun += 1
        if max(state.trials) < 0:
            return -1
        state.travel[:], state.bounds[0], state.bounds[1] = 0, np.inf, -np.inf
        _make_waves(state, lanes)
        for _ in range(plan.steps):
            _watched_stage(grid, state, lanes)
            _make_waves(state, lanes)
            for stage in range(1, len(grid.moves)):
                for node in range(len(grid.powers)):
                    _move(grid, state, stage, node, _force(grid, state, node, lanes), lanes)
                _make_waves(state, lanes)
        for lane in range(len(lanes)):
            if state.trials[lane] >= 0:
                _judge(grid, plan, state, trials, lane)
    return begun


@inlined
def _force(grid: Grid, state: Lanes, node: int, lanes: Any) -> Any:
    width, waves = len(lanes), state.waves
    cosine, sine = load(waves, 2 * node * width, lanes), load(waves, (2 * node + 1) * width, lanes)
    real = imaginary = like(cosine, 0)
    for edge in range(grid.starts[node], grid.starts[node + 1]):
        at = 2 * grid.sources[edge] * width
        x, y = load(waves, at, lanes), load(waves, at + width, lanes)
        real, imaginary = fma(x, grid.weights[edge], real), fma(y, grid.weights[edge], imaginary)
        if len(grid.lagged):
            real, imaginary = fma(y, -grid.lagged[edge], real), fma(x, grid.lagged[edge], imaginary)
    return fma(cosine, imaginary, grid.powers[node]) - sine * real


@inlined
def _move(grid: Grid, state: Lanes, stage: int, node: int, force: Any, lanes: Any) -> None:
    at, moves = node * len(lanes), grid.moves
    speed = load(state.speeds, at, lanes)
    change = fma(force, moves[stage, node, 1], speed * moves[stage, node, 0])
    phase = load(state.phases, at, lanes) + change
    store(state.phases, at, phase - nearest(phase))
    store(state.speeds, at, fma(force, moves[stage, node, 3], speed * moves[stage, node, 2]))


@lean
def _make_waves(state: Lanes, lanes: Any) -> None:
    width = len(lanes)
    for node in range(len(state.phases)):
        cosine, sine = wave_of_turn(load(state.phases, node * width, lanes))
        store(state.waves, 2 * node * width, cosine)
        store(state.waves, (2 * node + 1) * width, sine)


@lean
def _watched_stage(grid: Grid, state: Lanes, lanes: Any) -> None:
    """The first stage of a step, at which the rates are known."""
    width, readout = len(lanes), grid.readout
    lowest, highest = load(state.bounds, 0, lanes), load(state.bounds, width, lanes)
    for node in range(len(grid.powers)):
        at, force = node * width, _force(grid, state, node, lanes)
        rate = fma(force, readout[node, 1], load(state.speeds, at, lanes) * readout[node, 0])
        slope = fma(force, readout[node, 3], rate * readout[node, 2])
        peak = _turning_point(load(state.rates, at, lanes), load(state.slopes, at, lanes), rate, slope)
        lowest, highest = smaller(smaller(peak, rate), lowest), larger(larger(peak, rate), highest)
        store(state.rates, at, rate)
        store(state.slopes, at, slope)
        store(state.travel, at, load(state.travel, at, lanes) + rate)
        _move(grid, state, 0, node, force, lanes)
    store(state.bounds, 0, lowest)
    store(state.bounds, width, highest)


@inlined
def _turning_point(first: Any, first_slope: Any, last: Any, last_slope: Any) -> Any:
    """The cubic through two samples, where its slope would vanish. Samples alone miss the top of a swing."""
    share = smaller(larger(first_slope / (first_slope - last_slope), 0), 1)
    rest, rise = like(share, 1) - share, last - first
    bulge = (first_slope - rise) * rest - (last_slope - rise) * share
    return fma(fma(bulge, rest, rise), share, first)


@lean
def _begin(grid: Grid, state: Lanes, trials: Trials, trial: int, lane: int) -> None:
    kicked, (turn, push) = trials.nodes[trial], trials.kicks[trial]
    state.trials[lane], state.rounds[lane], state.calm[lane] = trial, 0, 0
    for node in range(len(grid.powers)):
        own, force = grid.locked[node] + turn * (node == kicked), float(grid.powers[node])
        for edge in range(grid.starts[node], grid.starts[node + 1]):
            angle = grid.locked[grid.sources[edge]] + turn * (grid.sources[edge] == kicked) - own
            force += grid.weights[edge] * np.sin(angle)
            force += grid.lagged[edge] * np.cos(angle) if len(grid.lagged) else 0.0
        # A speed lacks the step's last push, or without inertia is the rate of the step before.
        pushed = force * grid.readout[node, 1]
        rate = push * (node == kicked) if grid.readout[node, 0] else pushed
        state.speeds[node, lane] = rate - pushed * grid.readout[node, 0]
        state.phases[node, lane] = own / (2 * pi) - np.rint(own / (2 * pi))
        state.rates[node, lane], state.slopes[node, lane], state.late_travel[node, lane] = rate, 0, 0


@lean
def _judge(grid: Grid, plan: Rounds, state: Lanes, trials: Trials, lane: int) -> None:
    trial, done = state.trials[lane], state.rounds[lane] + 1
    lowest, highest = state.bounds[0, lane], state.bounds[1, lane]
    left, parting = plan.total - done, _range(state.travel, lane) * grid.step
    calm = highest - lowest <= 2 * plan.tolerance and parting <= CALM_PARTING
    state.rounds[lane], state.calm[lane] = done, (state.calm[lane] + 1) * calm
    trials.excursions[trial] = max(trials.excursions[trial], highest, -lowest)
    trials.rounds[trial] = done - state.calm[lane]
    for node in range(len(state.travel) * (left < plan.late)):
        state.late_travel[node, lane] += state.travel[node, lane]
    if trials.excursions[trial] > plan.fastest:
        trials.verdicts[trial] = TOO_FAST
    elif calm and _is_held(grid, plan, state, parting + (highest - lowest) * plan.coasting / pi, lane):
        trials.verdicts[trial] = RETURNED
    elif left:
        return
    elif _range(state.late_travel, lane) * grid.step > 2 * pi and parting > CALM_PARTING:
        trials.verdicts[trial] = LOST
    else:
        lasting = (
            0 < plan.late <= state.calm[lane] and _range(state.late_travel, lane) * grid.step < CALM_PARTING
        )
        trials.verdicts[trial] = RETURNED if lasting else UNDECIDED
    state.trials[lane] = -1


@lean
def _is_held(grid: Grid, plan: Rounds, state: Lanes, reach: float, lane: int) -> bool:
    """Whether no edge could leave its well by moving this far. A grid is calm near a saddle too."""
    for node in range(len(grid.powers)):
        for edge in range(grid.starts[node], grid.starts[node + 1]):
            lag, locked = grid.angles[edge]
            angle = lag + 2 * pi * (state.phases[grid.sources[edge], lane] - state.phases[node, lane])
            if _size(angle) + reach > pi / 2 and _size(angle - locked) + reach > plan.room:
                return False
    return True


@inlined
def _size(angle: float) -> float:
    return abs(angle - 2 * pi * np.rint(angle / (2 * pi)))


@lean
def _range(values: Any, lane: int) -> float:
    lowest = highest = values[0, lane]
    for node in range(len(values)):
        lowest, highest = min(lowest, values[node, lane]), max(highest, values[node, lane])
    return highest - lowest
