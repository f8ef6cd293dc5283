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


def _value(setting: Setting, given: Any) -> Any:
    return _adapter(setting).validate_python(given)


@cache
def _adapter(setting: Setting) -> TypeAdapter[Any]:
    bounds: Any = {"gt": 0} if setting.low is None else {"ge": setting.low}
    return TypeAdapter(Annotated[float, Field(allow_inf_nan=False, **bounds)])


@cache
def _keys(name: str) -> type[Section]:
    keys: dict[str, Any] = {
        key: (Annotated[Any, AfterValidator(partial(_value, setting))], None)
        for key, setting in SECTIONS[name].settings.items()
        if key
    }
    return create_model(name, __base__=Section, **keys)


def _entry(name: str, given: Any) -> Any:
    """Each form is checked on its own, as a union would report the faults of all."""
    term, own = SECTIONS[name], SECTIONS[name].settings.get("")
    if given is None:
        return own and own.default
    if own and not isinstance(given, Mapping):
        return term.checked(_value(own, given))
    if isinstance(given, Mapping):
        given = {key: value for key, value in given.items() if value is not None}
    entry = _keys(name).model_validate(given).model_dump(exclude_none=True)
    if term.one_form and len(entry) != 1:
        raise ValueError(f"give exactly one of {', '.join(filter(None, term.settings))}")
    return term.checked(entry)


_ENTRIES: dict[str, Any] = {
    name: (Annotated[Any, AfterValidator(partial(_entry, name))], _entry(name, None)) for name in SECTIONS
}
Terms: Any = create_model("Terms", __base__=Section, **_ENTRIES)
