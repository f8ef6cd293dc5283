"""All rules of a model as one compiled loop over a bench. It is small, so the steppers stay cached."""

import pickle
import re
import sys
from collections import namedtuple
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from inspect import isfunction, ismodule
from numbers import Number, Real
from types import CellType, CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError, failure_in, line_of
from kuranet.simulation.rules.kernel import COSINE, COUPLING, FAULTY, SINE, TIME, VARIABLES, WIDTH
from kuranet.terms.rule import ATTRIBUTES, Rule

_LOOP = """
def loop(bench, numbers, lanes):
    for lane in range(lanes):
        try:
{calls}
            rates = {sums},
        except Exception:
            rates = {faults},
{stores}
"""
_SIGNATURE = "void(CPointer(float64), CPointer(float64), intp)"
# numba has its own versions of these packages' functions.
_LIBRARIES = {"numpy", "scipy", "numba", *sys.stdlib_module_names}
_COMPILED: dict[Any, Any] = {}


class Program:
    """``numbers`` has a row for each node: its frequency, and then the parameters of all rules."""

    def __init__(self, rules: Sequence[Rule], frequencies: NDArray[np.float64]) -> None:
        self.rules, self.states = rules, tuple(name for rule in rules for name in rule.states)
        self.variables, self.harmonics = 1 + len(self.states), max(rule.harmonics for rule in rules)
        self.first_field = VARIABLES + self.variables
        self.first_rate = self.first_field + 2 * self.harmonics
        self.rows = self.first_rate + self.variables
        columns = [frequencies]
        # For each rule, the source text that makes its node from a bench.
        self._nodes = [self._node(rule, columns) for rule in rules]
        self._kinds: list[Any] = [
            namedtuple("Node", (*ATTRIBUTES, *rule.states, *rule.parameters)) for rule in rules
        ]
        read = (one for rule in rules if not rule.periodic for one in _all_it_reads(rule.function, set()))
        self.timed = any(isinstance(one, CodeType) and "time" in _names(one) for one in read)
        code = rules[0].function.__code__
        self.place = line_of(code.co_filename, code.co_firstlineno)
        self.numbers, self.address = np.column_stack(columns), 0

    def rehearse(self, bench: NDArray[np.float64], node: int, lane: int) -> None:
        """Run the rules as Python on one lane of a bench, where a fault can be traced to its line."""
        names = {"bench": bench.ravel().tolist(), "numbers": self.numbers[node].tolist(), "lane": lane}
        for rule, kind, text in zip(self.rules, self._kinds, self._nodes, strict=True):
            _rehearse(rule, kind(*eval(text, dict(names))))

    def compile(self) -> None:
        """Set ``address``. Other values of the parameters need no new code."""
        calls, terms = [], [["-numbers[0]"]]
        for n, (rule, text) in enumerate(zip(self.rules, self._nodes, strict=True)):
            calls.append(f"            found{n} = listed(rule{n}(Node{n}({text})))")
            terms[0].append(f"found{n}[0]")
            terms += [["0.0", f"found{n}[{state + 1}]"] for state in range(len(rule.states))]
        stores = (
            f"        {_cell(self.first_rate + n)} = rates[{n}] if abs(rates[{n}]) < {FAULTY} else {FAULTY}"
            for n in range(self.variables)
        )
        source = _LOOP.format(
            calls="\n".join(calls),
            sums=", ".join(" + ".join(parts) for parts in terms),
            faults=", ".join([str(FAULTY)] * self.variables),
            stores="\n".join(stores),
        )
        key = (
            source,
            *(
                (kind._fields, *_all_it_reads(rule.function, set()))
                for rule, kind in zip(self.rules, self._kinds, strict=True)
            ),
        )
        if key not in _COMPILED:
            names: dict[str, Any] = {"listed": _listed}
            for n, (rule, kind) in enumerate(zip(self.rules, self._kinds, strict=True)):
                names |= {f"rule{n}": _jitted(rule.function, {}), f"Node{n}": kind}
            exec(source, names)
            try:
                _COMPILED[key] = numba.cfunc(_SIGNATURE, error_model="numpy")(names["loop"])
            except Exception as error:  # numba raises many kinds
                raise InputError(_refusal(self.rules[0].function, error)) from None
        self.address = _COMPILED[key].address

    def _node(self, rule: Rule, columns: list[NDArray[np.float64]]) -> str:
        def parameter(value: Any) -> str:
            if isinstance(value, tuple):
                return f"({', '.join(map(parameter, value))},)"
            if np.iscomplexobj(value):
                return f"complex({parameter(value.real)}, {parameter(value.imag)})"
            columns.append(value)
            return f"numbers[{len(columns) - 1}]"

        def pair(row: int) -> str:
            return f"complex({_cell(row)}, {_cell(row + SINE - COSINE)})"

        fields = ", ".join(pair(self.first_field + 2 * h) for h in range(rule.harmonics))
        parts = [_cell(TIME), _cell(COUPLING), "numbers[0]", _cell(VARIABLES), pair(COSINE), f"({fields},)"]
        parts += [_cell(VARIABLES + 1 + self.states.index(name)) for name in rule.states]
        return ", ".join([*parts, *map(parameter, rule.parameters.values())])


