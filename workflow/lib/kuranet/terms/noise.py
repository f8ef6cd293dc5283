"""White noise on each phase: √(2D_n) dW_n."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from kuranet.checks.settings import Setting
from kuranet.network import Network
from kuranet.node_values import node_numbers
from kuranet.terms.term import Amount, Numbers, Term


@dataclass(eq=False)
class Noise(Term):
    """``strength`` is D: one number, or one for each node if they differ."""

    strength: Numbers

    name, title, one_form = "noise", "noise", True
    settings: ClassVar = {
        "": Setting(
            "White noise: the variance of a free phase grows as 2Dt.",
            default=0.0,
            by_node=True,
            low=0,
            title="noise D",
            unit="rad²/s",
            metavar="D",
        ),
        "sigma": Setting(
            "The same noise as its amplitude, √(2D).",
            low=0,
            by_node=True,
            title="noise σ",
            unit="rad/√s",
            column="sigma",
        ),
    }

    @classmethod
    def request(cls, entry: Any) -> Any:
        return entry["sigma"] ** 2 / 2 if _has_sigma(entry) and isinstance(entry["sigma"], float) else entry

    @classmethod
    def argument(cls, request: Any, hertz: bool) -> Any:
        # The sign is kept, so that a negative σ is refused.
        return request["sigma"] * abs(request["sigma"]) / 2 if _has_sigma(request) else request

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        if _has_sigma(entry):
            return f"Noise σ = √(2D) is {amount('sigma')}."
        return f"Noise D = σ²/2 is {amount('')}."

    @classmethod
    def of(cls, given: Any, network: Network) -> "Noise | None":
        strengths = node_numbers(network, given, "noise", low=0)
        if not strengths.any():
            return None
        if strengths.min() == strengths.max():
            return cls(float(strengths[0]))
        uneven = cls(strengths)
        uneven.title = "uneven noise"
        return uneven

    @property
    def diffusion(self) -> Numbers:
        return self.strength


def _has_sigma(entry: Any) -> bool:
    return isinstance(entry, Mapping) and "sigma" in entry
