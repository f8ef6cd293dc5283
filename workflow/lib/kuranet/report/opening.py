"""The first two sentences on a sweep or a map: what happens, and at what coupling."""

from collections.abc import Iterator

import pandas as pd

from kuranet.report.branches import both_ways, loop_span, widest_gap
from kuranet.report.course import CHANGE, SYNCHRONIZED, describe_course
from kuranet.report.outcomes import with_outcomes
from kuranet.report.pairs import leading_method, order_measure, several_groups
from kuranet.report.phrases import RESOLVED, SYMBOLS, counted, error, place_of, present, theory_name, when
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results
from kuranet.store.tables import DOWNWARD, within_validity


def leading_rows(results: Results) -> pd.DataFrame:
    """Those of the summary that the answer rests on."""
    summary = within_validity(results.summary)
    return summary[summary["method"] == leading_method(results)]


def leading_measure(results: Results) -> str:
    """The entrainment under a drive; else R, unless only r shows the rise, as of two opposed camps."""
    rows = leading_rows(results)
    if present(rows, "entrainment_mean"):
        return "entrainment"
    if (measure := order_measure(rows)) != "global_r" or results.is_map or rows["r_mean"].isna().all():
        return measure
    local, whole = (rows[f"{name}_mean"].dropna().to_numpy() for name in ("r", measure))
    only_local = local[-1] - local[0] > CHANGE >= whole[-1] - whole[0] and whole.max() < SYNCHRONIZED
    return "r" if only_local else measure


def measured_rows(results: Results, measure: str) -> pd.DataFrame:
    """The leading rows that have this measure, with the outcomes of their runs."""
    return with_outcomes(results, leading_rows(results), measure).dropna(subset=f"{measure}_mean")


def opening_sentences(results: Results, rows: pd.DataFrame, measure: str) -> list[str]:
    """One or two, on the ``measured_rows``."""
    runs = both_ways(results)
    if rows.empty:
        return ["The theory has no answer at any of these couplings."]
    if results.is_map:
        first = _loops(results, runs) if runs["apart"].any() else _thresholds(results, rows, measure)
        return [sentence(first), _point(results, rows, measure)]
    place = results.units.place({name: rows[name].iloc[0] for name in results.swept})
    first, *rest = (
        _loop(results, runs)
        if runs["apart"].any()
        else describe_course(results, rows, measure, len(runs) > 0)
    )
    return [sentence(text) for text in (when(place, f"at {place}, ") + first, *rest)]


def _loop(results: Results, runs: pd.DataFrame) -> Iterator[str]:
    which = when(runs["realization"].nunique() > 1, "in the widest loop, ")
    yield f"there is hysteresis: {which}{widest_gap(results, runs[runs['apart']])}"
    yield f"the {loop_span(results, runs)}"


def _loops(results: Results, runs: pd.DataFrame) -> str:
    apart = runs.groupby(results.swept)["apart"].any()
    varied = listed([results.units.name(column) for column in results.swept])
    return (
        f"there is hysteresis at {apart.sum()} of {counted(len(apart), 'value')} of the {varied}, within"
        f" k = {results.units.span('coupling', runs.loc[runs['apart'], 'coupling'])}"
    )


