"""The kicks, and running each with a step that suits it."""

import warnings
from collections.abc import Callable, Iterator
from math import ceil, log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.analysis.operating_point import OperatingPoint
from kuranet.checks.limits import TRIAL_STEPS, require_at_most
from kuranet.compute.seeds import Seed, child_stream
from kuranet.compute.simd import aligned
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.node_values import node_positions
from kuranet.simulation.basins.kernel import TOO_FAST, Grid, Lanes, Rounds, Trials, run_rounds
from kuranet.simulation.basins.scheme import HEADROOM, Scheme
from kuranet.simulation.basins.settings import VERDICTS, StabilitySettings
from kuranet.simulation.lightness import lightened

# Two vectors of AVX-512 hide more of each other's waiting than one, and share the work on the edges' indices.
LANES = 32
# Compiled code cannot be interrupted, so it returns to Python after about this many edge visits.
EDGES_PER_CALL = 200_000_000
# Of one lane and one edge, with a node counting as ten, on a Zen 5 core.
SECONDS_PER_BYTE = 7e-12
# The ratio of one step on offer to the next. Trials of one step share the lanes.
RUNG = 1.5


class Study:
    """A grid in its locked state, ready to be kicked."""

    def __init__(self, model: Model, settings: StabilitySettings, point: OperatingPoint) -> None:
        self.nodes = np.unique(node_positions(model.network, settings.nodes))
        if not len(self.nodes):
            raise InputError("the nodes to kick are none; leave them out to kick all")
        if not model.inertia.any() and not settings.phase_kick:
            raise InputError("without inertia only a phase can be kicked, but phase_kick is 0")
        model = lightened(model, settings.coupling, settings.duration)
        self.settings, self.scheme = settings, (scheme := Scheme(model, point, settings))
        require_at_most("the steps of one trial", settings.duration / scheme.longest, TRIAL_STEPS)
        if light := int((~scheme.heavy).sum()):
            warnings.warn(
                f"{light:,} node(s) have no inertia, so only their phase is kicked. They relax so fast that "
                f"steps are at most {scheme.longest:.2g} long; more damping there makes the trials quicker",
                stacklevel=4,
            )

    def seconds(self) -> float:
        """Roughly what all trials take on one core, if the typical one ends after a third of the duration."""
        scheme, settings = self.scheme, self.settings
        stages = settings.duration / 3 / scheme.longest * (len(scheme.method[0]) + 1)
        visits = (scheme.matrix.nnz + 10 * len(scheme.heavy)) * scheme.dtype.itemsize
        return SECONDS_PER_BYTE * stages * visits * len(self.nodes) * settings.trials

    def run(
        self, numbers: range, seed: Seed, progress: Callable[[int, int], None] | None = None
    ) -> dict[str, NDArray[Any]]:
        """The trials with these ``numbers`` at each node, as columns. No trial depends on any other."""
        scheme, nodes, box = self.scheme, self.nodes, [self.settings.phase_kick, self.settings.rate_kick]
        kicks = np.concatenate([_draws(seed, node, numbers) for node in nodes.tolist()]) * box
        kicked = np.repeat(nodes, len(numbers)).astype(np.int64)
        kicks[:, 1] *= scheme.heavy[kicked]
        verdicts, rungs = np.full(len(kicked), TOO_FAST, np.int8), np.zeros(len(kicked), int)
        excursions, rounds = np.zeros((2, len(kicked)))
        while (waiting := verdicts == TOO_FAST).any():
            rung = rungs[waiting].min()
            chosen = np.flatnonzero(waiting & (rungs == rung))
            require_at_most(
                "the steps of one trial", self.settings.duration / scheme.longest * RUNG**rung, TRIAL_STEPS
            )
            found = Trials(kicked[chosen], kicks[chosen], verdicts[chosen], np.zeros(len(chosen)), 0 * chosen)
            for _ in _carry(*scheme.tables(scheme.longest / RUNG**rung), found):
                if progress:
                    progress(int((~waiting).sum() + (found.verdicts != TOO_FAST).sum()), len(kicked))
            verdicts[chosen], excursions[chosen], rounds[chosen] = found[2:]
            for trial in chosen[found.verdicts == TOO_FAST]:
                needed = log(HEADROOM * excursions[trial] * scheme.longest / scheme.turn, RUNG)
                rungs[trial] = max(rung + 1, ceil(needed))
        return {
            "node": np.array(scheme.model.network.labels, object)[kicked],
            "trial": np.tile(np.array(numbers), len(nodes)),
            "phase_kick": kicks[:, 0],
            "rate_kick": kicks[:, 1],
            "verdict": np.array(VERDICTS)[verdicts],
            "return_time": np.where(verdicts == VERDICTS.index("returned"), rounds * scheme.round, np.nan),
            "excursion": excursions,
        }


def _draws(seed: Seed, node: int, numbers: range) -> NDArray[np.float64]:
    """From −1 to 1, for the phase and for the rate."""
    return child_stream(seed, node).uniform(-1, 1, (numbers.stop, 2))[numbers.start :]


def _carry(grid: Grid, plan: Rounds, trials: Trials) -> Iterator[None]:
    """Fill in the trials' results, pausing now and then."""
    nodes, dtype = len(grid.powers), grid.powers.dtype
    by_node, waves = aligned((6, nodes, LANES), dtype), aligned((nodes, 2, LANES), dtype)
    by_lane = (aligned((2, LANES), dtype), *np.full((3, LANES), -1))
    state = Lanes._make([*by_node, waves, *by_lane])
    limit = 1 + EDGES_PER_CALL // (plan.steps * len(grid.moves) * (len(grid.sources) + 20 * nodes))
    begun = 0
    while begun >= 0:
        begun = run_rounds(grid, plan, state, trials, begun, limit, (0,) * LANES)
        yield


def preload() -> None:
    """Load the compiled code of ordinary trials, for a process that will fork."""
    model = Model.of(Network.from_matrix([[0, 1], [1, 0]], rows="targets"), [0, 0], inertia=1)
    Study(model, StabilitySettings(duration=1), OperatingPoint(np.zeros(2), 0, 0)).run(range(1), 0)
