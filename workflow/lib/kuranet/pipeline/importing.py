"""Realizations from the user's files. A network file is read and solved once, and all its uses share that."""

import json
import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from math import isclose, tau
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.limits import FEW_CYCLES, MANY_CYCLES
from kuranet.checks.matching import Note
from kuranet.distributions import EQUAL_FREQUENCIES
from kuranet.errors import InputError
from kuranet.model import Model, Traits
from kuranet.network import Network
from kuranet.pipeline.effort import Scales
from kuranet.pipeline.fingerprints import code_checksum, digest, file_checksum, map_files, with_checksum
from kuranet.pipeline.job import Job
from kuranet.pipeline.realization import (
    as_lists,
    draw_frequencies,
    draw_network,
    family_of,
    find_onset,
    in_radians,
    model_of,
    open_network,
    open_realization,
    save_network,
    save_realization,
)
from kuranet.readers.options import ReadOptions, side_files
from kuranet.store.files import MARK, mark_of, stamp, whole, write_text
from kuranet.terms import RUN_CODE, TERMS

CACHE = Path(".snakemake", "kuranet")
# Larger networks are shared through hard links. Smaller ones are copied, which leaves each its own file time.
LINKED_BYTES = 200_000
_HELD: list[tuple[Path, Network]] = []


def file_entry(entry: Mapping[str, Any]) -> Job:
    """A network file's entry with the checksums of its files, and without options that have their default."""
    options = ReadOptions.from_mapping({key: value for key, value in entry.items() if key != "file"})
    given = {name: getattr(options, name) for name in options.given()}
    given |= {name: with_checksum({"file": str(path)}) for name, path in side_files(given).items()}
    # Only these two formats are told by the file's name, which therefore counts as its content does.
    if named := {".sif", ".adjlist"}.intersection(map(str.lower, Path(entry["file"]).suffixes)):
        given["suffix"] = min(named)
    return with_checksum({"file": str(entry["file"]), **given})


def files_in(entry: Any) -> Iterator[tuple[str, str]]:
    """The path and checksum of every file in a job's parameters."""
    if isinstance(entry, Mapping):
        if "sha256" in entry:
            yield entry["file"], entry["sha256"]
        for part in entry.values():
            yield from files_in(part)


def reading_code() -> str:
    """The checksum of all the code that turns a file into a stored network."""
    return code_checksum(Path(__file__).resolve())


def shared_mark(job: Job) -> str:
    """The mark of a file's network, which is the same in every realization."""
    return MARK + digest(job["network"], job.get("normalize"), reading_code())


def read_shared(entry: Mapping[str, Any], normalize: str | None = None, out: Path = Path()) -> Network:
    """The normalized network of a config's ``entry``, read so that a workflow in ``out`` need not read it."""
    return _shared({"network": file_entry(entry), "normalize": normalize}, out)


def cached_path(job: Job, out: Path = Path()) -> Path:
    """Where a file's network is kept between runs."""
    return out / CACHE / f"{shared_mark(job).removeprefix(MARK)}.npz"


def read_entry(job: Job) -> Network:
    """The normalized network of a job, from its files."""
    from kuranet.readers import read_network

    options = {
        key: value["file"] if isinstance(value, dict) else value for key, value in job["network"].items()
    }
    for key in ("sha256", "suffix"):
        options.pop(key, None)
    network = read_network(options.pop("file"), **options)
    _require_unchanged(job["network"])
    return network.normalized(job["normalize"]) if job.get("normalize") else network


def _shared(job: Job, out: Path = Path()) -> Network:
    path = cached_path(job, out).absolute()
    if _HELD and _HELD[0][0] == path and path.exists():
        return _HELD[0][1]
    try:
        network = open_network(path)
    except (OSError, InputError):
        network = read_entry(job)
        with suppress(OSError):
            _save_shared(job, path, network)
    _HELD[:] = [(path, network)]
    return network


def _save_shared(job: Job, path: Path, network: Network) -> None:
    parameters = {"network": job["network"], "normalize": job.get("normalize")}
    metadata = stamp(seed=None, parameters=parameters, mark=shared_mark(job))
    # Every job opens this one file, so it is not worth inflating each time.
    save_network(path, network, metadata, compress=False, labels=json.dumps(network.labels).encode())


def _require_unchanged(entry: Job) -> None:
    """Refuse files that are no longer those whose checksums the plan took."""
    for path, checksum in files_in(entry):
        if file_checksum(path) != checksum:
            raise InputError(f"{path} changed during the run; run the same command again")


