"""Which pictures the report on a sweep has, and how to read each. One that the run lacks is not drawn."""

from collections.abc import Iterator

from kuranet.report.branches import describe_branch_errors
from kuranet.report.opening import leading_rows
from kuranet.report.outline import Picture
from kuranet.report.phrases import present, theory_name, when
from kuranet.store.quantities import MOST_NODES, MOST_SETS
from kuranet.store.results import Results
from kuranet.store.tables import DOWNWARD, order_measures

MEANINGS = {
    "r": "r is 1 if each node's inputs are steady and agree.",
    "global_r": "R is 1 if all nodes are in phase.",
    "rms_r": "Its root mean square is what the pair theory predicts.",
    "entrainment": "The entrainment is 1 if all nodes follow the drive in one phase.",
    "metastability": "The metastability is the standard deviation of R in time.",
}


def main_picture(results: Results, measure: str) -> Picture:
    """The ``measure`` that the opening speaks of, and the next most telling."""
    if not results.is_map:
        return _curves(results, _measures(results, measure)[:2])
    rows = leading_rows(results)
    others = (measure + DOWNWARD, "metastability", "second_group", "omega", "r")
    shown = [measure, *[name for name in others if name != measure and present(rows, f"{name}_mean")][:1]]
    marks = "The ring marks the point of the details"
    marks += when((rows["converged"] < rows["realizations"]).any(), ", and dots what did not converge")
    panels = [(rows["method"].iloc[0], name) for name in shown]
    return Picture("map_tile", results, "The map", f"{_meanings(shown)} {marks}.", panels)


def order_pictures(results: Results, measure: str) -> list[Picture]:
    """The whole map, and the curves that the opening does not show."""
    if not results.is_map:
        return [_curves(results, rest)] if (rest := _measures(results, measure)[2:]) else []
    caption = "The collective frequency is that of the synchronized group, and is grey where there is none."
    whole = Picture(
        "marked_map", results, "The whole map", caption + when(not results.simulated, _errors(results))
    )
    return [whole, _curves(results.focused, _measures(results.focused, measure))]


def _measures(results: Results, first: str) -> list[str]:
    order = (first, "global_r", "r", "entrainment", "rms_r")
    return sorted(order_measures(results.summary), key=order.index)


def _meanings(measures: list[str]) -> str:
    names = dict.fromkeys(name for one in measures for name in ("global_r",) * (one == "rms_r") + (one,))
    return " ".join(MEANINGS[name] for name in names if name in MEANINGS)


def _errors(results: Results) -> str:
    return "".join(f" {text}" for text in describe_branch_errors(results))


def _curves(results: Results, measures: list[str]) -> Picture:
    best, count = results.best_theory, results.summary["realizations"].max()
    caption = (
        _meanings(measures)
        + (f" Lines are {theory_name(best)}." if best and measures != ["rms_r"] else "")
        + when(count > 1 and results.simulated, f" Bars are the standard deviation of {count} realizations.")
        + _whence(results, one=False)
    )
    return Picture(
        "order_tile", results, "Order against the coupling", caption, [(name,) for name in measures]
    )


def theory_pictures(results: Results) -> Iterator[Picture]:
    """If there is more than one curve of r."""
    focused = results.focused
    compared, count = not focused.ranking.empty, focused.summary["realizations"].max()
    if focused.summary["method"].nunique() > 1:
        yield Picture(
            "plot_theories",
            focused,
            "All theories",
            "The leading theory is drawn thickest. Expansions about the onset are drawn only near it."
            + when(compared, " On the right, a curve above 0 means that the theory overestimates r.")
            + when(
                compared and count > 1, " The band is the leading one's standard deviation over realizations."
            )
            + _whence(focused, one=False),
        )


def close_pictures(results: Results) -> Iterator[Picture]:
    """Of time, pairs, nodes and sets."""
    marked = (
        f" The marked point has k = {results.units.amount('coupling', results.focus['coupling'], 4)}."
        if results.is_map
        else ""
    )
    results = results.focused
    simulated, by_pair = results.simulated, (results.summary["method"] == "pair").any()
    nodes, whence = results.networks["nodes"].iloc[0], _whence(results)
    yield Picture(
        "plot_time_series",
        results,
        "The global order in time",
        "Low and restless means no synchrony, high and flat a steady synchronized state, and wide swings that"
        f" synchrony comes and goes.{whence}{marked}",
    )
    recorded = "phase_locking" in results
    sampled = recorded and results.phase_locking["node"].nunique() < nodes
    yield Picture(
        "plot_phase_locking",
        results,
        "Phase locking of each pair of nodes",
        "1 means that two nodes keep a fixed difference of phase"
        f"{when(recorded, ' throughout the recording')}, and 0 that they drift freely."
        + when(
            recorded and "nodes" in results,
            " Nodes are ordered by locked group, the largest first, and then by frequency.",
        )
        + when(not recorded, " Nodes are ordered by their predicted mean frequency.")
        + when(
            recorded and "pairs" in results,
            " The theory is for an endless time, so a recording is brighter where nodes drift slowly.",
        )
        + " A bright square on the diagonal is a set of nodes that turn together."
        + when(sampled, " Shown is an even sample of the nodes.")
        + whence,
    )
    source = "as simulated" if simulated else f"by {theory_name(str(results.best_theory))}"
    yield Picture(
        "plot_frequencies",
        results,
        f"Each node's mean frequency, {source}",
        "Each line is a node, coloured by natural frequency from the slowest (blue) to the fastest (orange)."
        " Lines merge where nodes lock, and separate bundles are groups with rates of their own."
        + when(
            nodes > MOST_NODES, f" Of {nodes:,} nodes, {MOST_NODES} evenly spread in that order are shown."
        )
        + when(present(results.summary, "r_downward_mean"), " On the way up.")
        + whence,
    )
    yield Picture(
        "plot_sets",
        results,
        "Order within sets of nodes",
        "A set far above the whole network is in phase within itself, but not with the rest."
        f" At most {MOST_SETS} sets are shown."
        + when(by_pair, " Dashed lines are the pair theory's root mean square over time")
        + when(by_pair, ", which lies above the simulated mean where R swings." if simulated else ".")
        + _whence(results, one=False),
    )


def importance(results: Results) -> Picture:
    """Of the first realization."""
    return Picture(
        "plot_importance",
        results,
        "The most important nodes and edges",
        "A bar is the predicted rise of k_c if that node, or that one direction of an edge, is removed: the"
        " longer, the more the onset rests on it. It is of first order, so large values are rough.",
    )


def _whence(results: Results, one: bool = True) -> str:
    """Which part of the run a picture is from."""
    place = results.units.place({name: results.summary[name].iloc[0] for name in results.swept})
    several = one and results.summary["realizations"].max() > 1
    return when(place, f" At {place}.") + when(several, " From the first realization.")
