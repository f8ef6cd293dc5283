"""How far a fit can be believed: the numbers that say so, and the same in sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

WORDS = {"total_coupling": "total coupling", "noise": "noise", "mean_delay": "mean delay"}
# Points fit equally well if they differ by less than two scatters, or than this.
RESOLVED = 0.01
# Equally good points are a ridge if they span this ratio, or several delays.
RIDGE = 2
UNWIRED = (
    "The wiring adds nothing certain to what the frequencies give{}. Check that the regions of the scan are "
    "in the order of the weights."
)
NARROWED = (
    "Coupling narrows the frequencies that a scan shows, so the coupling and the noise that are found may "
    "both be several times too low."
)
_TESTS = {
    "second scan": ("On the second scan", "scans"),
    "second half": ("After a new fit to the first half of the scan, on the second half", "halves"),
}


def equally_good(grid: pd.DataFrame, best: Mapping[str, Any], scatter: float) -> "pd.Series[bool]":
    """The points of the search that runs cannot tell from the best."""
    return grid["correlation"] >= best["correlation"] - max(2 * scatter, RESOLVED)


def judge_place(grid: pd.DataFrame, best: Mapping[str, Any]) -> dict[str, Any]:
    """Whether the best point is on an ``edge`` of the search, or on a ``ridge``, and that one's extent."""
    alike, found = grid[grid["equally_good"]], dict[str, Any]()
    edges, ridges = [], []
    for axis, word in WORDS.items():
        values, delay = np.unique(grid.loc[~grid["refined"], axis]), axis == "mean_delay"
        nearest = np.abs(values - best[axis] if delay else np.log(values / best[axis])).argmin()
        # No delay is shorter than none.
        if len(values) > 1 and values[nearest] and nearest in (0, len(values) - 1):
            edges.append(f"the {'largest' if nearest else 'smallest'} {word}")
        low, high = alike[axis].min(), alike[axis].max()
        found |= {f"{axis}_low": low, f"{axis}_high": high}
        ridges += [axis] * bool(high > low if delay else high >= RIDGE * low)
    return {"edge": " and ".join(edges), "ridge": " ".join(ridges), **found}


def describe_fit(best: Mapping[Any, Any]) -> list[str]:
    """Paragraphs on one row of the table of fits."""
    return [*fit_sentences(best), *fit_doubts(best), *fit_details(best)]


def fit_sentences(best: Mapping[Any, Any]) -> Iterator[str]:
    """How good the fit is, at which point, and how it fares on unseen data."""
    total, noise, delay = (amount(axis, best[axis]) for axis in WORDS)
    yield (
        "The simulated functional connectivity (FC) correlates with the measured one at "
        f"{best['correlation']:.2f}, and the weights alone at {best['baseline']:.2f}."
    )
    yield (
        f"The best point has a total coupling of {total} into an average region (k = {best['coupling']:.3g})"
        + (
            f", a noise D of {noise} and a mean delay of {delay}."
            if best["mean_delay"]
            else f" and a noise D of {noise}, without delays."
        )
    )
    if best["test"]:
        yield (
            f"{_TESTS[best['test']][0]} the model reaches {best['test_correlation']:.2f}, and the weights "
            f"{best['test_baseline']:.2f}."
        )
    else:
        yield "There is no scan to set aside, so the fit is not tested on unseen data, and may flatter."


def fit_details(best: Mapping[Any, Any]) -> Iterator[str]:
    """What else to hold the fit against."""
    yield f"Runs scatter by {best['scatter']:.3f}." + (
        f" The two {_TESTS[best['test']][1]} agree with each other at {best['reliability']:.2f}."
        if best["test"]
        else ""
    )
    if np.isfinite(best["unwired_correlation"]):
        yield (
            "With these frequencies but equal weights between all regions, the model reaches "
            f"{best['unwired_correlation']:.2f}."
        )
    dynamics = (
        f" The dynamics of FC differ by a Kolmogorov-Smirnov distance of {best['fcd_distance']:.2f}, and "
        f"those of two simulated scans by {best['fcd_scatter']:.2f}."
    )
    yield (
        f"The mean FC is {best['measured_mean']:.2f} measured and {best['simulated_mean']:.2f} simulated."
        + dynamics * bool(np.isfinite(best["fcd_distance"]))
    )


def fit_doubts(best: Mapping[Any, Any]) -> Iterator[str]:
    """What keeps the best point from being believed."""
    if not best["beats_baseline"]:
        yield (
            "The model is no better than the weights alone, as far as these data tell: its least certain "
            f"lead is {best['gain']:.2f}, with a standard error of {best['gain_error']:.2f}. So its "
            "parameters say little of this subject."
        )
    elif not best["beats_unwired"]:
        yield UNWIRED.format("")
    if best["from_spectrum"] and best["beats_baseline"]:
        yield NARROWED
    if best["edge"]:
        yield f"The best point lies on the edge of the range, at {best['edge']}; a better one may lie beyond."
    if spans := [
        f"the {WORDS[axis]} from {amount(axis, best[f'{axis}_low'])} to {amount(axis, best[f'{axis}_high'])}"
        for axis in best["ridge"].split()
    ]:
        yield f"A ridge of points fits equally well, so the scan leaves open {'; '.join(spans)}."


def amount(axis: str, value: float) -> str:
    """A value of one axis of the search, with its unit."""
    if axis != "mean_delay":
        return f"{value:.3g}{' rad²' * (axis == 'noise')}/s"
    return f"{1000 * value:.3g} ms" if 0 < value < 0.5 else f"{value:.3g} s"