def import_network(job: Job, example: str, realization: int, network: Path, frequencies: Path) -> None:
    """Store one network and its natural frequencies, read from files where the config names them."""
    wiring, model, by_node, _ = load_input(job, example, realization)
    if shared := "file" in job["network"]:
        if mark_of(source := cached_path(job)) != shared_mark(job):
            _save_shared(job, source, wiring)
        with whole(network) as scratch:
            if source.stat().st_size > LINKED_BYTES:
                with suppress(OSError):
                    os.link(source, scratch)
            if not scratch.exists():
                shutil.copyfile(source, scratch)
    columns = {name: as_lists(values) if values.ndim > 1 else values for name, values in by_node.items()}
    save_realization(job, wiring, model, None if shared else network, frequencies, **columns)


def load_realization(
    job: Job, example: str, realization: int, note: Note = print, network: Network | None = None
) -> tuple[Network, NDArray[np.float64]]:
    """Read what has a file, and draw the rest."""
    from kuranet.readers import read_frequencies
    from kuranet.readers.power import is_case

    network = network or (
        _shared(job) if "file" in job["network"] else draw_network(job, example, realization)
    )
    if "file" not in (rates := job["frequencies"]):
        return network, draw_frequencies(job, example, realization, network.nodes)
    if "hertz" in rates and is_case(rates["file"]):
        raise InputError(f"{rates['file']}: --hertz does not apply to a MATPOWER case, which gives power")
    # Of several cases in one file, the power must come from the one that gave the network.
    own = "file" in job["network"] and Path(job["network"]["file"]).resolve() == Path(rates["file"]).resolve()
    variable = job["network"].get("variable") if own else None
    natural = read_side_file(
        read_frequencies, rates, network, note, variable=variable, **rates["file_options"]
    )
    return network, natural * (tau if "hertz" in rates else 1)


def read_side_file(
    reader: Callable[..., Any], entry: Job, network: Network, note: Note, **options: Any
) -> NDArray[Any]:
    """What a reader makes of the entry's file, which its notes call by name and not by path."""

    def pass_on(text: str) -> None:
        if not (entry.get("hertz") and "without --hertz" in text):
            note(text.replace(entry["file"], Path(entry["file"]).name, 1))

    values = np.asarray(reader(entry["file"], network, note=pass_on, **options))
    _require_unchanged(entry)
    return values


class Loaded(NamedTuple):
    """``wiring`` is the network before its delays are set, and ``by_node`` what the side files hold."""

    wiring: Network
    model: Model
    by_node: dict[str, NDArray[Any]]
    notes: list[str]


def load_input(job: Job, example: str, realization: int, network: Network | None = None) -> Loaded:
    """A realization with all its side files, and every note on them. The ``network`` may have been read."""
    from kuranet.readers.nodes import read_node_labels, read_node_matrix, read_node_numbers

    notes, by_node = list[str](), {}
    network, natural = load_realization(job, example, realization, notes.append, network)
    if sets := job.get("sets"):
        by_node["set"] = read_side_file(read_node_labels, sets, network, notes.append, column=sets["column"])
    if pairs := job.get("connectivity"):
        by_node["connectivity"] = read_side_file(
            read_node_matrix, pairs, network, notes.append, variable=pairs["variable"]
        )

    def read_numbers(key: str, entry: Job) -> None:
        what = key if key[-1].isdigit() else key.rpartition(".")[2]
        by_node[key] = read_side_file(
            read_node_numbers, entry, network, notes.append, what=what, column=entry["column"]
        )

    for name in sorted(TERMS.keys() - RUN_CODE):
        map_files(job.get(name), read_numbers, name)
    model = model_of(job, network, natural, by_node)
    if "file" in job["network"] and network.lengths is not None and model.network.delays is None:
        notes.append("The lengths have no effect without --speed or --mean-delay.")
    if "file" in job["network"] and job["frequencies"].get("width") and _from_case(job, network):
        notes.append(
            "The frequencies are drawn at random. For the case's own generation less demand, give --power, "
            "or name the case as frequencies.file in a config."
        )
    # Not from the drawn frequencies, so that all realizations say the same.
    rates = in_radians(job)
    typical = abs(natural).mean() if "file" in rates else max(abs(rates["centre"]), rates["width"] / 2)
    cycles = float(model.network.mean_delay * typical / tau)
    if cycles > MANY_CYCLES or (0 < cycles < FEW_CYCLES and "speed" in job.get("delays", ())):
        notes.append(
            f"The mean delay lasts {'only ' * (cycles < 1)}{cycles:.3g} cycles of a typical node. If that "
            "is not meant, give the unit, as in --mean-delay 5ms, or --speed 5m/s with lengths in mm."
        )
    return Loaded(network, model, by_node, [*model.network.reading.notes, *notes])


