"""The time τ_nm that a signal takes along each edge. The keys are those of ``Network.with_delays``."""

from typing import Any, ClassVar

from kuranet.checks.settings import Setting
from kuranet.terms.term import Amount, Section

_SENTENCES = {
    "speed": "Each delay is the edge's length over the speed, which is",
    "mean": "Delays are in proportion to the lengths, and their mean over the edges is",
    "value": "Every edge has the same delay, which is",
}


class Delays(Section):
    name, one_form = "delays", True
    settings: ClassVar = {
        "speed": Setting(
            "Delays are lengths / V. Write 5m/s for lengths in mm.",
            unit="lengths/s",
            column="speed",
            metavar="V",
        ),
        "mean": Setting(
            "Delays are lengths scaled to this mean, as 5ms. 0:20ms:21 makes a map.",
            low=0,
            unit="ms",
            column="mean_delay",
            metavar="LIST",
        ),
        "value": Setting("One delay for all edges, as 0.005 or 5ms.", low=0, unit="ms", column="delay"),
    }

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        return next(
            f"{words} {amount(key)}." for key, words in _SENTENCES.items() if entry.get(key) is not None
        )
