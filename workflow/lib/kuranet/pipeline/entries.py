"""The schema of the terms' entries in the config, made from their declarations."""

from collections.abc import Mapping
from functools import cache, partial
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, TypeAdapter, create_model

from kuranet.checks.settings import Setting
from kuranet.terms import SECTIONS

STRICT = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class Section(BaseModel):
    model_config = STRICT


class _NodeFile(Section):
    file: str
    column: str | int | None = None


def _value(setting: Setting, given: Any) -> Any:
    """As JSON can hold it."""
    if setting.by_node and isinstance(given, Mapping):
        return _NodeFile.model_validate(given).model_dump()
    value = _adapter(setting).validate_python(given)
    if isinstance(value, complex):
        return str(value).strip("()") if value.imag else value.real
    return value


@cache
def _adapter(setting: Setting) -> TypeAdapter[Any]:
    bounds: Any = {"gt": 0} if setting.low is None else {"ge": setting.low}
    types: dict[Any, Any] = {
        float: Annotated[float, Field(allow_inf_nan=False, **bounds)],
        complex: complex,
        list: Annotated[list[Annotated[str, Field(coerce_numbers_to_str=True)]], Field(min_length=1)],
    }
    return TypeAdapter(types.get(setting.kind, str))


@cache
def _schema(name: str, keys: tuple[str, ...]) -> type[Section]:
    """Of those of these keys that the term has. Fields are numbered, as a key may be any text."""
    settings = SECTIONS[name].settings
    fields: dict[str, Any] = {
        f"key{n}": (Annotated[Any, AfterValidator(partial(_value, setting))], Field(alias=key))
        for n, key in enumerate(keys)
        if key and (setting := settings.get(key, settings.get("*")))
    }
    return create_model(name, __base__=Section, **fields)


def numbered(values: Any) -> Any:
    """A list as the keys 1, 2 and so on, so that a later layer can set one of its values."""
    return {str(n): value for n, value in enumerate(values, 1)} if isinstance(values, list) else values


def _entry(name: str, given: Any) -> Any:
    """Each form is checked on its own, as a union would report the faults of all."""
    term, own = SECTIONS[name], SECTIONS[name].settings.get("")
    if given is None:
        return own and own.default
    if own and own.kind is list:
        given = numbered(given)
    elif own and (not isinstance(given, Mapping) or "file" in given):
        return term.checked(_value(own, given))
    if not isinstance(given, Mapping):
        raise ValueError(f"give {'a list' if own else 'the keys under it'}, as config/README.md shows")
    given = {str(key): value for key, value in given.items() if value is not None}
    entry = _schema(name, tuple(given)).model_validate(given).model_dump(by_alias=True)
    if term.one_form and len(entry) != 1:
        raise ValueError(f"give exactly one of {', '.join(filter(None, term.settings))}")
    return term.checked(entry)


_ENTRIES: dict[str, Any] = {
    name: (Annotated[Any, AfterValidator(partial(_entry, name))], _entry(name, None)) for name in SECTIONS
}
Terms: Any = create_model("Terms", __base__=Section, **_ENTRIES)
