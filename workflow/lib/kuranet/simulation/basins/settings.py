"""What a study of basin stability asks. Apart from the trials, so that checking a config loads no numba."""

from dataclasses import dataclass, fields
from math import pi

from kuranet.checks.limits import REFINEMENT, TRIALS
from kuranet.checks.settings import Setting, declare
from kuranet.errors import InputError

# The usual study's m and γ.
INERTIA, DAMPING = 1.0, 0.1
# The trials of each node that one job of the workflow runs.
BLOCK = 25
TABLES = ("stability", "stability_trials", "locked_state", "locked_edges")
VERDICTS = ("returned", "lost", "undecided")


@dataclass(frozen=True, kw_only=True)
class StabilitySettings:
    """Each is a keyword of ``basin_stability``, a key under ``stability`` in the config, and a flag."""

    coupling: float = declare(1.0, "The k that multiplies every weight.", metavar="K")
    trials: int = declare(500, "The kicks of each node.", int, high=TRIALS, metavar="N")
    nodes: list[str | int] | None = declare(None, "The nodes to kick, if not all.", list, metavar="A,B,...")
    phase_kick: float = declare(pi, "A kick moves the phase by up to this many radians, either way.", low=0)
    rate_kick: float = declare(15.0, "It moves θ' by up to this many radians per unit of time.", low=0)
    duration: float = declare(500.0, "The time in which the grid must lock again.", unit="s")
    rate_tolerance: float = declare(0.1, "It has locked once all θ' stay this near to one common rate.")
    refinement: int = declare(1, "Divides every step.", int, high=REFINEMENT)

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            setting.checked(name, getattr(self, name))
        if not (self.phase_kick or self.rate_kick):
            raise InputError("phase_kick and rate_kick are both 0, so nothing would be kicked")


SETTINGS: dict[str, Setting] = {one.name: one.metadata["setting"] for one in fields(StabilitySettings)}
