"""Statistics over realizations, from the table of order parameters."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Nearer the onset than this, finite size blurs every comparison with a theory.
CLEAR_OF_ONSET = 1.2
EXPANSIONS = ("dpt", "dmft_expansion")


def within_validity(summary: pd.DataFrame) -> pd.DataFrame:
    """Without the expansions beyond 1.5 times their onset, where they turn down and mean nothing."""
    return summary[~summary["method"].isin(EXPANSIONS) | (summary["k_over_kc"] <= 1.5)]


def summarize(curves: pd.DataFrame) -> pd.DataFrame:
    """Means and sample standard deviations at each point of each method's sweep."""
    keys = ["example", "method"]
    # Realizations share their place in the sweep, but not both of k and k/k_c.
    points = curves.assign(
        point=curves.groupby([*keys, "realization"]).cumcount(),
        r2=curves["r"] ** 2,
        omega=curves.get("omega", np.nan),
    )
    statistics = {f"{name}_{of}": (name, of) for name in ("r2", "r", "omega") for of in ("mean", "std")}
    summary = points.groupby([*keys, "point"], sort=False).agg(
        k_over_kc=("k_over_kc", "median"),
        coupling=("coupling", "median"),
        **statistics,
        realizations=("r", "count"),
        converged=("converged", "sum"),
    )
    return summary.reset_index().drop(columns="point")


def crossing(couplings: NDArray[np.float64], r: NDArray[np.float64], level: float) -> float:
    """The coupling from which r stays above a level, interpolated; NaN if the sweep does not span it."""
    below = np.flatnonzero(r < level)
    if not below.size or below[-1] == len(r) - 1:
        return np.nan
    pair = slice(below[-1], below[-1] + 2)
    return float(np.interp(level, r[pair], couplings[pair]))


def compare(curves: pd.DataFrame) -> pd.DataFrame:
    """How far each method is from the simulation of the same realization. docs/results.md has the columns."""
    rows = []
    for (example, realization), methods in curves.groupby(["example", "realization"], sort=False):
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
                    "example": example,
                    "realization": realization,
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
