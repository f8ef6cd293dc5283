"""The keywords of public functions."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from kuranet.errors import InputError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def naming_unknown_settings(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Answer a misspelt keyword with an InputError that lists the right ones."""
    known = signature(function).parameters

    @wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if unknown := sorted(keywords.keys() - known.keys()):
            raise InputError(f"unknown setting {unknown[0]!r}; choose from {', '.join(known)}")
        return function(*arguments, **keywords)

    return checked


def called_like(
    twin: Callable[_Arguments, Any],
) -> Callable[[Callable[..., _Result]], Callable[_Arguments, _Result]]:
    """Give a function its twin's signature. It receives all of those arguments by name, defaults included."""

    def decorate(function: Callable[..., _Result]) -> Callable[_Arguments, _Result]:
        shared = signature(twin).replace(return_annotation=signature(function).return_annotation)

        @wraps(function)
        def bound(*arguments: Any, **keywords: Any) -> _Result:
            given = shared.bind(*arguments, **keywords)
            given.apply_defaults()
            return function(**given.arguments)

        bound.__signature__ = shared  # type: ignore[attr-defined]
        return naming_unknown_settings(bound)

    return decorate