def _cell(row: int) -> str:
    return f"bench[{row * WIDTH} + lane]"


def _listed(rates: Any) -> Any:
    """A lone rate as a tuple of one."""
    return (rates,) if isinstance(rates, Number) else rates


@numba.extending.overload(_listed, strict=False)
def _(rates: Any) -> Any:
    return (lambda rates: (rates,)) if isinstance(rates, numba.types.Number) else (lambda rates: rates)


def _rehearse(rule: Rule, node: Any) -> None:
    code, names = rule.function.__code__, node._fields
    try:
        with np.errstate(invalid="raise", divide="raise"):
            rates = _listed(rule.function(node))
    except Exception as error:
        advice = f", {_where(node)}"
        if isinstance(error, AttributeError) and error.obj is node:
            advice = f"; a node has {', '.join(names)}"
        elif isinstance(error, IndexError):
            advice = f"; with harmonics={rule.harmonics}, a node has that many fields, counted from 0"
        raise InputError(failure_in(code.co_filename, error, code.co_firstlineno) + advice) from None
    if fault := _fault(rates, ("phase", *rule.states), node):
        raise InputError(f"{line_of(code.co_filename, _last_line(rule.function, node))}: the rule {fault}")


def _fault(rates: Any, wanted: tuple[str, ...], node: Any) -> str | None:
    if not isinstance(rates, tuple | list | np.ndarray) or not all(isinstance(one, Real) for one in rates):
        return f"must return real numbers, not {rates!r}"
    if len(rates) != len(wanted):
        return (
            f"returns {len(rates)} rate(s), but must return {len(wanted)}: that of "
            f"{' and of '.join(wanted)}. Further variables are declared with states=[...]"
        )
    for name, rate in zip(wanted, rates, strict=True):
        if not abs(rate) < FAULTY:
            return f"returns {rate} as the rate of {name}, {_where(node)}"
    return None


def _last_line(function: Callable[..., Any], node: Any) -> int:
    """The one from which it returns. A thread of its own leaves any profiler of the caller's alone."""
    code, lines = function.__code__, []

    def follow() -> None:
        sys.setprofile(lambda frame, *_: lines.append(frame.f_lineno) if frame.f_code is code else None)
        function(node)

    with ThreadPoolExecutor(1) as thread:
        thread.submit(follow)
    return lines[-1]


def _where(node: Any) -> str:
    def shown(value: Any) -> str:
        return f"({', '.join(map(shown, value))})" if isinstance(value, tuple) else f"{value:.3g}"

    return "tried with " + ", ".join(f"{name} = {shown(value)}" for name, value in node._asdict().items())


def _refusal(function: Callable[..., Any], error: Exception) -> str:
    """numba's pages of detail, cut down to the user's line and the first cause."""
    code, text = function.__code__, re.sub(r"\x1b\[[\d;]*m", "", str(error))
    name = re.escape(code.co_filename.rpartition("/")[2])
    found = re.search(rf'{name}(?:", line | \()(\d+)', text)
    causes = (line.strip() for line in text.splitlines() if line.strip() and "Failed in " not in line)
    place = line_of(code.co_filename, int(found[1]) if found else code.co_firstlineno)
    cause = next(causes, type(error).__name__)[:200].rstrip(":.")
    return (
        f"{place}: the rule cannot be compiled ({cause}). It may use arithmetic, if, loops, math, cmath, "
        "NumPy and functions that do likewise, and each return must give the same number of real rates"
    )


def _names(code: CodeType) -> list[str]:
    inner = (name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part))
    return [*code.co_names, *inner]


def _is_users(value: Any) -> bool:
    return isfunction(value) and str(value.__module__).partition(".")[0] not in _LIBRARIES


def _all_it_reads(function: Any, seen: set[int]) -> Iterator[Any]:
    """Its code, and the values outside it that compiling would freeze. If one changes, the code is stale."""
    names = _names(function.__code__)
    yield function.__code__
    waiting = [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    waiting += [function.__globals__[name] for name in names if name in function.__globals__]
    for value in waiting:
        if isinstance(value, Number | str | tuple | np.ndarray):
            yield pickle.dumps(value)
        elif _is_users(value) and id(value) not in seen:
            yield from _all_it_reads(value, seen | {id(value)})
        elif ismodule(value) and id(value) not in seen:
            seen.add(id(value))
            waiting += [vars(value)[name] for name in names if name in vars(value)]
        else:
            yield repr(value)


def _jitted(function: Any, done: dict[Any, Any]) -> Any:
    """A copy for numba, in which the user's other functions are such copies too."""
    if function not in done:
        scope = dict(function.__globals__)
        cells = tuple(CellType(cell.cell_contents) for cell in function.__closure__ or ())
        copy = FunctionType(function.__code__, scope, function.__name__, function.__defaults__, cells)
        done[function] = numba.njit(
            copy, error_model="numpy", boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
        )
        for name in _names(function.__code__):
            if _is_users(scope.get(name)):
                scope[name] = _jitted(scope[name], done)
        for cell in cells:
            if _is_users(cell.cell_contents):
                cell.cell_contents = _jitted(cell.cell_contents, done)
    return done[function]
