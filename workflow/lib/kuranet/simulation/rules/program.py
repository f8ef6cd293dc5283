"""All rules of a model as one compiled loop over a bench. It is small, so the steppers stay cached."""

from collections import namedtuple
from collections.abc import Sequence
from itertools import accumulate
from types import CodeType
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError, line_of
from kuranet.simulation.rules.faults import refusal, rehearse
from kuranet.simulation.rules.functions import all_it_reads, jitted, listed, names_in
from kuranet.simulation.rules.kernel import COSINE, COUPLING, FAULTY, SINE, TIME, VARIABLES, WIDTH
from kuranet.terms.rule import ATTRIBUTES, Response, Rule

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
_COMPILED: dict[Any, Any] = {}


class Program:
    """``numbers`` has a row for each node: its frequency, the rate that it starts at, and all parameters.

    ``response`` is the last rule's, or one that changes nothing. The force on a node acts on its ``driven``
    variable.
    """

    def __init__(self, rules: Sequence[Rule], frequencies: NDArray[np.float64]) -> None:
        self.rules, self.states = rules, tuple(name for rule in rules for name in rule.states)
        self.variables, self.harmonics = 1 + len(self.states), max(rule.harmonics for rule in rules)
        self.first_field = VARIABLES + self.variables
        self.first_rate = self.first_field + 2 * self.harmonics
        self.rows = self.first_rate + self.variables
        self.response = rules[-1].response or Response(1 + 0 * frequencies, 0 * frequencies, frequencies)
        self.driven = (self.response.coasting > 0) * (self.variables - 1)
        columns, ends = [frequencies, self.response.start], accumulate(len(one.states) for one in rules)
        # For each rule, the source text that makes its node from a bench.
        self._nodes = [
            self._node(rule, columns, end - len(rule.states)) for rule, end in zip(rules, ends, strict=True)
        ]
        self._kinds: list[Any] = [
            namedtuple(
                "Node", (*ATTRIBUTES, *rule.states, *rule.parameters, *["force"] * bool(rule.response))
            )
            for rule in rules
        ]
        read = (one for rule in rules if not rule.periodic for one in all_it_reads(rule.function, set()))
        self.timed = any(isinstance(one, CodeType) and "time" in names_in(one) for one in read)
        code = rules[0].function.__code__
        self.place = line_of(code.co_filename, code.co_firstlineno)
        self.numbers, self.address = np.column_stack(columns), 0

    def rehearse(self, bench: NDArray[np.float64], node: int, lane: int) -> None:
        """Run the rules as Python on one lane of a bench, where a fault can be traced to its line."""
        names: dict[str, Any] = {
            "bench": bench.ravel().tolist(),
            "numbers": self.numbers[node].tolist(),
            "lane": lane,
        }
        names["force"] = 0.0
        for rule, kind, text in zip(self.rules, self._kinds, self._nodes, strict=True):
            rehearse(rule, kind(*eval(text, dict(names))))

    def compile(self) -> None:
        """Set ``address``. Other values of the parameters need no new code."""
        calls, terms = [], [["-numbers[1]"]]
        for n, (rule, text) in enumerate(zip(self.rules, self._nodes, strict=True)):
            if rule.response:
                calls.append(f"            force = {' + '.join(terms[0][1:])}")
                del terms[0][1:]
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
                (kind._fields, *all_it_reads(rule.function, set()))
                for rule, kind in zip(self.rules, self._kinds, strict=True)
            ),
        )
        if key not in _COMPILED:
            names: dict[str, Any] = {"listed": listed}
            for n, (rule, kind) in enumerate(zip(self.rules, self._kinds, strict=True)):
                names |= {f"rule{n}": jitted(rule.function, {}), f"Node{n}": kind}
            exec(source, names)
            try:
                _COMPILED[key] = numba.cfunc(_SIGNATURE, error_model="numpy")(names["loop"])
            except Exception as error:  # numba raises many kinds
                raise InputError(refusal(self.rules[0].function, error)) from None
        self.address = _COMPILED[key].address

    def _node(self, rule: Rule, columns: list[NDArray[np.float64]], first_state: int) -> str:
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
        parts += [_cell(VARIABLES + 1 + first_state + n) for n in range(len(rule.states))]
        return ", ".join(
            [*parts, *map(parameter, rule.parameters.values()), *["force"] * bool(rule.response)]
        )


def _cell(row: int) -> str:
    return f"bench[{row * WIDTH} + lane]"
