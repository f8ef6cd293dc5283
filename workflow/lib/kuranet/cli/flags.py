"""The flags of the declared settings, and the config keys that they stand for."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

from typer import Option

from kuranet.checks.settings import Setting
from kuranet.cli.numbers import UNITS, parse_list
from kuranet.errors import InputError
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
    option = Option(
        f"{flag}/--no-{flag[2:]}" if switch and default else flag,
        *setting.flags,
        metavar=None if switch else setting.metavar or words or ("T" if _units(key) else "X"),
        help=setting.help + (f" [default: {default}]" if default and not switch else ""),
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
            value = KEYS[key].checked(flag_of(key), _parsed(key, text))
            keys[section] = keys.get(section, {}) | {name: value} if name else value
    return keys


def with_units(typed: Typed) -> dict[str, str | None]:
    """The flags that may have a unit, as they were typed."""
    return {flag_of(key): text for key, text in typed.items() if _units(key)}


def _units(key: str) -> Mapping[str, float]:
    return UNITS.get(KEYS[key].unit, {})


def _parsed(key: str, text: Any) -> Any:
    setting, flag = KEYS[key], flag_of(key)
    if setting.kind not in (float, int):
        return text
    if len(values := parse_list(flag, text, _units(key))) > 1:
        raise InputError(f"{flag} takes one value, not {text!r}")
    return int(values[0]) if setting.kind is int and values[0].is_integer() else values[0]
