"""Where a sweep down parts from the sweep up, and how well a theory with inertia follows each."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kuranet.report.phrases import counted, percent, present, share_of_realizations, theory_name, when
from kuranet.store.results import Results
from kuranet.store.tables import DOWNWARD, branch_errors, branches, settled
from kuranet.theory.registry import UPWARD_ERROR

# The ways differ if r or R does by this much, and by three standard errors.
APART = 0.05
MOST_PLACES = 4


def describe_hysteresis(results: Results) -> Iterator[str]:
    """A paragraph, if the run went both ways."""
    if not present(curves := results.order_parameter, f"r{DOWNWARD}"):
        return
    runs = curves[curves["method"] == results.best_method].reset_index(drop=True)
    # A theory has no sampling error, and no groups at k = 0.
    sampled = [
        name + way for name in ("groups", "standard_error", "global_r_error") for way in ("", DOWNWARD)
    ]
    runs = runs if results.simulated else runs.assign(**dict.fromkeys(sampled, 0))
    source = "" if results.simulated else f" by {theory_name(str(results.best_theory))}"
    # Nodes that nothing holds together merely keep the phases that they came with.
    if (runs := runs[(runs["coupling"] > 0) | (runs["groups"] + runs[f"groups{DOWNWARD}"] > 0)]).empty:
        return
    gaps, apart = pd.DataFrame(), pd.Series(False, runs.index)
    for measure, error in (("r", "standard_error"), ("global_r", "global_r_error")):
        gaps[measure] = (runs[measure + DOWNWARD] - runs[measure]).abs()
        apart |= gaps[measure] > np.fmax(APART, 3 * np.hypot(runs[error], runs[error + DOWNWARD]))
    if not apart.any():
        yield (
            f"The sweep shows no hysteresis{source}: on the way down, r and R are within"
            f" {gaps.max(axis=None):.2g} of what they were on the way up."
        )
        return
    places = runs[apart].groupby(results.swept) if results.swept else [((), runs[apart])]
    found = []
    for values, rows in list(places)[:MOST_PLACES]:
        place = results.units.place(dict(zip(results.swept, values, strict=True)))
        widest, measure = gaps.loc[rows.index].stack().idxmax()
        run, name = runs.loc[widest], "r" if measure == "r" else "R"
        found.append(
            f"{f'At {place}, the' if place else 'The'} way down differs from the way up at"
            f" k = {results.units.span('coupling', rows['coupling'])}"
            f"{share_of_realizations(rows['realization'].nunique(), runs['realization'].nunique())}: at"
            f" k = {results.units.amount('coupling', run['coupling'])}, {name} is {run[measure]:.2f}"
            f" going up and {run[measure + DOWNWARD]:.2f} going down."
        )
    more = len(places) - len(found)
    yield (
        " ".join([f"There is hysteresis{source}.", *found])
        + when(more, f" So it does at {counted(more, 'further value')} of the sweep.")
        + when(
            results.simulated and not settled(runs[apart]).all(),
            " Some of these runs had not settled, and may only lag behind.",
        )
        + " All else that is said here is of the way up."
    )


def describe_branch_errors(results: Results) -> Iterator[str]:
    """With inertia, the theory's error on each way: in this run, or without a simulation on test networks."""
    curves, units = results.order_parameter, results.units
    if "upward" in (ways := branches(curves)):
        general = when(not results.simulated, f": {UPWARD_ERROR}")
        yield f"With inertia, the theory's way up is rough{general}."
    for way, rows in branch_errors(curves, results.swept, "global_r").items():
        worst = rows.loc[rows["error"].idxmax()]
        place = units.place({column: worst[column] for column in (*results.swept, "coupling")})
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
