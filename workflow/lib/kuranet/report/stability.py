"""Basin stability in words."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kuranet.errors import printable
from kuranet.report.methods import describe_methods
from kuranet.report.outline import Outline, Picture, Section
from kuranet.report.phrases import NAMED, counted, when
from kuranet.report.reading import network_name, reading_section
from kuranet.store.quantities import Units, listed, number, sentence
from kuranet.store.results import Results
from kuranet.store.stability import WEAKEST, first_study

Tables = Mapping[str, pd.DataFrame]


def has_stability(results: Results) -> bool:
    """Whether the example's nodes were kicked."""
    return "stability" in results and not results.stability.empty


def _sizes(results: Results) -> pd.DataFrame:
    """The ``nodes`` and ``edges`` of each realization."""
    tables = {"nodes": results.locked_state, "edges": results.locked_edges}
    return pd.DataFrame(
        {name: rows.groupby(["realization", *results.swept]).size() for name, rows in tables.items()}
    )


def stability_outline(results: Results) -> Outline:
    """Of one example's first realization."""
    tables = first_study(results, results.swept)
    ranked = tables["stability"]
    picture = Picture(
        "stability_tile",
        results,
        "Basin stability",
        "Dark nodes survive the fewest kicks, and any white ones were not kicked; the layout is not"
        " geographic. Lines on the bars are one standard error, and hatching is the undecided share.",
        [("network",), ("weakest",)],
    )
    sentences = [_weakest(ranked), _setting(results, tables), _certainty(ranked)]
    title = f"Basin stability of {network_name(results)}"
    return Outline(
        title, sentences, [*_doubts(results, tables)], picture, partial(_sections, results, tables)
    )


def _sections(results: Results, tables: Tables) -> Iterator[Section]:
    ranked, trials = tables["stability"], tables["stability_trials"]
    worst = trials.loc[trials["excursion"].idxmax()]
    back = trials.loc[trials["verdict"] == "returned", "excursion"]
    paragraphs = [
        f"Over {_kicks(ranked)} the mean stability is {ranked['stability'].mean():.3f}, and "
        f"{counted(int((ranked['stability'] == 1).sum()), 'node')} survived every kick.",
        "" if _too_undecided(ranked) else _undecided(ranked),
        f"The largest excursion of any node's frequency was {_rate(results, worst['excursion'])}, "
        f"after a kick at {worst['node']}. The kicks alone reach {number(trials['rate_kick'].abs().max())}"
        + when(0 < len(back) < len(trials), f", and the trials that returned reach {number(back.max())}")
        + ".",
    ]
    kicks = Picture(
        "stability_tile", results, "The weakest node's trials", "Each mark is one kick.", [("kicks",)]
    )
    yield Section(
        "How large a kick each node survives", paragraphs, [kicks], {"The weakest nodes": _table(ranked)}
    )
    yield Section("The locked state", [" ".join(_locked_state(results, tables))])
    yield reading_section(results, _sizes(results))
    yield Section(
        "Terms and methods", [" ".join([*describe_methods(results), *_methods(results)])], folded=True
    )


def _rate(results: Results, value: float) -> str:
    if results.units.hertz:
        return f"{number(value)} rad/s ({results.units.amount('omega', value)})"
    return f"{number(value)} radians per unit of time"


def _kicks(ranked: pd.DataFrame) -> str:
    each = counted(int(ranked["trials"].iloc[0]), "kick")
    return f"{each} at {when(len(ranked) > 1, 'each of ')}{counted(len(ranked), 'node')}"


def _weakest(ranked: pd.DataFrame) -> str:
    if (weak := ranked[ranked["stability"] < 1].head(NAMED)).empty:
        return f"The grid locked again after every one of {_kicks(ranked)}."
    named = [f"{row['node']} ({_share(row)})" for row in weak.to_dict("records")]
    lead = (
        f"The weakest {'nodes are' if named[1:] else 'node is'}"
        if len(ranked) > 1
        else "The one node kicked is"
    )
    return (
        f"{lead} {listed(named)}, by the share of random kicks to a node's phase and frequency after which"
        " the grid locks again."
    )


def _share(row: Mapping[Any, Any]) -> str:
    """One of 0 has a standard error of 0, however few the kicks."""
    if not row["stability"]:
        return f"0 of {row['trials']}"
    return f"{row['stability']:.3f} ± {row['standard_error']:.3f}"


