"""A sweep's numbers, as tables of text."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kuranet.report.pairs import leading_method, order_measure
from kuranet.report.phrases import NAMED, present, when
from kuranet.store.quantities import listed
from kuranet.store.results import Results
from kuranet.store.tables import branches, set_measures, within_validity

Titled = tuple[str, pd.DataFrame]
MAP_COLUMNS = 8
HEADINGS = {
    "r": "r",
    "r_downward": "r down",
    "global_r": "R",
    "global_r_downward": "R down",
    "entrainment": "entrainment",
    "metastability": "metastability",
    "locked_share": "locked",
    "groups": "groups",
    "connectivity_correlation": "correlation",
}


def number_tables(results: Results) -> dict[str, pd.DataFrame]:
    """By their titles."""
    if results.is_map:
        return dict(_map(results))
    return dict([*([_curve(results)] if results.best_method != "pair" else []), *_by_pair(results)])


def _cells(rows: pd.DataFrame, measure: str, flagged: bool = True) -> list[str]:
    form = "{:.1f}" if measure == "groups" else "{:.3f}"
    marks = np.where(rows["converged"] < rows["realizations"], "*", " ") if flagged else [""] * len(rows)
    values = rows[f"{measure}_mean"]
    return [
        "" if pd.isna(value) else form.format(value) + mark for value, mark in zip(values, marks, strict=True)
    ]


def _axis(rows: pd.DataFrame) -> pd.DataFrame:
    axis = rows[["coupling", "k_over_kc"]].dropna(axis=1).map("{:.4g}".format)
    return axis.rename(columns={"coupling": "k", "k_over_kc": "k/k_c"}).reset_index(drop=True)


def _shown(title: str, table: pd.DataFrame) -> Titled:
    table = table.fillna("")
    starred = any(cell.endswith("*") for cell in table.to_numpy().flat)
    return f"{title}{when(starred, '; * not converged in some realization')}", table


def _curve(results: Results) -> Titled:
    """The simulation's measures beside the best theory; without a simulation, every theory."""
    summary, best = results.summary, results.best_theory
    simulated = summary[summary["method"] == "simulation"]
    table = _axis(summary[summary["method"] == summary["method"].iloc[0]])
    for measure, heading in (HEADINGS | _set_headings(results)).items():
        if present(simulated, f"{measure}_mean"):
            table[heading] = _cells(simulated, measure, flagged=measure == "r")
    valid = within_validity(summary)
    if best and (ways := branches(results.order_parameter)):
        # The errors that the text gives are in R. Beside a simulation, there is room for no more.
        for measure in ("r", "global_r")[bool(len(simulated)) :]:
            for column in (measure + suffix for suffix in ways.values()):
                table[f"{HEADINGS[column]} by {best}"] = _cells(valid[valid["method"] == best], column)
        subject = "Predicted" if simulated.empty else "Simulated"
        return _shown(f"{subject} local order r and global order R, as means over the realizations", table)
    for theory in dict.fromkeys([best, *(summary["method"] if simulated.empty else ())]):
        if theory and theory != "pair":
            table[f"r by {theory}" if len(simulated) else theory] = pd.Series(
                _cells(valid[valid["method"] == theory], "r")
            )
    title = "Predicted local order r" if simulated.empty else "Simulated local order r and global order R"
    return _shown(f"{title}, as means over the realizations", table)


def _set_headings(results: Results) -> dict[str, str]:
    return {name: results.units.name(name) for name in sorted(set_measures(results.summary))[:NAMED]}


def _by_pair(results: Results) -> Iterator[Titled]:
    """A table of its own, since its R is a root mean square and the other's is a mean."""
    summary = results.summary
    if (rows := summary[summary["method"] == "pair"]).empty:
        return
    table = _axis(rows).assign(R=_cells(rows, "rms_r"))
    if results.simulated:
        table["simulated R"] = _cells(summary[summary["method"] == "simulation"], "rms_r", flagged=False)
    headings = {"second_group": "second group", "connectivity_correlation": "correlation"}
    for measure, heading in (headings | _set_headings(results)).items():
        if present(rows, f"{measure}_mean"):
            table[heading] = _cells(rows, measure, flagged=False)
    yield _shown("By the pair theory, with R as a root mean square over time", table)


def _map(results: Results) -> Iterator[Titled]:
    summary, units = results.summary, results.units
    simulated, rows = results.simulated, summary[summary["method"] == leading_method(results)]
    measure = order_measure(rows)
    places = list(rows.groupby(results.swept))
    shown = {
        ", ".join(map(units.amount, results.swept, values)): curve
        for values, curve in places[:: -(-len(places) // MAP_COLUMNS)]
    }
    # Where the sweep moves k_c, only one of k and k/k_c is the same along a row.
    axes = [_axis(curve) for curve in shown.values()]
    table = axes[0][[name for name in axes[0] if all(axes[0][name].equals(axis.get(name)) for axis in axes)]]
    table = table.assign(**{place: _cells(curve, measure) for place, curve in shown.items()})
    varied = listed([units.name(column) for column in results.swept])
    yield _shown(
        f"{'Simulated' if simulated else 'Predicted'} {units.name(measure)}, by coupling and {varied}", table
    )
    if "k" in table:
        return
    couplings = table[["k/k_c"]].assign(**{place: axis["k"] for place, axis in zip(shown, axes, strict=True)})
    yield _shown("The coupling k at each of these points", couplings)
