"""One draw of a model: how it is drawn, how it is stored between jobs, and how its curves are."""

import json
from dataclasses import asdict, dataclass, replace
from math import tau
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse

from kuranet.analysis.onset import reference_coupling, why_no_onset
from kuranet.compute.seeds import derive_seed
from kuranet.curve import Curve, angle, modulus, turned_to
from kuranet.distributions import Distribution, distribution_of, named_distribution
from kuranet.errors import InputError
from kuranet.generators import FAMILIES, Family, Lags, Signs, generate
from kuranet.model import Model
from kuranet.network import Network, Reading
from kuranet.pipeline.fingerprints import map_files
from kuranet.pipeline.job import NODE_COLUMNS, Job, metadata_of
from kuranet.spectrum import remember, solved
from kuranet.store.files import read_archive, read_table, write_matrix, write_table
from kuranet.store.focus import COUPLING_COLUMNS, find_focus
from kuranet.terms import RUN_CODE, TERMS

_SOLVED = "spectrum_"


@dataclass(frozen=True)
class Realization:
    """``unit`` is the coupling at which k/k_c is 1. Without one, ``no_onset`` says why.

    ``source`` is the job that drew it, and ``nodes`` its table of nodes.
    """

    model: Model
    unit: float | None
    no_onset: str | None
    source: Job
    nodes: pa.Table

    @property
    def network(self) -> Network:
        """With its delays."""
        return self.model.network

    @property
    def frequencies(self) -> NDArray[np.float64]:
        """In radians per unit of time."""
        assert self.model.frequencies is not None
        return self.model.frequencies

    @property
    def distribution(self) -> Distribution | None:
        """None if all frequencies are equal."""
        return self.model.distribution

    def write(self, job: Job, path: Path, keys: Job, columns: Job, **details: Any) -> None:
        """Write a table whose columns follow the constant ``keys`` and the swept parameters."""
        rows = len(next(iter(columns.values())))
        keys = keys | self.source.get("swept", {})
        constant = {name: pa.repeat(value, rows) for name, value in keys.items()}
        table = pa.table(constant | {name: values for name, values in columns.items() if name not in keys})
        job = job | {"source": self.source}
        write_table(path, [table], metadata_of(job, model=self.model.describe(), **details))


def generate_network(job: Job, example: str, realization: int, network: Path, frequencies: Path) -> None:
    """Draw one network and its natural frequencies."""
    drawn = draw_network(job, example, realization)
    model = model_of(job, drawn, draw_frequencies(job, example, realization, drawn.nodes))
    save_realization(job, drawn, model, network, frequencies)


def family_of(job: Job) -> Family:
    """The family that the config describes."""
    parameters = dict(job["network"])
    return FAMILIES[parameters.pop("family")](**parameters)


def draw_network(job: Job, example: str, realization: int) -> Network:
    """The family's edges, with their signs and lags, normalized."""
    rng = np.random.default_rng(derive_seed(job["seed"], example, realization, "network"))
    signs = Signs(**job["signs"]) if job["signs"] else None
    drawn = generate(family_of(job), rng, signs=signs, lags=Lags(**job["lags"]) if job["lags"] else None)
    return drawn.normalized(job["normalize"]) if "normalize" in job else drawn


def draw_frequencies(job: Job, example: str, realization: int, nodes: int) -> NDArray[np.float64]:
    """One natural frequency a node."""
    if not (wanted := in_radians(job))["width"]:
        return np.full(nodes, float(wanted["centre"]))
    rng = np.random.default_rng(derive_seed(job["seed"], example, realization, "frequencies"))
    return named_distribution(wanted).sample(rng, nodes)


def in_radians(job: Job) -> Job:
    """The config's entry for the frequencies, converted from Hz."""
    wanted = job["frequencies"]
    return wanted | {
        key: tau * wanted[key] for key in wanted.keys() & {"centre", "width"} if "hertz" in wanted
    }


def model_of(job: Job, network: Network, frequencies: NDArray[np.float64], by_node: Any = None) -> Model:
    """What the simulator and the theories receive. ``by_node`` has the terms' files' values by their keys."""
    if "delays" in job:
        known, network = solved(network), network.with_delays(**job["delays"])
        remember(network, known)
    terms, hertz = {}, "hertz" in job["frequencies"]
    for name in filter(job.get, TERMS):
        request = (
            job[name]
            if name in RUN_CODE
            else map_files(job[name], lambda key, _: np.asarray(by_node[key]), name)
        )
        terms[name] = TERMS[name].argument(request, hertz)
    model = Model.of(network, frequencies, **terms)
    return replace(model, distribution=distribution_of(in_radians(job), frequencies))


def find_onset(model: Model) -> tuple[float | None, str | None]:
    """The unit of k/k_c if there is one, and the reason if there is no true k_c."""
    if model.distribution is None and not model.noise:
        return None, why_no_onset(model.network, spread=False)
    equal = model.frequencies if model.distribution is None else None
    unit = reference_coupling(model.network, model.distribution, frequencies=equal, noise=model.noise)
    return unit, why_no_onset(model.network, spread=True)


