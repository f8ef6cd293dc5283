"""Where a sweep down parts from the sweep up."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kuranet.report.phrases import counted, present, share_of_realizations, when
from kuranet.store.results import Results
from kuranet.store.tables import DOWNWARD, settled

# The ways differ if r or R does by this much, and by three standard errors.
APART = 0.05
MOST_PLACES = 4


def describe_hysteresis(results: Results) -> Iterator[str]:
    """A paragraph, if the run went both ways."""
    if not present(curves := results.order_parameter, f"r{DOWNWARD}"):
        return
    runs = curves[curves["method"] == "simulation"].reset_index(drop=True)
    # Nodes that nothing holds together merely keep the phases that they came with.
    if (runs := runs[(runs["coupling"] > 0) | (runs["groups"] + runs[f"groups{DOWNWARD}"] > 0)]).empty:
        return
    gaps, apart = pd.DataFrame(), pd.Series(False, runs.index)
    for measure, error in (("r", "standard_error"), ("global_r", "global_r_error")):
        gaps[measure] = (runs[measure + DOWNWARD] - runs[measure]).abs()
        apart |= gaps[measure] > np.fmax(APART, 3 * np.hypot(runs[error], runs[error + DOWNWARD]))
    if not apart.any():
        yield (
            "The sweep shows no hysteresis: on the way down, r and R are within"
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
        " ".join(["There is hysteresis.", *found])
        + when(more, f" So it does at {counted(more, 'further value')} of the sweep.")
        + when(
            not settled(runs[apart]).all(), " Some of these runs had not settled, and may only lag behind."
        )
        + " All else that is said here is of the way up."
    )
