"""Tables gathered from the realizations' files."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from kuranet.errors import InputError
from kuranet.stages.curves import NODE_COLUMNS
from kuranet.stages.job import Job
from kuranet.stages.pages import write_page
from kuranet.stages.realization import metadata_of
from kuranet.storage import read_table, write_table
from kuranet.tables import compare, locking_couplings, summarize

PAGE_ROWS = 1000


def tabulate_example(
    job: Job, curves: list[Path], properties: list[Path], order_parameter: Path, summary: Path, networks: Path
) -> None:
    """One example's tables."""
    points, sources = _gather(curves)
    _save(job, sources, order_parameter, points)
    _save(job, sources, summary, summarize(points))
    rows, sources = _gather(properties)
    _save(job, sources, networks, rows)


def join_tables(job: Job, parts: list[Path], output: Path, page: Path) -> None:
    """The same table of several examples as one, and its first rows as a page for the report."""
    rows, sources = _gather(parts)
    _save(job, sources, output, rows)
    shown = rows.head(PAGE_ROWS).to_html(index=False, border=0, na_rep="", float_format="{:.5g}".format)
    write_page(page, f"<h1>{output.name}</h1><p>{min(len(rows), PAGE_ROWS)} of {len(rows)} rows</p>{shown}")


def tabulate_study(job: Job, curves: list[Path], networks: list[Path], summary: Path, measures: Path) -> None:
    """A study's mean curves, and each realization's distance between theory and simulation."""
    members = pd.DataFrame([{"example": name, **place} for name, place in job["members"].items()])
    members["value"] = members["value"].astype(float)
    points, sources = _gather(curves)
    if (distances := compare(points)).empty:
        raise InputError("a study needs a simulation with couplings from 1.2 k_c up")
    rows = _gather(networks)[0]
    _save(job, sources, summary, members.merge(summarize(points), on="example"))
    _save(
        job,
        sources,
        measures,
        members.merge(distances, on="example").merge(rows, on=["example", "realization"]),
    )


def tabulate_nodes(job: Job, curves: list[Path], output: Path) -> None:
    """One row for each node at each coupling, of every method that resolves nodes."""
    sources: dict[str, Any] = {}
    for path in curves:
        sources |= _sources(*read_table(path, skip=NODE_COLUMNS))
    write_table(output, _node_rows(curves), metadata_of(job | {"sources": sources}))


def _node_rows(curves: list[Path]) -> Iterator[pa.Table]:
    for path in curves:
        curve, nodes = read_table(path)[0], read_table(path.with_name("frequencies.parquet"))[0]
        values = {name: np.stack(curve[name].to_numpy()) for name in NODE_COLUMNS}
        locking = locking_couplings(curve["coupling"].to_numpy(), values["locked"])
        # Several couplings a part keep small networks' row groups large, and large networks' memory small.
        for points in np.array_split(
            np.arange(len(curve)), min(len(curve), 1 + values["locked"].size // 10**6)
        ):
            point, node = np.repeat(points, len(nodes)), np.tile(np.arange(len(nodes)), len(points))
            yield pa.table(
                {name: curve[name].take(point) for name in ("example", "realization", "method")}
                | {"node": nodes["node"].take(node), "natural_frequency": nodes["frequency"].take(node)}
                | {name: curve[name].take(point) for name in ("coupling", "k_over_kc")}
                | {name: by_node[points].ravel() for name, by_node in values.items()}
                | {"locking_coupling": locking[node]}
            )


def _gather(paths: list[Path]) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The files' rows, and the parameters that made them, once for each example and method."""
    tables = []
    sources: dict[str, Any] = {}
    for path in paths:
        table, metadata = read_table(path, skip=NODE_COLUMNS)
        tables.append(table)
        sources |= _sources(table, metadata)
    joined = pa.concat_tables(tables, promote_options="permissive").combine_chunks()
    return joined.to_pandas(types_mapper=_nullable), sources


def _nullable(kind: pa.DataType) -> Any:
    """Keep lists, and counts and flags that only some methods have, in their own types."""
    keeps = (
        pa.types.is_list(kind)
        or pa.types.is_integer(kind)
        or pa.types.is_boolean(kind)
        or pa.types.is_string(kind)
    )
    return pd.ArrowDtype(kind) if keeps else None


def _sources(table: pa.Table, metadata: dict[str, Any]) -> dict[str, Any]:
    parameters = metadata["parameters"]
    key = ".".join(table[name][0].as_py() for name in ("example", "method") if name in table.column_names)
    return parameters.get("sources") or {key: parameters}


def _save(job: Job, sources: dict[str, Any], path: Path, rows: pd.DataFrame) -> None:
    write_table(
        path, [pa.Table.from_pandas(rows, preserve_index=False)], metadata_of(job | {"sources": sources})
    )
