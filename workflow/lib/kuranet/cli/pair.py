"""Whether ``analyze`` solves the pair theory, whose time grows as N³."""

from math import prod
from typing import Any

from kuranet.checks.limits import PAIR_NODES
from kuranet.cli.subject import Subject
from kuranet.errors import InputError
from kuranet.pipeline.resources import pair_seconds
from kuranet.theory.registry import why_not

# Seconds on one core, for the whole run.
CHEAP = 100


def name_pair(
    example: dict[str, Any], asked: dict[str, Any], default: list[str], wanted: bool | None
) -> list[str]:
    """Follow the flag, with a note if that overrules the config's theories."""
    # Without a simulation, only this theory can use sets or a connectivity.
    needed = asked.get("simulate") is False and bool(asked.get("sets") or asked.get("connectivity"))
    if wanted is None and needed and "theories" not in asked:
        wanted = True
    # What is malformed is named when the config is checked.
    if wanted is not None and isinstance(names := asked.get("theories", default), list):
        example["theories"] = [name for name in names if name != "pair"] + ["pair"] * wanted
        if "theories" in asked and ("pair" in names) != wanted:
            return ["A flag changes the config's theories."]
    return []


def require_pair(subject: Subject) -> None:
    """Refuse --pair before any job starts, unless a sweep may reach a model that it holds for."""
    everywhere = not subject.settings.sweep or subject.model.network.nodes > PAIR_NODES
    if everywhere and (reason := _why_not(subject)):
        raise InputError(f"--pair does not apply: {reason}")


def add_pair_if_cheap(example: dict[str, Any], subject: Subject, couplings: int) -> list[str]:
    """Returns a note if its cost alone leaves it out."""
    settings, model = subject.settings, subject.model
    if "pair" in settings.theories or _why_not(subject):
        return []
    solves = couplings * example.get("realizations", settings.realizations)
    solves *= prod(len(set(one.values)) for one in settings.sweep)
    seconds = solves * pair_seconds(model.network.nodes, bool(model.noise), model.network.delayed)
    if seconds <= CHEAP:
        example["theories"] = [*settings.theories, "pair"]
        return []
    several = example.get("realizations", settings.realizations) > 1
    return [
        f"The pair theory is left out, as its {solves:,} solves would take about {seconds / 60:,.0f} min"
        f" on one core. Add --pair, or give fewer {'--realizations or ' * several}--couplings."
    ]


def _why_not(subject: Subject) -> str | None:
    return why_not("pair", subject.model.traits, nodes=subject.model.network.nodes)
