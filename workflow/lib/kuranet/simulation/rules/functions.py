"""A user's plain Python functions, made fit for numba."""

import pickle
import sys
from collections.abc import Iterator
from inspect import isfunction, ismodule
from numbers import Number
from types import CellType, CodeType, FunctionType
from typing import Any

import numba
import numpy as np

# numba has its own versions of these packages' functions.
_LIBRARIES = {"numpy", "scipy", "numba", *sys.stdlib_module_names}


def listed(rates: Any) -> Any:
    """A lone rate as a tuple of one."""
    return (rates,) if isinstance(rates, Number) else rates


@numba.extending.overload(listed, strict=False)
def _(rates: Any) -> Any:
    return (lambda rates: (rates,)) if isinstance(rates, numba.types.Number) else (lambda rates: rates)


def names_in(code: CodeType) -> list[str]:
    """The globals and attributes that it reads."""
    inner = (name for part in code.co_consts if isinstance(part, CodeType) for name in names_in(part))
    return [*code.co_names, *inner]


def _is_users(value: Any) -> bool:
    return isfunction(value) and str(value.__module__).partition(".")[0] not in _LIBRARIES


def all_it_reads(function: Any, seen: set[int]) -> Iterator[Any]:
    """Its code, and the values outside it that compiling would freeze. If one changes, the code is stale."""
    names = names_in(function.__code__)
    yield function.__code__
    waiting = [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    waiting += [function.__globals__[name] for name in names if name in function.__globals__]
    for value in waiting:
        if isinstance(value, Number | str | tuple | np.ndarray):
            yield pickle.dumps(value)
        elif _is_users(value) and id(value) not in seen:
            yield from all_it_reads(value, seen | {id(value)})
        elif ismodule(value) and id(value) not in seen:
            seen.add(id(value))
            waiting += [vars(value)[name] for name in names if name in vars(value)]
        else:
            yield repr(value)


def jitted(function: Any, done: dict[Any, Any]) -> Any:
    """A copy for numba, in which the user's other functions are such copies too."""
    if function not in done:
        scope = dict(function.__globals__)
        cells = tuple(CellType(cell.cell_contents) for cell in function.__closure__ or ())
        copy = FunctionType(function.__code__, scope, function.__name__, function.__defaults__, cells)
        done[function] = numba.njit(
            copy, error_model="numpy", boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
        )
        for name in names_in(function.__code__):
            if _is_users(scope.get(name)):
                scope[name] = jitted(scope[name], done)
        for cell in cells:
            if _is_users(cell.cell_contents):
                cell.cell_contents = jitted(cell.cell_contents, done)
    return done[function]
