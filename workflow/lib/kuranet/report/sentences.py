"""The answer in plain sentences, which the report opens with and ``analyze`` prints."""

from collections.abc import Iterator
from pathlib import Path

from kuranet.errors import printable
from kuranet.report.branches import describe_branch_errors, describe_hysteresis, describe_top
from kuranet.report.dynamics import describe_sweep
from kuranet.report.fits import describe_fits, failures
from kuranet.report.pairs import describe_pair_errors, leading_method, order_measure, several_groups
from kuranet.report.phrases import POOR, counted, error, percent, present, theory_name, when
from kuranet.report.stability import KICKS, describe_stability, has_stability, sizes
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results
from kuranet.store.tables import CLEAR_OF_ONSET, EXPANSIONS, compared_points, settled
from kuranet.theory.registry import THEORIES

WHERE, TRUST, READ = "Where it synchronizes", "How far to trust it", "What was read"
GRADES = ("low", "medium", "high")


def answer(results: Results) -> list[str]:
    """Say what a run found: where synchronization begins and ends, how far to trust it, and what was read.

    Parameters
    ----------
    results : Results
        From ``open_results``. With several examples, each one's paragraphs follow a line that names it.

    Returns
    -------
    list of str
        Short paragraphs of plain text, with no control characters.

    Examples
    --------
    >>> print(*answer(open_results("study")), sep="\\n")  # doctest: +SKIP
    """
    if results.has_fits:
        fitted = [*filter(None, describe_fits(results)), *map(printable, failures(results))]
        return fitted + [line for name in results.examples for line in answer(results.select(name))]
    if len(results.examples) > 1:
        return [
            line for name in results.examples for line in (f"Example {name}:", *answer(results.select(name)))
        ]
    return [text for paragraphs in sections(results).values() for text in paragraphs]


def sections(results: Results) -> dict[str, list[str]]:
    """One example's paragraphs under their headings."""
    found, warned = {}, [sentence(f"Warning: {text}") for text in results.warnings]
    if results.has_curves:
        found[WHERE] = [*describe_hysteresis(results), *_map(results), *describe_sweep(results.first)]
        matches = [" ".join(_theories(results)), " ".join(describe_pair_errors(results))]
        found[TRUST] = [
            *warned,
            " ".join(_trust(results)),
            *(matches if several_groups(results).empty else reversed(matches)),
            " ".join([*describe_branch_errors(results), *describe_top(results)]),
            " ".join([*_unsettled(results), *_halved_step(results)]),
        ]
    if has_stability(results):
        found[KICKS] = [*describe_stability(results), *warned * (not found)]
    found[READ] = [" ".join([*_reading(results), *_notes(results)])]
    return {title: [printable(text) for text in texts if text] for title, texts in found.items()}


def _map(results: Results) -> Iterator[str]:
    if not (swept := results.swept):
        return
    summary, units = results.summary, results.units
    start = units.place({column: summary[column].iloc[0] for column in swept})
    if len(summary[swept].drop_duplicates()) == 1:
        yield f"All of this is at {start}."
        return
    # Uncoupled nodes keep the phases that they start with, which says nothing of the network.
    coupled, method = summary[summary["coupling"] > 0], leading_method(results)
    rows, extremes = coupled[coupled["method"] == method], []
    for measure in (order_measure(rows), "metastability", "connectivity_correlation", "entrainment"):
        own = rows if present(rows, f"{measure}_mean") else coupled[coupled["method"] == "pair"]
        if values := present(own, f"{measure}_mean"):
            top = own.loc[own[f"{measure}_mean"].idxmax()]
            place = units.place({column: top[column] for column in (*swept, "coupling")})
            low, high = f"{min(values):.2f}", f"{max(values):.2f}"
            span = (
                f"is {low} throughout"
                if low == high
                else f"runs from {low} to {high}, and is largest at {place}"
            )
            lead = "The" if own is rows else "By the pair theory, the"
            extremes.append(f"{lead} {units.name(measure)} {span}.")
    if split := len(several_groups(results)):
        extremes.append(f"At {split:,} of them the pair theory finds several groups, so r says little.")
    by = "simulated" if results.simulated else f"predicted by {theory_name(str(method))}"
    yield " ".join([f"The map has {counted(len(rows), 'point')} with k above 0, {by}.", *extremes])
    yield f"What follows on the coupling is at {start}, the first of the values swept."


def _trust(results: Results) -> Iterator[str]:
    networks = results.networks
    judged = "For r, judged" if present(networks, "pair_trust") else "Judged"
    unused = when(not (results.summary["method"] == "pair").any(), ", which was not run,")
    for column in ("trust", "pair_trust"):
        if not (grades := present(networks, column)):
            continue
        worst = networks[networks[column] == min(grades, key=GRADES.index)].iloc[0]
        if column == "trust":
            subject = theory_name(name) if (name := worst.get("best_theory")) in THEORIES else "the theory"
            lead = f"{judged} from the network alone, trust in {subject}"
        else:
            lead = f"For R and phase locking, trust in the pair theory{unused}"
        varies = when(len(set(grades)) > 1, " at worst")
        yield sentence(f"{lead} is {worst[column]}{varies}: {_continued(worst[f'{column}_reason'])}")


def _continued(text: str) -> str:
    """A sentence that goes on after a colon."""
    return text[0].lower() + text[1:] if text[1:2].islower() or text[:2] == "A " else text


