"""Named arrays, as in .npz, .mat and HDF5 files: which hold the network, its lengths and its labels."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from kuranet.errors import InputError
from kuranet.readers.formats.matpower import case_links
from kuranet.readers.formats.stored import load, with_cells_joined, with_sparse_joined
from kuranet.readers.links import Links
from kuranet.readers.messages import listed, shown
from kuranet.readers.options import DISTANCES
from kuranet.readers.source import Source
from kuranet.readers.tables.attributes import distance_kind
from kuranet.readers.tables.layout import MAX_EDGE_COLUMNS, read_array
from kuranet.readers.tables.matrix import EDGE_OPTIONS, matrix_links
from kuranet.readers.tables.names import labels_or_ids
from kuranet.readers.tables.table import key


def read_variables(
    variables: dict[str, Any], source: Source, *, matlab: bool = False, virtual_brain: bool = False
) -> Links:
    """The variable that ``--variable`` names, or else the only one that can be a network."""
    options, rows = source.options, "targets" if virtual_brain else None
    variables = with_sparse_joined(with_cells_joined(variables, bool(options.slice)), source)
    # In an array of edges, a number is a column.
    distances = {kind: str(name) for kind, name in source.distances().items() if not str(name).isdecimal()}
    if virtual_brain and "tract_lengths" in variables and source.quantity == "weights":
        distances |= {} if options.lengths else {"lengths": "tract_lengths"}
    cases = cases_in(variables)
    others = {name: array for name, array in variables.items() if name not in distances.values()}
    name = options.variable or ("mpc" if "mpc" in cases else _only_network(others, list(cases), source))
    if name in cases:
        source.refuse_options(("rows", "slice", *EDGE_OPTIONS), "a MATPOWER case")
        return case_links(load(*cases[name]), source)
    if name in variables and variables[name].dtype.names:
        distances = {}
    for flag, wanted in {"variable": name, **distances}.items():
        if wanted not in variables:
            what = shown(wanted) + ", which is no file" * (flag != "variable")
            raise InputError(f"--{flag} asks for {what}, but the file holds {listed(variables)}")
    if name and not virtual_brain:
        source.note(f"read the variable {shown(name)}")
    if not _is_stack(variables[name]):
        source.refuse_options(["slice"], "a single matrix")
    array = _slice(variables[name], matlab, source)
    labels = labels_among(variables, array.shape[0], int(matlab), source) if _is_square(array) else None
    if sparse.issparse(array) or virtual_brain:
        links = matrix_links(array, labels, source, rows)
    else:
        links = read_array(array, labels, source)
    beside = dict(links.beside)
    for kind, other in distances.items():
        matrix = _slice(variables[other], matlab, inner := replace(source, quantity=kind))
        if matrix.shape != array.shape or labels is None:
            raise InputError(f"{shown(other)} is {_shape(matrix)}, but the weights are {_shape(array)}")
        beside[kind] = replace(matrix_links(matrix, labels, inner, rows), weight=other)
    unused = [n for n, a in variables.items() if n != name and _is_square(a) and a.shape == array.shape]
    if unused and not (beside or options.lengths or options.delays):
        source.note(f"did not use {listed(unused)}; name lengths with --lengths, or delays with --delays")
    return replace(links, beside=beside)


def cases_in(variables: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The buses and branches of each MATPOWER struct. Version 1 has them outside any, under the name ""."""
    tables = {name: a for name, a in variables.items() if a.ndim == 2 and a.shape[1] > 3}
    prefixes = [match[1] or "" for name in tables if (match := re.fullmatch(r"(\w+\.)?branch", name))]
    return {p[:-1]: [tables[f"{p}bus"], tables[f"{p}branch"]] for p in prefixes if f"{p}bus" in tables}


def _is_square(array: Any) -> bool:
    return array.ndim == 2 and array.shape[0] == array.shape[1] > 1


def _is_stack(array: Any) -> bool:
    return array.ndim == 3 and array.shape[1] > 1 and array.shape[1] in array.shape[::2]


def _shape(array: Any) -> str:
    return " × ".join(map(str, array.shape))


