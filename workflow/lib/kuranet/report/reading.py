"""What was read, and the notes on it."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from kuranet.report.outline import Section
from kuranet.report.phrases import counted, percent, present, when
from kuranet.store.quantities import listed, sentence
from kuranet.store.results import Results


def network_name(results: Results) -> str:
    """That of its file, or else of the example."""
    file = results.settings.get("network", {}).get("file")
    return Path(file).name if file else results.example


def reading_section(results: Results, networks: pd.DataFrame) -> Section:
    """``networks`` has the ``nodes`` and ``edges`` of each realization."""
    return Section("What was read", [" ".join([*_reading(results, networks), *_notes(results)])])


def _reading(results: Results, networks: pd.DataFrame) -> Iterator[str]:
    entry = results.settings.get("network", {})
    reading = results.provenance.get("reading", {}).get(results.example) or {}
    size = listed(
        [
            counted(round(networks[column].mean()), noun)
            + when(networks[column].nunique() > 1, " on average")
            for column, noun in (("nodes", "node"), ("edges", "directed edge"))
        ]
    )
    if "file" not in entry:
        family = f"was generated from the family {entry['family']}, with" if "family" in entry else "has"
        yield f"The network {family} {size}."
    else:
        form = f" ({reading['format']})" if reading else ""
        yield f"{Path(entry['file']).name}{form} was read: {size}."
        if reading:
            weights = (
                f"Source of the weights: {reading['weight']}"
                if reading["weight"]
                else "Every edge was read as weight 1"
            )
            yield f"Direction: {reading['orientation']}. {weights}."
            changes = [
                f"{counted(count, noun)} {'was' if count == 1 else 'were'} {fate}"
                for noun, fate, count in (
                    ("self-loop", "dropped", reading["self_loops"]),
                    ("self-loop", "kept", reading.get("kept_loops")),
                    ("repeated edge", "merged", reading["merged_edges"]),
                )
                if count
            ]
            if changes:
                yield sentence(listed(changes))
    if any(negative := present(networks, "negative_share")):
        yield f"{percent(sum(negative) / len(negative))} of the edges repel."
    if measured := results.settings.get("frequencies", {}).get("file"):
        yield f"The natural frequencies come from {Path(measured).name}."


def _notes(results: Results) -> Iterator[str]:
    """On the files, and on the command's flags."""
    record, name = results.provenance, results.example
    reading, report = record.get("reading", {}).get(name) or {}, record.get("config", {}).get("report") or {}
    notes = [*reading.get("notes", ()), *record.get("notes", {}).get(name, ()), *report.get("notes", ())]
    return map(sentence, dict.fromkeys(notes))
