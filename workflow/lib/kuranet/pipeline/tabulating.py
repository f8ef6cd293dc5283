"""Tables gathered from the realizations' files."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kuranet.analysis.basin_shares import shares_of
from kuranet.errors import InputError
from kuranet.pipeline.job import NODE_COLUMNS, Job, metadata_of
from kuranet.simulation.basins.settings import TABLES
from kuranet.store.files import read_metadata, read_table, write_table, write_text
from kuranet.store.tables import compare, locking_couplings, summarize

PAGE_ROWS = 1000
STYLE = "body{font-family:sans-serif} td,th{border-bottom:1px solid #ccc;padding:4px 8px;text-align:left}"


def tabulate_example(
    job: Job,
    curves: list[Path],
    properties: list[Path],
    order_parameter: Path,
    summary: Path,
    networks: Path,
    importance: Path | None = None,
) -> None:
    """One example's tables."""
    parts, sources = _read(job, curves)
    swept, points = job.get("swept", []), _joined(parts)
    _save(job, sources, order_parameter, points)
    _save(job, sources, summary, summarize(_joined(_common_columns(parts)).to_pandas(), swept))
    parts, sources = _read(job, properties)
    rows, keys = _joined(parts), ["realization", *swept]
    if "onset" in points.column_names:
        onsets = (
            points.to_pandas().query("method == 'fluctuation'").groupby(keys, as_index=False)["onset"].first()
        )
        found = rows.select(keys).to_pandas().merge(onsets, how="left")["onset"]
        rows = rows.append_column("corrected_onset", pa.array(found, pa.float64()))
    for name, text in (read_metadata(importance)["remarks"] if importance else {}).items():
        rows = rows.append_column(name, pa.repeat(pa.scalar(text, pa.string()), len(rows)))
    _save(job, sources, networks, rows)


def _common_columns(curves: list[pa.Table]) -> list[pa.Table]:
    """Without the measures that only some realizations have, whose mean would pass for that of all."""
    common: dict[str, set[str]] = {}
    for curve in curves:
        common.setdefault(curve["method"][0].as_py(), set(curve.column_names)).intersection_update(
            curve.column_names
        )
    return [
        curve.select([name for name in curve.column_names if name in common[curve["method"][0].as_py()]])
        for curve in curves
    ]


def tabulate_stability(
    job: Job, blocks: list[Path], states: list[Path], edges: list[Path], **outputs: Path
) -> None:
    """One example's trials, without those beyond the number asked for, and each node's share of returns."""
    parts, sources = _read(job, blocks)
    trials = _joined(parts).filter(pc.field("trial") < job["trials"])
    shares = shares_of(trials.to_pandas(), ["example", "realization", *job["swept"]])
    locked = (_joined(_read(job, paths)[0]) for paths in (states, edges))
    for name, rows in zip(TABLES, (shares, trials, *locked), strict=True):
        _save(job, sources, outputs[name], rows)


def join_tables(job: Job, parts: list[Path], output: Path, page: Path | None = None) -> None:
    """The same table of several examples as one, and its first rows as a page for Snakemake's report."""
    tables, sources = _read(job, parts, skip=())
    _save(job, sources, output, rows := _joined(tables))
    if page:
        # DataFrame.to_html takes longer than all the rest of the job.
        first = [map(_cell, row.values()) for row in rows.slice(0, PAGE_ROWS).to_pylist()]
        head = "".join(f"<th>{escape(name)}" for name in rows.column_names)
        shown = "\n".join(f"<tr><td>{'<td>'.join(cells)}" for cells in first)
        title = f"<h1>{output.name}</h1><p>{len(first)} of {len(rows)} rows</p>"
        write_page(page, f"{title}<table><tr>{head}\n{shown}</table>", job["mark"])


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    return f"{value:.5g}" if isinstance(value, float) else escape(str(value))


def write_page(path: Path, body: str, mark: str = "") -> None:
    """Wrap HTML in a page of its own."""
    head = f'<!doctype html><meta charset="utf-8"><title>{path.stem}</title><style>{STYLE}</style>'
    write_text(path, f"{head}\n{body}\n<!-- {mark} -->\n")


