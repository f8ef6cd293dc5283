"""Sentences on the pair theory: whether it finds several groups, and how near it is to the simulation."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kuranet.report.phrases import POOR, counted, coupling, error, present, when
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results
from kuranet.store.tables import beside_simulation, with_rms, with_several_groups

# Where the phase locking of all pairs lies within this, there is nothing to correlate.
ALIKE = 0.01
POOR_LOCKING = 0.15


def several_groups(results: Results) -> pd.DataFrame:
    """The summary's rows at which the pair theory finds them."""
    return with_several_groups(results.summary, results.networks["nodes"].min())


def leading_method(results: Results) -> str | None:
    """What the answer rests on. Without a simulation, no theory of one group speaks for several."""
    return results.best_method if results.simulated or several_groups(results).empty else "pair"


def order_measure(rows: pd.DataFrame) -> str:
    """One method's R by its proper name, or r if it has none."""
    if (rows["method"] == "pair").any():
        return "rms_r"
    return "global_r" if present(rows, "global_r_mean") else "r"


def describe_groups(results: Results) -> Iterator[str]:
    """``results`` must be at one value of each swept parameter."""
    if not (rows := several_groups(results)).empty:
        yield (
            f"The pair theory finds several groups at {coupling(results, *rows['coupling'])}. There the local"
            " order r is a poor measure: it counts only what turns with one group, so it depends on which"
            " that is. Go by the global order R and the phase locking, which need no such choice."
        )


def pair_errors(results: Results) -> pd.Series:
    """Its distance from the simulation in the root mean square of R, at each point with k above 0."""
    if "rms_r" not in (curves := with_rms(results.order_parameter)):
        return pd.Series(dtype=float)
    rows = beside_simulation(curves, results.swept, "rms_r").query("method == 'pair' and coupling > 0")
    return (rows["rms_r"] - rows["simulated"]).abs().dropna()


def describe_pair_errors(results: Results) -> Iterator[str]:
    """In R over the whole run, and in phase locking where the details are."""
    if (solves := results.order_parameter.query("method == 'pair'")).empty:
        return
    if len(errors := pair_errors(results)):
        yield (
            f"The pair theory's R is off the simulation's by {error(errors.mean())} on average and by"
            f" {error(errors.max())} at most, over {counted(len(errors), 'point')} with k above 0. Both"
            " are taken as a root mean square."
        )
        if errors.mean() > POOR:
            yield "That is a poor match in R."
    if failed := int((~solves["converged"]).sum()) * (leading_method(results) != "pair"):
        yield (
            f"The pair theory did not converge at {failed:,} of its {counted(len(solves), 'point')}, which"
            " the means include."
        )
    yield from _locking(results.focused)


def _locking(results: Results) -> Iterator[str]:
    if not {"pairs", "phase_locking"} <= {*results}:
        return
    both = results.pairs.merge(
        results.phase_locking, on=["coupling", "node", "other"], suffixes=("", "_seen")
    )
    found, errors = [], []
    for strength, rows in both[both["node"] != both["other"]].groupby("coupling"):
        told, seen = rows["phase_locking"], rows["phase_locking_seen"]
        remarks = [f"correlation {told.corr(seen):.2f}"] if min(np.ptp(told), np.ptp(seen)) > ALIKE else []
        remarks += ["not converged"] * (not rows["converged"].all())
        errors.append((told - seen).abs().mean())
        found.append(
            f"{error(errors[-1])} at k = {results.units.span('coupling', [strength])}"
            + when(remarks, f" ({'; '.join(remarks)})")
        )
    if found:
        yield sentence(
            f"on average, its phase locking of two nodes is off the recorded one by {listed(found)}"
        )
    if max(errors, default=0) > POOR_LOCKING:
        yield (
            "That is a poor match in phase locking. The theory is for an endless time with at least a trace"
            " of noise, so a short recording, or one of equal frequencies, can be far more locked."
        )
