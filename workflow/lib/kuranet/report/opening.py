"""The first two sentences on a sweep or a map: what happens, and at what coupling."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from kuranet.report.branches import both_ways, loop_span, widest_gap
from kuranet.report.dynamics import LEVEL, all_locked, doubling_gains, halfway, locked_shares
from kuranet.report.pairs import leading_method, order_measure, several_groups
from kuranet.report.phrases import counted, coupling, percent, present, theory_name, when
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results
from kuranet.store.tables import DOWNWARD, within_validity

# An order from here up is called synchronized. Chance gives even two nodes only 0.64.
SYNCHRONIZED = 0.8
# A change of the order by less is not worth the opening.
CHANGE = 0.1
SYMBOLS = {"r": "r", "global_r": "R", "rms_r": "R", "entrainment": "the entrainment"}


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
    return "r" if _rises(local) and not _rises(whole) and whole.max() < SYNCHRONIZED else measure


def opening_sentences(results: Results) -> list[str]:
    """One or two."""
    measure, runs = leading_measure(results), both_ways(results)
    if (rows := leading_rows(results).dropna(subset=f"{measure}_mean")).empty:
        return ["The theory has no answer at any of these couplings."]
    if results.is_map:
        first = _loops(results, runs) if runs["apart"].any() else _thresholds(results, rows, measure)
        return [sentence(first), _point(results, rows, measure)]
    place = results.units.place({name: rows[name].iloc[0] for name in results.swept})
    first, *rest = (
        _loop(results, runs) if runs["apart"].any() else _curve(results, rows, measure, len(runs) > 0)
    )
    return [sentence(text) for text in (when(place, f"at {place}, ") + first, *rest)]


def _rises(order: np.ndarray) -> bool:
    return bool(order.max() - order[0] > CHANGE)


def _curve(results: Results, curve: pd.DataFrame, measure: str, returned: bool) -> Iterator[str]:
    k, order = curve["coupling"].to_numpy(), curve[f"{measure}_mean"].to_numpy()
    name, top = results.units.name(measure), order.max()
    if len(k) == 1:
        course = f"is {top:.2f} at {coupling(results, k[0])}"
    elif _rises(order):
        course = f"rises from {order[0]:.2f} to {top:.2f}"
        course += when(top - order[-1] > CHANGE, f" and falls again to {order[-1]:.2f}")
    elif top - order[-1] > CHANGE:
        course = f"falls from {top:.2f} to {order[-1]:.2f}"
    else:
        span = " to ".join(dict.fromkeys(f"{value:.2f}" for value in (order.min(), top)))
        course = f"stays at {span} over {coupling(results, *k)}"
    verdict = _verdict(results, curve, measure) + when(returned, ", without hysteresis")
    yield f"{verdict}: the {name} {course}{_ending(results, curve, measure)}"
    onsets = present(results.networks, "critical_coupling")
    theory = (
        onsets and f"theory puts the onset at k_c = {results.units.amount('coupling', np.mean(onsets), 4)}"
    )
    rise = _rises(order) and f"{SYMBOLS[measure]} is halfway {halfway(results, k, order)}"
    if said := [text for text in (rise, theory) if text]:
        yield ", and ".join(said)


def _verdict(results: Results, curve: pd.DataFrame, measure: str) -> str:
    """Uncoupled nodes may be in phase by their start, so k = 0 counts only as where a rise begins."""
    order, coupled = curve[f"{measure}_mean"].to_numpy(), curve["coupling"].to_numpy() > 0
    top, chance = order[coupled].max(initial=0), 2 / np.sqrt(results.networks["nodes"].min())
    partly = _rises(order) or top > max(chance, CHANGE)
    if not coupled.any():
        return "the nodes are uncoupled"
    if measure == "entrainment":
        follows = "follows the drive" + when(top < SYNCHRONIZED, " in part")
        return f"the network {follows if top > CHANGE else 'does not follow the drive'}"
    in_phase = measure != "r" or not present(curve, "global_r_mean")
    if top >= SYNCHRONIZED and in_phase:
        return "the network synchronizes"
    if all_locked(curve)[-1] or (top >= SYNCHRONIZED and not in_phase):
        return "the nodes keep one pace, but not one phase"
    return "the network synchronizes in part" if partly else "the network does not synchronize"


def _ending(results: Results, curve: pd.DataFrame, measure: str) -> str:
    k, share, locked = curve["coupling"].to_numpy(), locked_shares(curve)[-1], all_locked(curve)
    amount = partial(results.units.amount, "coupling")
    if locked[-1]:
        start = f" {'from' if locked.sum() > 1 else 'at'} k = {amount(k[locked.argmax()])}"
        return f", and all nodes are locked{when(len(k) > 1, start)}"
    # A ratio says little of an order that is all noise.
    rising = (doubling_gains(curve, measure)[0] > LEVEL).any() and _rises(curve[f"{measure}_mean"].to_numpy())
    found = [f"{percent(share)} of the nodes are locked"] * bool(share > 0) + ["it is still rising"] * bool(
        rising
    )
    where = f"; at the strongest k, {amount(k[-1])}, " if len(k) > 1 else ", and "
    return when(found, where + listed(found))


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
    reached = rows[rows[f"{measure}_mean"] >= SYNCHRONIZED].drop_duplicates(results.swept)
    verb = "follows the drive" if measure == "entrainment" else "synchronizes"
    if reached.empty:
        top = rows.loc[rows[f"{measure}_mean"].idxmax()]
        return (
            f"the network never {verb} fully: the {units.name(measure)} is at most"
            f" {top[f'{measure}_mean']:.2f}, at {_place(results, top)}"
        )
    ends = reached.sort_values("coupling", kind="stable").iloc[[0, -1]].to_dict("records")
    least, most = (f"by k = {units.amount('coupling', row['coupling'])}" for row in ends)
    first, last = (units.place({name: row[name] for name in results.swept}) for row in ends)
    total = len(rows.drop_duplicates(results.swept))
    if least != most:
        where = f"{least} at {first}, but only {most} at {last}"
    else:
        others = "all" if len(reached) == total else f"{len(reached)} of the"
        where = f"{least} at {first if len(reached) == 1 else f'{others} {total} values swept'}"
    never = when(
        total > len(reached), f"; at {total - len(reached)} of the {total} values swept it never does"
    )
    return f"the network {verb} ({units.name(measure)} of {SYNCHRONIZED:g} or more) {where}{never}"


def _point(results: Results, rows: pd.DataFrame, measure: str) -> str:
    focus, keys = results.focus, [*results.swept, "coupling"]
    there = rows[(rows[keys] == focus[keys]).all(axis=1)]
    state = "the theory has no answer"
    for row in there.to_dict("records"):
        state = f"{SYMBOLS[measure]} is {row[f'{measure}_mean']:.2f}"
        if pd.notna(down := row.get(f"{measure}{DOWNWARD}_mean")):
            state += f" going up and {down:.2f} going down"
        elif pd.notna(swing := row.get("metastability_mean")):
            peak = swing >= rows.loc[rows["coupling"] > 0, "metastability_mean"].max()
            state += f" and the metastability {'peaks, at' if peak else 'is'} {swing:.2g}"
    return f"At the marked point, {_place(results, focus)}, {state}."


def _place(results: Results, row: pd.Series) -> str:
    return results.units.place({column: row[column] for column in (*results.swept, "coupling")})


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
            place = _place(results, own.loc[own[f"{measure}_mean"].idxmax()])
            low, high = f"{min(values):.2f}", f"{max(values):.2f}"
            span = (
                f"is {low} throughout"
                if low == high
                else f"runs from {low} to {high}, and is largest at {place}"
            )
            lead = "The" if own is rows else "By the pair theory, the"
            extremes.append(f"{lead} {units.name(measure)} {span}.")
    if split := len(several_groups(results)):
        extremes.append(f"At {split:,} of them the pair theory finds several groups, so r says little.")
    by = "simulated" if results.simulated else f"predicted by {theory_name(str(method))}"
    yield " ".join([f"The map has {counted(len(rows), 'point')} with k above 0, {by}.", *extremes])
    place = units.place(results.focus[results.swept].to_dict())
    yield f"All that follows is at {place}, as is the marked point; --at chooses another."
