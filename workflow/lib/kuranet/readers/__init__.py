"""Read networks and measured frequencies from files. docs/reference/formats.md describes what is assumed.

The parsers load on first use, so that ``kuranet.readers.options`` costs nothing to import.
"""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from kuranet.readers.options import ReadOptions, takes_read_options

if TYPE_CHECKING:
    from kuranet.network import Network
    from kuranet.readers.frequencies import read_frequencies

__all__ = ["read_frequencies", "read_network"]


@takes_read_options
def read_network(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    rows: Literal["sources", "targets"] = "sources",
    undirected: bool = False,
    unweighted: bool = False,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    lag: str | int | None = None,
    where: str | Iterable[str] | Mapping[str, Any] = (),
    sheet: str | int | None = None,
    variable: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    lengths: str | int | os.PathLike[str] | None = None,
    delays: str | int | os.PathLike[str] | None = None,
    missing: Literal["refuse", "zero"] = "refuse",
    slice: str | int | None = None,
    relation: str | int | None = None,
    names: str | os.PathLike[str] | None = None,
    self_loops: Literal["drop", "keep"] = "drop",
) -> "Network":
    """Read a network file, whose content decides the format.

    Parameters
    ----------
    path : str or Path
    format : str, optional
        "edges" or "matrix" for a table that could be either, or a kind of file such as "sif".
    rows : "sources" or "targets"
        Whether a row of a matrix holds a node's outputs or its inputs.
    undirected, unweighted : bool
        Let each edge act both ways; give each edge the weight 1.
    source, target, weight, lag : str or int, optional
        Columns or attributes, by name or by number from 1. Lags are in radians. A weight "1/x" inverts x.
    where : str, list or dict, optional
        Keep only some rows, as in "Type=S,Sp" or "Type!=EJ".
    sheet, variable, relation : str or int, optional
        Part of a workbook, of a file of arrays, or of a Pajek or SIF file.
    header : bool, optional
        Whether the first row holds names.
    delimiter, decimal, encoding : str, optional
        How text is spelled, as in "tab", "," and "cp1251".
    lengths, delays : str, int or Path, optional
        A column, attribute, variable or sheet of the file, or a second file that is matched by node name.
    missing : "refuse" or "zero"
        With "zero", a missing value means no edge.
    slice : int or "mean", optional
        Which matrix of a stack, counted from 1.
    names : str or Path, optional
        A file that names the rows of a matrix without names: one a line, or a table such as an atlas.
    self_loops : "drop" or "keep"
        A kept loop acts if it has a delay or a lag.

    Returns
    -------
    Network
        Its ``reading`` says how the file was understood. A file that is faulty, or could be read in two
        ways, raises an ``InputError`` that names the cause and the option that settles it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "a.csv")).write_text("from,to,mm\\na,b,40")
    ...     read_network(path, undirected=True, lengths="mm").lengths.data.tolist()
    [40.0, 40.0]
    """
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "path"})
    from kuranet.readers.building import load_network

    return load_network(path, options)


def __getattr__(name: str) -> Any:
    if name != "read_frequencies":
        raise AttributeError(f"module 'kuranet.readers' has no attribute {name!r}")
    from kuranet.readers.frequencies import read_frequencies

    return read_frequencies
