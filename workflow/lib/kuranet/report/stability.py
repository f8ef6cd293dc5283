"""Basin stability in words."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from kuranet.errors import printable
from kuranet.report.phrases import counted, when
from kuranet.store.quantities import listed, number
from kuranet.store.results import Results
from kuranet.store.stability import WEAKEST, first_study

KICKS = "How large a kick each node survives"
NAMED = 3


def has_stability(results: Results) -> bool:
    """Whether the example's nodes were kicked."""
    return "stability" in results and not results.stability.empty


def sizes(results: Results) -> pd.DataFrame:
    """The ``nodes`` and ``edges`` of each realization."""
    tables = {"nodes": results.locked_state, "edges": results.locked_edges}
    return pd.DataFrame(
        {name: rows.groupby(["realization", *results.swept]).size() for name, rows in tables.items()}
    )


def describe_stability(results: Results) -> Iterator[str]:
    """Paragraphs on the first realization."""
    tables = first_study(results, results.swept)
    ranked, trials = tables["stability"], tables["stability_trials"]
    place = results.units.place({name: ranked[name].iloc[0] for name in results.swept})
    several = len(ranked) < len(results.stability)
    yield " ".join(_shares(ranked)) + when(
        several, f" This is the first realization{when(place, f', at {place}')}."
    )
    yield " ".join(_undecided(ranked))
    worst = trials.loc[trials["excursion"].idxmax()]
    back = trials.loc[trials["verdict"] == "returned", "excursion"]
    yield (
        f"The largest excursion of any node's frequency was {_rate(results, worst['excursion'])}, "
        f"after a kick at {worst['node']}. The kicks alone reach {number(trials['rate_kick'].abs().max())}"
        + when(0 < len(back) < len(trials), f", and the trials that returned reach {number(back.max())}")
        + "."
    )
    yield " ".join(_locked_state(results, tables))


def _rate(results: Results, value: float) -> str:
    if results.units.hertz:
        return f"{number(value)} rad/s ({results.units.amount('omega', value)})"
    return f"{number(value)} radians per unit of time"


def _shares(ranked: pd.DataFrame) -> Iterator[str]:
    each, weak = int(ranked["trials"].iloc[0]), ranked[ranked["stability"] < 1]
    kicks = f"{counted(each, 'kick')} at {when(len(ranked) > 1, 'each of ')}{counted(len(ranked), 'node')}"
    if weak.empty:
        yield f"The grid locked again after every one of {kicks}."
        least = int(1000 * 0.05 ** (1 / each)) / 10
        yield f"With 95% confidence, each node survives over {least:g}% of such kicks."
        return
    named = [
        f"{row.node} ({row.stability:.3f} ± {row.standard_error:.3f})"
        for row in weak.head(NAMED).itertuples()
    ]
    yield (
        f"The weakest {'nodes are' if len(named) > 1 else 'node is'} {listed(named)}. That is the share of "
        "kicks there after which all nodes lock again, with its standard error."
    )
    first = ranked.iloc[0]
    gaps = (ranked["stability"] - first["stability"]) / np.hypot(
        ranked["standard_error"], first["standard_error"]
    )
    if rivals := int((gaps.iloc[1:].fillna(0) < 2).sum()):
        yield f"With this many trials, {counted(rivals, 'other node')} may be as weak as {first['node']}."
    yield (
        f"Over {kicks} the mean is {ranked['stability'].mean():.3f}, and "
        f"{counted(len(ranked) - len(weak), 'node')} survived every kick."
    )


def _undecided(ranked: pd.DataFrame) -> Iterator[str]:
    if not (count := int(ranked["undecided"].sum())):
        yield "No trial was undecided at the end."
        return
    worst = ranked.loc[ranked["undecided"].idxmax()]
    yield (
        f"{count:,} of {ranked['trials'].sum():,} trials were undecided at the end: neither locked nor "
        f"slipping steadily. They count as not returned, so a stability may be too low by up to "
        f"{number(worst['undecided'] / worst['trials'], 2)}, as at {worst['node']}."
    )
    if (ranked["undecided"] > ranked["standard_error"] * ranked["trials"]).any():
        yield "That is more than the standard error, so give a longer duration."


def _locked_state(results: Results, tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    state, edges = tables["locked_state"].iloc[0], tables["locked_edges"]
    yield (
        f"Each trial starts from the locked state at k = {number(state['coupling'], 6)}, which lasts down to "
        f"k = {number(state['weakest_coupling'], 5)}."
    )
    if (
        abs(state["omega"])
        > 1e-9 * (tables["locked_state"]["frequency"] / tables["locked_state"]["damping"]).abs().max()
    ):
        yield f"It turns at {_rate(results, state['omega'])}, from which excursions count."
    widest = edges.loc[edges["angle"].abs().idxmax()]
    if degrees := round(abs(np.degrees(widest["angle"])), 1):
        yield f"Its widest angle is {degrees:g}°, between {widest['source']} and {widest['target']}."
    if len(repelling := edges[edges["lag"].abs() > np.pi / 2]):
        first = repelling.iloc[0]
        yield (
            f"Angles count from half a turn where a weight is negative, as between {first['source']} and"
            f" {first['target']}. In this model such an edge pushes its ends apart, which a series capacitor"
            " does not, so the state may differ from the grid's power flow."
        )


def weakest_table(results: Results) -> pd.DataFrame:
    """The weakest nodes, as text."""
    rows = first_study(results, results.swept)["stability"].head(WEAKEST)
    return pd.DataFrame(
        {
            "node": rows["node"].map(printable),
            "stability": rows["stability"].map("{:.3f}".format),
            "standard error": rows["standard_error"].map("{:.3f}".format),
            "undecided": rows["undecided"].map(str),
            "largest excursion": rows["largest_excursion"].map(number),
        }
    )


def stability_methods(results: Results) -> Iterator[str]:
    """Sentences from which a reader could repeat the trials."""
    if asked := results.settings.get("stability"):
        phase, rate, time, near = (
            number(asked[key], 4) for key in ("phase_kick", "rate_kick", "duration", "rate_tolerance")
        )
        yield (
            f"A kick adds to one node's phase a number drawn evenly from ±{phase}, and to its θ' one from "
            f"±{rate} (Menck, Heitzig, Kurths and Schellnhuber 2014), from seed "
            f"{results.provenance['config']['seed']}. The trial has returned if, by the time {time}, "
            f"all θ' have stayed within {near} of one common rate for the time m/γ, with no edge near to "
            "slipping." + when(asked["refinement"] > 1, f" Steps were divided by {asked['refinement']}.")
        )
