"""Verdicts on the claims, and the page that shows them."""

from typing import Any
from warnings import catch_warnings

import numpy as np
import pandas as pd

from kuranet.claims.evidence import Evidence, Missing
from kuranet.claims.intervals import CONFIDENCE, jackknife
from kuranet.claims.statements import CLAIMS, Claim

HOLDS, DIFFERS, UNDECIDED, NOT_TESTED = VERDICTS = "holds", "differs", "undecided", "not tested"


def judge(evidence: Evidence) -> pd.DataFrame:
    """One row a claim. A run unlike the paper's still reports its number, but gives no verdict."""
    return pd.DataFrame([verdict_on(claim, evidence) for claim in CLAIMS])


def verdict_on(claim: Claim, run: Evidence) -> dict[str, Any]:
    """A claim holds if its whole interval lies within its bounds, and differs if none of it does."""
    run.unconverged.clear()
    measured = low = high = np.nan
    try:
        reasons = [run.unlike_paper(example, claim.any_size) for example in claim.examples]
        # One realization has no spread and no correlation.
        with catch_warnings(action="ignore", category=RuntimeWarning):
            measured, note = float(claim.measure(run)), next(filter(None, reasons), "")
            if not note and np.isfinite(measured):
                low, high = _interval(claim, run, measured)
    except Missing as missing:
        note = str(missing)
    if note:
        verdict = NOT_TESTED
    elif run.unconverged and not np.isfinite(measured):
        verdict = UNDECIDED
    elif claim.low <= low and high <= claim.high:
        verdict = HOLDS
    else:
        verdict = UNDECIDED if low <= claim.high and claim.low <= high else DIFFERS
    if run.unconverged and not note:
        methods = ", ".join(sorted({method for _, method, _ in run.unconverged}))
        note = f"the interval allows for unconverged points of {methods}"
    return {
        "example": claim.examples[0],
        "claim": claim.claim,
        "paper": claim.paper,
        "measured": measured,
        "interval_low": low,
        "interval_high": high,
        "criterion": f"{claim.quantity}: {_bounds(claim)}",
        "verdict": verdict,
        "note": note,
    }


def _interval(claim: Claim, run: Evidence, measured: float) -> tuple[float, float]:
    left_out = [
        [claim.measure(run.without(example, each)) for each in run.rows(example)["realization"]]
        for example in claim.examples
    ]
    return jackknife(measured, left_out, claim.scale, claim.scatter, _doubt(claim, run, measured))


def _doubt(claim: Claim, run: Evidence, measured: float) -> float:
    """How far the unconverged points could move the value on its scale, if they all erred the same way."""
    forward, total = claim.scale[0], 0.0
    for curve in sorted(run.unconverged):
        values = [claim.measure(run.moved(*curve, upward)) for upward in (False, True)]
        total += np.abs(forward(values) - forward(measured)).max()
    return total if np.isfinite(total) else np.inf


NAMES = (
    "TAT is the time averaged theory, FDA the frequency distribution approximation, DMFT the directed mean "
    "field theory, and DPT the directed perturbation theory."
)
IN_THE_PAPER = {
    "random_directed": ": example (i), figure 1",
    "regular_undirected": ": the control of example (i)",
    "strongly_asymmetric": ": example (ii), figure 2",
    "signed": ": example (iii), figure 3",
    "frustrated": ": example (iv), figures 4 and 5",
    "signed_directed": ": figure 6",
}


def as_markdown(verdicts: pd.DataFrame) -> str:
    """The verdicts, one table an example."""
    counts = ", ".join(f"{verdict}: {(verdicts['verdict'] == verdict).sum()}" for verdict in VERDICTS)
    caution = "The bounds are kuranet's reading of the paper's words. An undecided claim could go either way."
    lines = ["# The paper's claims", "", f"Of {len(verdicts)} claims, {counts}.", "", caution, "", NAMES]
    for example, rows in verdicts.groupby("example", sort=False):
        lines += [
            "",
            f"## {example}{IN_THE_PAPER.get(str(example), '')}",
            "",
            f"| Claim | Paper | Measured | {CONFIDENCE:.0%} interval | Criterion | Verdict |",
            "|---" * 6 + "|",
        ]
        for row in rows.to_dict("records"):
            measured = "" if np.isnan(row["measured"]) else f"{row['measured']:.4g}"
            verdict = f"**{DIFFERS}**" if row["verdict"] == DIFFERS else row["verdict"]
            note = f" ({row['note']})" if row["note"] else ""
            low, high = row["interval_low"], row["interval_high"]
            interval = "" if np.isnan(low) else f"{low:.4g} to {high:.4g}"
            cells = (row["claim"], row["paper"], measured, interval, row["criterion"], verdict + note)
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _bounds(claim: Claim) -> str:
    if np.isinf(claim.low):
        return f"at most {claim.high:.4g}"
    if np.isinf(claim.high):
        return f"at least {claim.low:.4g}"
    return f"from {claim.low:.4g} to {claim.high:.4g}"
