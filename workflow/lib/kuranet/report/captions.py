"""Which pictures the report has, and how to read each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from kuranet.figures import pictures, plot_cohort, plot_fit, plot_stability
from kuranet.report.branches import describe_branch_errors
from kuranet.report.phrases import present, theory_name, when
from kuranet.store.quantities import sentence
from kuranet.store.results import Results


@dataclass(frozen=True)
class Picture:
    """A ``folded`` one is a click away."""

    draw: Callable[[Results], Figure]
    title: str
    caption: str
    folded: bool = False


STABILITY = Picture(
    plot_stability,
    "Basin stability",
    "(a) Dark nodes survive the fewest kicks, and any white ones were not kicked. Distances follow the number"
    " of edges between nodes, and are not geographic. (b) Lines are one standard error, and hatching is the"
    " share of undecided trials. (c) Each mark is one trial.",
)


COHORT = Picture(
    plot_cohort,
    "Fits against their baselines",
    "Panel (b) is on a second scan, or else on the second half of the scan after a fit to the first. Bars in "
    "(a) are the scatter between runs.",
)


def fit_picture(subject: str) -> Picture:
    """Of one subject."""
    return Picture(
        partial(plot_fit, subject=subject),
        "Measured and simulated FC, and the map of the search",
        "(b) and (c) show one run at the best point. Below, colour is the fit that one run gives or should "
        "give. The star is the best point, and dots fit equally well.",
    )


def captioned_pictures(results: Results) -> Iterator[Picture]:
    """All that may apply. Drawing one says whether the run has what it needs."""
    first, best, summary = results.first, results.best_theory, results.summary
    simulated, count = results.simulated, summary["realizations"].max()
    by_pair = (summary["method"] == "pair").any()
    errors = "".join(f" {text}" for text in describe_branch_errors(results))
    if results.swept and len(summary[results.swept].drop_duplicates()) > 1:
        yield Picture(
            pictures.plot_map,
            "The map",
            "R near 1 means that all nodes are in phase. High metastability means that R keeps swinging. The"
            " collective frequency is that of the synchronized group, and is grey where there is none."
            + when(not simulated, errors),
        )
    bars = when(simulated, ", and bars their standard deviation")
    yield Picture(
        pictures.plot_order,
        "Order against the coupling",
        "Synchronization sets in where the curves climb."
        + (f" Lines are {theory_name(best)}." if best else "")
        + when(by_pair and best != "pair", " For the root mean square of R, they are the pair theory.")
        + when(count > 1, f" Values are means of {count} realizations{bars}.")
        + errors,
    )
    compared = not first.ranking.empty
    if summary["method"].nunique() > 1:
        yield Picture(
            pictures.plot_theories,
            "All theories",
            "The leading theory is drawn thickest. Expansions about the onset are drawn only near it."
            + when(compared, " On the right, a curve above 0 means that the theory overestimates r.")
            + when(
                compared and count > 1, " The band is the leading one's standard deviation over realizations."
            )
            + _whence(results, one=False),
            folded=True,
        )
    yield Picture(
        pictures.plot_sets,
        "Order within sets of nodes",
        "A set far above the whole network is in phase within itself, but not with the rest."
        f" At most {pictures.MOST_SETS} sets are shown."
        + when(by_pair, " Dashed lines are the pair theory's root mean square over time")
        + when(by_pair, ", which lies above the simulated mean where R swings." if simulated else ".")
        + _whence(results, one=False),
    )
    nodes, whence = first.networks["nodes"].iloc[0], _whence(results)
    source = "as simulated" if simulated else f"by {theory_name(str(first.best_theory))}"
    yield Picture(
        pictures.plot_frequencies,
        f"Each node's mean frequency, {source}",
        "Each line is a node, coloured by natural frequency from the slowest (blue) to the fastest (orange)."
        " Lines merge where nodes lock, and separate bundles are groups with rates of their own."
        + when(
            nodes > pictures.MOST_NODES,
            f" Of {nodes:,} nodes, {pictures.MOST_NODES} evenly spread in that order are shown.",
        )
        + when(present(summary, "r_downward_mean"), " On the way up.")
        + whence,
    )
    yield Picture(
        pictures.plot_time_series,
        "The global order in time",
        "Low and restless means no synchrony, high and flat a steady synchronized state, and wide swings that"
        f" synchrony comes and goes.{whence}",
    )
    recorded = "phase_locking" in first
    sampled = recorded and first.phase_locking["node"].nunique() < nodes
    yield Picture(
        pictures.plot_phase_locking,
        "Phase locking of each pair of nodes",
        "1 means that two nodes keep a fixed difference of phase"
        f"{when(recorded, ' throughout the recording')}, and 0 that they drift freely."
        + when(
            recorded and "nodes" in first,
            " Nodes are ordered by locked group, the largest first, and then by frequency.",
        )
        + when(not recorded, " Nodes are ordered by their predicted mean frequency.")
        + when(
            recorded and "pairs" in first,
            " The theory is for an endless time, so a recording is brighter where nodes drift slowly.",
        )
        + " A bright square on the diagonal is a set of nodes that turn together."
        + when(sampled, " Shown is an even sample of the nodes.")
        + whence,
    )
    yield Picture(
        pictures.plot_importance,
        "The most important nodes and edges",
        "A bar is the predicted rise of k_c if that node, or that one direction of an edge, is removed: the"
        " longer, the more the onset rests on it. The prediction is of first order, so large values are"
        " rough."
        + "".join(f" {sentence(text)}" for text in present(first.networks, "importance_caveat")[:1]),
    )


def _whence(results: Results, one: bool = True) -> str:
    """Which part of the run a picture is from."""
    place = results.units.place({name: results.first.selection[name] for name in results.swept})
    several = one and results.summary["realizations"].max() > 1
    return when(place, f" At {place}.") + when(several, " From the first realization.")
