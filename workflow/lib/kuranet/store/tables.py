"""Statistics over realizations, from the table of order parameters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kuranet.theory.registry import THEORIES

# Nearer the onset than this, finite size blurs every comparison with a theory.
CLEAR_OF_ONSET = 1.2
EXPANSIONS = {name: theory.valid_up_to for name, theory in THEORIES.items() if theory.valid_up_to < np.inf}
MEASURES = (
    "r2",
    "r",
    "omega",
    "global_r",
    "metastability",
    "locked_share",
    "groups",
    "connectivity_correlation",
    "entrainment",
    "rms_r",
    "second_group",
)
# R of the set of nodes labelled x is the column "set_r:x".
SET_R = "set_r:"
# With hysteresis, a column of the way down has this after its name.
DOWNWARD = "_downward"


def settled(curves: pd.DataFrame) -> pd.Series:
    """Whether each row converged, with hysteresis both ways."""
    return curves["converged"].astype(bool) & curves.get(f"converged{DOWNWARD}", curves["converged"]).ne(
        False
    )


def set_measures(summary: pd.DataFrame) -> list[str]:
    """The measures that are R of a set of nodes."""
    return [
        name.removesuffix("_mean") for name in summary if name.startswith(SET_R) and name.endswith("_mean")
    ]


def order_measures(summary: pd.DataFrame) -> list[str]:
    """r, and R and the entrainment if the run has them. The pair theory's R has a panel of its own."""
    others = summary[summary["method"] != "pair"]
    known = others.dropna(axis=1, how="all")
    further = [name for name in ("global_r", "entrainment") if f"{name}_mean" in known]
    return ["r"] * (not others.empty) + further + ["rms_r"] * (len(others) < len(summary))


def with_rms(curves: pd.DataFrame) -> pd.DataFrame:
    """If the pair theory was run, with ``rms_r``: its R, and the root mean square of the simulated R(t)."""
    if not (by_pair := curves["method"] == "pair").any():
        return curves
    swing = curves.get("metastability", np.nan)
    return curves.assign(rms_r=curves["global_r"].where(by_pair, np.hypot(curves["global_r"], swing)))


def with_several_groups(summary: pd.DataFrame, nodes: int) -> pd.DataFrame:
    """The pair theory's rows at which a second group is large, and more than a node or two."""
    if "second_group_mean" not in summary:
        return summary.iloc[:0]
    # Near the onset, any small network has passing clusters of over a tenth of its nodes.
    least = np.where(summary["k_over_kc"] >= 2, 0.05, 0.2) + 1.5 / nodes
    return summary[(summary["second_group_mean"] >= least) & (summary["coupling"] > 0)]


def within_validity(summary: pd.DataFrame) -> pd.DataFrame:
    """Without the expansions far above their onset, where they turn down and mean nothing."""
    limit = summary["method"].map(EXPANSIONS).astype(float)
    return summary[limit.isna() | (summary["k_over_kc"] <= limit)]


def summarize(curves: pd.DataFrame, swept: Sequence[str] = ()) -> pd.DataFrame:
    """Means and sample standard deviations of each measure, at each point of each method's sweep.

    ``swept`` names the columns of the parameters that vary beside the coupling.
    """
    points = numbered(with_rms(curves), swept).assign(r2=curves["r"] ** 2, omega=curves.get("omega", np.nan))
    points["converged"] = settled(points)
    measures = [name + way for way in ("", DOWNWARD) for name in MEASURES if name + way in points]
    measures += [name for name in points if name.startswith(SET_R)]
    points = points.astype(dict.fromkeys(measures, float))
    summary = points.groupby(["example", "method", *swept, "point"], sort=False, dropna=False).agg(
        k_over_kc=("k_over_kc", "median"),
        coupling=("coupling", "median"),
        **{f"{name}_{of}": (name, of) for name in measures for of in ("mean", "std")},
        realizations=("r", "size"),
        converged=("converged", "sum"),
    )
    return summary.reset_index().drop(columns="point")


def beside_simulation(curves: pd.DataFrame, swept: Sequence[str] = (), measure: str = "r") -> pd.DataFrame:
    """The theories' rows, each with the same realization's simulated measure as the column ``simulated``."""
    points, keys = numbered(curves, swept), ["example", "realization", *swept, "point"]
    simulated = points["method"] == "simulation"
    truth = points.loc[simulated, [*keys, measure]].rename(columns={measure: "simulated"})
    return points[~simulated].merge(truth, on=keys)


def branch_errors(curves: pd.DataFrame, swept: Sequence[str], measure: str) -> dict[str, pd.DataFrame]:
    """For each way of a theory with inertia, its rows at k > 0, with |theory − simulation| as ``error``."""
    found = {}
    for way, suffix in branches(curves).items():
        pairs = beside_simulation(curves, swept, measure + suffix).query("branch.notna() and coupling > 0")
        if not pairs.empty:
            found[way] = pairs.assign(error=(pairs[measure + suffix] - pairs["simulated"]).abs())
    return found


