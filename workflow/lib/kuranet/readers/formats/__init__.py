"""The table of formats, and how a file's content picks one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from kuranet.errors import InputError
from kuranet.readers.links import Links
from kuranet.readers.messages import listed
from kuranet.readers.options import DISTANCES, LAYOUTS
from kuranet.readers.source import HDF5, Source, zip_members
from kuranet.readers.text import decode

# Names and self-loops are dealt with after any format's reader.
_ALWAYS = ("format", "undirected", "unweighted", "missing", "names", "self_loops", *DISTANCES)
_SPELLING = ("decimal", "encoding")
_GRAPH = ("weight", "lag", "where", *_SPELLING)
_TABLE = ("rows", "source", "target", "weight", "lag", "where")
_ARRAYS = (*_TABLE, "variable", "slice")
_SHEETS = (*_TABLE, "sheet", "header", "decimal")
_LINES = ("delimiter", "encoding")
# A level 4 file has no banner, only five small 32-bit numbers and a variable's name.
_MAT = rb"(?s)MATLAB \d\.\d MAT-file|[\x00-\x34]\x00{3}.{8}[\x00\x01]\x00{3}[\x02-\x40]\x00{3}[A-Za-z]"
_TVB = rb"zip:(?=.*/?weights\.txt).*(cent(re|er)s|tract_lengths)\.txt"
_COMMENTS = rb"(?>(?:\s*+[#%].*+)*)\s*+"
_PAJEK = rb"(?i)%b\*(network|vertices|description|partition|vector|permutation|cluster)\b" % _COMMENTS
_NETWORKX = _COMMENTS + rb".*[ \t,;]\{('.*)?\}[ \t]*(\n|\Z)"
_XML = rb"(?s)\s*<.*?(?<=[<:])%b\b"
_JSON = rb'(?>(?:\s*(?://|```).*)*)\s*(\[\s*)?\{\s*("|//)'
_CASE = rb"(?ms).*^[ \t]*(\w+\.)?bus *= *(\.\.\.\s*)?\["
_NEVER = rb"(?!)"


@dataclass(frozen=True)
class Format:
    """A kind of file. Its module, which has a function ``read``, is imported only when one turns up."""

    pattern: str
    module: str
    signature: bytes
    options: tuple[str, ...]

    @property
    def title(self) -> str:
        """The name in ``pattern``, whose braces stand for the layout."""
        return self.pattern.format("").strip() or "text"


# The first signature that matches wins. For a zip archive it is matched against the names inside.
_BINARY = {
    "npy": Format("NumPy {}", "numpy_files", rb"\x93NUMPY", (*_TABLE, "slice")),
    "npz": Format("NumPy archive {}", "numpy_files", rb"zip:.*\.npy/", _ARRAYS),
    "hdf5": Format("HDF5 {}", "hdf5", HDF5 + rb"|MATLAB 7\.3", _ARRAYS),
    "mat": Format("MATLAB {}", "matlab", _MAT, _ARRAYS),
    "xlsx": Format("Excel {}", "excel", rb"zip:.*xl/workbook\.xml", _SHEETS),
    "xls": Format("Excel {}", "excel", rb"\xd0\xcf\x11\xe0", _SHEETS),
    "parquet": Format("Parquet {}", "parquet", rb"PAR1[\x00-\x1f]", (*_TABLE, "decimal")),
    "tvb": Format("The Virtual Brain", "virtual_brain", _TVB, ("rows", "variable", "encoding")),
}
_TEXT = {
    "mtx": Format("Matrix Market", "matrix_market", rb"(?i)\s*%+\s*MatrixMarket", ("rows", *_SPELLING)),
    "graphml": Format("GraphML", "graphml", _XML % b"graphml", _GRAPH),
    "gexf": Format("GEXF", "gexf", _XML % b"gexf", _GRAPH),
    "json": Format("node-link JSON", "node_link", _JSON, _GRAPH),
    "pajek": Format("Pajek", "pajek", _PAJEK, ("rows", "relation", "variable", *_SPELLING)),
    "matpower": Format("MATPOWER", "matpower", _CASE, ("encoding",)),
    "gml": Format("GML", "gml", rb"(?is)(.*?\s)??graph\s*\[\s*[a-z#\]]", _GRAPH),
    "networkx": Format("networkx {}", "networkx_edges", _NETWORKX, _GRAPH),
    "adjlist": Format("adjacency list", "adjacency_list", _NEVER, _LINES),
    "sif": Format("SIF edge list", "sif", _NEVER, ("relation", *_LINES)),
    "text": Format("{}", "delimited_text", rb"", (*_TABLE, "header", "delimiter", *_SPELLING)),
}
FORMATS = _BINARY | _TEXT

_FOREIGN = {
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded because it can run code",
    rb"zip:.*content\.xml": "an OpenDocument file",
    rb"zip:.*xl/workbook\.bin": "a binary Excel workbook",
    rb"%PDF-": "a PDF document",
    rb"ARROW1|FEA1": "an Arrow or Feather file",
    rb"RD[ABX]\d\n|X\n\0\0\0": "R's own data file",
    rb"SQLite format": "an SQLite database",
    rb"CDF[\x01\x02\x05]": "a classic netCDF file",
    rb"(?s).{344}n[+i]1\0|.{4}n[+i]2\0|mrtrix (image|tracks)|TRACK\0": "a brain image or tractogram",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "packed with Zstandard, 7-Zip or RAR",
}
_FOREIGN_TEXT = {
    rb"version https://git-lfs": "a Git LFS pointer, whose data git lfs pull fetches",
    rb"(?i)\s*<(\?xml|!doctype|!--|html|graph)": "XML or HTML, but neither GraphML nor GEXF",
    rb"\s*\[\s*\[": "an array in JSON or Python's notation",
    rb"(?is)\s*(?>(//[^\n]*\s*|/\*.*?\*/\s*)*)(strict\s+)?(di)?graph\b[^\n,;]*\s*\{": "a Graphviz file",
    rb"(?i)\s*(nodedef>|dl[\s,]+n\s*=|dl\s*\n|\*node data)": "a GDF or UCINET file",
    _COMMENTS + rb"(LEDA\.GRAPH|\(tlp )": "a LEDA or Tulip file",
    rb"(?>(c\b.*\n)*)p (edge|sp|max|col) \d+ \d+": "a DIMACS file",
    rb"(# \S+\n(?>(\S+( [-+.\de]+)?\n)*)){4}": "in igraph's LGL format",
    rb"(?i)\s*0 *, *100(\.0*)? *, *\d\d *,.*/": "a PSS/E case",
    rb"# Created by Octave": "Octave's text format",
}


def read_links(source: Source) -> tuple[Links, str]:
    """The links in a file of any format, and the name of its format and layout."""
    kind = FORMATS[identify(source)]
    source.refuse_options(set(source.options.given()) - {*_ALWAYS, *kind.options}, kind.title)
    links = import_module(f"kuranet.readers.formats.{kind.module}").read(source)
    source.data = b""
    return links, kind.pattern.format(links.layout)


def identify(source: Source) -> str:
    """The key in ``FORMATS`` for a file. Text is decoded on the way."""
    start, chosen = source.data[: 2**12], source.options.format
    members = zip_members(source.data) if start.startswith(b"PK\x03\x04") else None
    if members is not None:
        start = b"zip:" + "".join(f"{name}/" for name in members).encode(errors="replace")
    _refuse_foreign(start, _FOREIGN)
    name = _match(start, _BINARY)
    if name is None and members is not None:
        raise InputError(f"this zip archive holds {listed(members)}; unpack it and name one file")
    if name is None:
        decode(source)
        if chosen in _TEXT:
            return chosen
        name = _match(start := source.data[: 2**16], _TEXT) or "text"
        if name in ("text", "networkx") and chosen is None:
            _refuse_foreign(start, _FOREIGN_TEXT)
            # These two look like any table, so only here does the extension count.
            for listing in sorted({".sif", ".adjlist"} & set(map(str.lower, source.path.suffixes))):
                if name == "text" and not set(source.options.given()) & set(_TABLE):
                    return listing[1:]
    if chosen not in (None, name, *LAYOUTS) and (chosen, name) != ("mat", "hdf5"):
        raise InputError(f"--format {chosen} was given, but the content is {FORMATS[name].title}")
    return name


@contextmanager
def open_arrays(source: Source, kind: str) -> Iterator[dict[str, Any]]:
    """The variables of an HDF5 file, or a MATLAB file of any version. Other files have none."""
    if kind == "hdf5":
        from kuranet.readers.formats.hdf5 import open_variables

        with open_variables(source) as variables:
            yield variables
    elif kind == "mat":
        from kuranet.readers.formats.matlab import variables_in

        yield variables_in(source)
    else:
        yield {}


def _match(start: bytes, kinds: dict[str, Format]) -> str | None:
    return next((name for name, kind in kinds.items() if re.match(kind.signature, start)), None)


def _refuse_foreign(start: bytes, signatures: dict[bytes, str]) -> None:
    for signature, what in signatures.items():
        if re.match(signature, start):
            advice = "give it an edge list or a matrix as CSV"
            raise InputError(f"this is {what}. kuranet does not read it; {advice}")
