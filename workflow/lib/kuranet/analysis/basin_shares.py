"""From trials to each node's stability."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def shares_of(trials: pd.DataFrame, keys: Sequence[str] = ()) -> pd.DataFrame:
    """One row for each node, in the trials' order, within each value of the ``keys``."""
    verdicts = trials.assign(**{name: trials["verdict"] == name for name in ("returned", "undecided")})
    rows = verdicts.groupby([*keys, "node"], sort=False, dropna=False, as_index=False).agg(
        stability=("returned", "mean"),
        trials=("returned", "size"),
        undecided=("undecided", "sum"),
        largest_excursion=("excursion", "max"),
        mean_excursion=("excursion", "mean"),
    )
    error = np.sqrt(rows["stability"] * (1 - rows["stability"]) / rows["trials"])
    rows.insert(len(keys) + 2, "standard_error", error)
    return rows
