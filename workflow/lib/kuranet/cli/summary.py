"""What a command prints at its end: the numbers, then the answer in words."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from kuranet.errors import printable
from kuranet.model import Model
from kuranet.report import answer
from kuranet.report.dynamics import describe_strain
from kuranet.report.pairs import leading_method, order_measure
from kuranet.report.phrases import present, when
from kuranet.report.stability import has_stability, weakest_table
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results, open_results
from kuranet.store.tables import branches, set_measures, within_validity

WIDTH = 110
FIRST_FEW = 3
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


def summarize(folder: Path, example: str, model: Model, current: set[str]) -> str:
    """The text for one example's results. ``current`` holds what in ``folder`` matches the settings."""
    if not current:
        return (
            "\nThere is no answer yet, as Snakemake did not build the tables of these settings. "
            "Run the command without the options for Snakemake that limit or change it."
        )
    results = open_results(folder)
    if example not in results.examples:
        return f"\nTables: {folder / 'tables'}"
    results = results.select(example)
    *paragraphs, _what_was_read = answer(results)
    tables = []
    if results.has_curves:
        if len(results.first.summary) < len(results.summary):
            tables.append(_map(results))
        else:
            tables += [_curve(results)] if results.best_method != "pair" else []
            tables += _by_pair(results)
        paragraphs += [*_uncoupled(results, model), *_weak_points(results), " ".join(_left_out(results))]
    if has_stability(results):
        tables.append(_shown("The weakest nodes", weakest_table(results)))
    figure = f"figures/{example}{when(not results.has_curves, '_stability')}.png"
    files = {"Report": "report.html", "Figure": figure, "Tables": "tables"}
    places = [f"{name}: {folder / path}" for name, path in files.items() if path in current]
    wrapped = [textwrap.fill(printable(text), WIDTH, break_on_hyphens=False) for text in paragraphs if text]
    return "\n" + "\n\n".join([*tables, *wrapped, "\n".join(map(printable, places))])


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


def _shown(title: str, table: pd.DataFrame) -> str:
    table = table.fillna("")
    starred = any(cell.endswith("*") for cell in table.to_numpy().flat)
    return f"{title}{when(starred, '; * not converged in some realization')}\n{table.to_string(index=False)}"


def _curve(results: Results) -> str:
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
    return {name: results.units.name(name) for name in sorted(set_measures(results.summary))[:FIRST_FEW]}


def _by_pair(results: Results) -> Iterator[str]:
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


def _map(results: Results) -> str:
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
    text = _shown(
        f"{'Simulated' if simulated else 'Predicted'} {units.name(measure)}, by coupling and {varied}", table
    )
    if "k" in table:
        return text
    couplings = table[["k/k_c"]].assign(**{place: axis["k"] for place, axis in zip(shown, axes, strict=True)})
    return f"{text}\n\n{_shown('The coupling k at each of these points', couplings)}"


def _uncoupled(results: Results, model: Model) -> Iterator[str]:
    """Where the sweep has no k = 0: in the frame of one free node, its own outputs are steady."""
    if results.summary["coupling"].min() > 0 and results.best_method != "pair" and not model.noise:
        outputs = abs(model.network.matrix).sum(axis=0)
        yield (
            f"Even at k = 0, r is about {outputs.max() / outputs.sum():.2g} from the most influential node "
            "alone, and nodes of like frequency add to that. Put 0 among the couplings to measure it."
        )


def _weak_points(results: Results) -> Iterator[str]:
    first = results.networks.iloc[0]
    for table, ends in (("node_importance", ["node"]), ("edge_importance", ["source", "target"])):
        if table in results and len(rows := results[table].head(FIRST_FEW)):
            names = [" → ".join(row) for row in rows[ends].to_numpy()]
            moves = [
                f"{change:+.2%}" if np.isfinite(change) else "no onset left" for change in rows["change"]
            ]
            ranked = listed([f"{name} ({move})" for name, move in zip(names, moves, strict=True)])
            what = "k_c" if pd.notna(first["critical_coupling"]) else "1/λ, and with it any onset,"
            yield f"Removing one {table.partition('_')[0]} moves {what} most for {ranked}."
    for column, lead in (("importance_caveat", ""), ("no_importance", "nodes and edges are not ranked: ")):
        if isinstance(reason := first.get(column), str):
            yield sentence(lead + reason)
    yield from describe_strain(results)


def _left_out(results: Results) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    solved = set(results.summary["method"])
    for name, reason in results.provenance.get("theories_left_out", {}).get(results.example, {}).items():
        by_reason.setdefault(reason.replace(name, "it", reason.startswith(name)), []).append(name)
    for reason, names in by_reason.items():
        where = when(solved.intersection(names), " in part of the sweep")
        yield f"No {listed(names).replace(' and ', ' or ')}{where}: {reason}."
