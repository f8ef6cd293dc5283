"""What stays the same at all couplings: the scales of time, the recorders, and the sums over the edges."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.waves import cosines_and_sines
from kuranet.curve import modulus, product
from kuranet.model import Model
from kuranet.simulation.equation import Equation
from kuranet.simulation.groups import MARGIN, find_groups
from kuranet.simulation.recorders.entrainment import Entrainment
from kuranet.simulation.recorders.glimpses import Glimpses
from kuranet.simulation.recorders.phasors import Phasors, TrackedPhasors, real_product
from kuranet.simulation.recorders.recorder import Recorder
from kuranet.simulation.settings import COASTING, SimulationSettings, spread_of
from kuranet.simulation.statistics import ENOUGH_WINDOWS
from kuranet.terms.term import Numbers

Vector = NDArray[np.float64]

# The longest gap between samples, times the spread of the frequencies.
RESOLUTION = 2.0
# The radians that nodes may turn against each other between samples. A measure of a few nodes has strong
# harmonics; a phase that is followed must not pass π; and among many nodes only a full turn would strobe.
FINE_TURN, FOLLOWED_TURN, COARSE_TURN = 0.5, 1.5, 5.5
# Up to this many nodes, fine samples cost next to nothing.
FEW = 50
# Samples need not resolve a rate that less than this share of the nodes, and of the influence, has.
NEGLIGIBLE = 0.005


class Observer:
    """Measures one model at any coupling. ``measured`` holds the recorders whose results are wanted."""

    def __init__(
        self, model: Model, equation: Equation, settings: SimulationSettings, measured: Mapping[str, Recorder]
    ) -> None:
        self.model, self.equation, self.settings, self.measured = model, equation, settings, measured
        self.noise = float(np.mean(equation.roughness))
        # A node's own loop is none of the inputs whose agreement r measures, unless loops are all there is.
        self.inputs = between if (between := model.network.without_loops()).edges else model.network
        matrix, nodes = self.inputs.matrix, model.network.nodes
        # A pacemaker's rate against the centre, and its hold on each node.
        self.beat, self.holds = 0.0, np.zeros(nodes)
        if pacemaker := model.pacemaker:
            self.beat, self.holds = pacemaker.rate - equation.centre, pacemaker.strengths / equation.damping
            self.measured = {**measured, "entrainment": Entrainment(nodes, self.beat)}
        self.recorders = {**self.measured, "phasors": Phasors(nodes)}
        if self.noise:
            self.recorders |= {"tracked": TrackedPhasors(nodes), "glimpses": Glimpses(matrix.nnz)}
        self.moduli = type(matrix)((modulus(matrix.data), matrix.indices, matrix.indptr), matrix.shape)
        self.influence: Vector = self.moduli.sum(axis=0)
        self.total_weight = float(self.influence.sum())
        self.pull = self.total_weight + float(abs(model.network.matrix.diagonal() - matrix.diagonal()).sum())
        self.delayed, self.centre, self.detunings = model.network.delayed, equation.centre, equation.detunings
        # A node with inertia goes from its first rate towards its free one. Samples must suit the faster.
        first = model.first_rates - self.centre
        self.early_rates = np.where(np.abs(first) > np.abs(self.detunings), first, self.detunings)
        ordered, quarter = np.sort(self.detunings), max(nodes // 4, 1)
        self.spread = spread_of(ordered)
        self.narrowest = float((ordered[quarter:] - ordered[:-quarter]).min(initial=np.inf))
        # For each node, the first one with the same frequency.
        _, firsts, kinds = np.unique(self.detunings, return_index=True, return_inverse=True)
        self.twins = firsts[kinds]
        fewest = min(recorder.fewest for recorder in measured.values())
        # A run draws its samples closer if R(t) jumps. It does not watch sets or pairs, and a fixed duration
        # in round numbers can put its first windows in step with a beat.
        watched = fewest == nodes > FEW and not (settings.duration or self.noise)
        self.turn = min(
            max(fewest / (10 if watched else 100), FINE_TURN), FOLLOWED_TURN if self.noise else COARSE_TURN
        )
        self.shares = np.maximum(self.influence / self.total_weight, 1 / fewest)

    def time_scales(self, coupling: float) -> tuple[float, float]:
        """The length of a window, and the longest gap between samples."""
        pull, noise = coupling * self.pull / self.model.network.nodes, self.noise
        if not self.equation.plain:
            pull = float(self.equation.scales(coupling).stiffness.mean())
        # Tight clusters of frequencies, far apart, settle at the pace of their own width or of the coupling.
        spread = min(max(4 * self.narrowest, pull, self.spread / 20), self.spread)
        # Nearly equal frequencies set no time scale; the noise or the coupling then does.
        window = self.settings.window / (max(spread, noise, 0.01 * pull) or 1.0)
        window = max(window, self.settings.window * COASTING * float(self.equation.coasting.max()))
        if duration := self.settings.duration:
            window = duration / max(np.ceil(duration / window - 1e-9), ENOUGH_WINDOWS)
        rough = float(np.max(self.equation.roughness))
        # Neither a beat against the drive nor a ringing shows in the mean rates, by which legs are sampled.
        beat = max(abs(self.beat), pull * bool(self.equation.coasting.any())) * RESOLUTION / FINE_TURN
        fastest = max(self.spread, rough, beat, pull if noise or self.delayed else 0.01 * pull)
        return window, min(RESOLUTION / fastest if fastest else np.inf, window / 8)

    def slowing_window(self) -> float:
        """A time of which any average lasts at least two, unless all frequencies are nearly equal."""
        # Longer windows than usual would let nodes of the bulk pass for outliers.
        window = min(self.settings.window, SimulationSettings.window) / (max(self.spread, self.noise) or 1.0)
        return min(window, (self.settings.duration or np.inf) / 2)

    def notable(self, rates: Vector, window: float, gap: float) -> Vector:
        """The rates, but 0 for those that are too rare to shorten the ``gap`` between samples for."""
        if 2 * np.abs(rates).max() <= self.turn / gap:
            return rates
        turns = np.rint(rates * (window / (2 * np.pi)))
        # Sorting would cost a few percent of a run, and is needed only where the bands are far apart.
        near = np.ptp(turns) < 10 * len(turns)
        bands = (turns - turns.min()).astype(int) if near else np.unique(turns, return_inverse=True)[1]
        return rates * (np.bincount(bands, self.shares)[bands] >= NEGLIGIBLE)

    def fields(self, phasors: NDArray[np.complex128], omega: float) -> NDArray[np.complex128]:
        """Eq. (2), from the mean phasors in a frame that turns at ``centre + omega``."""
        matrix, delays = self.inputs.matrix, self.inputs.delays
        if self.delayed and delays is not None:
            cosines, sines = cosines_and_sines((self.centre + omega) * delays.data)
            lagged = product(matrix.data, cosines - 1j * sines)
            matrix = type(matrix)((lagged, matrix.indices, matrix.indptr), matrix.shape)
        if np.iscomplexobj(matrix):
            return matrix @ phasors
        return real_product(matrix, phasors)

    def slack(self, time: float) -> Numbers:
        """How far noise alone may carry each phase in this time: three standard deviations."""
        return 3 * np.sqrt(2 * self.equation.noise * time)

    def keep_pace(self, rates: Vector | float, rate: float, time: float) -> NDArray[np.bool_]:
        """Whether these rates are ``rate``, as far as a stretch of this ``time`` can tell."""
        return np.abs(rates - rate) * time < np.pi + self.slack(time)

    def groups(
        self, coupling: float, advances: Vector, time: float, glimpses: list[NDArray[np.int8]]
    ) -> NDArray[np.int32]:
        """Each node's group, from how far its phase advanced in this time."""
        diffusion = np.full(len(advances), 2 * self.equation.noise * time)
        moved = np.abs(advances - self.beat * time)
        led = self.keep_pace(advances / time, self.beat, time)
        led &= self.holds * time > diffusion / 2 + np.minimum(np.pi, MARGIN * moved)
        return find_groups(
            self.moduli, coupling * time / self.equation.damping, diffusion, advances, glimpses, led
        )
