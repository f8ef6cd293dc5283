"""Where a sweep down parts from the sweep up, and how well a theory with inertia follows each."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kuranet.report.phrases import (
    counted,
    percent,
    place_of,
    present,
    share_of_realizations,
    theory_name,
    when,
)
from kuranet.store.focus import WAYS_APART
from kuranet.store.results import Results
from kuranet.store.tables import DOWNWARD, branch_errors, branches, settled
from kuranet.theory.registry import UPWARD_ERROR

MOST_PLACES = 4


def both_ways(results: Results) -> pd.DataFrame:
    """The runs that went both ways, with the ``measure`` that differs most, its ``gap``, and ``apart``."""
    runs = results.order_parameter[results.order_parameter["method"] == results.best_method]
    if not present(runs, f"r{DOWNWARD}"):
        return runs.iloc[:0].assign(apart=False)
    # A theory has no sampling error, and no groups at k = 0.
    sampled = [
        name + way for name in ("groups", "standard_error", "global_r_error") for way in ("", DOWNWARD)
    ]
    runs = runs if results.simulated else runs.assign(**dict.fromkeys(sampled, 0))
    # Nodes that nothing holds together merely keep the phases that they came with.
    runs = runs[(runs["coupling"] > 0) | (runs["groups"] + runs[f"groups{DOWNWARD}"] > 0)]
    gaps, apart = pd.DataFrame(), pd.Series(False, runs.index)
    for measure, error in (("global_r", "global_r_error"), ("r", "standard_error")):
        gaps[measure] = (runs[measure + DOWNWARD] - runs[measure]).abs().fillna(0)
        apart |= gaps[measure] > np.fmax(WAYS_APART, 3 * np.hypot(runs[error], runs[error + DOWNWARD]))
    return runs.assign(measure=gaps.idxmax(axis=1), gap=gaps.max(axis=1), apart=apart)


def widest_gap(results: Results, runs: pd.DataFrame) -> str:
    """As in "at k = 1, R is 0.04 going up and 0.85 going down"."""
    run = runs.loc[runs["gap"].idxmax()]
    name, measure = "r" if run["measure"] == "r" else "R", run["measure"]
    return (
        f"at k = {results.units.amount('coupling', run['coupling'])}, {name} is {run[measure]:.2f} going up"
        f" and {run[measure + DOWNWARD]:.2f} going down"
    )


def loop_span(results: Results, runs: pd.DataFrame) -> str:
    """Where, and in how many realizations, the ways of one sweep are apart."""
    rows = runs[runs["apart"]]
    return (
        f"way down differs from the way up at k = {results.units.span('coupling', rows['coupling'])}"
        f"{share_of_realizations(rows['realization'].nunique(), runs['realization'].nunique())}"
    )


def describe_hysteresis(results: Results) -> Iterator[str]:
    """A paragraph, if the run went both ways."""
    if (runs := both_ways(results)).empty:
        return
    source = "" if results.simulated else f" by {theory_name(str(results.best_theory))}"
    if not runs["apart"].any():
        yield (
            f"The sweep shows no hysteresis{source}: on the way down, r and R are within"
            f" {runs['gap'].max():.2g} of what they were on the way up."
        )
        return
    places = runs.groupby(results.swept) if results.swept else [((), runs)]
    found = []
    for values, rows in (loops := [one for one in places if one[1]["apart"].any()])[:MOST_PLACES]:
        place = results.units.place(dict(zip(results.swept, values, strict=True)))
        found.append(
            f"{f'At {place}, the' if place else 'The'} {loop_span(results, rows)}:"
            f" {widest_gap(results, rows[rows['apart']])}."
        )
    more = len(loops) - len(found)
    yield (
        " ".join([f"There is hysteresis{source}.", *found])
        + when(more, f" So it does at {counted(more, 'further value')} of the sweep.")
        + " All else that is said here is of the way up."
    )


def lagging(results: Results) -> list[str]:
    """A warning, if the loop may be no more than a slow approach."""
    runs = both_ways(results)
    doubtful = results.simulated and not settled(runs[runs["apart"]]).all()
    return ["Some runs within the loop had not settled, and may only lag behind."] * doubtful


def describe_branch_errors(results: Results) -> Iterator[str]:
    """With inertia, the theory's error on each way: in this run, or without a simulation on test networks."""
    curves = results.order_parameter
    if "upward" in (ways := branches(curves)):
        general = when(not results.simulated, f": {UPWARD_ERROR}")
        yield f"With inertia, the theory's way up is rough{general}."
    for way, rows in branch_errors(curves, results.swept, "global_r").items():
        worst = rows.loc[rows["error"].idxmax()]
        place = place_of(results, worst)
        yield (
            f"On the way {way.removesuffix('ward')}, the theory's R is off this run's simulation by"
            f" {rows['error'].mean():.3f} on average and by {worst['error']:.3f} at most, at {place}."
        )
    if ways and results.settings.get("simulation", {}).get("protocol") == "independent" and results.simulated:
        yield "Each coupling was simulated afresh; --hysteresis follows both ways."


def describe_top(results: Results) -> Iterator[str]:
    """With inertia, a way down depends on which nodes were locked at its start."""
    curves = results.order_parameter
    if "downward" not in (ways := branches(curves)):
        return
    start = "the nodes that its own way up caught" if "upward" in ways else "all nodes locked"
    yield f"The theory's way down starts from {start}."
    runs = curves[curves["method"] == "simulation"]
    tops = runs[
        runs["coupling"] == runs.groupby(["realization", *results.swept])["coupling"].transform("max")
    ]
    if shares := [share for share in present(tops, "locked_share") if share < 1]:
        yield (
            f"At the strongest coupling the simulation had not locked all nodes ({percent(min(shares))} at"
            " worst), so its way down may lie below that from full locking."
        )
