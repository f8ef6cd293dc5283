"""What every run says and does, whether or not it has jobs."""

from pathlib import Path

from kuranet.pipeline.freshness import Freshness
from kuranet.pipeline.importing import CACHE, cached_path, survey_path
from kuranet.pipeline.plan import Plan
from kuranet.pipeline.provenance import write_provenance


def standing_notes(plan: Plan) -> list[str]:
    """On the inputs of the examples that are run."""
    return [f"{name}: " * (len(plan.run) > 1) + note for name in plan.run for note in plan.notes(name)]


def close(freshness: Freshness) -> None:
    """Record what the tables were made with, and drop what is left over."""
    plan = freshness.graph.plan
    if Path(freshness.graph.root).is_dir():
        write_provenance(freshness)
    sources = [plan.source(variant) for name in plan.run for variant in plan.variants[name]]
    used = {place(source) for source in sources for place in (cached_path, survey_path)}
    for path in set(CACHE.glob("[!.]*")) - used:
        path.unlink(missing_ok=True)
