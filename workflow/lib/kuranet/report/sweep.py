"""The outline of the answer on a sweep over couplings, or on a map."""

from collections.abc import Iterator
from functools import partial

from kuranet.report import captions
from kuranet.report.branches import describe_hysteresis, lagging
from kuranet.report.dynamics import describe_sweep, describe_weak_points
from kuranet.report.methods import describe_methods
from kuranet.report.numbers import number_tables
from kuranet.report.opening import describe_map, leading_measure, measured_rows, opening_sentences
from kuranet.report.outcomes import outcome_doubts
from kuranet.report.outline import Outline, Section
from kuranet.report.phrases import when
from kuranet.report.reading import network_name, reading_section
from kuranet.report.trust import describe_remarks, describe_trust, serious_doubts, trust_sentence
from kuranet.store.results import Results

TERMS = (
    "The coupling k multiplies every weight. The local order r says how steady the nodes' inputs are, and the"
    " global order R how alike all phases are; both run from 0 to 1. Nodes are locked if they keep one mean"
    " frequency. A realization is one draw of all that is random."
)


def sweep_outline(results: Results) -> Outline:
    """``results`` must be of one example."""
    measure, rule = leading_measure(results), (results.settings.get("dynamics") or {}).get("name")
    rows = measured_rows(results, measure)
    return Outline(
        f"Synchronization on {network_name(results)}{when(rule, f', by the rule {rule}')}",
        [*opening_sentences(results, rows, measure), trust_sentence(results, measure)],
        [*serious_doubts(results), *outcome_doubts(results, rows, measure), *lagging(results)],
        captions.main_picture(results, measure),
        partial(_sections, results, measure),
    )


def _sections(results: Results, measure: str) -> Iterator[Section]:
    focused = results.focused
    yield Section(
        "Where it synchronizes",
        [*describe_hysteresis(results), *describe_map(results), *describe_sweep(focused)],
        captions.order_pictures(results, measure),
    )
    yield Section("Node by node, and in time", pictures=[*captions.close_pictures(results)])
    yield Section("How far to trust it", describe_trust(results), [*captions.theory_pictures(results)])
    yield Section(
        "The nodes and edges that matter most", describe_weak_points(focused), [captions.importance(focused)]
    )
    yield reading_section(results, results.networks)
    yield Section("The numbers", tables=number_tables(results), folded=True)
    yield Section("Notes on the network and the theories", describe_remarks(results), folded=True)
    yield Section("Terms and methods", [TERMS, " ".join(describe_methods(results))], folded=True)
