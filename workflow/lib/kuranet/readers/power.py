"""A MATPOWER case's generation less demand, as the natural frequencies of its buses."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from kuranet.checks.matching import match
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.node_values import require_network
from kuranet.readers.formats import FORMATS, identify, open_arrays
from kuranet.readers.formats.matpower import ISOLATED, POWER_COLUMNS, power_fields
from kuranet.readers.formats.stored import load
from kuranet.readers.formats.variables import cases_in
from kuranet.readers.messages import listed, shown
from kuranet.readers.options import ReadOptions
from kuranet.readers.side_file import require_some
from kuranet.readers.source import PACKED, Source, opened
from kuranet.readers.tables.names import clean_labels

_FIELDS = ("baseMVA", "bus", "gen", "dcline")
# Real grids lose a few per cent of their demand.
_MOST_LOSSES = 0.1


def is_case(path: str | os.PathLike[str]) -> bool:
    """Whether a file is a MATPOWER case, .m or .mat. It never raises, and reads only the start of a text."""
    with suppress(InputError, OSError):
        # A pipe can be read only once.
        if Path(path).is_file():
            with Path(path).open("rb") as stream:
                # Enough for the signature even in UTF-32.
                start = stream.read(2**18)
            if not any(
                re.match(s, start) for s in (PACKED, FORMATS["mat"].signature, FORMATS["hdf5"].signature)
            ):
                # The cut may fall inside a character, and the signature is ASCII.
                plain = start.replace(b"\0", b"").decode("ascii", "ignore").encode()
                return identify(Source(Path(path), plain, ReadOptions())) == "matpower"
            with (
                opened(path, ReadOptions()) as source,
                open_arrays(source, kind := identify(source)) as arrays,
            ):
                return kind == "matpower" or bool(cases_in(arrays))
    return False


def case_power(source: Source, network: Network, column: str | int | None) -> NDArray[np.float64] | None:
    """Each node's power per unit, summing to 0 in each island. None if the file is no case."""
    # On a copy, because this decodes a text, and the reader of tables will do so again.
    kind = identify(case := replace(source))
    with open_arrays(case, kind) as arrays:
        if kind != "matpower" and not cases_in(arrays):
            return None
        idle = {*source.options.given()} - {"encoding" if kind == "matpower" else "variable"}
        source.refuse_options(idle, "a MATPOWER case")
        if column is not None:
            raise InputError("--column does not apply to a MATPOWER case")
        fields = power_fields(case) if kind == "matpower" else _saved_fields(arrays, source)
    require_network(network)
    base = np.ravel(fields.get("baseMVA", []))
    if base.size != 1 or base.dtype.kind not in "iuf" or not 0 < base[0] < np.inf:
        raise InputError("the case must set baseMVA to a number above 0, such as 100 or 50/3")
    made, used = _by_node(fields, replace(network, labels=clean_labels(network.labels)), source)
    source.note(
        f"the frequencies are generation ({made.sum():.6g} MW) less demand ({used.sum():.6g} MW) at each "
        f"bus, over baseMVA = {base[0]:g}"
    )
    power = _balanced(made, used, network, source)
    source.note(
        "the model ignores losses, voltage magnitudes, reactive power, shunts, transformer ratios and phase "
        "shifts" + ", and the case's DC lines with the power that they carry" * ("dcline" in fields)
    )
    return np.asarray(power / base[0])


def _saved_fields(arrays: dict[str, Any], source: Source) -> dict[str, Any]:
    """The fields, unless empty, of the case that ``read_network`` takes."""
    cases = list(cases_in(arrays))
    name = source.options.variable or (cases[0] if len(cases) == 1 else "mpc")
    if name not in cases:
        raise InputError(f"the file holds no case {shown(name)}, but {listed(cases)}: --variable chooses one")
    if len(cases) > 1:
        source.note(f"took the power from {shown(name)}, of the cases {listed(cases)}")
    found = {field: arrays.get(f"{name}.{field}".lstrip(".")) for field in _FIELDS}
    return {field: load(array)[0] for field, array in found.items() if array is not None and array.size}


