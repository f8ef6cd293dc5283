"""Time series: the phases at the times asked for, and what follows from them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.checks.arguments import finite_vector, require_number, require_positive
from kuranet.checks.keywords import naming_unknown_settings
from kuranet.compute.seeds import Seed
from kuranet.compute.waves import cosines_and_sines
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.node_values import NodeLabels, NodeValues, node_positions, node_sets, node_vector
from kuranet.simulation.arguments import model_from, setup_for, stream_for
from kuranet.simulation.equation import Equation
from kuranet.simulation.lanes import run
from kuranet.simulation.legs import Arrival, Journey, Leg, Setup, Tape
from kuranet.simulation.lightness import lightened
from kuranet.simulation.memory import require_memory
from kuranet.simulation.recorders.locking import PhaseLocking
from kuranet.simulation.recorders.recorder import Recorder
from kuranet.simulation.trajectory import visit
from kuranet.terms.dynamics import Dynamics
from kuranet.terms.forcing import Forcing

if TYPE_CHECKING:
    import pandas as pd

_SAMPLES_AT_ONCE = 128
# With fewer, a plain mean gives the two ends too much weight.
_FEWEST_SAMPLES = 50
# The radians that two nodes may part between steps. Longer steps vary with the phases, which biases a mean.
_TURN = 0.2


@dataclass(frozen=True, eq=False)
class _Source:
    """All that it takes to repeat a recording's run."""

    model: Model
    setup: Setup
    leg: Leg
    nodes: NDArray[np.intp]

    def run(self, journey: Callable[[Leg], Journey], **recorders: Recorder) -> None:
        def afresh() -> Journey:
            return journey(replace(self.leg, random=deepcopy(self.leg.random)))

        couplings = np.array([self.leg.coupling])
        run(Equation(self.model, couplings), [afresh], couplings, self.setup, recorders)

    def phase_locking(self, times: NDArray[np.float64], first: int, fastest: float) -> NDArray[np.float64]:
        """From ``times[first]`` on, for nodes that part at up to the rate ``fastest``."""
        recorder, totals = PhaseLocking(self.nodes), []

        def journey(leg: Leg) -> Journey:
            # Free rotation needs no steps of its own, and the samples are taken at the steps.
            leg = replace(leg, resolution=_TURN / fastest if fastest else np.inf)
            for stops in (times[: first + 1], times[first:] - times[first]):
                totals.append((yield from visit(leg, stops, lambda *_: None)).records["locking"])
                leg = replace(leg, phases=None, random=None)

        self.run(journey, locking=recorder)
        return recorder.measures(totals[-1] / (times[-1] - times[first]))["phase_locking"]


@dataclass(frozen=True, eq=False)
class Recording:
    """One run of the model, sampled at ``times``.

    ``phases`` (radians, not wrapped) and ``frequencies`` (dθ/dt, in radians per unit of time) have the shape
    (times, nodes), for the nodes named in ``labels``. The rate of a node without inertia leaves out its white
    noise. ``global_r`` is
    R(t) = |mean of e^{iθ}| over all nodes, recorded or not, and ``set_r`` holds the same for each set.
    ``states`` holds those of a ``Dynamics`` by name, each in the shape of ``phases``.
    """

    coupling: float
    times: NDArray[np.float64]
    labels: list[str] = field(repr=False)
    phases: NDArray[np.float64] = field(repr=False)
    frequencies: NDArray[np.float64] = field(repr=False)
    global_r: NDArray[np.float64] = field(repr=False)
    set_r: dict[Hashable, NDArray[np.float64]] = field(repr=False)
    _source: "_Source | None" = field(default=None, repr=False)
    states: dict[str, NDArray[np.float64]] = field(default_factory=dict, repr=False)

    def phase_locking(self, after: float = 0.0) -> NDArray[np.float64]:
        """|mean of e^{i(θ_n − θ_m)}| over time, for every pair of recorded nodes.

        Samples serve only if they are many and even, and no two nodes part by a radian between them.
        Otherwise the model is run again, and the mean is taken from every step.

        Parameters
        ----------
        after : float
            The mean begins at this time, or at the first sample if that is later.

        Returns
        -------
        array of shape (nodes, nodes)
            1 for a pair that keeps its phase difference, and near 0 for one that drifts freely.

        Examples
        --------
        >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
        >>> record(pair, [0.9, 1.1], 1.0, range(30)).phase_locking(after=10).round(3).tolist()
        [[1.0, 1.0], [1.0, 1.0]]
        """
        require_number("after", after, high=self.times[-1])
        if (after := max(after, self.times[0])) == self.times[-1]:
            raise InputError("phase locking is a mean over time, and needs some time after the first sample")
        first, nodes = int(np.searchsorted(self.times, after)), len(self.labels)
        if not nodes:
            raise InputError(
                "no node's phases were recorded, so there is no phase locking; choose some nodes"
            )
        require_memory(40.0 * nodes**2, f"the phase locking of {nodes:,} nodes", "record fewer nodes")
        phases, around = self.phases[first:], slice(first - (self.times[first] > after), None)
        if self._source:
            # A strobed wobble leaves no trace in the phases, but does in their rates.
            gaps = np.diff(self.times[around])
            parting = np.ptp(np.diff(self.phases[around], axis=0), axis=1).max() / gaps.max()
            fastest = max(parting, np.ptp(self.frequencies[around], axis=1).max())
            if fastest * gaps.max() > 1 or np.ptp(gaps) > 1e-6 * gaps.max() or len(phases) < _FEWEST_SAMPLES:
                return self._source.phase_locking(np.insert(self.times, first, after), first, fastest)
        recorder = PhaseLocking(np.arange(nodes))
        recorder.open(1)
        for start in range(0, len(phases), _SAMPLES_AT_ONCE):
            waves = np.exp(1j * phases[start : start + _SAMPLES_AT_ONCE]).astype(np.complex64)
            weights = np.ones((len(waves), 1))
            recorder.take(Tape(waves.view(np.float32).reshape(-1, nodes, 2, 1), weights), weights)
        return recorder.measures(recorder.end(0) / len(phases))["phase_locking"]

    def to_frame(self) -> "pd.DataFrame":
        """R(t) as a table.

        Returns
        -------
        DataFrame
            One row a sample: time, global_r, and "set_r:LABEL" for each set.

        Examples
        --------
        >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
        >>> record(pair, [0.9, 1.1], 1.0, range(30)).to_frame().shape
        (30, 2)
        """
        import pandas as pd

        by_set = {f"set_r:{label}": values for label, values in self.set_r.items()}
        return pd.DataFrame({"time": self.times, "global_r": self.global_r} | by_set)


