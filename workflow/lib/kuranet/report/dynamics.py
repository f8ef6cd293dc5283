"""Sentences on one sweep of the coupling: where order begins and ends, and what r and R each say."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kuranet.report.pairs import describe_groups, leading_method, several_groups
from kuranet.report.phrases import (
    NAMED,
    SYMBOLS,
    counted,
    coupling,
    percent,
    present,
    share_of_realizations,
    theory_name,
    when,
)
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results
from kuranet.store.tables import crossing, numbered, within_validity

# r has risen if it gains this share of its peak, and is level if it changes by less than LEVEL as k doubles.
RISEN, LEVEL = 0.25, 0.02
# r and R tell different stories when they are this far apart.
APART = 0.25
# Groups are worth a sentence if each holds this share of the nodes, and together they hold half.
LARGE_GROUP = 0.15
UNUSED = ("example", "method", "node", "natural_frequency", "local_coherence", "phase", "locking_coupling")


def describe_sweep(results: Results) -> Iterator[str]:
    """``results`` must be of one example, at one value of each swept parameter."""
    summary = within_validity(results.summary)
    simulated, method, split = results.simulated, leading_method(results), not several_groups(results).empty
    measure = "rms_r" if split or method == "pair" else "r"
    curve = summary[summary["method"] == method].dropna(subset=f"{measure}_mean")
    runs = results.order_parameter[results.order_parameter["method"] == method]
    runs = numbered(runs, results.swept)
    source = "In the simulation" if simulated else f"By {theory_name(str(method))}"
    yield " ".join(_onset(results))
    yield from describe_groups(results)
    if not curve.empty:
        yield f"{source}, {_rise(results, curve, measure)}."
        if split and simulated:
            yield f"By the pair theory, {_rise(results, summary[summary['method'] == 'pair'], measure)}."
        yield " ".join([*_full_locking(results), *_end(results, curve, runs, source, measure)])
    if len(present(curve, "entrainment_mean")) > 1:
        low, high = (
            curve.loc[end(curve["entrainment_mean"])] for end in (pd.Series.idxmin, pd.Series.idxmax)
        )
        yield (
            f"The entrainment, which is 1 if all nodes follow the drive in one phase, runs from"
            f" {low['entrainment_mean']:.2f} at {coupling(results, low['coupling'])} to"
            f" {high['entrainment_mean']:.2f} at {coupling(results, high['coupling'])}."
        )
    if simulated:
        yield from _uncoupled(curve)
        yield from _groups(results, runs)
        yield from _stories(results, runs)


def _onset(results: Results) -> Iterator[str]:
    networks, units = results.networks, results.units
    if onsets := present(networks, "critical_coupling"):
        mean = when(max(onsets) > 1.001 * min(onsets), " on average")
        yield (
            "Theory puts the onset of synchronization at the critical coupling "
            f"k_c = {units.amount('coupling', np.mean(onsets), 4)}{mean}."
        )
    else:
        yield sentence(": ".join(["there is no critical coupling k_c", *present(networks, "no_onset")[:1]]))
        if (unit := present(networks, "reference_coupling")) and present(results.summary, "k_over_kc"):
            yield f"The tables' k_over_kc is k over a stand-in, {units.amount('coupling', np.mean(unit), 4)}."
    if corrected := [k for k in present(networks, "corrected_onset") if 0 < k < np.inf]:
        rest = f"; in {len(networks) - len(corrected)} of {len(networks)} it lies outside the sweep"
        yield (
            f"Allowing for fluctuations, a coherent state begins at {_drawn(results, corrected)}"
            f"{when(len(corrected) < len(networks), rest)}."
        )
        return
    curves = results.order_parameter
    solved = curves[(curves["method"] == "fluctuation") & (curves["coupling"] > 0)]
    if not solved.empty and (solved.groupby("realization")["r"].first() > 0).all():
        weakest = coupling(results, solved["coupling"].min())
        yield f"Allowing for fluctuations, some nodes are coherent already at {weakest}, the weakest solved."
    elif not solved.empty and (solved["r"] == 0).all():
        yield "Allowing for fluctuations, no coherent state was found within the sweep."


def _drawn(results: Results, couplings: list[float]) -> str:
    varies = coupling(results, min(couplings)) != coupling(results, max(couplings))
    return coupling(results, *couplings) + when(varies, ", depending on the realization")


def _rise(results: Results, curve: pd.DataFrame, measure: str) -> str:
    k, r, symbol = curve["coupling"].to_numpy(), curve[f"{measure}_mean"].to_numpy(), SYMBOLS[measure]
    if len(k) == 1 and measure != "r":
        return f"the root mean square of R is {r[0]:.2f} at the only coupling, {coupling(results, k[0])}"
    if len(k) == 1:
        also = "".join(f" and R = {value:.2f}" for value in present(curve, "global_r_mean"))
        others = when(results.summary.query("method != 'pair'")["r_mean"].isna().any(), " with an answer")
        return f"r = {r[0]:.2f}{also} at the only coupling{others}, {coupling(results, k[0])}"
    if not _has_risen(r):
        low, high = f"{r.min():.2f}", f"{r.max():.2f}"
        flat = low if low == high else f"between {low} and {high}"
        return f"{symbol} stays {flat} over {coupling(results, *k)}, and so marks no onset"
    falls = when(r[-1] < 0.9 * r.max(), f". It falls again, to {r[-1]:.2f} at the strongest coupling")
    name = results.units.name(measure)
    return (
        f"the {name} rises from {r[0]:.2f} to {r.max():.2f}, and is halfway {halfway(results, k, r)}{falls}"
    )


def halfway(results: Results, k: np.ndarray, r: np.ndarray) -> str:
    """Where a measure has made half of its rise, as in "at k = 2"."""
    top = int(r.argmax())
    half = crossing(k[: top + 1], r[: top + 1], (r[0] + r[top]) / 2)
    after = int(np.searchsorted(k, half))
    # Between distant couplings an interpolation would claim more than was computed.
    if k[after] <= 1.5 * k[after - 1]:
        return f"at {coupling(results, half)}"
    return f"somewhere in the range {coupling(results, k[after - 1], k[after])}"


def _has_risen(r: np.ndarray) -> bool:
    return bool(r.max() - r[0] > max(RISEN * r.max(), 0.01))


def _has_inertia(results: Results) -> bool:
    return bool(results.selection.get("inertia", results.settings.get("inertia")))


def _full_locking(results: Results) -> Iterator[str]:
    networks = results.networks
    quiet = when(any(present(networks, "noise")), "without the noise, ")
    if weakest := present(networks, "full_locking_coupling"):
        start = f"from {_drawn(results, weakest)}" if max(weakest) else "at any coupling above 0"
        some = when(len(weakest) < len(networks), share_of_realizations(len(weakest), len(networks)))
        if not _has_inertia(results):
            yield sentence(f"{quiet}a stable state with all nodes locked exists{some} {start}")
        else:  # which moves no steady state, but can unsettle one
            yield sentence(f"{quiet}a state with all nodes locked exists{some} {start}")
            yield "With inertia, running nodes may need a far stronger coupling to fall into it."
    elif reasons := present(networks, "no_full_locking"):
        yield sentence(f"No coupling for full locking can be given: {reasons[0]}")


def locked_shares(curve: pd.DataFrame) -> np.ndarray:
    """At each coupling; NaN for a theory."""
    return curve.reindex(columns=["locked_share_mean"]).to_numpy(float)[:, 0]


def all_locked(curve: pd.DataFrame) -> np.ndarray:
    """Whether every node is locked at each coupling, and at all stronger ones."""
    return np.logical_and.accumulate(
        ((locked_shares(curve) == 1) & (curve["coupling"].to_numpy() > 0))[::-1]
    )[::-1]


def doubling_gains(curve: pd.DataFrame, measure: str) -> np.ndarray:
    """What the measure and the locked share gain as k last doubles, from couplings that were really run."""
    k, r, shares = curve["coupling"].to_numpy(), curve[f"{measure}_mean"].to_numpy(), locked_shares(curve)
    earlier = np.flatnonzero((k >= k[-1] / 2.2) & (k <= k[-1] / 1.3))[:1]
    return np.array([1 - r[earlier] / (r[-1] or 1), shares[-1] - shares[earlier]]) / np.log2(
        k[-1] / k[earlier]
    )


def _end(
    results: Results, curve: pd.DataFrame, runs: pd.DataFrame, source: str, measure: str
) -> Iterator[str]:
    k, r = curve["coupling"].to_numpy(), curve[f"{measure}_mean"].to_numpy()
    shares = locked_shares(curve)
    weakest = present(results.networks, "full_locking_coupling")
    if (locked := all_locked(curve))[-1]:
        every = share_of_realizations(*[runs["realization"].nunique()] * 2)
        onward = "from" if locked.sum() > 1 else "at"
        start = k[locked.argmax()]
        doubt = when(start < max(weakest, default=0), ", though slow slips may have gone unseen")
        yield f"{source}, every node is locked{every} {onward} {coupling(results, start)}{doubt}."
        return
    state = when(
        np.isfinite(shares[-1]), f", {percent(shares[-1])} of the nodes are locked to the main group"
    )
    if len(k) == 1:
        yield from [f"There{state}."] if state else []
        return
    gains = np.abs(doubling_gains(curve, measure))
    if (
        not (state or _has_inertia(results))
        and len(weakest) == len(results.networks)
        and max(weakest) <= k[-1]
    ):
        verdict = "the sweep has gone past that"
    elif max(weakest, default=0) > k[-1] or (r[-1] > 0 and (gains > LEVEL).any()):
        verdict = "the sweep has not reached saturation"
    elif gains.size and _has_risen(r):
        verdict = f"{SYMBOLS[measure]} has levelled off"
    else:
        verdict = "the sweep does not show whether stronger coupling would add order"
    yield f"At the strongest coupling, {coupling(results, k[-1])}{state},{when(state, ' and')} {verdict}."


def _uncoupled(curve: pd.DataFrame) -> Iterator[str]:
    if (rows := curve[curve["coupling"] == 0]).empty or len(curve) == 1:
        return
    r = rows["r_mean"].iloc[0]
    also = "".join(f" and the global order R = {value:.2f}" for value in present(rows, "global_r_mean"))
    meaning = (
        "r measures how steady each node's input is, and inputs that turn at one rate are steady by"
        " themselves, so here a high r does not show synchronization."
        if r > 0.5
        else "Such values are no sign of synchronization."
    )
    yield f"Without any coupling, r = {r:.2f}{also}. {meaning}"


def _groups(results: Results, runs: pd.DataFrame) -> Iterator[str]:
    """The strongest coupling at which large groups turn apart."""
    if max(present(runs, "groups"), default=0) < 2 or "nodes" not in results:
        return
    nodes = results.part("nodes", {"method": "simulation"}, skip=UNUSED)
    keys, units = ["realization", "coupling"], results.units
    groups = (
        nodes[nodes["group"] >= 0]
        .groupby([*keys, "group"], as_index=False)
        .agg(size=("locked", "size"), locked=("locked", "any"), rate=("mean_frequency", "mean"))
    )
    count = results.networks["nodes"].iloc[0]
    large = groups[groups["size"] >= LARGE_GROUP * count]
    # Separate parts can be groups at one rate, and then all count as locked.
    kinds = large.groupby(keys, as_index=False).agg(kinds=("locked", "nunique"), held=("size", "sum"))
    if (split := runs.merge(kinds.loc[(kinds["kinds"] > 1) & (kinds["held"] >= count / 2), keys])).empty:
        return
    there = split[split["point"] == split["point"].max()]
    run, total = there.iloc[0], runs["realization"].nunique()
    own = large.merge(there[keys].iloc[:1])
    # Enough digits to show the difference, which can be small beside 40 Hz.
    digits = 2 + max(1, int(np.ceil(np.log10(own["rate"].abs().max() / np.ptp(own["rate"])))))
    rates = [
        f"{counted(size, 'node')} at {units.amount('mean_frequency', rate, digits)}"
        for size, rate in zip(own["size"], own["rate"], strict=True)
    ]
    which = f"; in realization {run['realization']} they are" if total > 1 else ":"
    yield (
        f"At {coupling(results, run['coupling'])}, groups lock apart and turn at different rates"
        f"{share_of_realizations(len(there), total)}{which} {listed(rates[:4])}"
        f"{', among others' * (len(rates) > 4)}. As r counts only what turns with one of them, it is"
        f" {run['r']:.2f} there."
        + when(run["point"] < runs["point"].max(), " No stronger coupling of the sweep shows such a split.")
        + when(
            present(results.networks, "pair_trust") and not (results.summary["method"] == "pair").any(),
            " Go by R there, which of the theories only pair predicts for several groups (analyze --pair).",
        )
    )


def _stories(results: Results, runs: pd.DataFrame) -> Iterator[str]:
    """The strongest coupling at which r and R part."""
    if not present(runs, "global_r"):
        return
    gap = runs["r"] - runs["global_r"]
    apart = runs[(gap.abs() > APART) & (runs["coupling"] > 0)]
    if apart.empty:
        return
    there = apart[apart["point"] == apart["point"].max()]
    run = there.loc[gap[there.index].abs().idxmax()]
    if run["r"] > run["global_r"]:
        reason = (
            "nearly all nodes keep one rate, but their phases are spread round the circle, as in a travelling"
            " wave or in opposed camps"
            if run["locked_share"] >= 0.9
            else "r weighs most the nodes that drive others, while R counts all alike, those that drift too"
        )
    elif run["locked_share"] >= 0.9:
        reason = "the nodes are largely in phase, but inputs of different phase or opposite sign cancel in r"
    else:
        reason = "R counts phases that agree at any moment, and r only inputs that add up and keep one rate"
    total = runs["realization"].nunique()
    last = when(run["point"] < runs["point"].max(), ", though at no stronger coupling of the sweep")
    lead = "There" if len(there) == 1 else "Where they differ most,"
    yield (
        f"r and R tell different stories at {coupling(results, run['coupling'])}"
        f"{share_of_realizations(len(there), total)}{last}. {lead} r = {run['r']:.2f} and "
        f"R = {run['global_r']:.2f}: {reason}."
    )


def describe_weak_points(results: Results) -> Iterator[str]:
    """The nodes and edges on which the onset rests, and the edges under most strain at full locking."""
    first = results.networks.iloc[0]
    for table, ends in (("node_importance", ["node"]), ("edge_importance", ["source", "target"])):
        if table in results and len(rows := results[table].head(NAMED)):
            names = [" → ".join(row) for row in rows[ends].to_numpy()]
            moves = [
                f"{change:+.2%}" if np.isfinite(change) else "no onset left" for change in rows["change"]
            ]
            ranked = listed([f"{name} ({move})" for name, move in zip(names, moves, strict=True)])
            what = "k_c" if pd.notna(first["critical_coupling"]) else "1/λ, and with it any onset,"
            yield f"Removing one {table.partition('_')[0]} moves {what} most for {ranked}."
    for column, lead in (("importance_caveat", ""), ("no_importance", "nodes and edges are not ranked: ")):
        if isinstance(reason := first.get(column), str):
            yield sentence(lead + reason)
    # Nodes that lock at any coupling strain no edge.
    if np.ndim(edges := first.get("strained_edges")) and first["full_locking_coupling"] > 0:
        named = [f"{one['source']} → {one['target']} ({abs(one['angle']):.2f} rad)" for one in edges[:NAMED]]
        yield f"Where all nodes first lock, the edges under most strain are {listed(named)}."
