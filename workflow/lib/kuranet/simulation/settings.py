"""How a sweep is run. Apart from the simulator, so that checking a config does not load numba."""

from dataclasses import dataclass
from typing import Literal

from kuranet.checks.arguments import require_number, require_one_of, require_positive, require_whole
from kuranet.checks.limits import REFINEMENT
from kuranet.errors import InputError

# The fewest windows in which a trend can be told from noise.
TREND_WINDOWS = 4
# Without ``max_steps``, the most that a coupling may spend outside a fixed transient and duration.
OPEN_STEPS = 2_000_000
# A recording's samples, unless the user or the motion asks for more.
SAMPLES = 500
PRECISIONS = ("float32", "float64")
_CHOICES = {
    "protocol": ("independent", "upward", "downward"),
    "precision": PRECISIONS,
    "start": ("random", "equal"),
}
# Settings that another one would leave without effect.
REPLACED_BY = {
    "tolerance": "step",
    "max_relaxation_windows": "transient",
    "min_averaging_windows": "duration",
    "max_averaging_windows": "duration",
}


def most_samples(nodes: int) -> int:
    """The most that a recording of these nodes takes unasked."""
    return min(max(1_000_000 // nodes, SAMPLES), 20_000)


@dataclass(frozen=True, kw_only=True)
class SimulationSettings:
    """``kuranet.simulate`` explains each."""

    protocol: Literal["independent", "upward", "downward"] = "independent"
    precision: Literal["float32", "float64"] = "float32"
    tolerance: float | None = None
    window: float = 35.0
    max_relaxation_windows: int = 40
    min_averaging_windows: int = TREND_WINDOWS
    max_averaging_windows: int = 24
    target_error: float = 1e-3
    max_steps: int | None = None
    start: Literal["random", "equal"] = "random"
    duration: float | None = None
    transient: float | None = None
    step: float | None = None
    refinement: int = 1
    check_step: bool = False
    shortcuts: bool = True

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            default = getattr(SimulationSettings, name)
            if name in _CHOICES:
                require_one_of(name, value, _CHOICES[name])
            elif isinstance(default, bool):
                if value not in (True, False):
                    raise InputError(f"{name} must be true or false, not {value!r}")
            elif name == "transient" and value is not None:
                require_number(name, value, 0)
            elif value is not None or default is not None:
                require_positive(**{name: value})
            if name in REPLACED_BY and value != default and getattr(self, REPLACED_BY[name]) is not None:
                raise InputError(
                    f"{name} has no effect with a fixed {REPLACED_BY[name]}; give only one of them"
                )
        require_whole("refinement", self.refinement, 1, REFINEMENT)
        if not TREND_WINDOWS <= self.min_averaging_windows <= self.max_averaging_windows:
            raise InputError(
                f"min_averaging_windows must lie between {TREND_WINDOWS} and max_averaging_windows"
            )
