"""What a command studies: the model that the workflow would build from a config, and its inspection."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from kuranet.analysis.diagnostics import Inspection, inspect_model
from kuranet.cli.numbers import unit_notes
from kuranet.cli.runner import EXAMPLE, paper_config
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.pipeline.config import Config, Example, Report, merge, validate
from kuranet.pipeline.importing import load_input, read_shared
from kuranet.readers import read_network


@dataclass(frozen=True)
class Subject:
    """The first realization, at the last value of any sweep. ``notes`` are on the files and the settings."""

    settings: Example
    model: Model
    found: Inspection
    notes: list[str]
    report: Report | None


def load_subject(keys: dict[str, Any], typed: Mapping[str, str | None], out: Path | None = None) -> Subject:
    """Check a config whose one example has a file, and read it. A workflow in ``out`` reuses the reading."""
    config: Config = validate(Config, merge(paper_config(), keys))
    where, own = f"examples.{EXAMPLE}", config.examples[EXAMPLE]
    last = [sweep.layer(max(sweep.values)) for sweep in config.sweeps(where, own)]
    example = config.example(where, own, *last)
    if "file" not in example.network:
        raise InputError(f"config key {where}.network: the network is the command's FILE")

    try:
        network = _read(example, out)
    except InputError as error:
        # --decimal and --encoding go to both files, and may be meant for the frequencies alone.
        for name in example.frequencies.file_options.keys() & keys["examples"][EXAMPLE]["network"].keys():
            if f"--{name} does not apply" in str(error):
                del keys["examples"][EXAMPLE]["network"][name]
                return load_subject(keys, typed, out)
        raise
    if example.delays and "value" not in example.delays and network.lengths is network.delays is None:
        raise InputError("a speed or a mean delay needs the edges' lengths; name them with --lengths")
    job = example.terms() | {"network": example.network, "seed": config.seed}
    _, model, _, notes = load_input(job, EXAMPLE, 0, network)
    notes += unit_notes(typed, example.frequencies.hertz, example.frequencies.centre)
    # Drawn frequencies differ between realizations, so only their distribution describes them all.
    fixed = model.frequencies if example.frequencies.file or not example.frequencies.width else None
    found = inspect_model(replace(model, frequencies=fixed))
    for sweep, rule in product(example.sweep, model.rules[:1] * bool(example.dynamics)):
        if (
            sweep.key.partition(".")[0] != "dynamics"
            and (name := sweep.key.rpartition(".")[2]) in rule.parameters
        ):
            notes.append(
                f"The sweep varies {sweep.key}, and not the rule's {name}, which is dynamics.{name}."
            )
    return Subject(example, model, found, notes, config.report)


def _read(example: Example, out: Path | None) -> Network:
    if out:
        return read_shared(example.network, example.normalize, out)
    options = dict(example.network)
    network = read_network(options.pop("file"), **options)
    return network.normalized(example.normalize) if example.normalize else network
