"""The flags of the declared settings, and the config keys that they stand for."""

import re
from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from kuranet.checks.settings import Setting
from kuranet.cli.numbers import UNITS, parse_list
from kuranet.errors import InputError
from kuranet.readers.options import file_and_part
from kuranet.store.focus import COUPLING_COLUMNS
from kuranet.store.keys import KEYS, column_of, flag_of
from kuranet.terms import SECTIONS

# The values of the flags that were given, by their keys.
Typed = Mapping[str, Any]
Command = Callable[..., Any]


def with_flags(keys: Mapping[str, Setting], heading: str) -> Callable[[Command], Command]:
    """Put a flag for each key in place of a command's parameter ``declared``, which gets those given."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_declared(*arguments: Any, **values: Any) -> Any:
            typed = {key: text for key in keys if (text := values.pop(column_of(key))) is not None}
            return command(*arguments, declared=typed, **values)

        own = list(signature(command).parameters.values())
        at = [parameter.name for parameter in own].index("declared")
        return signed(with_declared, [*own[:at], *(_option(key, heading) for key in keys), *own[at + 1 :]])

    return decorate


def signed(command: Command, parameters: list[Parameter]) -> Command:
    """The command, with these as the parameters that Typer sees."""
    named = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in parameters]
    command.__signature__ = Signature(named)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _option(key: str, heading: str) -> Parameter:
    setting, flag = KEYS[key], flag_of(key)
    default, switch = setting.default, setting.kind is bool
    words = "|".join(setting.kind) if isinstance(setting.kind, tuple) else ""
    metavar = setting.metavar or words or ("T" if _units(key) else "X")
    option = Option(
        f"{flag}/--no-{flag[2:]}" if switch and default else flag,
        *setting.flags,
        metavar=None if switch else metavar + "|FILE" * setting.by_node,
        help=setting.help
        + (f" [default: {default if words else format(default, 'g')}]" if default and not switch else ""),
        rich_help_panel=heading,
    )
    kind: Any = Annotated[(bool | None) if switch else (str | None), option]
    return Parameter(column_of(key), Parameter.KEYWORD_ONLY, default=None, annotation=kind)


def keys_of(typed: Typed) -> dict[str, Any]:
    """The part of an example's config that these flags give."""
    keys: dict[str, Any] = {}
    first: dict[str, str] = {}
    for key, text in typed.items():
        section, _, name = key.partition(".")
        if first.setdefault(section, key) != key and section in SECTIONS and SECTIONS[section].one_form:
            raise InputError(
                f"{flag_of(first[section])} and {flag_of(key)} contradict each other; give only one"
            )
        if KEYS[key].metavar == "LIST":
            # Even one value is a sweep, so that adding another computes only that one.
            keys["sweep"] = [{"key": key, "values": parse_list(flag_of(key), text, _units(key))}]
        else:
            value = _parsed(key, text)
            if KEYS[key].kind is not Path:
                value = {name: value} if name else value
            keys[section] = keys[section] | value if section in keys else value
    return keys


def sweep_of(text: str, flags: Mapping[str, Any]) -> dict[str, Any]:
    """The config's entry for ``--sweep KEY=LIST``, beside the keys that the other ``flags`` gave."""
    word, equals, values = text.partition("=")
    if not equals:
        raise InputError(f"--sweep must look like noise=0,0.1,0.2 or forcing.strength=0:2:9, not {text!r}")
    key = _key_of(word, flags)
    section, _, name = key.partition(".")
    given = flags.get(section)
    whole = not name or getattr(SECTIONS.get(section), "one_form", False)
    if given is not None and (whole or name in given):
        raise InputError(f"--sweep {word} and another flag both set {key}; give only one")
    units = _units(key) if key in KEYS else {}
    return {"key": key, "values": parse_list(f"--sweep {word}", values, units, signed=True)}


def point_of(text: str, flags: Mapping[str, Any]) -> dict[str, float]:
    """The config's ``details_at`` for ``--at KEY=X,KEY=X``, whose keys are those of ``--sweep``, or k."""
    found = {}
    for word, equals, value in (part.strip().partition("=") for part in text.split(",")):
        key = {"k": "coupling", "k/k_c": "k_over_kc"}.get(word, word)
        key = key if key in COUPLING_COLUMNS else _key_of(word, flags)
        values = equals and parse_list(f"--at {word}", value, _units(key) if key in KEYS else {}, signed=True)
        if not values or len(values) > 1 or column_of(key) in found:
            raise InputError(f"--at takes one value for each key, as mean-delay=8ms,k=2, not {text!r}")
        found[column_of(key)] = float(values[0])
    return found


def _key_of(word: str, flags: Mapping[str, Any]) -> str:
    """The config key for itself, for the name of a flag, or for a parameter of the rule."""
    names = {"--centre": "frequencies.centre", "--width": "frequencies.width"}
    names |= {
        flag: key
        for key, one in KEYS.items()
        for flag in (flag_of(key), *one.flags)
        if one.kind in (float, int)
    }
    key = names.get("--" + word.replace("_", "-"), word)
    return f"dynamics.{key}" if "dynamics" in flags and "." not in key and key not in KEYS else key


def with_units(typed: Typed) -> dict[str, str | None]:
    """The flags that may have a unit, as they were typed."""
    return {flag_of(key): text for key, text in typed.items() if _units(key)}


def _units(key: str) -> Mapping[str, float]:
    return UNITS.get(KEYS[key].unit, {})


def _parsed(key: str, text: Any) -> Any:
    setting, flag = KEYS[key], flag_of(key)
    if setting.kind is list:
        return [word.strip() for word in text.split(",")]
    if setting.kind is Path:
        return file_and_part(text, "name")
    if setting.by_node and not re.match(r"[-+]?(\.?\d[-+\deE.,:]*|nan|inf)$", text.strip()):
        return file_and_part(text, "column")
    if setting.kind not in (float, int):
        return setting.checked(flag, text)
    value, *more = parse_list(flag, text, _units(key), signed=True)
    if more:
        raise InputError(f"{flag} takes one value, not {text!r}; for several, give --sweep {key}={text}")
    return setting.checked(flag, int(value) if setting.kind is int and value.is_integer() else value)
