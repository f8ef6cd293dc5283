"""The measurements that claims are made of."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kuranet.tables import CLEAR_OF_ONSET, compare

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


@dataclass(frozen=True)
class Evidence:
    """The tables of a run."""

    curves: pd.DataFrame
    networks: pd.DataFrame
    spectrum: pd.DataFrame | None = None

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
        return None

    def rows(self, example: str) -> pd.DataFrame:
        """The example's rows of the networks table."""
        rows = self.networks[self.networks["example"] == example]
        if rows.empty:
            raise Missing(f"{example} was not run")
        return rows

    def values(self, example: str, method: str, column: str, low: float, high: float) -> pd.DataFrame:
        """A column with k/k_c from ``low`` to ``high`` down the rows, and realizations across."""
        curves = self.curves
        chosen = (
            (curves["example"] == example)
            & (curves["method"] == method)
            & curves["k_over_kc"].between(low, high)
        )
        if not chosen.any():
            raise Missing(f"no {method} of {example} at k/k_c from {low:g} to {high:g}")
        return curves[chosen].pivot(index="k_over_kc", columns="realization", values=column)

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
            self.r2(example, method)
        found = compare(self.curves[self.curves["example"] == example])
        return found[found["method"] == theory].set_index("realization")[column]

    def eigenvalues(self, example: str) -> pd.DataFrame:
        """The spectrum, with the leading eigenvalue first."""
        if self.spectrum is None or example not in set(self.spectrum["example"]):
            raise Missing(f"the spectrum of {example} was not computed")
        rows = self.spectrum[self.spectrum["example"] == example].sort_values("real", ascending=False)
        return rows.assign(modulus=np.hypot(rows["real"], rows["imag"]))
