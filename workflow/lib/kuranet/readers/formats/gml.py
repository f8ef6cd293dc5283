"""GML. networkx refuses Newman's C. elegans for a repeated edge, and its own NP.FLOAT64(2.0)."""

import html
import re
from collections.abc import Iterator

from kuranet.errors import InputError
from kuranet.readers.formats.graph import Graph, is_directed
from kuranet.readers.links import Links
from kuranet.readers.messages import shown
from kuranet.readers.source import Source, check_depth

_ENTRY = re.compile(
    r"""(?>(?:\s++|\#.*+)*)
    (?: (?P<key>[^\W\d][\w.-]*+) \s*+
        (?: (?P<open>\[) | "(?P<text>(?>(?:[^"\\]++|\\"(?![^\S\n]*[\n\]])|\\)*))"
          | (?P<bare>[^\s\[\]"]++) )
      | (?P<close>\]) | (?P<stray>\S+) | \Z )""",
    re.VERBOSE,
)


def read(source: Source) -> Links:
    """The one graph of a GML file."""
    graph, graphs, directed = Graph(), 0, None
    for path, values, line in _blocks(source.data.decode()):
        if path == ("graph", "node"):
            graph.add_node(values.get("id", values.get("label")), values, line)
        elif path == ("graph", "edge"):
            ends = values.pop("source", None), values.pop("target", None)
            graph.add_edge(*ends, is_directed(values.pop("directed", None), line), values, line)
        elif path == ("graph",):
            graphs, directed = graphs + 1, is_directed(values.get("directed"), line)
    if graphs != 1:
        raise InputError(f"a GML file must hold one 'graph [ ... ]', but this one holds {graphs}")
    if directed is None and None in graph.directed:
        source.note("the file does not say 'directed 1', so its edges act both ways")
    return graph.links(source, directed=bool(directed))


def _blocks(text: str) -> Iterator[tuple[tuple[str, ...], dict[str, str], int]]:
    """Each bracketed block as it closes: the keys that lead to it, its plain values and its first line."""
    stack: list[tuple[tuple[str, ...], dict[str, str], int]] = [((), {}, 1)]
    line, counted = 1, 0
    for match in _ENTRY.finditer(text):
        kind = match.lastgroup
        if kind in ("bare", "text"):
            value = match[kind]
            if value.endswith(")") and kind == "bare":
                value = re.sub(r"(?i)^np\.\w+\((.*)\)$", r"\1", value)
            stack[-1][1][match["key"]] = html.unescape(value) if "&" in value and ";" in value else value
        elif kind == "close" and len(stack) > 1:
            yield stack.pop()
        elif kind is not None:
            line, counted = line + text.count("\n", counted, match.end()), match.end()
            if kind != "open":
                raise InputError(
                    f"line {line}: {shown(match[kind])} is not valid GML, or the file is cut short"
                )
            check_depth(len(stack), f"line {line}")
            stack.append(((*stack[-1][0], match["key"].lower()), {}, line))
    if len(stack) > 1:
        raise InputError(
            f"line {stack[-1][2]}: the file is cut short, as '{stack[-1][0][-1]} [' is never closed"
        )