def _setting(results: Results, tables: Tables) -> str:
    state, ranked = tables["locked_state"], tables["stability"]
    terms = {"coupling": f"k = {number(state['coupling'].iloc[0], 6)}"}
    terms |= {name: f"{name} {Units().span(name, state[name])}" for name in ("inertia", "damping")}
    terms |= {name: results.units.place({name: ranked[name].iloc[0]}) for name in results.swept}
    return (
        f"That is at {listed([*terms.values()])}"
        + when(results.stability["realization"].nunique() > 1, ", in the first realization")
        + when(len(ranked) < len(state), f", for {len(ranked)} of the {len(state):,} nodes")
        + f"; the locked state lasts down to k = {number(state['weakest_coupling'].iloc[0], 5)}."
    )


def _certainty(ranked: pd.DataFrame) -> str:
    first, each = ranked.iloc[0], int(ranked["trials"].iloc[0])
    if first["stability"] == 1:
        least = int(1000 * 0.05 ** (1 / each)) / 10
        return f"With 95% confidence, each node survives over {least:g}% of such kicks."
    # Agresti and Coull's two more kicks of each kind keep a share of 0 or 1 from seeming certain.
    shares = (ranked["stability"] * each + 2) / (each + 4)
    variances = shares * (1 - shares) / (each + 4)
    rivals = int((shares - shares.iloc[0] < 2 * np.sqrt(variances + variances.iloc[0])).sum()) - 1
    order = f"{counted(rivals, 'other node')} may be" if rivals else "no other node is likely to be"
    errors = when(
        ranked["stability"].head(NAMED).between(0, 1, "neither").any(), ", and ± is the standard error"
    )
    ranking = when(len(ranked) > 1, f"; {order} as weak as {first['node']}")
    return f"This rests on {counted(each, 'kick')} a node{errors}{ranking}."


def _doubts(results: Results, tables: Tables) -> Iterator[str]:
    yield from map(sentence, results.warnings_of("stability"))
    if (power := results.settings.get("frequencies", {})).get("width") and not power.get("file"):
        yield "The nodes' power ω was drawn at random, so this ranking is not that of a real grid."
    yield from _one_way(tables["locked_edges"])
    if _too_undecided(tables["stability"]):
        yield (
            _undecided(tables["stability"])
            + " That is more than the standard error, so give a longer duration."
        )
    if len(repelling := tables["locked_edges"][tables["locked_edges"]["lag"].abs() > np.pi / 2]):
        first = repelling.iloc[0]
        yield (
            f"Angles count from half a turn where a weight is negative, as between {first['source']} and"
            f" {first['target']}. In this model such an edge pushes its ends apart, which a series capacitor"
            " does not, so the state may differ from the grid's power flow."
        )


def _one_way(edges: pd.DataFrame) -> Iterator[str]:
    pairs = pd.MultiIndex.from_frame(edges[["source", "target"]])
    if len(alone := pairs[~pairs.isin(pairs.swaplevel())]):
        source, target = alone[0]
        yield (
            f"There is no edge back for {len(alone):,} of the {counted(len(pairs), 'edge')}, such as that"
            f" from {source} to {target}. For the lines of a grid, give --undirected."
        )


def _too_undecided(ranked: pd.DataFrame) -> bool:
    return bool((ranked["undecided"] > ranked["standard_error"] * ranked["trials"]).any())


def _undecided(ranked: pd.DataFrame) -> str:
    if not (count := int(ranked["undecided"].sum())):
        return "No trial was undecided at the end."
    worst = ranked.loc[ranked["undecided"].idxmax()]
    return (
        f"{count:,} of {ranked['trials'].sum():,} trials were undecided at the end: neither locked nor "
        f"slipping steadily. They count as not returned, so a stability may be too low by up to "
        f"{number(worst['undecided'] / worst['trials'], 2)}, as at {worst['node']}."
    )


def _locked_state(results: Results, tables: Tables) -> Iterator[str]:
    state, edges = tables["locked_state"].iloc[0], tables["locked_edges"]
    yield f"Each trial starts from the locked state at k = {number(state['coupling'], 6)}."
    if (
        abs(state["omega"])
        > 1e-9 * (tables["locked_state"]["frequency"] / tables["locked_state"]["damping"]).abs().max()
    ):
        yield f"It turns at {_rate(results, state['omega'])}, from which excursions count."
    widest = edges.loc[edges["angle"].abs().idxmax()]
    if degrees := round(abs(np.degrees(widest["angle"])), 1):
        yield f"Its widest angle is {degrees:g}°, between {widest['source']} and {widest['target']}."


def _table(ranked: pd.DataFrame) -> pd.DataFrame:
    rows = ranked.head(WEAKEST)
    return pd.DataFrame(
        {
            "node": rows["node"].map(printable),
            "stability": rows["stability"].map("{:.3f}".format),
            "standard error": rows["standard_error"].map("{:.3f}".format),
            "undecided": rows["undecided"].map(str),
            "largest excursion": rows["largest_excursion"].map(number),
        }
    )


def _methods(results: Results) -> Iterator[str]:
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
