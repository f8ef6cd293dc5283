"""What happens along one sweep of the coupling, and at what coupling, in two sentences."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from kuranet.analysis.diagnostics import LOW_PARTICIPATION
from kuranet.report.dynamics import LEVEL, all_locked, doubling_gains, halfway, locked_shares
from kuranet.report.phrases import SYMBOLS, coupling, percent, present, when
from kuranet.store.quantities import listed
from kuranet.store.results import Results

# An order from here up is called synchronized. Chance gives even two nodes only 0.64.
SYNCHRONIZED = 0.8
# A smaller change of the order is no rise or fall.
CHANGE = 0.1


def describe_course(results: Results, curve: pd.DataFrame, measure: str, returned: bool) -> Iterator[str]:
    """``returned`` says that the sweep came back the same way."""
    k, order = curve["coupling"].to_numpy(), curve[f"{measure}_mean"].to_numpy()
    turns = _turns(order, (curve[f"{measure}_std"] / np.sqrt(curve["realizations"])).fillna(0).to_numpy())
    rises = bool(turns[1:]) and order[turns[1]] > order[turns[0]]
    simple = len(turns) <= 1 + rises
    high = (order >= SYNCHRONIZED) & (k > 0) & curve["telling"].to_numpy()
    lost = len(turns) > 1 and order[turns[-1]] < order[turns[-2]] and order[-1] < SYNCHRONIZED
    verdict = _verdict(results, curve, measure, rises) + when(lost and high.any(), " only at some couplings")
    yield (
        f"{verdict}{when(returned, ', without hysteresis')}: the {results.units.name(measure)}"
        f" {_legs(results, k, order, turns)}{when(simple, _ending(results, curve, measure, rises))}"
    )
    said, leg = [], slice(turns[0], turns[1] + 1 if rises else 0)
    if high.any() and not simple:
        stretches = np.split(k[high], np.flatnonzero(np.diff(np.flatnonzero(high)) > 1) + 1)
        spans = [results.units.span("coupling", one) for one in stretches]
        said.append(f"{SYMBOLS[measure]} is {SYNCHRONIZED:g} or more at k = {listed(spans)}")
    elif rises:
        said.append(f"{SYMBOLS[measure]} is halfway {halfway(results, k[leg], order[leg])}")
    if said := [*said, *_onset(results, k, order, rises)]:
        yield ", and ".join(said)


def _turns(order: np.ndarray, errors: np.ndarray) -> list[int]:
    """The start, and the end of each rise or fall that the scatter of the realizations does not explain."""
    turns, way = [0], 0.0
    for point in range(1, len(order)):
        change = order[point] - order[turns[-1]]
        if change * way > 0:
            turns[-1] = point
        elif abs(change) > max(CHANGE, 2 * np.hypot(errors[point], errors[turns[-1]])):
            turns, way = [*turns, point], change
    return turns


def _legs(results: Results, k: np.ndarray, order: np.ndarray, turns: list[int]) -> str:
    low, high, last = (f"{value:.2f}" for value in (order.min(), order.max(), order[-1]))
    if len(k) == 1:
        return f"is {last} at {coupling(results, k[0])}"
    if len(turns) == 1:
        return f"is {low if low == high else f'between {low} and {high}'} over {coupling(results, *k)}"
    if len(turns) > 3:
        return f"swings between {low} and {high}, and ends at {last}"
    first, second, *third = order[turns]
    verbs = ["rises", "falls"] if second > first else ["falls", "rises"]
    legs = [
        f"{verbs[0]} from {first:.2f} to {second:.2f}",
        *(f"{verbs[1]} again to {end:.2f}" for end in third),
    ]
    return listed(legs + [f"ends at {last}"] * bool(abs(order[-1] - order[turns[-1]]) > 0.02))


def _verdict(results: Results, curve: pd.DataFrame, measure: str, rises: bool) -> str:
    """Uncoupled nodes may be in phase by their start, so k = 0 counts only as where a rise begins."""
    order, coupled = curve[f"{measure}_mean"].to_numpy(), curve["coupling"].to_numpy() > 0
    telling = coupled & curve["telling"].to_numpy()
    top, chance = order[telling].max(initial=0), 2 / np.sqrt(results.networks["nodes"].min())
    if not coupled.any():
        return "the nodes are uncoupled"
    if top < SYNCHRONIZED <= curve.loc[curve["apart"], "high"].max():
        verb = "follows the drive" if measure == "entrainment" else "synchronizes"
        return f"the network {verb} only in some runs"
    if measure == "entrainment":
        if top < SYNCHRONIZED and curve["slips"].iloc[-1]:
            return "the network slips past the drive" + when(top > CHANGE, " at strong coupling")
        follows = "follows the drive" + when(top < SYNCHRONIZED, " in part")
        return f"the network {follows if top > CHANGE else 'does not follow the drive'}"
    if top >= SYNCHRONIZED and (measure != "r" or not present(curve, "global_r_mean")):
        return "the network synchronizes"
    if top >= SYNCHRONIZED or all_locked(curve)[-1]:
        return "the nodes keep one pace, but not one phase"
    partly = rises or top > max(chance, CHANGE)
    return "the network synchronizes in part" if partly else "the network does not synchronize"


def _ending(results: Results, curve: pd.DataFrame, measure: str, rises: bool) -> str:
    k, share, locked = curve["coupling"].to_numpy(), locked_shares(curve)[-1], all_locked(curve)
    amount = partial(results.units.amount, "coupling")
    # Nodes can lock to each other while they slip past a drive, so their locking says nothing of that.
    if measure == "entrainment":
        return ""
    if locked[-1]:
        start = f" by k = {amount(k[locked.argmax()])}"
        return f", and all nodes are locked{when(len(k) > 1, start)}"
    found = [f"{percent(share)} of the nodes are locked"] if share > 0 else []
    found += ["it is still rising"] if rises and (doubling_gains(curve, measure)[0] > LEVEL).any() else []
    return when(
        found, (f"; at the strongest k, {amount(k[-1])}, " if len(k) > 1 else ", and ") + listed(found)
    )


def _onset(results: Results, k: np.ndarray, order: np.ndarray, rises: bool) -> Iterator[str]:
    """k_c, unless there is none, and never without what speaks against it."""
    if not (onsets := present(results.networks, "critical_coupling")):
        return
    onset = np.mean(onsets)
    doubts = {
        ", which is too late": (order[(k > 0) & (k < 0.7 * onset)] >= SYNCHRONIZED).any(),
        ", beyond this sweep": k[-1] < onset,
        ", but no order sets in there": not rises and k[0] < onset < k[-1] / 2 and order.max() < SYNCHRONIZED,
        ", but among a few nodes only": min(present(results.networks, "participation"), default=1)
        < LOW_PARTICIPATION,
    }
    doubt = next((text for text, holds in doubts.items() if holds), "")
    yield f"theory puts the onset at k_c = {results.units.amount('coupling', onset, 4)}{doubt}"
