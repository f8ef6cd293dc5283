"""The left side of the swing equation, m_n θ_n'' + γ_n θ_n', in place of θ_n'."""

from dataclasses import dataclass
from typing import Any, ClassVar

from kuranet.checks.settings import Setting
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.node_values import node_numbers
from kuranet.terms.rule import Floats, Response, Rule
from kuranet.terms.term import Amount, Term


def first_order(node: Any) -> float:
    return node.force / node.damping


def second_order(node: Any) -> tuple[float, float]:
    """The state is (m/γ)(θ' − start). It is an angle, so a step's error in it counts as one in θ does."""
    aim = node.force / node.damping
    rate = node.start + node.momentum / node.coasting if node.coasting else aim
    return rate, aim - rate


def response_rule(response: Response) -> Rule:
    """What turns the sum of the other rules into motion."""
    if not response.coasting.any():
        return Rule(first_order, {"damping": response.damping}, response=response)
    return Rule(second_order, response._asdict(), states=("momentum",), response=response)


@dataclass(eq=False)
class Inertia(Term):
    """``masses`` holds m for each node. A node with 0 is of first order."""

    masses: Floats

    name, title = "inertia", "inertia"
    settings: ClassVar = {
        "": Setting(
            "m in m θ'' + γ θ' = ω + the pull. A node with 0 is of first order.",
            low=0,
            by_node=True,
            title="inertia m",
            unit="s",
            metavar="M",
        )
    }

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        return f"In the swing equation m θ_n'' + γ θ_n' = ω_n + …, the inertia m is {amount('')}."

    @classmethod
    def of(cls, given: Any, network: Network) -> "Inertia | None":
        masses = node_numbers(network, given, "inertia", low=0)
        return cls(masses) if masses.any() else None

    @property
    def left_side(self) -> tuple[Floats, float]:
        return self.masses, 1.0


@dataclass(eq=False)
class Damping(Term):
    """``strengths`` holds γ for each node."""

    strengths: Floats

    name, title = "damping", "damping"
    settings: ClassVar = {
        "": Setting(
            "γ in that equation, so that a free node turns at ω/γ.",
            by_node=True,
            title="damping γ",
            metavar="G",
        )
    }

    @classmethod
    def request(cls, entry: Any) -> Any:
        return None if entry == 1 else entry

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        return f"The damping γ, which multiplies θ_n', is {amount('')}."

    @classmethod
    def of(cls, given: Any, network: Network) -> "Damping | None":
        strengths = node_numbers(network, given, "damping", low=0)
        if not strengths.all():
            raise InputError(
                f"damping must be above 0, but is 0 at node {network.labels[strengths.argmin()]!r}: "
                "without any, a node has no free rate ω/γ and never settles"
            )
        return None if (strengths == 1).all() else cls(strengths)

    @property
    def left_side(self) -> tuple[float, Floats]:
        return 0.0, self.strengths