def _thresholds(results: Results, rows: pd.DataFrame, measure: str) -> str:
    """The least and the most coupling that the rows of the map need."""
    units, rows = results.units, rows[rows["coupling"] > 0] if rows["coupling"].any() else rows
    high = (rows[f"{measure}_mean"] >= SYNCHRONIZED) & rows["telling"]
    reached = rows[high].drop_duplicates(results.swept)
    verb, aim = ("follow", " the drive") if measure == "entrainment" else ("synchronize", "")
    ends, strongest = (
        rows.drop_duplicates(results.swept, keep="last"),
        units.span("coupling", rows.groupby(results.swept)["coupling"].max()),
    )
    if reached.empty:
        top = rows.loc[rows[f"{measure}_mean"].idxmax()]
        local = rows["r_mean"].max()
        return (
            f"the network does not {verb}{aim} fully up to k = {strongest}: the {units.name(measure)} is"
            f" at most {top[f'{measure}_mean']:.2f}, at {place_of(results, top)}"
            + when(local >= SYNCHRONIZED and not aim, f", though the local order r reaches {local:.2f}")
        )
    extremes = reached.sort_values("coupling", kind="stable").iloc[[0, -1]].to_dict("records")
    least, most = (f"by k = {units.amount('coupling', row['coupling'])}" for row in extremes)
    first, last = (units.place({name: row[name] for name in results.swept}) for row in extremes)
    total, lost = len(ends), len(reached) - high[ends.index].sum()
    if least != most:
        where = f"{least} at {first}, but only {most} at {last}"
    else:
        others = "each of the" if len(reached) == total else f"{len(reached)} of the"
        where = f"{least} at {first if len(reached) == 1 else f'{others} {total} values swept'}"
    missed = pd.concat([ends, reached])[results.swept].drop_duplicates(keep=False).to_dict("records")
    which = units.place(missed[0]) if len(missed) == 1 else f"{len(missed)} of the {total} values swept"
    never = when(missed, f"; at {which} not up to k = {strongest}")
    where += when(
        lost,
        f"; at {lost} of {'them' if least == most else 'the values'} that is lost again by k = {strongest}",
    )
    return f"the network {verb}s{aim} ({units.name(measure)} of {SYNCHRONIZED:g} or more) {where}{never}"


def _point(results: Results, rows: pd.DataFrame, measure: str) -> str:
    focus, keys = results.focus, [*results.swept, "coupling"]
    there = rows[(rows[keys] == focus[keys]).all(axis=1)]
    state = "the theory has no answer"
    for row in there.to_dict("records"):
        state = f"{SYMBOLS[measure]} is {row[f'{measure}_mean']:.2f}"
        if pd.notna(down := row.get(f"{measure}{DOWNWARD}_mean")):
            state += f" going up and {down:.2f} going down"
        elif pd.notna(swing := row.get("metastability_mean")):
            peak = swing >= max(rows.loc[rows["coupling"] > 0, "metastability_mean"].max(), RESOLVED)
            state += f" and the metastability {'peaks, at' if peak else 'is'} {error(swing)}"
    return f"At the point marked on the map, {place_of(results, focus)}, {state}."


def describe_map(results: Results) -> Iterator[str]:
    """The range of each measure, and where the details are."""
    if not results.is_map:
        return
    summary, units = results.summary, results.units
    # Uncoupled nodes keep the phases that they start with, which says nothing of the network.
    coupled, method = summary[summary["coupling"] > 0], leading_method(results)
    rows, extremes = coupled[coupled["method"] == method], []
    for measure in (order_measure(rows), "metastability", "connectivity_correlation", "entrainment"):
        own = rows if present(rows, f"{measure}_mean") else coupled[coupled["method"] == "pair"]
        if values := present(own, f"{measure}_mean"):
            place = place_of(results, own.loc[own[f"{measure}_mean"].idxmax()])
            low, high = f"{min(values):.2f}", f"{max(values):.2f}"
            span = (
                f"is {low} throughout"
                if low == high
                else f"runs from {low} to {high}, and is largest at {place}"
            )
            lead = "The" if own is rows else "By the pair theory, the"
            extremes.append(f"{lead} {units.name(measure)} {span}.")
    if split := len(several_groups(results)):
        extremes.append(f"At {split:,} of its points the pair theory finds several groups, so r says little.")
    by = "simulated" if results.simulated else f"predicted by {theory_name(str(method))}"
    yield " ".join([f"The map has {counted(len(rows), 'point')} with k above 0, {by}.", *extremes])
    place = units.place(results.focus[results.swept].to_dict())
    yield f"The rest of this part is at {place}, the row of the marked point; --at chooses another."
