"""The few facts about a network that decide which theories apply to it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traits:
    """``no_onset`` is the reason why there is no finite k_c, or None if there is one."""

    signed: bool = False
    lagged: bool = False
    no_onset: str | None = None
