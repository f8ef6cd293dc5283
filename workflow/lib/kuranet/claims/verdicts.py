"""Verdicts on the claims, and the page that shows them."""

import numpy as np
import pandas as pd

from kuranet.claims.evidence import Evidence, Missing
from kuranet.claims.statements import CLAIMS, Claim

HOLDS, DIFFERS, NOT_TESTED = "holds", "differs", "not tested"


def judge(evidence: Evidence) -> pd.DataFrame:
    """One row a claim. A run unlike the paper's still reports its number, but gives no verdict."""
    rows = []
    for claim in CLAIMS:
        try:
            reasons = [evidence.unlike_paper(example, claim.any_size) for example in claim.examples]
            measured, note = float(claim.measure(evidence)), next(filter(None, reasons), "")
        except Missing as missing:
            measured, note = np.nan, str(missing)
        rows.append(
            {
                "example": claim.examples[0],
                "claim": claim.claim,
                "paper": claim.paper,
                "measured": measured,
                "criterion": f"{claim.quantity}: {_bounds(claim)}",
                "verdict": NOT_TESTED if note else HOLDS if claim.low <= measured <= claim.high else DIFFERS,
                "note": note,
            }
        )
    return pd.DataFrame(rows)


def as_markdown(verdicts: pd.DataFrame) -> str:
    """The verdicts, one table an example."""
    counts = ", ".join(
        f"{verdict}: {(verdicts['verdict'] == verdict).sum()}" for verdict in (HOLDS, DIFFERS, NOT_TESTED)
    )
    lines = ["# The paper's claims", "", f"Of {len(verdicts)} claims, {counts}."]
    for example, rows in verdicts.groupby("example", sort=False):
        lines += [
            "",
            f"## {example}",
            "",
            "| Claim | Paper | Measured | Criterion | Verdict |",
            "|---" * 5 + "|",
        ]
        for row in rows.to_dict("records"):
            measured = "" if np.isnan(row["measured"]) else f"{row['measured']:.4g}"
            verdict = f"**{DIFFERS}**" if row["verdict"] == DIFFERS else row["verdict"]
            note = f" ({row['note']})" if row["note"] else ""
            lines.append(
                f"| {row['claim']} | {row['paper']} | {measured} | {row['criterion']} | {verdict}{note} |"
            )
    return "\n".join(lines) + "\n"


def _bounds(claim: Claim) -> str:
    if np.isinf(claim.low):
        return f"at most {claim.high:.4g}"
    return (
        f"at least {claim.low:.4g}" if np.isinf(claim.high) else f"from {claim.low:.4g} to {claim.high:.4g}"
    )
