"""The frame in which r is averaged. It turns with the synchronized group, which it finds from leg to leg.

The group is chosen by rates from unwrapped phases, which no gap between samples can distort.
"""

import numpy as np
from numpy.typing import NDArray

from kuranet.simulation.legs import Arrival
from kuranet.simulation.observer import Observer, Vector
from kuranet.simulation.statistics import group_rate

# Other nodes take the lead only with this many times the influence, or equals would take turns.
ADVANTAGE = 1.05
# Nor does it matter to r if they have less than this share of all influence more.
WORTHWHILE = 0.01


class Frame:
    """At one coupling, the ``leaders`` and the ``rate`` that is expected of them in the next leg.

    ``moved`` says that the last leg put other nodes in the lead, and so was not averaged in their frame.
    Under noise, ``pattern`` lets a recorder follow their phase, and ``followed`` says that it could.
    """

    def __init__(self, observer: Observer, phases: Vector, earlier: "Frame | None") -> None:
        self.observer, self.leaders = observer, np.zeros(len(phases), bool)
        self.rate: float = earlier.rate if earlier else 0.0
        self.pattern: NDArray[np.complex128] | None = None
        if observer.noise:
            self.pattern = earlier.pattern if earlier else observer.influence * np.exp(1j * phases)
        self.recent = self.overall = self.rate
        self.followed = self.moved = False
        self.time, self.marks = 0.0, [(0.0, phases)] * 2

    def follow(self, arrival: Arrival, rates: Vector, duration: float, held: bool) -> NDArray[np.complex128]:
        """Take up a leg in which the nodes had these ``rates``. Returns each one's mean phasor in it.

        If the lead is ``held``, it stays with some of the present leaders, so that an average has one frame.
        """
        if not arrival.time:
            return arrival.records["phasors"]
        self.time += arrival.time
        if self.time >= 1.99 * self.marks[1][0]:
            self.marks = [self.marks[1], (self.time, arrival.phases)]
        # The latter half or more of the run, which forgets the start but not the long run.
        stretch = self.time - self.marks[0][0]
        means, earlier = (arrival.phases - self.marks[0][1]) / stretch, self.leaders
        influence = self.observer.influence
        self.leaders, overall = self.lead(means, stretch, influence * earlier if held else influence)
        self.moved = not influence[earlier & self.leaders].any()
        recent = group_rate(rates[self.leaders], influence[self.leaders], self._sharpness(duration))
        # The long run's rate suits a group that wobbles, and the last leg's one that is still changing.
        changing = 4 * abs(recent - self.recent) < abs(recent - self.overall)
        expected, self.recent, self.overall = self.rate, recent, overall
        tracked = arrival.records.get("tracked")
        phasors, self.rate = tracked or (arrival.records["phasors"], recent if changing else overall)
        phasors, self.followed = phasors / arrival.time, bool(tracked)
        if self.observer.noise:
            # Nodes that slip now and then still help to show the field's phase.
            near = self.leaders | (np.abs(means - overall) < 3 * self.observer.equation.noise)
            self.pattern = influence * near * phasors
            if self.moved or (not tracked and abs(self.rate - expected) * duration > np.pi):
                self._seek(overall, arrival.phases, near)
        return phasors

    def lead(self, rates: Vector, time: float, weights: Vector) -> tuple[NDArray[np.bool_], float]:
        """The weightiest nodes that keep pace for this time, and the rate of their core."""
        distances = np.abs(rates - self.rate)
        # Of equals, those nearest the frame win.
        favour = np.where(self.leaders, ADVANTAGE, 1) * (1 - 1e-6 * distances / (distances.max() or 1))
        order = rates.argsort(kind="stable")  # once, for both searches
        rough = group_rate(rates[order], (weights * favour)[order], time / (np.pi + self._slack(time)))
        leaders = self.observer.keep_pace(rates, rough, time)
        order = order[leaders[order]]
        return leaders, group_rate(rates[order], weights[order], self._sharpness(time))

    def shortfall(self, grouped: NDArray[np.bool_], rates: Vector, time: float) -> float:
        """The share of all influence by which the weightiest group, or else set, outweighs the leaders."""
        weights = self._among(grouped)
        rivals = self.lead(rates, time, weights)[0]
        if (rivals & self.leaders & (weights > 0)).any():
            return 0.0
        return float(weights[rivals].sum() - weights[self.leaders].sum()) / self.observer.total_weight

    def aim(self, grouped: NDArray[np.bool_], phases: Vector, rates: Vector, time: float) -> bool:
        """Make up a ``shortfall`` that matters, and say whether there was one."""
        if self.shortfall(grouped, rates, time) < WORTHWHILE:
            return False
        self.leaders, rate = self.lead(rates, time, self._among(grouped))
        self.recent = self.overall = rate
        self._seek(rate, phases, self.leaders)
        return True

    def _among(self, grouped: NDArray[np.bool_]) -> Vector:
        weights = self.observer.influence * grouped
        return weights if weights.any() else self.observer.influence

    def _sharpness(self, time: float) -> float:
        """One over the difference of rates that parts two nodes by a radian, besides the noise."""
        return time / (1 + self._slack(time))

    def _slack(self, time: float) -> float:
        """The quietest node's, so that a group's rate lies within the slack of all its members."""
        return float(np.min(self.observer.slack(time)))

    def _seek(self, rate: float, phases: Vector, nodes: NDArray[np.bool_]) -> None:
        """Start afresh at this rate, from where these nodes now stand."""
        self.rate = rate
        if self.pattern is not None:
            self.pattern = self.observer.influence * nodes * np.exp(1j * phases)
