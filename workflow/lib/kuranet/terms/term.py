"""What a term tells the config, the report, the theories and the simulator."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.settings import Setting
from kuranet.network import Network
from kuranet.terms.rule import Pacemaker, Rule

Numbers = float | NDArray[np.float64]
# Given one of a section's keys, its value in words: "0.5 rad²/s", "as swept" or "read from a file".
Amount = Callable[[str], str]


class Section:
    """One key of the config. ``settings`` are the keys under it: "*" is any other, and "" a value instead.

    With ``one_form`` they are other ways to say the same thing, so that a later one replaces an earlier.
    """

    name: ClassVar[str]
    settings: ClassVar[dict[str, Setting]]
    one_form: ClassVar[bool] = False

    @classmethod
    def checked(cls, entry: Any) -> Any:
        """The config's entry, once each value in it has met its declaration."""
        return entry

    @classmethod
    def request(cls, entry: Any) -> Any:
        """What a job is told of a checked entry. It is empty if the term would change nothing."""
        return entry

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        """For the report's methods."""
        raise NotImplementedError


class Term(Section):
    """A part of the equation. A theory holds only if it lists the ``title`` of each term that is present.

    The rule of one that ``replaces_pull`` gives the whole of ω_n and the sum of sines; others add to that.
    One that ``runs_code`` is handed to each job by the config, and is never rebuilt from a stored result.
    """

    title: str
    replaces_pull: ClassVar[bool] = False
    runs_code: ClassVar[bool] = False

    @classmethod
    def argument(cls, request: Any, hertz: bool) -> Any:
        """The keyword's value for a ``request`` whose files have been read."""
        return request

    @classmethod
    def of(cls, given: Any, network: Network) -> "Term | None":
        """The term for a keyword's value, checked; or None if it would change nothing."""
        raise NotImplementedError

    @property
    def diffusion(self) -> Numbers:
        """The D that it adds to the right side."""
        return 0.0

    @property
    def left_side(self) -> tuple[Numbers, Numbers]:
        """What it adds to the inertia m, and its factor on the damping γ."""
        return 0.0, 1.0

    @property
    def rule(self) -> Rule | None:
        """What it does at each node."""
        return None

    @property
    def pacemaker(self) -> Pacemaker | None:
        """What it lets nodes lock to, which counts as a member of their group."""
        return None
