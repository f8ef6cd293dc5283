"""The search for the point whose connectivity is most like a measured one, and its confirmation."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kuranet.fitting.brain import Brain, Row
from kuranet.fitting.signals import Floats, agreement, fits_of
from kuranet.simulation.scanning import LANES

AXES = ["total_coupling", "noise", "mean_delay"]
# Around the best point, a default range is searched again at these multiples of its values.
FINER_TOTALS, FINER_NOISES = 1.6 ** np.linspace(-1, 1, LANES), 1.6 ** np.linspace(-1, 1, 5)
# If simulations fall this far short of the theory at its best point, its whole map is in doubt.
SHORTFALL = 0.08
MISLED = "simulations did not bear the theory out at its best point"


class Ranges(NamedTuple):
    """The values of each axis, and for the first two whether they are defaults."""

    totals: Sequence[float]
    noises: Sequence[float]
    mean_delays: Sequence[float]
    usual: tuple[bool, bool]


class Choice(NamedTuple):
    """All points that were tried, and the index of the one chosen."""

    grid: pd.DataFrame
    best: int

    def row(self, runs: int) -> Row:
        """The chosen point, this many times."""
        total, noise, mean_delay = map(float, self.grid[AXES].iloc[self.best])
        return Row([total] * runs, noise, mean_delay)


@dataclass(frozen=True)
class Search:
    """``spread`` is ``map``, perhaps on threads. ``distrust`` is a reason to simulate every point."""

    brain: Brain
    ranges: Ranges
    candidates: int
    spread: Callable[..., Iterable[Any]]
    distrust: str | None = None

    def choose(self, targets: Sequence[Floats]) -> list[Choice]:
        """For each of some measured connectivities. They share the map's runs, but no choice."""
        rows = [
            Row(self.ranges.totals, *rest) for rest in product(self.ranges.noises, self.ranges.mean_delays)
        ]
        maps = self._tried(rows, targets, refined=False)
        return [self._settle(grid, target) for grid, target in zip(maps, targets, strict=True)]

    def _settle(self, grid: pd.DataFrame, target: Floats) -> Choice:
        if finer := self._around(grid.iloc[grid["correlation"].argmax()]):
            grid = pd.concat([grid, *self._tried(finer, [target], refined=True)], ignore_index=True)
            grid = grid[~grid[AXES].duplicated()].reset_index(drop=True)
        ranked = grid.sort_values("correlation", ascending=False, kind="stable")
        # Neighbours in one row would tell the same. And a simulated point is not crowded out by the theory.
        leaders = ranked.drop_duplicates(AXES[1:]).index[: self.candidates]
        chosen = leaders.union(ranked.drop_duplicates("method").index)

        def confirm(index: int) -> float:
            runs = self.brain.simulated(Choice(grid, index).row(LANES), "confirm")
            return float(fits_of(runs, target).mean())

        grid["confirmed_correlation"] = pd.Series(list(self.spread(confirm, chosen)), chosen)
        for index in ranked.index[ranked["method"] == "pair"][:1]:
            if grid["confirmed_correlation"][index] < grid["correlation"][index] - SHORTFALL:
                return replace(self, distrust=MISLED).choose([target])[0]
        return Choice(grid, int(grid["confirmed_correlation"].argmax()))

    def _around(self, best: "pd.Series[Any]") -> list[Row]:
        def finer(axis: int, factors: Floats) -> list[float]:
            values, own = self.ranges[axis], best[AXES[axis]]
            near = np.clip(own * factors, values[0], values[-1]) if self.ranges.usual[axis] else [own]
            return sorted({rounded(value) for value in near}) if len(near) > 1 else [own]

        totals, noises = finer(0, FINER_TOTALS), finer(1, FINER_NOISES)
        return (
            [Row(totals, noise, best["mean_delay"]) for noise in noises] if len(totals + noises) > 2 else []
        )

    def _tried(self, rows: list[Row], targets: Sequence[Floats], refined: bool) -> list[pd.DataFrame]:
        points = [
            point for found in self.spread(lambda row: self._row(row, targets), rows) for point in found
        ]
        return [
            pd.DataFrame([point[n] for point in points]).assign(refined=refined) for n in range(len(targets))
        ]

    def _row(self, row: Row, targets: Sequence[Floats]) -> list[list[dict[str, Any]]]:
        """For each point, its line in the grid of each target."""
        brain, doubt = self.brain, self.distrust or self.brain.doubt(row)
        predicted = [None] * len(row.totals) if doubt else list(brain.predicted(row))
        left = [total for total, matrix in zip(row.totals, predicted, strict=True) if matrix is None]
        runs, lines = iter(brain.simulated(row._replace(totals=left), "search")), []
        for total, matrix in zip(row.totals, predicted, strict=True):
            place = {"coupling": total / brain.strength} | dict(zip(AXES, (total, *row[1:]), strict=True))
            if matrix is None:
                run = next(runs)
                how = {"method": "simulation", "reason": doubt or "the theory did not converge"}
                scores = [(agreement(run, target), np.nan) for target in targets]
            else:
                share, how = brain.visible_share(matrix, row.noise), {"method": "pair", "reason": ""}
                scores = [(share * pure, pure) for pure in (agreement(matrix, target) for target in targets)]
            lines.append(
                [place | how | {"correlation": seen, "predicted_correlation": pure} for seen, pure in scores]
            )
        return lines


def rounded(value: float) -> float:
    """To three digits, which reads well and is the same on every processor."""
    return float(f"{value:.3g}")
