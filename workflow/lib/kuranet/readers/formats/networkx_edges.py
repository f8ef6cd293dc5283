"""networkx's a b {'weight': 2.0}, which it cannot read back with tuples for names or NumPy's numbers."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import shown
from kuranet.readers.source import Source
from kuranet.readers.tables.attributes import table_links
from kuranet.readers.tables.grid import text_lines
from kuranet.readers.tables.names import index_nodes
from kuranet.readers.tables.table import Table, filter_rows


def read(source: Source) -> Links:
    """The dicts are matched as text and never evaluated."""
    blocks = [(pc.utf8_trim_whitespace(lines), numbers) for lines, numbers in text_lines(source.data)]
    source.data = b""
    lines = pa.chunked_array([block[0] for block in blocks])
    kept = np.asarray(pc.match_substring_regex(lines, "^[^#%]"))
    lines, numbers = lines.filter(kept), np.concatenate([block[1] for block in blocks])[kept]
    del blocks
    last = re.search(r"([ \t,;])\{('.*)?\}$", lines[0].as_py())
    mark = last[1] if last else " "
    # A tuple, as in a lattice, is one name although it holds the delimiter.
    name = rf"\(.*?\)|[^{mark}]+"
    parts = pc.extract_regex(lines, rf"^(?P<a>{name}){mark}+(?P<b>{name}){mark}+(?P<data>\{{.*\}})$")
    if parts.null_count:
        row = pc.index(parts.is_null(), True).as_py()
        raise InputError(f"line {numbers[row]}: expected two nodes and a dict, but found {shown(lines[row])}")
    first, second, dicts = parts.flatten()
    shapes = pc.unique(pc.replace_substring_regex(dicts, r"': [^']*", "': ")).to_pylist()
    keys = list(dict.fromkeys(key for shape in shapes for key in re.findall(r"'([^']+)': ", shape)))
    columns = [*(_attribute(dicts, key) for key in keys), first, second]
    table = filter_rows(Table.from_columns(keys, columns, lambda row: f"line {numbers[row]}"), source)
    labels, (sources, targets) = index_nodes([table.column(-2), table.column(-1)], table.place, source)
    if not source.options.undirected:
        source.note("the file does not say whether the graph was directed; if not, give --undirected")
    return replace(table_links(labels, sources, targets, table, source), states_direction=True)


def _attribute(dicts: pa.ChunkedArray, key: str) -> pa.ChunkedArray:
    """One key's value on each line, without quotes or a wrapper such as np.float64()."""
    found = pc.extract_regex(dicts, rf"'{re.escape(key)}': (?:np\.\w+\()?(?P<value>'[^']*'|[^,)}}]*)")
    return pc.ascii_trim(found.flatten()[0], "'")