@naming_unknown_settings
def record(
    network: Network,
    frequencies: NodeValues,
    coupling: float,
    times: ArrayLike,
    initial_phases: NodeValues | None = None,
    seed: Seed = 0,
    *,
    noise: NodeValues = 0.0,
    harmonics: Sequence[Any] | None = None,
    forcing: Forcing | None = None,
    dynamics: Dynamics | None = None,
    inertia: NodeValues = 0.0,
    damping: NodeValues = 1.0,
    initial_rates: NodeValues | None = None,
    nodes: Iterable[str | int] | None = None,
    sets: NodeLabels | None = None,
    tolerance: float | None = None,
    step: float | None = None,
    refinement: int = 1,
    max_steps: int = 10_000_000,
    precision: str = "float64",
    threads: int = 1,
) -> Recording:
    """Run the model from time 0 at one coupling, and keep its phases and R(t).

    Parameters
    ----------
    network : Network
        With delays, each node turns steadily at its first rate before time 0.
    frequencies : vector or mapping
        In radians per unit of time, in the network's order or by node name.
    coupling : float
    times : vector
        From 0 up, in order, with any spacing. A later first time skips a transient.
    initial_phases : vector or mapping, optional
        At time 0. They are random by default.
    seed : int or SeedSequence
        Decides the random start and the noise.
    noise, harmonics, forcing, dynamics, inertia, damping, initial_rates
        The terms of the model, as for ``simulate``.
    nodes : sequence, optional
        The nodes whose phases are kept, by name (strings) or position (integers). [] keeps R(t) alone.
    sets : sequence or mapping, optional
        A label for each node, to get R(t) of each set.
    tolerance, step, refinement, max_steps, precision, threads
        As for ``integrate``.

    Returns
    -------
    Recording

    Examples
    --------
    >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    >>> record(pair, [0.9, 1.1], 1.0, [0, 1, 20], initial_phases=[0, 3]).global_r.round(2).tolist()
    [0.07, 0.2, 1.0]
    """
    model = model_from(locals())
    require_number("coupling", coupling, 0)
    setup = setup_for(precision, threads, tolerance, step, refinement)
    require_positive(max_steps=max_steps)
    moments, kept = finite_vector(times, "times"), node_positions(network, nodes)
    if moments[0] < 0 or (np.diff(moments) < 0).any():
        raise InputError("times must be in rising order, from 0 up")
    model = lightened(model, coupling, moments[-1])
    equation = Equation(model, np.array([coupling], float))
    setup = replace(setup, longest=equation.longest_step(moments[-1]))
    labels, members = node_sets(network, sets)
    require_memory(
        8.0 * len(moments) * ((2 + len(equation.named)) * len(kept) + len(labels) + 8),
        f"a recording of {len(kept):,} nodes at {len(moments):,} times",
        "ask for fewer times, for some nodes (nodes=[...]) or for R(t) alone (nodes=[])",
    )
    random = stream_for(model, seed, coupling)
    if initial_phases is None:
        initial_phases = random.uniform(0, 2 * np.pi, network.nodes)
    start = node_vector(network, initial_phases, "initial phases")
    phases, rates = np.empty((2, len(moments), len(kept)))
    states = np.empty((len(equation.named), *phases.shape))
    sizes, order = np.bincount(members + 1), np.argsort(members, kind="stable")
    totals, used = np.zeros((2, len(moments), len(sizes))), np.flatnonzero(sizes)
    firsts = (sizes.cumsum() - sizes)[used]

    def keep(at: slice, arrival: Arrival) -> None:
        np.add(arrival.phases.take(kept, 1), equation.centre * moments[at, None], out=phases[at])
        np.add(arrival.velocities.take(kept, 1), equation.centre, out=rates[at])
        states[:, at] = arrival.states[: len(states), :, kept]
        totals[:, at, used] = np.add.reduceat(
            cosines_and_sines(arrival.phases.take(order, 1)), firsts, axis=2
        )

    def journey(leg: Leg) -> Journey:
        yield from visit(leg, moments, keep)

    source = _Source(model, setup, Leg(float(coupling), 0.0, start.copy(), random, max_steps=max_steps), kept)
    source.run(journey)
    by_set = dict(zip(labels, np.minimum(np.hypot(*totals[..., 1:]) / sizes[1:], 1).T, strict=True))
    global_r = np.minimum(np.hypot(*totals.sum(axis=2)) / network.nodes, 1)
    names, by_name = [network.labels[n] for n in kept], dict(zip(equation.named, states, strict=True))
    return Recording(float(coupling), moments, names, phases, rates, global_r, by_set, source, by_name)