def _from_case(job: Job, network: Network) -> bool:
    """A saved case reads as an edge list of its container, so only such a file is opened again."""
    from kuranet.readers.power import is_case

    kind = network.reading.format
    saved = kind in ("MATLAB edge list", "HDF5 edge list")
    return kind == "MATPOWER" or (saved and is_case(job["network"]["file"]))


def reads_alike(job: Job, keys: Job, network: str, frequencies: str) -> bool:
    """Whether the files still give a stored realization. Only this tells what a corrected reader touches."""
    try:
        stored = open_realization(Path(network), Path(frequencies))
    except (OSError, InputError):
        return False
    _, model, by_node, _ = load_input(job, **keys)
    old, new, natural = stored.network, model.network, np.asarray(model.frequencies)
    if old.labels != new.labels or (old.matrix != new.matrix).nnz or old.delayed != new.delayed:
        return False
    for name, values in by_node.items():
        if not np.array_equal(stored.nodes[name].to_pylist(), values, equal_nan=values.ndim > 1):
            return False
    return (
        not (new.delayed and (old.delays != new.delays).nnz)  # type: ignore[union-attr]
        and np.allclose(stored.frequencies, natural, rtol=0, atol=1e-6 * np.ptp(natural))
        and isclose(stored.unit or 0, find_onset(model)[0] or 0, rel_tol=1e-6)
    )


@dataclass(frozen=True)
class Survey:
    """What the plan must know of an example in advance.

    ``no_unit`` is why couplings cannot be relative to k_c, and ``spread`` whether the frequencies differ.
    For a network file, ``reading`` says how it was read. ``notes`` are all that is to be said of the input.
    """

    nodes: int
    edges: float
    traits: Traits
    scales: Scales
    no_unit: str | None = None
    spread: bool = True
    reading: Job | None = None
    notes: Sequence[str] = ()

    @property
    def on_grid(self) -> bool:
        """Whether the simulation takes fixed steps."""
        return bool(self.scales.noise or self.traits.delayed)


def survey(source: Job) -> Survey:
    """A family tells from its parameters. Files are read, once for each content."""
    if any(files_in(source)):
        saved = survey_path(source)
        with suppress(OSError, ValueError):
            fields = json.loads(saved.read_text(encoding="utf-8"))
            return Survey(
                **fields | {"traits": Traits(**fields["traits"]), "scales": Scales(**fields["scales"])}
            )
        found = _survey_files(source)
        with suppress(OSError):
            write_text(saved, json.dumps(asdict(found)))
        return found
    family, signs, lags = family_of(source), source["signs"], source["lags"]
    if source.get("delays", {}).keys() - {"value"} and not family.has_lengths:
        name = source["network"]["family"]
        raise InputError(
            f"a speed or a mean delay needs lengths, which the family {name} lacks; give delays.value"
        )
    lagged = bool(lags and (lags["mean"] or lags["spread"]))
    signed = bool(signs and signs["positive"] < 1) and not lagged
    terms = tuple(term.title for name, term in TERMS.items() if name in source)
    traits = Traits(signed, lagged, terms=terms, delayed=any(source.get("delays", {}).values()))
    spread = bool(source["frequencies"]["width"])
    no_unit = None if spread or "noise" in source else EQUAL_FREQUENCIES
    return Survey(
        family.nodes, family.expected_edges, traits, Scales.of_family(family, source), no_unit, spread
    )


def survey_path(source: Job) -> Path:
    """Where the survey of an example with files is kept between runs."""
    names = [Path(file).name for file, _ in files_in(source)]  # the notes have them
    return CACHE / f"{digest(source, names, reading_code())}.json"


def _survey_files(source: Job) -> Survey:
    _, model, _, notes = load_input(source, "", 0)
    network, (unit, reason) = model.network, find_onset(model)
    return Survey(
        network.nodes,
        network.edges,
        replace(model.traits, no_onset=reason),
        Scales.of_model(model, unit),
        None if unit else reason,
        model.distribution is not None,
        asdict(network.reading) if "file" in source["network"] else None,
        notes,
    )
