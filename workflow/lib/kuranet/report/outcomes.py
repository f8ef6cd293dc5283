"""Where a simulated order misleads: runs that end far apart, and nodes that slip past a drive."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kuranet.report.phrases import SYMBOLS, counted, place_of
from kuranet.store.quantities import sentence
from kuranet.store.results import Results
from kuranet.store.tables import numbered

# Orders that differ by more than this are of different states, and not scatter about one.
APART = 0.5


def with_outcomes(results: Results, rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """One method's rows of the summary, with the ``low`` and ``high`` of their runs.

    ``apart`` marks the points where these are different states, and ``slips`` those where, in every run, most
    nodes together lose a turn or more against the drive. ``rate`` is the first run's Ω, and ``drive`` is σ.
    The mean is ``telling`` at all other points.
    """
    if not results.simulated:
        return rows.assign(low=np.nan, high=np.nan, apart=False, slips=False, telling=True)
    runs, swept = results.order_parameter.query("method == 'simulation'"), results.swept
    frequency = (results.settings.get("forcing") or {}).get("frequency", np.nan)
    drive = runs.get("forcing_frequency", frequency) * (2 * np.pi if results.units.hertz else 1)
    omega, share, time = (runs.get(name, np.nan) for name in ("omega", "locked_share", "averaging_time"))
    runs = numbered(runs, swept).assign(
        drive=drive,
        rate=omega,
        slips=(abs(omega - drive) * time > 2 * np.pi) & (share >= 0.5),
    )
    points = runs.groupby([*swept, "point"]).agg(
        low=(measure, "min"),
        high=(measure, "max"),
        slips=("slips", "all"),
        drive=("drive", "first"),
        rate=("rate", "first"),
    )
    rows = rows.assign(point=rows.groupby(["method", *swept]).cumcount()).join(points, on=[*swept, "point"])
    coupled = rows["coupling"] > 0
    apart, slips = coupled & (rows["high"] - rows["low"] > APART), coupled & rows["slips"]
    return rows.assign(apart=apart, slips=slips, telling=~(apart | slips))


def outcome_doubts(results: Results, rows: pd.DataFrame, measure: str) -> Iterator[str]:
    """Warnings on rows ``with_outcomes``."""
    rows, symbol, order = rows[rows["coupling"] > 0], SYMBOLS[measure], f"{measure}_mean"
    points, amount = counted(len(rows), "point"), results.units.amount
    if len(apart := rows[rows["apart"]]):
        row = apart.loc[(apart["high"] - apart["low"]).idxmax()]
        yield (
            f"The realizations end far apart at {len(apart):,} of {points}, so the start or the draw decides"
            f" there: at {place_of(results, row)}, {symbol} is {row['low']:.2f} in one and"
            f" {row['high']:.2f} in another."
        )
    if len(slips := rows[rows["slips"]]):
        row = slips.loc[slips[order].idxmax()]
        yield (
            f"Most nodes slip past the drive at {len(slips):,} of {points}, whatever the entrainment: at"
            f" {place_of(results, row)}, one run turns at {amount('omega', row['rate'], 4)} and the drive"
            f" at {amount('omega', row['drive'], 4)}."
        )
    asked = results.settings.get("simulation", {})
    by_chance = (asked.get("protocol"), asked.get("start")) == ("independent", "random")
    falls = -rows.groupby(["method", *results.swept])[order].diff()
    if results.simulated and by_chance and (rows["realizations"] == 1).all() and falls.max() > APART:
        row = rows.loc[falls.idxmax()]
        yield sentence(
            f"{symbol} falls from {row[order] + falls.max():.2f} to {row[order]:.2f} at"
            f" {place_of(results, row)}. Each point has one random start, which may decide such a jump;"
            " more --realizations would tell"
        )
