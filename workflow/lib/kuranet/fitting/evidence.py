"""The runs that a fit reports, and those that it is held against. None of them took part in its choice."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import ks_2samp

from kuranet.fitting.brain import Brain, Row
from kuranet.fitting.search import Choice, Search
from kuranet.fitting.signals import Floats, fits_of, gain_error
from kuranet.fitting.subject import Subject


class Test(NamedTuple):
    """The connectivity that a search saw, and one that it did not. Without ``runs``, the fit's serve."""

    name: str
    seen: Floats
    unseen: Floats
    runs: Floats | None = None


class Lead(NamedTuple):
    """Of some runs over a rival, with its standard error over the regions and the runs."""

    gain: float
    error: float

    @classmethod
    def of(cls, runs: Floats, rivals: Floats, measured: Floats) -> "Lead":
        """``rivals`` are runs too, or one matrix in a stack."""
        own, other = (fits_of(stack, measured) for stack in (runs, rivals))
        chance = sum(fits.var(ddof=1) / len(fits) for fits in (own, other) if len(fits) > 1)
        regions = gain_error(runs.mean(axis=0), rivals.mean(axis=0), measured)
        return cls(float(own.mean() - other.mean()), float(np.sqrt(regions**2 + chance)))

    @property
    def margin(self) -> float:
        """Above 0 if the lead is clear."""
        return self.gain - 2 * self.error


def choose_and_test(subject: Subject, search: Search) -> tuple[Choice, Test | None]:
    """On the second scan, or else on the second half by a fit that knows only the first."""
    measured, connectivity = subject.measured, subject.treatment.connectivity
    if subject.test_measured is not None:
        return search.choose([measured])[0], Test("second scan", measured, subject.test_measured)
    if subject.scan is None:
        return search.choose([measured])[0], None
    first, second = np.array_split(subject.scan, 2)
    seen, half = connectivity(first), subject.brain_from(first)
    if half is subject.brain:
        choice, other = search.choose([measured, seen])
    else:
        (choice,), (other,) = search.choose([measured]), replace(search, brain=half).choose([seen])
    runs = half.simulated(other.row(subject.settings.runs), "test")
    return choice, Test("second half", seen, connectivity(second), runs)


def reported_runs(brain: Brain, row: Row, scan: Floats | None) -> tuple[Floats, dict[str, Any]]:
    """Their connectivity; and the distance of their dynamics from the measured ones, and from each other."""
    if scan is None:
        return brain.simulated(row, "report"), {"fcd_distance": np.nan, "fcd_scatter": np.nan}
    dynamics, length = brain.treatment.dynamics, brain.protocol.samples
    # Overlapping windows are alike, so only scans of one length compare.
    pieces = np.split(scan[: len(scan) // length * length], len(scan) // length)
    measured = np.concatenate([*map(dynamics, pieces)])
    last, distances, scatters = list[Floats](), list[float](), list[float]()

    def compare(simulated: Floats) -> None:
        own = dynamics(simulated)
        distances.append(ks_2samp(own, measured, method="asymp").statistic)
        scatters.extend(ks_2samp(own, other, method="asymp").statistic for other in last)
        last[:] = [own]

    runs = brain.simulated(row, "report", compare)
    return runs, {"fcd_distance": np.mean(distances), "fcd_scatter": np.mean(scatters)}


def unwired_runs(search: Search, runs: int, measured: Floats) -> Floats | None:
    """The best that the frequencies give with equal weights, unless they are all one.

    Frequencies from a scan carry much of its pattern, even onto a network whose regions are shuffled.
    """
    if not np.ptp(search.brain.frequencies):
        return None
    ranges = search.ranges._replace(mean_delays=[0.0])
    control = replace(search, brain=search.brain.unwired(), ranges=ranges, candidates=1)
    return control.brain.simulated(control.choose([measured])[0].row(runs), "unwired")
