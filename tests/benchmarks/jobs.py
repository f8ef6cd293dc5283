"""Where a finished run's time went, and what its jobs used beside what they asked for."""

import re
from pathlib import Path

import pandas as pd

from benchmarks.common import PLAN, show
from kuranet.pipeline.resources import needs
from kuranet.theory.registry import THEORIES

DONE = re.compile(r"done: ([\d.]+) s of start-up, ([\d.]+) s of work, peak memory (\d+) MB")
STAGES = {"network": "network", "properties": "network", "simulation": "simulation", "spectrum": "spectrum"}


def main():
    logs, rows = Path(PLAN.results, "logs"), []
    for path in logs.rglob("*.log"):
        owner = path.relative_to(logs).parts[0]
        if owner in (*PLAN.run, "tables", "figures") and (match := DONE.search(path.read_text())):
            stage = (
                "theory"
                if path.stem in THEORIES
                else STAGES.get(path.stem, "tables")
                if owner in PLAN.run
                else "tables"
            )
            megabytes, minutes = needs(PLAN, stage, [owner] if owner in PLAN.run else PLAN.run, 1)
            start, work, peak = map(float, match.groups())
            name = path.stem if stage != "tables" else "figures" if owner == "figures" else "tables"
            rows.append(
                {
                    "Job": name,
                    "start": start,
                    "work": work,
                    "peak": peak,
                    "memory": peak / megabytes,
                    "time": (start + work) / 60 / minutes,
                }
            )
    if not rows:
        raise SystemExit(f"{logs} has no finished job; run the workflow first")
    columns = {
        "Count": ("work", "count"),
        "Start-up, s": ("start", "sum"),
        "Work, s": ("work", "sum"),
        "Peak MB": ("peak", "max"),
        "Largest share of memory asked": ("memory", "max"),
        "of time asked": ("time", "max"),
    }
    show(pd.DataFrame(rows).groupby("Job").agg(**columns).reset_index().to_dict("records"))
