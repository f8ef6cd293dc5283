"""The measurements that claims are made of."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from kuranet.store.tables import CLEAR_OF_ONSET, compare

PAPER_NODES, PAPER_REALIZATIONS, PAPER_K0 = 1500, 10, 8 / (3 * np.pi)
# The mean number of inputs and the share of negative edges, as the paper describes each example.
PAPER_NETWORKS = {
    "random_directed": (200, 0),
    "regular_undirected": (200, 0),
    "strongly_asymmetric": (220, 0),
    "signed": (400, 1 / 3),
    "frustrated": (400, 0.46),
    "signed_directed": (400, 1 / 3),
}


class Missing(Exception):
    """The run did not compute what a claim needs."""


@dataclass
class Evidence:
    """The tables of a run. ``unconverged`` collects the example, method and realization of each curve
    whose unconverged points were read.
    """

    curves: pd.DataFrame
    networks: pd.DataFrame
    spectrum: pd.DataFrame | None = None
    unconverged: set[tuple[str, str, int]] = field(default_factory=set, init=False)
    _left_out: tuple[str, int] | None = field(default=None, init=False)
    _found: dict[tuple[str, ...], pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    def without(self, example: str, realization: int) -> "Evidence":
        """The same run, less one realization."""
        fewer = copy(self)
        fewer._left_out = example, realization
        return fewer

    def moved(self, example: str, method: str, realization: int, upward: bool) -> "Evidence":
        """The same run, with one curve's unconverged points as high, or as low, as they could well be.

        That is the extreme of the method's realizations at that coupling. It is 1 or 0 if most of those
        did not converge either.
        """
        curves = self.curves.reset_index(drop=True)
        own = curves[(curves["example"] == example) & (curves["method"] == method)]
        points, doubtful = own.groupby("k_over_kc"), (own["realization"] == realization) & ~own["converged"]
        known = points["converged"].transform("mean") > 0.5
        for column in ("r", "phase_alignment"):
            extreme = points[column].transform("max" if upward else "min").where(known, float(upward))
            curves.loc[own.index[doubtful], column] = extreme[doubtful]
        other = copy(self)
        other.curves, other.unconverged = curves, set()
        other._found = {key: table for key, table in self._found.items() if key[0] != example}
        return other

    def _by_realization(self, key: tuple[str, ...], find: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        """An example's table with realizations across, made once however many are left out in turn."""
        if key not in self._found:
            self._found[key] = find()
        table = self._found[key]
        if self._left_out and self._left_out[0] == key[0]:
            return table.loc[:, table.columns != self._left_out[1]]
        return table

    def unlike_paper(self, example: str, any_size: bool) -> str | None:
        """Why this run's example cannot stand for the paper's, if it cannot."""
        rows = self.rows(example)
        inputs, negative = PAPER_NETWORKS[example]
        nodes = rows["nodes"].iloc[0]
        k0 = (rows["reference_coupling"] * rows["leading_eigenvalue"]).mean()
        alike = (
            np.isclose(rows["edges"].mean() / nodes**2, inputs / PAPER_NODES, rtol=0.03)
            and np.isclose(rows["negative_share"].mean(), negative, atol=0.01)
            and np.isclose(k0, PAPER_K0)
        )
        if not alike:
            return f"{example} has other parameters than in the paper"
        if not any_size and (nodes != PAPER_NODES or len(rows) < PAPER_REALIZATIONS):
            return f"needs {PAPER_REALIZATIONS} realizations of {PAPER_NODES} nodes"
        return "needs at least 2 realizations" if len(rows) < 2 else None

    def rows(self, example: str) -> pd.DataFrame:
        """The example's rows of the networks table."""
        rows = self.networks[self.networks["example"] == example]
        if rows.empty:
            raise Missing(f"{example} was not run")
        if self._left_out and self._left_out[0] == example:
            return rows[rows["realization"] != self._left_out[1]]
        return rows

    def values(self, example: str, method: str, column: str, low: float, high: float) -> pd.DataFrame:
        """A column with k/k_c from ``low`` to ``high`` down the rows, and realizations across."""

        def table(name: str) -> pd.DataFrame:
            return self._by_realization(
                (example, method, name),
                lambda: self._curves(example, method).pivot(
                    index="k_over_kc", columns="realization", values=name
                ),
            ).loc[low:high]

        if (found := table(column)).empty:
            raise Missing(f"no {method} of {example} at k/k_c from {low:g} to {high:g}")
        if not self._left_out and "converged" in self.curves:
            settled = table("converged").all()
            self.unconverged.update((example, method, each) for each in settled.index[~settled])
        return found

    def _curves(self, example: str, *methods: str) -> pd.DataFrame:
        rows = self.curves[(self.curves["example"] == example) & self.curves["method"].isin(methods)]
        if rows.empty or rows["k_over_kc"].isna().any():
            raise Missing(f"no {methods[-1]} of {example} in units of k_c")
        return rows

    def r2(
        self, example: str, method: str, low: float = CLEAR_OF_ONSET, high: float = np.inf
    ) -> pd.DataFrame:
        """r², laid out as in ``values``."""
        return self.values(example, method, "r", low, high) ** 2

    def mean(self, example: str, method: str, low: float = CLEAR_OF_ONSET, high: float = np.inf) -> pd.Series:
        """The mean r² over realizations."""
        return self.r2(example, method, low, high).mean(axis=1)

    def spread(
        self, example: str, method: str, low: float = CLEAR_OF_ONSET, high: float = np.inf
    ) -> pd.Series:
        """The standard deviation of r² over realizations."""
        return self.r2(example, method, low, high).std(axis=1)

    def excess(
        self, example: str, theory: str, low: float = CLEAR_OF_ONSET, high: float = np.inf
    ) -> pd.Series:
        """A theory's mean r² less the simulation's."""
        return self.mean(example, theory, low, high) - self.mean(example, "simulation", low, high)

    def distances(self, example: str, theory: str, column: str) -> pd.Series:
        """A column of ``compare``, by realization."""
        for method in ("simulation", theory):
            self.values(example, method, "r", CLEAR_OF_ONSET, np.inf)
            if column != "distance":  # The others read the whole curve.
                self.values(example, method, "r", 0, np.inf)

        def find() -> pd.DataFrame:
            found = compare(self._curves(example, "simulation", theory))
            return found[found["method"] == theory].set_index("realization")[[column]].T

        return self._by_realization((example, theory, column), find).iloc[0]

    def eigenvalues(self, example: str) -> pd.DataFrame:
        """The spectrum, with the leading eigenvalue first."""
        if self.spectrum is None or example not in set(self.spectrum["example"]):
            raise Missing(f"the spectrum of {example} was not computed")
        rows = self.spectrum[self.spectrum["example"] == example].sort_values("real", ascending=False)
        return rows.assign(modulus=np.hypot(rows["real"], rows["imag"]))