def _slice(array: Any, matlab: bool, source: Source) -> Any:
    """One matrix of a stack, or their mean. Any other array is returned as it is."""
    (array,) = load(array)
    if not _is_stack(array) or array.dtype.kind not in "biufc":
        return array
    last = array.shape[0] == array.shape[1] and (matlab or array.shape[1] != array.shape[2])
    stack, choice = np.moveaxis(array, -1 if last else 0, 0), source.options.slice
    if choice is None and len(stack) == 1:
        return stack[0]
    if choice is None or (choice != "mean" and int(choice) > len(stack)):
        raise InputError(
            f"the array is {_shape(array)}, a stack of matrices; "
            f"give --slice with a number from 1 to {len(stack)}, or --slice mean"
        )
    what = "the mean" if choice == "mean" else f"number {choice}"
    source.note(f"took {what} of the {len(stack)} matrices along the {'last' if last else 'first'} axis")
    if choice != "mean":
        return stack[int(choice) - 1]
    if source.quantity in DISTANCES:
        # A subject who lacks a tract says nothing about its length.
        known = np.isfinite(stack) & (stack != 0)
        return np.where(known, stack, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    with np.errstate(invalid="ignore"):
        if source.options.missing == "zero" and (gaps := np.isnan(stack)).any():
            source.note(f"{gaps.sum()} missing value(s) count as 0 in the mean")
            stack = np.where(gaps, 0, stack)
        return stack.mean(axis=0, dtype=np.result_type(stack, float))


def _only_network(variables: Mapping[str, Any], cases: list[str], source: Source) -> str:
    if cases:
        # A case's tables are square only by chance.
        variables = {name: a for name, a in variables.items() if not re.search(r"\b(bus|branch|gen)", name)}
    numeric = {name: array for name, array in variables.items() if array.dtype.kind in "biufc"}
    squares = [name for name, array in numeric.items() if _is_square(array)]
    stacks = [name for name, array in numeric.items() if _is_stack(array)]
    candidates = (stacks or squares) if source.options.slice else (squares or stacks or cases)
    sought = source.quantity if source.quantity in DISTANCES else None
    candidates = [name for name in candidates if distance_kind(name) == sought] or candidates
    if len(candidates) > 1:
        raise InputError(
            f"any of {listed(candidates)} could be the {source.quantity}; choose one with --variable"
            + ", or name the other with --lengths if it holds lengths" * (len(candidates) == 2 and not cases)
        )
    narrow = [n for n, a in numeric.items() if a.ndim == 2 and 2 <= a.shape[1] <= MAX_EDGE_COLUMNS < a.size]
    if candidates or len(variables) == 1 or (len(narrow) == len(numeric) == 1):
        return (candidates or narrow or list(variables))[0]
    shapes = ", ".join(f"{name} ({_shape(a)})" for name, a in list(variables.items())[:10])
    raise InputError(f"no variable is a square matrix; the file holds {shapes or 'nothing'}; see --variable")


def labels_among(
    variables: Mapping[str, Any], size: int, first_number: int, source: Source
) -> Sequence[object]:
    """The names of this many nodes, or else their numbers."""
    numbers = range(first_number, size + first_number)
    named = [name for name in variables if "name" in key(name) or "label" in key(name)]
    texts = {name: a for name, a in variables.items() if a.dtype.kind in "US" and a.size == size}
    texts = {name: a.ravel().tolist() for name, a in zip(texts, load(*texts.values()), strict=True)}
    for name in named:
        # DSI Studio keeps the names in one string of bytes, a line each.
        a = variables[name]
        if a.ndim == 2 and min(a.shape) == 1 and a.size < 1000 * size and (a := load(a)[0]).dtype == np.uint8:
            lines = a.tobytes().strip(b"\0").strip().splitlines()
            texts |= {name: lines} if len(lines) == size else {}
    distinct = [name for name, cells in texts.items() if len(set(cells)) == size]
    likely = [name for name in distinct if name in named] or distinct or [n for n in named if n in texts]
    if not likely:
        return numbers
    source.note(f"node names come from {shown(likely[0])}")
    cells = [c.decode(errors="replace") if isinstance(c, bytes) else c for c in texts[likely[0]]]
    return labels_or_ids(cells, numbers, source)