def save_network(
    path: Path, network: Network, metadata: Job, *, compress: bool = True, **further: Any
) -> None:
    """The weights, the edges' lengths and delays, and the leading eigenvalues, so that no job seeks them."""
    further |= {name: on.data for name in ("delays", "lengths") if (on := getattr(network, name)) is not None}
    further |= {_SOLVED + name: value for name, value in solved(network).items()}
    metadata = {"reading": asdict(network.reading)} | metadata
    write_matrix(path, network.matrix, metadata, further, compress=compress)


def open_network(path: Path, labels: list[str] | None = None) -> Network:
    """The reverse of ``save_network``. Without ``labels``, the file must have its own."""
    matrix, metadata, arrays = read_archive(path)
    on_edges = {
        name: sparse.csr_array((arrays[name], matrix.indices, matrix.indptr), shape=matrix.shape)
        for name in arrays.keys() & {"delays", "lengths"}
    }
    reading = Reading(**metadata["reading"])
    reading = replace(reading, notes=tuple(reading.notes))
    network = Network(matrix, labels or json.loads(arrays["labels"].item()), reading, **on_edges)
    if known := {name.removeprefix(_SOLVED): arrays[name] for name in arrays if name.startswith(_SOLVED)}:
        remember(network, known)
    return network


def save_realization(
    job: Job,
    network: Network,
    model: Model,
    network_path: Path | None,
    frequencies_path: Path,
    **by_node: Any,
) -> None:
    """The unit is stored with the frequencies, so that every method uses exactly the same couplings."""
    unit, no_onset = find_onset(model)
    if network_path:
        save_network(network_path, network, metadata_of(job))
    table = pa.table({"node": network.labels, "frequency": model.frequencies, **by_node})
    metadata = metadata_of(job, model=model.describe(), reference_coupling=unit, no_onset=no_onset)
    write_table(frequencies_path, [table], metadata)


def open_realization(network_path: Path, frequencies_path: Path, job: Job | None = None) -> Realization:
    """The reverse of ``save_realization``. Code is run if the ``job`` names it, never if a result does."""
    table, metadata = read_table(frequencies_path)
    network, source = open_network(network_path, table["node"].to_pylist()), metadata["parameters"]
    code = {name: (job or {}).get(name) for name in RUN_CODE}
    model = model_of(source | code, network, table["frequency"].to_numpy(), table)
    return Realization(model, metadata["reference_coupling"], metadata["no_onset"], source, table)


def couplings_of(job: Job, drawn: Realization) -> NDArray[np.float64]:
    """The absolute couplings of a job."""
    values = np.array(job["couplings"]["values"], float)
    if job["couplings"]["unit"] == "absolute":
        return values
    if drawn.unit is None:
        raise InputError(f"{drawn.no_onset}. Give this example's couplings with unit: absolute.")
    return values * drawn.unit


def coupling_columns(job: Job, drawn: Realization) -> dict[str, NDArray[np.float64]]:
    """The couplings of a job in both units."""
    couplings, relative = couplings_of(job, drawn), job["couplings"]["unit"] == "critical"
    in_units = np.array(job["couplings"]["values"], float) if relative else couplings / (drawn.unit or np.nan)
    return {"coupling": couplings, "k_over_kc": in_units}


def close_couplings(job: Job, drawn: Realization, simulation: Path | None) -> dict[str, NDArray[np.float64]]:
    """A job's couplings in both units, and that of the details if it has a simulation to find them in."""
    unit, values = job["couplings"]["unit"], job["couplings"]["values"]
    if simulation:
        curve = read_table(simulation, skip=NODE_COLUMNS)[0].to_pydict()
        point = find_focus(curve, (), job["details_at"])
        values = sorted({*values, curve[COUPLING_COLUMNS[unit == "critical"]][point]})
    return coupling_columns({"couplings": {"unit": unit, "values": values}}, drawn)


def as_lists(rows: Any) -> pa.LargeListArray:
    """A column with one row of a matrix in each cell."""
    return pa.LargeListArray.from_arrays(np.arange(len(rows) + 1) * rows.shape[1], np.ravel(rows))


def save_curve(job: Job, drawn: Realization, curve: Curve, path: Path, **keys: Any) -> None:
    """Write one row a coupling, led by the constant columns in ``keys``."""
    columns: Job = coupling_columns(job, drawn) | curve.columns
    if curve.fields is not None:
        moduli = modulus(curve.fields)
        with np.errstate(invalid="ignore"):
            columns["phase_alignment"] = modulus(curve.fields.sum(axis=1)) / moduli.sum(axis=1)
        if job["node_table"] and curve.locked is not None:
            # Only differences of phase mean anything, so the mean field is put at 0.
            phases = angle(turned_to(curve.fields, 1))
            found = (
                moduli,
                np.where(moduli > 0, phases, np.nan),
                curve.mean_frequencies,
                curve.locked,
                curve.groups,
            )
            by_node = dict(zip(NODE_COLUMNS, found, strict=True))
            columns |= {name: as_lists(values) for name, values in by_node.items() if values is not None}
    if unsettled := int((~curve.columns["converged"]).sum()):
        print(f"{unsettled} of {len(columns['r'])} couplings did not converge; see the column 'converged'")
    drawn.write(job, path, keys, columns)