def branches(curves: pd.DataFrame) -> dict[str, str]:
    """The ways that a theory with inertia took, "upward" or "downward", each with its columns' suffix."""
    taken = curves["branch"].dropna().unique() if "branch" in curves else ()
    return {"upward": "", "downward": DOWNWARD} if "hysteresis" in taken else dict.fromkeys(taken, "")


def compared_points(points: pd.DataFrame) -> pd.Series:
    """Where theories are judged: from 1.2 k_c up, or at every k above 0 in an example with no such point."""
    clear = points["k_over_kc"] >= CLEAR_OF_ONSET
    return clear | (~clear.groupby(points["example"]).transform("any") & (points["coupling"] > 0))


def rank_theories(curves: pd.DataFrame, swept: Sequence[str] = ()) -> pd.DataFrame:
    """Each theory's mean and largest |r − simulated r| over the compared points, each example's best first.

    An unconverged point counts with the r that it reached, or with an error of 1 if it has none. A theory
    that covers only part of the sweep, or that mostly did not converge, ranks after all others.
    ``answers`` counts the points that have an r, and ``answers_error`` is their mean error.
    """
    pairs = beside_simulation(_with_r(curves), swept)
    pairs = within_validity(pairs[compared_points(pairs)])
    errors = (pairs["r"] - pairs["simulated"]).abs()
    pairs = pairs.assign(error=errors.fillna(1), answer=errors).astype({"converged": float})
    ranking = pairs.groupby(["example", "method"], sort=False, as_index=False).agg(
        error=("error", "mean"),
        largest_error=("error", "max"),
        points=("error", "size"),
        converged_share=("converged", "mean"),
        answers=("answer", "count"),
        answers_error=("answer", "mean"),
    )
    partial = ranking["points"] < ranking.groupby("example")["points"].transform("max")
    order = np.lexsort(
        (ranking["error"], ranking["converged_share"] < 0.5, partial, pd.factorize(ranking["example"])[0])
    )
    return ranking.iloc[order].reset_index(drop=True)


def leading_theory(ranking: pd.DataFrame, summary: pd.DataFrame, networks: pd.DataFrame) -> str | None:
    """One example's best theory for r: by ``rank_theories``, else by its inspection, else by its detail."""
    run = [name for name in _with_r(summary)["method"].unique() if name in THEORIES]
    fullest = sorted(run, key=lambda name: (not THEORIES[name].resolves_nodes, name in EXPANSIONS))
    # A sweep of the inertia has theories that hold only at its 0.
    points = summary["method"].value_counts()
    unranked = [name for name in (*networks.get("best_theory", []), *fullest) if name in run]
    candidates = [*ranking["method"], *sorted(unranked, key=lambda name: -points[name])]
    return next((name for name in candidates if name in run), "pair" if "pair" in points else None)


def _with_r(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["method"] != "pair"]


def numbered(curves: pd.DataFrame, swept: Sequence[str]) -> pd.DataFrame:
    """With each row's ``point`` in its sweep, which realizations share. They may differ in k or k/k_c."""
    sweeps = curves.groupby(["example", "method", "realization", *swept], dropna=False)
    return curves.assign(point=sweeps.cumcount())


def crossing(couplings: NDArray[np.float64], r: NDArray[np.float64], level: float) -> float:
    """The coupling from which r stays above a level, interpolated; NaN if the sweep does not span it."""
    below = np.flatnonzero(r < level)
    if not below.size or below[-1] == len(r) - 1:
        return np.nan
    pair = slice(below[-1], below[-1] + 2)
    return float(np.interp(level, r[pair], couplings[pair]))


def compare(curves: pd.DataFrame, swept: Sequence[str] = ()) -> pd.DataFrame:
    """How far each method is from the simulation of the same realization. The manual has the columns."""
    rows, keys = [], ["example", "realization", *swept]
    for place, methods in _with_r(curves).groupby(keys, sort=False, dropna=False):
        simulation = methods[methods["method"] == "simulation"]
        k, simulated = simulation["k_over_kc"].to_numpy(), simulation["r"].to_numpy()
        if not (clear := k >= CLEAR_OF_ONSET).any():
            continue
        half = simulated[-1] / 2
        for method, curve in methods.groupby("method", sort=False):
            r = curve["r"].to_numpy()
            excess = (r**2 - simulated**2)[clear]
            rows.append(
                {
                    **dict(zip(keys, place, strict=True)),
                    "method": method,
                    "distance": np.abs(excess).mean(),
                    "relative_excess": excess.mean() / simulated[-1] ** 2,
                    "half_rise": crossing(k, r, half),
                    "onset_shift": crossing(k, simulated, half) - crossing(k, r, half),
                    "converged_share": curve["converged"].mean(),
                }
            )
    return pd.DataFrame(rows)


def locking_couplings(couplings: NDArray[np.float64], locked: NDArray[np.bool_]) -> NDArray[np.float64]:
    """For each node, the weakest of the ascending couplings from which it stays locked; else NaN."""
    stays = np.logical_and.accumulate(locked[::-1], axis=0)[::-1]
    return np.where(stays[-1], couplings[stays.argmax(axis=0)], np.nan)