def tabulate_study(
    job: Job, curves: list[Path], means: list[Path], networks: list[Path], summary: Path, measures: Path
) -> None:
    """A study's mean curves, and each realization's distance between theory and simulation."""
    members = pd.DataFrame([{"example": name, **place} for name, place in job["members"].items()])
    members["value"] = members["value"].astype(float)
    parts, sources = _read(job, curves)
    points = _joined(parts).to_pandas()
    if (distances := compare(points)).empty:
        raise InputError("a study needs a simulation with couplings from 1.2 k_c up")
    rows = _joined(_read(job, networks)[0]).to_pandas()
    _save(job, sources, summary, members.merge(_joined(_read(job, means)[0]).to_pandas(), on="example"))
    distances = members.merge(distances, on="example")
    _save(job, sources, measures, distances.merge(rows, on=["example", "realization"]))


def tabulate_nodes(job: Job, curves: list[Path], output: Path) -> None:
    """One row for each node at each coupling, of every method that resolves nodes."""
    metadata = metadata_of(job | {"sources": _read(job, curves)[1]})
    write_table(output, _node_rows(curves, job.get("swept", [])), metadata)


def _node_rows(curves: list[Path], swept: list[str]) -> Iterator[pa.Table]:
    for path in curves:
        curve = read_table(path)[0]
        nodes = read_table(path.with_name("frequencies.parquet"), skip=["connectivity"])[0]
        for name in set(swept) - set(curve.column_names):
            curve = curve.append_column(name, pa.nulls(len(curve), pa.float64()))
        values = {
            name: np.stack(curve[name].to_numpy()) for name in NODE_COLUMNS if name in curve.column_names
        }
        groups = values.pop("group", None)
        locking = locking_couplings(curve["coupling"].to_numpy(), values["locked"])
        # Several couplings a part keep small networks' row groups large, and large networks' memory small.
        for points in np.array_split(
            np.arange(len(curve)), min(len(curve), 1 + values["locked"].size // 10**6)
        ):
            point, node = np.repeat(points, len(nodes)), np.tile(np.arange(len(nodes)), len(points))
            group = pa.nulls(len(node)) if groups is None else pa.array(groups[points].ravel())
            yield pa.table(
                {name: curve[name].take(point) for name in ("example", "realization", "method", *swept)}
                | {"node": nodes["node"].take(node), "natural_frequency": nodes["frequency"].take(node)}
                | {name: curve[name].take(point) for name in ("coupling", "k_over_kc")}
                | {name: by_node[points].ravel() for name, by_node in values.items()}
                | {"locking_coupling": locking[node], "group": group.cast(pa.int32())}
            )


def _read(
    job: Job, paths: list[Path], skip: tuple[str, ...] = NODE_COLUMNS
) -> tuple[list[pa.Table], dict[str, Any]]:
    """The files' tables, and the parameters that made them, once for each example, method and swept value."""
    tables = []
    sources: dict[str, Any] = {}
    for path in paths:
        table, metadata = read_table(path, skip=skip)
        tables.append(table)
        job.setdefault("warnings", []).extend(metadata.get("warnings", ()))
        parameters = metadata["parameters"]
        key = [
            str(name)
            for part in ("example", "method")
            if part in table.column_names
            for name in table[part][:1]
        ]
        key += [f"{name}={value}" for name, value in parameters.get("source", {}).get("swept", {}).items()]
        key += [parameters["subject"]] if "subject" in parameters else []
        key += ["first_release"] * ("mark" not in metadata)
        sources |= parameters.get("sources") or {".".join(key): parameters}
    return tables, sources


def _joined(tables: list[pa.Table]) -> pa.Table:
    return pa.concat_tables(tables, promote_options="permissive").combine_chunks()


def _save(job: Job, sources: dict[str, Any], path: Path, rows: pa.Table | pd.DataFrame) -> None:
    table = (
        rows if isinstance(rows, pa.Table) else pa.Table.from_pandas(rows, preserve_index=False, nthreads=1)
    )
    write_table(path, [table], metadata_of(job | {"sources": sources}))
