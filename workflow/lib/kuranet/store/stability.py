"""The tables of basin stability."""

from collections.abc import Mapping, Sequence

import pandas as pd

from kuranet.simulation.basins.settings import TABLES

# So many of the weakest nodes are named.
WEAKEST = 10


def first_study(tables: Mapping[str, pd.DataFrame], swept: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Their rows of the first realization and swept values, with the weakest node first in "stability"."""
    place = tables["stability"][["realization", *swept]].iloc[0]
    found = {name: tables[name][(tables[name][place.index] == place).all(axis=1)] for name in TABLES}
    return found | {"stability": found["stability"].sort_values("stability", kind="stable")}
