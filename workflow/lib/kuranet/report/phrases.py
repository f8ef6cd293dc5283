"""The pieces that the report's sentences share."""

from typing import Any

import numpy as np
import pandas as pd

from kuranet.store.quantities import number
from kuranet.store.results import Results
from kuranet.theory.registry import THEORIES

# A mean error in r or R above this is plain to see in a picture.
POOR = 0.05
# A simulation resolves no smaller difference in the order.
RESOLVED = 1e-4
# So many of a ranking are named in a sentence.
NAMED = 3
SYMBOLS = {"r": "r", "global_r": "R", "rms_r": "R", "entrainment": "the entrainment"}


def present(rows: pd.DataFrame, column: str) -> list[Any]:
    """A column's values without the missing ones. Older results lack some columns altogether."""
    return rows[column].dropna().tolist() if column in rows else []


def when(condition: object, text: str) -> str:
    """The text, or nothing."""
    return text if condition else ""


def counted(count: int, noun: str) -> str:
    """As in "1 node" and "1,200 nodes"."""
    return f"{count:,} {noun}{when(count != 1, 's')}"


def percent(share: float) -> str:
    """Never rounded to all or to none."""
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def error(value: float) -> str:
    """To two digits, and no finer than a simulation resolves."""
    return f"under {RESOLVED}" if value < RESOLVED else number(value, 2)


def theory_name(method: str) -> str:
    """A theory's full name, with the name that the tables give it where that is not evident."""
    title = THEORIES[method].title
    return f"the {title}" if title == f"{method} theory" else f"the {title} ({method})"


def coupling(results: Results, *values: float) -> str:
    """As in "k = 0.035 (1.2 k_c)", or "k = 0.03 to 0.06 (1 to 2 k_c)" for values that differ."""
    text = f"k = {results.units.span('coupling', values)}"
    onsets = present(results.networks, "critical_coupling")
    if onsets and any(values):
        text += f" ({results.units.span('k_over_kc', np.divide(values, np.mean(onsets)))} k_c)"
    return text


def place_of(results: Results, row: pd.Series) -> str:
    """As in "noise D = 1 and coupling k = 2"."""
    return results.units.place({column: row[column] for column in (*results.swept, "coupling")})


def share_of_realizations(count: int, total: int) -> str:
    """As in " in 2 of 5 realizations", or nothing if there is only one."""
    if total == 1:
        return ""
    return f" in all {total} realizations" if count == total else f" in {count} of {total} realizations"
