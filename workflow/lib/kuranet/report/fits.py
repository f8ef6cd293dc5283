"""Fits to brain scans in words: one subject's in full, and a cohort's in a line each."""

import re
from collections.abc import Iterator
from functools import partial

import pandas as pd

from kuranet.errors import printable
from kuranet.fitting.settings import BAND, FitSettings
from kuranet.fitting.verdict import (
    NARROWED,
    UNWIRED,
    amount,
    describe_fit,
    fit_details,
    fit_doubts,
    fit_sentences,
)
from kuranet.report.outline import Outline, Picture, Section
from kuranet.report.phrases import counted, when
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results

NAMED = 12
COHORT = "The model fitted to resting scans"
# Each subject's picture takes half a second, and 0.2 MB.
MOST_SUBJECTS = 50
# These notes stay in the table. In a summary they would bury the others.
_ROUTINE = re.compile(r"(^|: )read the variable '[^']*'$|^the lengths come from '")


def failures(results: Results) -> list[str]:
    """A sentence for each subject that could not be fitted."""
    rows = results.fit_failures.to_dict("records")
    return [f"Subject {row['subject']!r} could not be fitted: {row['error']}" for row in rows]


def fit_outline(results: Results) -> Outline:
    """Of one subject, or of a cohort."""
    fits, failed, sections = results.fits, failures(results), partial(_sections, results)
    if fits.empty:
        return Outline(COHORT, ["No subject could be fitted."], failed, None, sections)
    if len(fits) > 1:
        caption = (
            "Unseen data are a second scan, or else the second half of the scan after a fit to the first."
            " Bars are the scatter between runs."
        )
        picture = Picture(
            "cohort_tile", results, "Fits against their baselines", caption, [(False,), (True,)]
        )
        return Outline(COHORT, [*_means(fits)], [*failed, *_doubts(fits)], picture, sections)
    (best,) = fits.to_dict("records")
    caption = "Each cell is the correlation of two regions' signals. Simulated is one run at the best point."
    picture = Picture(
        "fit_tile", results, "Functional connectivity", caption, [("measured",), ("simulated",)]
    )
    title = f"The model fitted to {best['subject']}"
    return Outline(title, [*fit_sentences(best)], [*failed, *fit_doubts(best)], picture, sections)


def _sections(results: Results) -> Iterator[Section]:
    fits = results.fits
    if len(fits) > 1:
        more = "For any subject not below, kuranet.figures.plot_fit(results, name) draws the same."
        notes = [*_notes(fits), when(len(fits) > MOST_SUBJECTS, more)]
        yield Section("The subjects", notes, tables={"Each subject's fit": _table(fits)})
    for best in fits.head(MOST_SUBJECTS).to_dict("records"):
        picture = Picture(
            "plot_fit",
            results,
            "Measured and simulated FC, and the map of the search",
            "(b) and (c) show one run at the best point. Below, colour is the fit that one run gives or "
            "should give. The star is the best point, and dots fit equally well.",
            [(best["subject"],)],
        )
        notes = [
            f"Note: {sentence(note)}" for note in best["notes"].splitlines() if not _ROUTINE.search(note)
        ]
        rest = [_search(results, best["subject"]), *notes]
        if len(fits) > 1:
            yield Section(f"Subject {best['subject']}", [*describe_fit(best), *rest], [picture], folded=True)
        else:
            yield Section("How far to trust it", [*fit_details(best), *rest], [picture])
    yield Section("Terms and methods", [" ".join(_methods(results))], folded=True)


def _search(results: Results, subject: str) -> str:
    grid = results.fit_grid[results.fit_grid["subject"] == subject]
    by_theory, reasons = int((grid["method"] == "pair").sum()), grid["reason"][grid["reason"] != ""]
    ways = [f"solved the pair theory at {counted(by_theory, 'point')}"] * bool(by_theory)
    ways += [f"simulated {counted(n, 'point')}, as {why}" for why, n in reasons.value_counts().items()]
    return f"The search {'; it '.join(ways)}."


def _means(fits: pd.DataFrame) -> Iterator[str]:
    yield (
        f"Over {counted(len(fits), 'subject')}, the simulated functional connectivity (FC) correlates with "
        f"the measured one at {fits['correlation'].mean():.2f} on average, and the weights alone at "
        f"{fits['baseline'].mean():.2f}."
    )
    totals = (amount("total_coupling", value) for value in fits["total_coupling"].agg(["min", "max"]))
    yield f"The best points have a total coupling of {' to '.join(dict.fromkeys(totals))}."
    if len(tested := fits.dropna(subset="test_correlation")):
        yield (
            f"On data that the search did not see, the model reaches {tested['test_correlation'].mean():.2f} "
            f"and the weights {tested['test_baseline'].mean():.2f}."
        )


