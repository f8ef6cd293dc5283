"""A command's config: its own defaults, under the user's file, under the flags."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from kuranet.cli import command_line
from kuranet.cli.options import without_none
from kuranet.cli.runner import EXAMPLE, read_config
from kuranet.errors import InputError
from kuranet.pipeline.config import Shared, merge

Keys = dict[str, Any]


def layered(
    defaults: Keys, overlay: Path | None, flags: Keys, seed: int | None, out: Path
) -> tuple[Keys, Keys, list[str]]:
    """The config; the example's keys that the user has set; and notes on what the flags replace."""
    laid, seeded = read_config(overlay) if overlay else {}, without_none({"seed": seed})
    defaults = {"run": [EXAMPLE], "claims": False, "report": {"command": command_line()}} | defaults
    # Flags beat the overlay, whether it sets their keys at the top or in the example.
    shared = {key: flags[key] for key in flags.keys() & {"realizations", "couplings", "simulate"}}
    keys = merge(merge(defaults, laid), seeded | shared | {"examples": {EXAMPLE: flags}})
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} cannot be used as a folder: it is a file")
    # What is malformed here is named when the config is checked.
    own = examples.get(EXAMPLE) if isinstance(examples := laid.get("examples"), Mapping) else None
    asked = merge(
        {key: laid[key] for key in laid.keys() & {*Shared.model_fields, "seed"}},
        own if isinstance(own, Mapping) else {},
    )
    replaced = _changed(asked, merge(asked, flags | seeded), "")
    return keys, merge(asked, flags), [f"A flag replaces {key} of {overlay}." for key in replaced]


def _changed(before: Any, after: Any, path: str) -> Iterator[str]:
    """The dotted keys that do not survive."""
    if isinstance(before, Mapping) and isinstance(after, Mapping):
        for key, value in before.items():
            yield from _changed(value, after.get(key), f"{path}.{key}")
    elif before != after:
        yield path[1:]
