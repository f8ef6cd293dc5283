"""Any coupling function, by its Fourier coefficients: k Σ_h Im(c_h Z_hn e^{-ihθ_n}).

Z_hn = Σ_m A_nm e^{ihθ_m(t − τ_nm)}, so a weight, with its sign or lag, multiplies each harmonic once.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.settings import Setting
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.node_values import node_numbers
from kuranet.terms.rule import MOST_HARMONICS, Rule
from kuranet.terms.term import Amount, Term


def rate(node: Any) -> float:
    turned, pull = 1 + 0j, 0.0
    for h in range(len(node.coefficients)):
        turned *= node.wave.conjugate()
        pull += (node.coefficients[h] * node.fields[h] * turned).imag
    return node.frequency + node.coupling * pull


@dataclass(eq=False)
class Harmonics(Term):
    """``coefficients`` holds c_1, c_2 and so on, each with a value for every node."""

    coefficients: tuple[NDArray[np.complex128], ...]

    name, title, replaces_pull = "harmonics", "harmonics", True
    settings: ClassVar = {
        "": Setting(
            "The coupling function's Fourier coefficients: 1,0.5 is sin x + 0.5 sin 2x, and 1j is cos x.",
            list,
            metavar="C1,C2,...",
        ),
        "*": Setting("The coefficient of this order.", complex, by_node=True, flagged=False),
    }

    @classmethod
    def checked(cls, entry: Any) -> Any:
        """By order, as a sweep sets them. The first is 1 unless given."""
        if odd := entry.keys() - {str(order) for order in range(1, MOST_HARMONICS + 1)}:
            raise InputError(f"the keys are the orders, from 1 to {MOST_HARMONICS}, not {min(odd)!r}")
        return dict(sorted(({"1": 1.0} | entry).items(), key=lambda item: int(item[0])))

    @classmethod
    def request(cls, entry: Any) -> Any:
        return None if {order: c for order, c in entry.items() if c} == {"1": 1} else entry

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        values = ", ".join(f"c_{order} is {amount(order)}" for order in entry)
        return f"An edge pulls by A_nm Σ_h Im(c_h exp ih(θ_m − θ_n)) in place of the sine, where {values}."

    @classmethod
    def argument(cls, request: Any, hertz: bool) -> Any:
        found = (request.get(str(order), 0) for order in range(1, max(map(int, request)) + 1))
        return [complex(value) if isinstance(value, str) else value for value in found]

    @classmethod
    def of(cls, given: Any, network: Network) -> "Harmonics | None":
        listed = isinstance(given, Iterable) and not (isinstance(given, str) or hasattr(given, "items"))
        if not listed or not 0 < len(given := list(given)) <= MOST_HARMONICS:
            raise InputError(
                f"harmonics must list 1 to {MOST_HARMONICS} coefficients, as [1, 0.5], not {given!r}"
            )
        found = [node_numbers(network, c, f"harmonic {h}", real=False) + 0j for h, c in enumerate(given, 1)]
        while len(found) > 1 and not found[-1].any():
            found.pop()
        return None if len(found) == 1 and (found[0] == 1).all() else cls(tuple(found))

    @property
    def rule(self) -> Rule:
        return Rule(rate, {"coefficients": self.coefficients}, len(self.coefficients))
