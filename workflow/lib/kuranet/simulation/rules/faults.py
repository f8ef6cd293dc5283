"""One message for a faulty rule, which points to the user's line."""

import re
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from numbers import Real
from typing import Any

import numpy as np

from kuranet.errors import InputError, failure_in, line_of
from kuranet.simulation.rules.functions import listed
from kuranet.simulation.rules.kernel import FAULTY
from kuranet.terms.rule import Rule


def rehearse(rule: Rule, node: Any) -> None:
    """Call the rule as Python, and refuse it unless it gives the right number of finite rates."""
    code, names = rule.function.__code__, node._fields
    try:
        with np.errstate(invalid="raise", divide="raise"):
            rates = listed(rule.function(node))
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


def refusal(function: Callable[..., Any], error: Exception) -> str:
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