def _theories(results: Results) -> Iterator[str]:
    ranking, summary = results.ranking, results.summary
    if not results.simulated:
        yield "Nothing was simulated, so the theories are unchecked."
    elif results.best_theory is None:
        yield "No theory was solved."
    if ranking.empty:
        return
    judged = "over the sweep"
    if (summary["k_over_kc"] >= CLEAR_OF_ONSET).any():
        name = "k/k_c" if results.networks["critical_coupling"].notna().all() else "the tables' k_over_kc"
        judged = f"where {name} is {CLEAR_OF_ONSET:g} or more"
    curves = results.order_parameter
    points = compared_points(curves[curves["method"] == "simulation"]).sum()
    best, *others = ranking.to_dict("records")

    def remarks(row: dict) -> str:
        found = []
        if row["points"] < points:
            limit = EXPANSIONS.get(row["method"])
            found.append(f"only up to {limit:g} k_c" if limit else "only where it applies")
        if row["converged_share"] < 1:
            found.append(f"{percent(1 - row['converged_share'])} of its solves did not converge")
        return f" ({'; '.join(found)})" if found else ""

    if missing := best["points"] - best["answers"]:
        rest = (
            f", and at the others its r is off the simulation's by {error(best['answers_error'])} on average"
        )
        yield sentence(
            f"{judged}, {theory_name(best['method'])} has no answer at {missing:,} of"
            f" {counted(best['points'], 'point')}{_slipping(results)}{when(best['answers'], rest)}"
        )
        return
    one_group = several_groups(results).empty
    lead = f"{'The' if one_group else 'For r, the'} {'best theory' if others else 'only theory compared'}"
    yield (
        f"{lead} is {theory_name(best['method'])}:"
        f" {judged}, its r is off the simulation's by {error(best['error'])} on average and by"
        f" {error(best['largest_error'])} at most{remarks(best)}."
    )
    if best["error"] > POOR:
        advice = when(one_group and not results.warnings, ", so rely on the simulation")
        yield f"That is a poor match{advice}."
    if others:
        errors = [f"{error(row['error'])} for {row['method']}{remarks(row)}" for row in others]
        yield f"The others' mean error is {listed(errors)}."


def _slipping(results: Results) -> str:
    return when(
        "entrainment" in results.order_parameter, " (it has none where the group slips past the drive)"
    )


def _unsettled(results: Results) -> Iterator[str]:
    curves = results.order_parameter
    # The pair theory has sentences of its own.
    rows = curves[(curves["method"] == results.best_method) & (curves["method"] != "pair")]
    if count := int(rows["r"].isna().sum()) * (not results.simulated):
        points = counted(len(rows), "point")
        yield f"The theory has no answer at {count:,} of its {points}{_slipping(results)}."
    elif count := int((~settled(rows)).sum()):
        theory = "The theory" if several_groups(results).empty else "The theory of r"
        what = "The simulation did not settle" if results.simulated else f"{theory} did not converge"
        yield f"{what} at {count:,} of its {counted(len(rows), 'point')}, which the means include."


def _halved_step(results: Results) -> Iterator[str]:
    curves = results.order_parameter
    if checks := present(curves, "step_ok"):
        change = error((curves["r"] - curves["r_half_step"]).abs().max())
        verdict = (
            f"r or R moved by more than sampling error explains at {checks.count(False):,} of"
            f" {counted(len(checks), 'point')}, where the step may be too long"
            if not all(checks)
            else "r and R stayed within their sampling error or the target error everywhere"
        )
        yield f"With half the time step, {verdict}. The largest change in r was {change}."


def _reading(results: Results) -> Iterator[str]:
    networks = results.networks if results.has_curves else sizes(results)
    entry = results.settings.get("network", {})
    reading = results.provenance.get("reading", {}).get(results.example) or {}
    size = listed(
        [
            counted(round(networks[column].mean()), noun)
            + when(networks[column].nunique() > 1, " on average")
            for column, noun in (("nodes", "node"), ("edges", "directed edge"))
        ]
    )
    if "file" not in entry:
        family = f"was generated from the family {entry['family']}, with" if "family" in entry else "has"
        yield f"The network {family} {size}."
    else:
        form = f" ({reading['format']})" if reading else ""
        yield f"{Path(entry['file']).name}{form} was read: {size}."
        if reading:
            weights = (
                f"Source of the weights: {reading['weight']}"
                if reading["weight"]
                else "Every edge was read as weight 1"
            )
            yield f"Direction: {reading['orientation']}. {weights}."
            changes = [
                f"{counted(count, noun)} {'was' if count == 1 else 'were'} {fate}"
                for noun, fate, count in (
                    ("self-loop", "dropped", reading["self_loops"]),
                    ("self-loop", "kept", reading.get("kept_loops")),
                    ("repeated edge", "merged", reading["merged_edges"]),
                )
                if count
            ]
            if changes:
                yield sentence(listed(changes))
    if any(negative := present(networks, "negative_share")):
        yield f"{percent(sum(negative) / len(negative))} of the edges repel."
    if measured := results.settings.get("frequencies", {}).get("file"):
        yield f"The natural frequencies come from {Path(measured).name}."


def _notes(results: Results) -> Iterator[str]:
    """On the files, and on the command's flags."""
    record, name = results.provenance, results.example
    reading, report = record.get("reading", {}).get(name) or {}, record.get("config", {}).get("report") or {}
    notes = [*reading.get("notes", ()), *record.get("notes", {}).get(name, ()), *report.get("notes", ())]
    return map(sentence, dict.fromkeys(notes))
