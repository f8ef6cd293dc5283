"""The paper's checkable statements, each with a criterion and a computed verdict."""

from kuranet.claims.evidence import Evidence
from kuranet.claims.verdicts import as_markdown, judge

__all__ = ["Evidence", "as_markdown", "judge"]
