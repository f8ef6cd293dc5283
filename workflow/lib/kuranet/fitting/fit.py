"""A fit, from the search to the runs that are reported and the test on unseen data."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import ks_2samp
from threadpoolctl import threadpool_limits

from kuranet.checks.arguments import require_whole
from kuranet.checks.keywords import naming_unknown_settings
from kuranet.compute.seeds import Seed
from kuranet.fitting.brain import Brain, Row
from kuranet.fitting.search import AXES, Choice, Search
from kuranet.fitting.settings import FitSettings
from kuranet.fitting.signals import Floats, agreement, between_regions, gain_error
from kuranet.fitting.subject import Subject
from kuranet.fitting.verdict import describe_fit, equally_good, judge_place
from kuranet.network import Network
from kuranet.node_values import NodeValues


@dataclass(frozen=True, eq=False)
class Fit:
    """What ``fit`` found. Printing it gives the result and every doubt about it in sentences.

    Attributes
    ----------
    best : Series
        coupling, noise and mean_delay; the simulated ``correlation`` with its ``scatter``; baseline,
        test_correlation, fcd_distance, and the other columns of the table ``fits`` in docs/results.md.
    grid : DataFrame
        One row for each point of the search.
    measured, simulated : array of shape (nodes, nodes)
        The functional connectivity of the scan, and of the first run at the best point.
    frequencies : array
        Each region's, in radians a second.
    notes : list of str
        Doubts about the input.
    """

    best: "pd.Series[Any]"
    grid: pd.DataFrame = field(repr=False)
    measured: Floats = field(repr=False)
    simulated: Floats = field(repr=False)
    frequencies: Floats = field(repr=False)
    notes: list[str]

    def __str__(self) -> str:
        return "\n".join([*describe_fit(self.best.to_dict()), *self.notes])


@naming_unknown_settings
def fit(
    network: Network,
    scan: ArrayLike | None = None,
    tr: float | None = None,
    *,
    test_scan: ArrayLike | None = None,
    connectivity: ArrayLike | None = None,
    frequencies: NodeValues | None = None,
    model: str = FitSettings.model,
    search: str = FitSettings.search,
    couplings: ArrayLike | None = None,
    noises: ArrayLike | None = None,
    mean_delays: ArrayLike | None = None,
    band: tuple[float, float] | None = None,
    band_pass: bool = False,
    spectrum: str | None = None,
    duration: float | None = None,
    transient: float | None = None,
    runs: int = FitSettings.runs,
    refinement: int = 1,
    seed: Seed = 0,
    threads: int = 1,
) -> Fit:
    """Find the coupling, noise and delay at which the model's functional connectivity is most like a scan's.

    Parameters
    ----------
    network : Network
        If it has lengths but no delays, the mean delay is searched too.
    scan : array or DataFrame of shape (times, nodes)
        As ``read_time_series`` gives it.
    tr : float
        The seconds between two samples.
    test_scan : array or DataFrame, optional
        A second scan to test the fit on. Without one, a fit to the first half is tested on the second.
    connectivity : array or DataFrame of shape (nodes, nodes), optional
        A measured matrix in place of the scan. The slow model then needs ``frequencies``.
    frequencies : float, vector or mapping, optional
        In radians a second. By default the slow model takes them from the scan, and the fast one 40 Hz.
    model : "slow" or "fast"
        Whether sin θ is the BOLD signal, or drives it through the Balloon-Windkessel model.
    search : "theory" or "simulation"
        The theory serves only where it is reliable, and all other points are simulated.
    couplings, noises, mean_delays : vector, optional
        The values of k, of D and of the mean delay in seconds. k multiplies the weights as they are. The
        default couplings suit any scale of the weights.
    band : (float, float), optional
        In Hz, where the frequencies are sought. By default 0.01 to 0.1.
    band_pass : bool
        Also filter every scan, measured or simulated, to that band.
    spectrum : "centre" or "peak", optional
        A region's frequency is the centre of its squared spectrum, by default, or its highest point.
    duration, transient : float, optional
        The seconds that a run is scanned for, and that pass before. The duration is rounded to whole scans.
    runs : int
        How many are reported, at the best point.
    refinement : int
        Divides every step.
    seed : int or SeedSequence
    threads : int
        Share the points. The results do not depend on it.

    Returns
    -------
    Fit

    Examples
    --------
    >>> found = fit(network, read_time_series("bold.mat", network), tr=0.72)  # doctest: +SKIP
    >>> found.best[["coupling", "noise", "correlation", "baseline"]]  # doctest: +SKIP
    """
    given = locals()
    settings = FitSettings(**{one.name: given[one.name] for one in fields(FitSettings)})
    measured = {name: given[name] for name in ("scan", "tr", "test_scan", "connectivity", "frequencies")}
    return fit_subject(Subject(network, settings, seed, **measured), threads)


def fit_subject(subject: Subject, threads: int = 1) -> Fit:
    """``fit`` for what is already checked."""
    require_whole("threads", threads, 1)
    # Sums must not depend on how many threads share them.
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(threads) as pool:
        return _fit(subject, pool)


def _fit(subject: Subject, pool: ThreadPoolExecutor) -> Fit:
    settings, brain, measured, scan = subject.settings, subject.brain, subject.measured, subject.scan
    asked = "that was asked for" if settings.search == "simulation" else None
    search = Search(brain, subject.ranges, settings.usual.candidates, pool.map, asked)
    connectivity, weights = subject.treatment.connectivity, brain.network.matrix.toarray().real
    seen, unseen, test, tested = measured, None, "", None
    if scan is not None and subject.test_scan is None:
        first, second = np.array_split(scan, 2)
        seen, unseen, test, half = (
            connectivity(first),
            connectivity(second),
            "second half",
            subject.brain_from(first),
        )
        if half is brain:
            choice, other = search.choose([measured, seen])
        else:
            (choice,), (other,) = search.choose([measured]), replace(search, brain=half).choose([seen])
        tested = pool.submit(half.simulated, _best_row(other, settings.runs), "test")
    else:
        (choice,) = search.choose([measured])
        if subject.test_scan is not None:
            unseen, test = connectivity(subject.test_scan), "second scan"

    row = _best_row(choice, settings.runs)
    runs, distance = pool.submit(_reported_runs, brain, row, scan).result()
    fits = [agreement(run, measured) for run in runs]
    point = choice.grid.iloc[choice.best].to_dict()
    predicted = (
        None if brain.outside_theory(row) else next(brain.predicted(row._replace(totals=row.totals[:1])))
    )
    best = {name: point[name] for name in ("coupling", *AXES)} | {
        "correlation": np.mean(fits),
        "scatter": (scatter := float(np.std(fits, ddof=1))),
        "predicted_correlation": np.nan if predicted is None else agreement(predicted, measured),
        "baseline": agreement(weights, measured),
        "test": test,
        **dict.fromkeys(("test_correlation", "test_baseline", "reliability"), np.nan),
    }
    leads = [_lead(runs, weights, measured)]
    if unseen is not None:
        leads.append(_lead(test_runs := tested.result() if tested else runs, weights, unseen))
        best["test_correlation"] = np.mean([agreement(run, unseen) for run in test_runs])
        best |= {"test_baseline": agreement(weights, unseen), "reliability": agreement(seen, unseen)}
    gain, error = min(leads, key=lambda lead: lead[0] - 2 * lead[1])
    best |= {
        "gain": gain,
        "gain_error": error,
        "beats_baseline": bool(gain > 2 * error),
        "fcd_distance": distance,
    }
    best |= {
        "measured_mean": between_regions(measured).mean(),
        "simulated_mean": between_regions(runs.mean(0)).mean(),
    }
    choice.grid["equally_good"] = equally_good(choice.grid, point, scatter)
    best |= judge_place(choice.grid, point)
    protocol = brain.protocol
    best |= {
        "model": settings.model,
        "from_spectrum": subject.from_spectrum,
        "tr": protocol.tr,
        "duration": protocol.tr * protocol.samples * protocol.scans,
    }
    return Fit(pd.Series(best), choice.grid, measured, runs[0], brain.frequencies, subject.notes)


def _best_row(choice: Choice, runs: int) -> Row:
    total, noise, mean_delay = map(float, choice.grid[AXES].iloc[choice.best])
    return Row([total] * runs, noise, mean_delay)


def _reported_runs(brain: Brain, row: Row, scan: Floats | None) -> tuple[Floats, float]:
    """Their connectivity, and the mean distance of their scans' dynamics from the measured ones."""
    if scan is None:
        return brain.simulated(row, "report"), np.nan
    dynamics, length, distances = brain.treatment.dynamics, brain.protocol.samples, []
    # Overlapping windows are alike, so only scans of one length compare.
    pieces = np.split(scan[: len(scan) // length * length], len(scan) // length)
    measured = np.concatenate([dynamics(piece) for piece in pieces])

    def compare(simulated: Floats) -> None:
        distances.append(ks_2samp(dynamics(simulated), measured, method="asymp").statistic)

    return brain.simulated(row, "report", compare), float(np.mean(distances))


def _lead(runs: Floats, weights: Floats, measured: Floats) -> tuple[float, float]:
    """By how much the runs beat the weights, and the standard error of that over regions and runs."""
    fits = [agreement(run, measured) for run in runs]
    error = np.hypot(
        gain_error(runs.mean(axis=0), weights, measured), np.std(fits, ddof=1) / np.sqrt(len(runs))
    )
    return float(np.mean(fits)) - agreement(weights, measured), float(error)
