"""Results of earlier settings that no job will replace, and that would pass for those of the present ones."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from kuranet.errors import InputError
from kuranet.pipeline.freshness import Freshness, made_from
from kuranet.pipeline.graph import FURTHER_TABLES, MAIN_TABLES, Graph
from kuranet.pipeline.ownership import own_files
from kuranet.store.files import DAMAGED, FOREIGN
from kuranet.theory.registry import THEORIES


def unwanted_tables(graph: Graph) -> list[str]:
    """Those that no example asks for any more."""
    names = {"nodes", *MAIN_TABLES, *FURTHER_TABLES} - set(graph.wanted())
    patterns = [f"tables/{name}.parquet" for name in names]
    own = (*MAIN_TABLES, *FURTHER_TABLES)
    patterns += [f"tables/examples/{name}/{table}.parquet" for name in graph.plan.run for table in own]
    graph.tables()
    return [path for path in own_files(graph.root, *patterns) if path not in graph.producers]


def left_behind(freshness: Freshness, finished: bool) -> Iterator[str]:
    """Results that the run has dropped, and that are of another network or, ``finished``, of other settings.

    A simulation is costly, so one of the same network stays while the theories are tried without it.
    """
    graph, wanted = freshness.graph, dict(freshness.graph.producers)
    for nodes, task in wanted.items():
        example = task.arguments.get("example")
        if nodes != task.outputs.get("frequencies") or example not in graph.plan.run:
            continue
        at = Path(nodes).parent.relative_to(Path(graph.root, "realizations", example)).as_posix()
        for name in ("simulation", "recording", "phases", "phase_locking", "pairs", *THEORIES):
            path = f"{nodes.removesuffix('frequencies.parquet')}{name}.parquet"
            if path in wanted or {freshness.found(path), freshness.found(nodes)} & {None, DAMAGED, FOREIGN}:
                continue
            # It may be right although no table needs it.
            with suppress(InputError):
                maker = graph.pairs if name == "pairs" else graph.recording
                graph.theory(example, at, name) if name in THEORIES else maker(example, at)
            outdated = finished and name != "simulation"
            if not freshness.fresh(path) and (outdated or not made_from(path, nodes)):
                yield path
