"""The measures of an average over windows, as docs/reference/model.md defines them."""

from typing import Any

import numpy as np

from kuranet.curve import modulus
from kuranet.simulation.frame import WORTHWHILE, Frame
from kuranet.simulation.statistics import standard_error
from kuranet.simulation.windows import Average

# Nodes that part by less than this in a whole average, in radians, have one rate.
ONE_RATE = 0.01


class Measures:
    """Of the windows so far. ``cohering`` marks the nodes that are in a group or sustain a common field."""

    def __init__(self, frame: Frame, coupling: float, average: Average, window: float) -> None:
        self.frame, self.average, observer = frame, average, frame.observer
        self.time = time = average.time or np.nan
        advances = np.broadcast_to(average.advances, observer.influence.shape).copy()
        self.rates, self.groups = advances / time, observer.groups(coupling, advances, time, average.glimpses)
        self.cohering = self.groups >= 0
        if average.framed.tracked_rate() is not None:
            # They may slip against each other, as long as they hold each other for a window.
            self.cohering |= frame.leaders & (observer.groups(coupling, self.rates * window, window, []) >= 0)
        if coupling and average.time and np.ptp(advances) < ONE_RATE:
            self.cohering[:] = True  # such as a lone node that its own loop holds

    def omega(self) -> float:
        """The rate of the leading group, against the centre; NaN without one."""
        if not self.cohering.any():
            return np.nan
        weights = self.frame.observer.influence * self.cohering
        # A pacemaker's group may consist of nodes that drive no others.
        leaders, rate = self.frame.lead(
            self.rates, self.time, weights if weights.any() else self.cohering.astype(float)
        )
        # Nodes that slip now and then fall behind the field that they follow.
        tracked = self.average.framed.tracked_rate()
        return tracked if tracked is not None and (leaders & self.frame.leaders).any() else rate

    def row(self, stationary: bool, exact: bool, **used: float) -> dict[str, Any]:
        """The table's columns and the values by node. ``used`` holds the time and steps that it took."""
        observer, average, time, omega = self.frame.observer, self.average, self.time, self.omega()
        # If the lead passed to another group too late, r is not of the group that Ω is.
        stationary = stationary and self.frame.shortfall(self.cohering, self.rates, time) < 2 * WORTHWHILE
        locked, grouped = observer.keep_pace(self.rates, omega, time), self.groups >= 0
        fields = np.broadcast_to(average.framed.fields * (1 / (average.framed.time or np.nan)), locked.shape)
        error = 0.0 if exact else standard_error(average.series()[0])
        if observer.holds.any() and average.time:
            # Nodes that slip past a pacemaker still respond steadily in its frame.
            driven = observer.fields(average.sums["entrainment"] / time, observer.beat)
            if modulus(driven).sum() > modulus(fields).sum():
                fields, error = driven, max(error, average.roughness())
        row = {
            "r": modulus(fields).sum() / observer.total_weight,
            "converged": stationary,
            "standard_error": error,
            "omega": observer.centre + omega,
            "stationary": stationary,
            "time": used["time"],
            "averaging_time": average.time,
            "steps": used["steps"],
        }
        for name, recorder in observer.measured.items():
            row |= recorder.measures(average.sums.get(name, np.zeros(recorder.shape)) / time)
        row |= {
            "global_r_error": 0.0 if exact else standard_error(average.series()[1]),
            "locked_share": (locked & grouped).mean(),
            "groups": int(self.groups.max()) + 1,
            "grouped_share": grouped.mean(),
            "fields": fields,
            "mean_frequencies": observer.centre + self.rates,
            "locked": locked,
            "node_groups": self.groups,
        }
        return row if np.isnan(used["step"]) else row | {"step": used["step"]}