def _columns(fields: dict[str, Any], name: str) -> NDArray[np.float64]:
    """A table's ``POWER_COLUMNS``, each as a row."""
    if (table := fields.get(name)) is None:
        raise InputError(f"the case's {name} table is missing or empty, so its power is not known")
    wanted = list(POWER_COLUMNS[name].values())
    numeric = isinstance(table, np.ndarray) and table.dtype.kind in "iuf"
    if not (numeric and table.ndim == 2 and table.shape[1] > max(wanted)):
        raise InputError(
            f"the {name} table must be a full, real matrix of at least {max(wanted) + 1} columns"
        )
    if len(bad := np.argwhere(~np.isfinite(values := table[:, wanted].astype(float)))):
        row, column = bad[0]
        raise InputError(f"row {row + 1} of the {name} table has no finite {[*POWER_COLUMNS[name]][column]}")
    return np.asarray(values.T)


def _by_node(fields: dict[str, Any], network: Network, source: Source) -> NDArray[np.float64]:
    """Two rows, in MW: the generation and the demand in service at each node."""
    (buses, types, demand), (sites, output, status) = _columns(fields, "bus"), _columns(fields, "gen")
    rows = {bus: row for row, bus in enumerate(buses.tolist())}
    if twice := [bus for row, bus in enumerate(buses.tolist()) if rows[bus] != row]:
        raise InputError(f"the bus {twice[0]:.0f} is listed twice")
    if stray := [bus for bus in sites[status > 0].tolist() if bus not in rows]:
        raise InputError(f"a generator in service is at the bus {stray[0]:.0f}, which is not listed")
    live = types != ISOLATED
    running = (status > 0) & np.isin(sites, buses[live])
    for parts, values in (("generator(s)", output[~running]), ("bus(es)", demand[~live])):
        if len(values):
            source.note(f"left out {values.sum():.6g} MW at {len(values)} {parts} that are not in service")
    made = np.zeros(len(buses))
    np.add.at(made, [rows[bus] for bus in sites[running].tolist()], output[running])

    names = clean_labels(buses[live].tolist())
    places = match(names, network, "buses", source.note)
    require_some(names, places, network, source)
    if len(absent := np.setdiff1d(range(network.nodes), places)):
        missing = listed(network.labels[n] for n in absent[:11])
        raise InputError(f"the case has no bus in service for {len(absent)} node(s): {missing}")
    return np.array([made, demand])[:, live][:, np.argsort(places)[-network.nodes :]]


def _balanced(made: Any, used: Any, network: Network, source: Source) -> Any:
    """The net power less an equal share of its island's imbalance, since no power flows between islands."""
    count, islands = connected_components(network.matrix.astype(bool), directed=False)
    sizes, excess = np.bincount(islands), np.bincount(islands, made - used)
    shares = [
        f"{round(excess[n], 9) + 0:+.6g} MW over {sizes[n]} bus(es)"
        + f" with bus {network.labels[(islands == n).argmax()]}" * (count > 1)
        + f", or {round(excess[n] / sizes[n], 9) + 0:+.4g} MW each"
        for n in np.argsort(-abs(excess), kind="stable")[:5]
    ]
    whose = "the imbalance" if count == 1 else f"the imbalance of each of the {count} islands"
    source.note(
        f"{whose} was taken in equal shares from all {'its ' * (count > 1)}buses, so that the frequencies "
        f"sum to 0: {'; '.join(shares)}{'; ...' * (count > len(shares))}"
    )
    if abs(excess).sum() > _MOST_LOSSES * abs(used).sum():
        source.note(
            "the imbalance is too large for the losses of lines, so the dispatch may be unsolved; a power "
            "flow would leave it to the reference bus, and give other frequencies"
        )
    return made - used - (excess / sizes)[islands]
