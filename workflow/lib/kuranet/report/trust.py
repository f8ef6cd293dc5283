"""How far to trust a sweep: in one sentence, in warnings, and at length."""

import re
from collections.abc import Iterator

import pandas as pd

from kuranet.report.branches import describe_branch_errors, describe_top
from kuranet.report.pairs import describe_pair_errors, leading_method, pair_errors, several_groups
from kuranet.report.phrases import (
    POOR,
    RESOLVED,
    SYMBOLS,
    counted,
    error,
    percent,
    present,
    theory_name,
    when,
)
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results
from kuranet.store.tables import CLEAR_OF_ONSET, EXPANSIONS, branches, compared_points, settled
from kuranet.theory.registry import THEORIES

GRADES = ("low", "medium", "high")
# A few runs near the onset never settle. More than this share puts the answer in doubt.
UNSETTLED = 0.1
# These limit the synchrony itself. An inspection's other warnings are about k_c and the theories.
LIMITS = ("The network is in ", "Nodes without input ")


def trust_sentence(results: Results, measure: str) -> str:
    """What the answer rests on, and what that was checked against."""
    if not results.simulated:
        return f"This is by {theory_name(str(leading_method(results)))} alone, {_grade_of_theory(results)}."
    rows, source = (
        results.summary[results.summary["method"] == "simulation"],
        "This is one simulated realization",
    )
    if (count := rows["realizations"].max()) > 1:
        source = (
            f"This is the mean of {count} simulated realizations, between which {SYMBOLS[measure]} scatters"
            f" by up to {error(max(rows[f'{measure}_std'].max(), RESOLVED))}"
        )
    return f"{source}; {_agreement(results)}."


def _agreement(results: Results) -> str:
    errors, ranking, curves = pair_errors(results), results.ranking, results.order_parameter
    if len(errors) and (ranking.empty or not several_groups(results).empty):
        method, name, mean, largest, where = "pair", "R", errors.mean(), errors.max(), ""
        converged = curves.loc[curves["method"] == "pair", "converged"].mean()
    elif not ranking.empty and (best := ranking.iloc[0])["answers"] == best["points"]:
        method, name, converged = best["method"], "the local order r", best["converged_share"]
        mean, largest, runs = best["error"], best["largest_error"], curves.query("method == 'simulation'")
        judged = runs.loc[compared_points(runs), "coupling"]
        coupled, where = (runs["coupling"] > 0).sum(), f"from {CLEAR_OF_ONSET:g} k_c up, "
        if results.networks["critical_coupling"].isna().any():
            where = f"from k = {results.units.amount('coupling', judged.min())} up, "
            if len(judged) < (runs["coupling"] >= judged.min()).sum():
                where = f"in the {len(judged):,} of {coupled:,} runs clear of an onset, "
        where = when(len(judged) < coupled, where)
        if runs[compared_points(runs)].groupby(["realization", *results.swept]).size().max() == 1 and where:
            where = "at the strongest k alone, "
        where += when(best["points"] < len(judged), "where it applies, ")
    else:
        return "no theory was solved to check it" if ranking.empty else "no theory has an answer throughout"
    # Where signs keep the order small, so is every error.
    poor = POOR * curves.loc[curves["method"] == "simulation", "global_r" if method == "pair" else "r"].max()
    verdict = f"misses {name} by" if mean > poor or largest > 3 * poor else f"matches {name} to"
    return (
        f"{where}{theory_name(method)} {verdict} {error(mean)} on average and"
        f" {error(largest)} at worst"
        + when(converged < 1 - UNSETTLED, f", with {percent(1 - converged)} of its solves not converged")
    )


def _grade_of_theory(results: Results) -> str:
    column = {"fluctuation": "trust", "pair": "pair_trust"}.get(str(leading_method(results)), "")
    if not present(results.networks, column):
        rough = "upward" in branches(results.order_parameter)
        return "whose way up is rough, so simulate" if rough else "so simulate a few couplings to check it"
    worst = _worst(results.networks, column)
    return (
        f"in which trust is {worst[column]} here: {_continued(worst[f'{column}_reason']).removesuffix('.')}"
    )


def _worst(networks: pd.DataFrame, column: str) -> pd.Series:
    return networks[networks[column] == min(present(networks, column), key=GRADES.index)].iloc[0]


def serious_doubts(results: Results) -> list[str]:
    """Those that can change the answer."""
    found = [sentence(text) for text in results.warnings_of("order_parameter")]
    network, rows = results.focused.networks.iloc[:1], _leading_rows(results)
    # That there is no k_c casts no doubt on an answer, which then names none.
    harmless = [sentence(text).lower() for text in present(network, "no_onset")]
    found += [
        text
        for texts in present(network, "warnings")
        for text in texts
        if text.startswith(LIMITS) or not (results.simulated or text.lower() in harmless)
    ]
    if (~settled(rows)).mean() > UNSETTLED:
        found += _unsettled(results)
    if not all(present(results.order_parameter, "step_ok")):
        found += _halved_step(results)
    return found


def describe_trust(results: Results) -> Iterator[str]:
    """The paragraphs that follow the opening."""
    yield " ".join(_trust(results))
    matches = [" ".join(_theories(results)), " ".join(describe_pair_errors(results))]
    yield from matches if several_groups(results).empty else reversed(matches)
    yield " ".join([*describe_branch_errors(results), *describe_top(results)])
    said = serious_doubts(results)
    rest = [*_unsettled(results), *_halved_step(results), *map(sentence, results.warnings_of("recordings"))]
    yield " ".join(text for text in rest if text not in said)


def describe_remarks(results: Results) -> Iterator[str]:
    """The inspection's other warnings and notes, and each reason for leaving theories out, once."""
    network, said = results.focused.networks.iloc[:1], serious_doubts(results)
    remarks = (
        text for column in ("warnings", "notes") for texts in present(network, column) for text in texts
    )
    yield from (sentence(text) for text in remarks if text not in said)
    by_reason: dict[tuple[str, str], list[str]] = {}
    solved = set(results.summary["method"])
    for name, reason in results.provenance.get("theories_left_out", {}).get(results.example, {}).items():
        reason = re.sub(rf"^({re.escape(name)}|the {re.escape(THEORIES[name].title)}) ", "it ", reason)
        by_reason.setdefault((when(name in solved, " in part of the sweep"), reason), []).append(name)
    for (where, reason), names in by_reason.items():
        reason = re.sub("^it does not hold", "none holds", reason) if names[1:] else reason
        yield f"No {listed(names).replace(' and ', ' or ')}{where}: {reason}."


def _leading_rows(results: Results) -> pd.DataFrame:
    return results.order_parameter[results.order_parameter["method"] == leading_method(results)]


def _trust(results: Results) -> Iterator[str]:
    networks = results.networks
    judged = "For r, judged" if present(networks, "pair_trust") else "Judged"
    unused = when(not (results.summary["method"] == "pair").any(), ", which was not run,")
    for column in ("trust", "pair_trust"):
        if not (grades := present(networks, column)):
            continue
        worst = _worst(networks, column)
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
    rows = _leading_rows(results)
    if count := int(rows["r"].isna().sum()) * (leading_method(results) not in ("simulation", "pair")):
        points = counted(len(rows), "point")
        yield f"The theory has no answer at {count:,} of its {points}{_slipping(results)}."
    elif count := int((~settled(rows)).sum()):
        what = "The simulation did not settle" if results.simulated else "The theory did not converge"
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