def _doubts(fits: pd.DataFrame) -> Iterator[str]:
    """Each names the subjects that it is about."""
    doubts = {
        "The model is no better than the weights alone for": ~fits["beats_baseline"],
        "The best point lies on the edge of the range, so that a better one may lie beyond, for": fits["edge"]
        != "",
        "A ridge of points fits equally well, so that the parameters are not pinned down, for": fits["ridge"]
        != "",
        "No scan could be set aside to test the fit of": fits["test"] == "",
    }
    for words, concerned in doubts.items():
        if concerned.any():
            yield f"{words} {_names(fits['subject'][concerned])}."
    if (unwired := fits["beats_baseline"] & ~fits["beats_unwired"]).any():
        yield UNWIRED.format(f" for {_names(fits['subject'][unwired])}")
    if fits["from_spectrum"].any():
        yield NARROWED


def _notes(fits: pd.DataFrame) -> Iterator[str]:
    notes = fits.assign(note=fits["notes"].str.split("\n")).explode("note")
    grouped = [(str(note), rows["subject"]) for note, rows in notes.groupby("note", sort=False) if note]
    grouped = [(note, subjects) for note, subjects in grouped if not _ROUTINE.search(note)]
    for note, subjects in grouped[:NAMED]:
        yield f"Note on {_names(subjects)}: {sentence(note)}"
    if grouped[NAMED:]:
        yield f"The table's column notes has {len(grouped) - NAMED} more."


def _names(subjects: "pd.Series[str]") -> str:
    others = [counted(len(subjects) - NAMED, "other")] * (len(subjects) > NAMED)
    return listed([*map(printable, subjects[:NAMED]), *others])


def _table(fits: pd.DataFrame) -> pd.DataFrame:
    def rounded(column: str) -> "pd.Series[str]":
        return fits[column].map("{:.2f}".format).replace("nan", "")

    return pd.DataFrame(
        {
            "subject": fits["subject"].map(printable),
            "fit": rounded("correlation") + fits["scatter"].map(" ± {:.3f}".format),
            "weights": rounded("baseline"),
            "unwired": rounded("unwired_correlation"),
            "unseen fit": rounded("test_correlation"),
            "unseen weights": rounded("test_baseline"),
            "K": fits["total_coupling"].map("{:.3g}".format),
            "D": fits["noise"].map("{:.3g}".format),
            "delay": fits["mean_delay"].map(lambda value: amount("mean_delay", value)),
            "FCD": rounded("fcd_distance"),
        }
    )


def _methods(results: Results) -> Iterator[str]:
    """Sentences from which a reader could repeat the fits."""
    if not (config := results.provenance.get("config")):
        return
    asked = FitSettings(**config["fit"])
    (low, high), (transient, duration) = asked.band or BAND, asked.times
    yield (
        "Each region is a phase oscillator, dθ_n = [ω_n + k Σ_m A_nm sin(θ_m(t − τ_nm) − θ_n)] dt + √(2D) "
        "dW_n. The total coupling K is k times the summed weights of an average region."
    )
    if asked.model == "fast":
        yield "The signal is the Balloon-Windkessel model's (Friston et al. 2003), driven by sin θ."
        yield "The frequency is 40 Hz unless one was given."
    else:
        yield (
            "The signal is sin θ. Unless frequencies were given, a region's is the "
            f"{'peak of its' if asked.spectrum == 'peak' else 'centre of its squared'} Welch spectrum "
            f"between {low:g} and {high:g} Hz."
        )
    yield (
        f"A run skips {transient:g} s, and then about {duration:g} s are cut into scans like any measured "
        "one. Every scan is "
        f"detrended{when(asked.band_pass, f' and filtered to between {low:g} and {high:g} Hz')}. FC is the "
        "Pearson correlation, and a fit is the correlation of two matrices over the pairs of different "
        "regions. The best few points of the search were simulated to choose one, and the fit is the mean of "
        f"{asked.runs} further runs there, ± their standard deviation, from seed {config['seed']}. The "
        "dynamics of FC (FCD) are the correlations between windows of 30 s, one every 5 s."
    )
    yield "The unwired fit is the model's with the same frequencies, but equal weights between all regions."
