"""A fit, from the search to the runs that are reported and the test on unseen data."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from kuranet.checks.arguments import require_whole
from kuranet.checks.keywords import naming_unknown_settings
from kuranet.compute.seeds import Seed
from kuranet.fitting.evidence import Lead, Test, choose_and_test, reported_runs, unwired_runs
from kuranet.fitting.search import AXES, Search
from kuranet.fitting.settings import FitSettings
from kuranet.fitting.signals import Floats, agreement, between_regions, fits_of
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
        test_correlation, fcd_distance, and the other columns of the table ``fits`` in the manual.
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
    settings, brain, measured = subject.settings, subject.brain, subject.measured
    asked = "that was asked for" if settings.search == "simulation" else None
    search = Search(brain, subject.ranges, settings.usual.candidates, pool.map, asked)
    choice, test = choose_and_test(subject, search)
    row, grid, point = choice.row(settings.runs), choice.grid, choice.grid.iloc[choice.best].to_dict()
    reporting = pool.submit(reported_runs, brain, row, subject.scan)
    unwired, (runs, dynamics) = unwired_runs(search, settings.runs, measured), reporting.result()
    fits, predicted = fits_of(runs, measured), None
    if not brain.outside_theory(row):
        (predicted,) = brain.predicted(choice.row(1))
    grid["equally_good"] = equally_good(grid, point, fits.std(ddof=1))
    best = {
        **{name: point[name] for name in ("coupling", *AXES)},
        "correlation": fits.mean(),
        "scatter": fits.std(ddof=1),
        "predicted_correlation": np.nan if predicted is None else agreement(predicted, measured),
        **_against_weights(brain.network, runs, measured, test),
        "unwired_correlation": np.nan if unwired is None else fits_of(unwired, measured).mean(),
        "beats_unwired": unwired is None or Lead.of(runs, unwired, measured).margin > 0,
        **judge_place(grid, point),
        **dynamics,
        "measured_mean": between_regions(measured).mean(),
        "simulated_mean": between_regions(runs.mean(axis=0)).mean(),
        "model": settings.model,
        "from_spectrum": subject.from_spectrum,
        "tr": subject.tr,
        "duration": brain.protocol.duration,
    }
    return Fit(pd.Series(best), grid, measured, runs[0], brain.frequencies, subject.notes)


def _against_weights(network: Network, runs: Floats, measured: Floats, test: Test | None) -> dict[str, Any]:
    """A correlation has no direction, so the weights of both directions count together."""
    weights = (network.matrix + network.matrix.T).toarray().real
    leads, scores = [Lead.of(runs, weights[None], measured)], [np.nan] * 3
    if test:
        tested = runs if test.runs is None else test.runs
        leads.append(Lead.of(tested, weights[None], test.unseen))
        scores = [fits_of(tested, test.unseen).mean(), *fits_of(np.array([weights, test.seen]), test.unseen)]
    least = min(leads, key=lambda lead: lead.margin)
    return {
        "baseline": agreement(weights, measured),
        "test": test.name if test else "",
        **dict(zip(("test_correlation", "test_baseline", "reliability"), scores, strict=True)),
        **{"beats_baseline": least.margin > 0, "gain": least.gain, "gain_error": least.error},
    }
