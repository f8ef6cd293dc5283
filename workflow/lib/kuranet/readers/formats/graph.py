"""Nodes and edges with attributes, which is what GML, GraphML, GEXF and JSON all describe."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import listed, shown
from kuranet.readers.source import Source, check_bytes
from kuranet.readers.tables.attributes import table_links
from kuranet.readers.tables.names import labels_or_ids
from kuranet.readers.tables.table import Table, filter_rows


def is_directed(word: str | None, line: int) -> bool | None:
    """What a file's word for an edge's kind means, if there is one."""
    if not word:
        return None
    if word.strip().lower() not in ("true", "1", "directed", "false", "0", "undirected", "mutual"):
        raise InputError(f"line {line}: {shown(word)} says neither directed nor undirected")
    return word.strip().lower() in ("true", "1", "directed")


def chosen_relations(names: dict[str, str], source: Source) -> list[str] | None:
    """The keys of the relations that ``--relation`` asks for by name or key, or None for all."""
    if (choice := source.options.relation) is None:
        if len(names) > 1:
            source.note(f"the relations {listed(names.values())} were added up; choose one with --relation")
        return None
    kept = [id_ for id_, name in names.items() if name.casefold() == str(choice).casefold()]
    kept = kept or [id_ for id_ in names if id_ == str(choice)]
    if not kept:
        raise InputError(
            f"--relation asks for {shown(choice)}, but the file has {listed(names.values()) or 'none'}"
        )
    source.note(f"read the relation {shown(names[kept[0]])}")
    return kept


@dataclass
class Graph:
    """Collects what a parser meets. Attributes are kept by column, with None where an edge has none."""

    unit: str = "line"
    labels: dict[str, str] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    directed: list[bool | None] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    attributes: dict[str, list[str | None]] = field(default_factory=dict)

    def add_node(self, id_: str | None, attributes: dict[str, str], line: int) -> None:
        """Add a node, named by its label or name if it has one."""
        if id_ is None:
            raise InputError(f"{self.unit} {line}: a node has no id")
        if id_ in self.labels:
            raise InputError(f"{self.unit} {line}: a second node has the id {shown(id_)}")
        named = {name.lower(): value for name, value in attributes.items()}
        self.labels[id_] = named.get("name") or named.get("label") or ""

    def add_edge(
        self,
        source: str | None,
        target: str | None,
        directed: bool | None,
        attributes: dict[str, str],
        line: int,
    ) -> None:
        """Add an edge; ``directed=None`` leaves that to the graph."""
        if source is None or target is None:
            raise InputError(f"{self.unit} {line}: an edge needs both a source and a target")
        # Edges that each have attributes of their own would fill the columns with gaps.
        check_bytes(64 * len(self.attributes) * len(self.lines) * (len(self.attributes) > 100))
        for name, value in attributes.items():
            column = self.attributes.setdefault(name, [])
            column += [None] * (len(self.lines) - len(column))
            column.append(value.strip() or None)
        self.sources.append(source)
        self.targets.append(target)
        self.directed.append(directed)
        self.lines.append(line)

    def links(self, source: Source, *, directed: bool) -> Links:
        """Resolve the ids, and pick the weight and lag among the attributes."""
        count, ids = len(self.lines), pa.array(list(self.labels), pa.string())
        if not count:
            raise InputError("the network has no edges")
        ends = []
        for names in (self.sources, self.targets):
            ends.append(pc.index_in(pa.array(names), ids))
            if (row := pc.index(ends[-1].is_null(), True).as_py()) >= 0:
                raise InputError(f"{self.unit} {self.lines[row]}: no node has the id {shown(names[row])}")
        both_ways = pa.array([not (directed if own is None else own) for own in self.directed])
        columns = [
            pa.array(cells + [None] * (count - len(cells)), pa.string()) for cells in self.attributes.values()
        ]
        # The ends and directions go last, so that a column number counts attributes only.
        table = Table.from_columns(
            [*self.attributes], [*columns, *ends, both_ways], lambda row: f"{self.unit} {self.lines[row]}"
        )
        table = filter_rows(table, source)
        sources, targets, undirected = (np.asarray(table.column(n)) for n in (-3, -2, -1))
        labels = labels_or_ids(list(self.labels.values()), list(self.labels), source)
        links = table_links(labels, sources, targets, table, source)
        return replace(links, both_ways=undirected, states_direction=True)
