"""How a sweep is run. Apart from the simulator, so that checking a config does not load numba."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.limits import REFINEMENT
from kuranet.checks.settings import Setting, declare
from kuranet.errors import InputError

# The fewest windows in which a trend can be told from noise.
TREND_WINDOWS = 4
# Without ``max_steps``, the most that a coupling may spend outside a fixed transient and duration.
OPEN_STEPS = 2_000_000
# A recording's samples, unless the user or the motion asks for more.
SAMPLES = 500
# With inertia nothing settles sooner than in the time m/γ. The default window lasts seven of those.
COASTING = 0.2
# That time, times the fastest rate without inertia. Leaving it out changes the motion by about that share.
NEGLIGIBLE_INERTIA = 1e-3


def spread_of(frequencies: NDArray[np.float64]) -> float:
    """The width of their middle half, or their standard deviation if that half is all one value."""
    return float(np.ptp(np.percentile(frequencies, [25, 75])) or np.std(frequencies))


def most_samples(nodes: int) -> int:
    """The most that a recording of these nodes takes unasked."""
    return min(max(1_000_000 // nodes, SAMPLES), 20_000)


@dataclass(frozen=True, kw_only=True)
class SimulationSettings:
    """Each is a keyword of ``simulate``, a key under ``simulation`` in the config, and a flag."""

    protocol: str = declare(
        "independent",
        "Whether each coupling starts afresh, or goes on from the next weaker or stronger one. "
        "Hysteresis goes up and then down.",
        ("independent", "upward", "downward", "hysteresis"),
    )
    start: str = declare(
        "random",
        "The first phases. At rest they are equal, and nodes with inertia share one rate.",
        ("random", "equal", "rest"),
    )
    transient: float | None = declare(
        None, "Wait this long before the average, and not until r is steady.", low=0, unit="s"
    )
    duration: float | None = declare(None, "Average over this time, and not until r is precise.", unit="s")
    target_error: float = declare(1e-3, "Averaging ends once the standard error of r is below this.")
    window: float = declare(
        35.0, "The length of the pieces that are compared, times the spread of the frequencies."
    )
    max_relaxation_windows: int = declare(
        40, "After these, averaging starts whether or not r is steady.", replaced_by="transient"
    )
    min_averaging_windows: int = declare(
        TREND_WINDOWS, "The fewest windows in an average.", replaced_by="duration"
    )
    max_averaging_windows: int = declare(24, "The most windows in an average.", replaced_by="duration")
    tolerance: float | None = declare(
        None, "The error allowed in a step, in radians, if not one to match the target.", replaced_by="step"
    )
    step: float | None = declare(None, "A fixed time step, in place of the one chosen for you.", unit="ms")
    refinement: int = declare(1, "Divides every step.", int, high=REFINEMENT)
    check_step: bool = declare(False, "Run everything again at half the step, and compare.", bool)
    shortcuts: bool = declare(
        True,
        "Whether stiff networks may get longer steps, and nodes far too fast to lock may be slowed.",
        bool,
    )
    max_steps: int | None = declare(None, "A coupling that needs more is given up as not converged.")
    precision: str = declare("float32", "Of the sines and their sums.", ("float32", "float64"))

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            changed = setting.checked(name, getattr(self, name)) != setting.default
            if changed and getattr(self, setting.replaced_by, None) is not None:
                raise InputError(
                    f"{name} has no effect with a fixed {setting.replaced_by}; give only one of them"
                )
        if not TREND_WINDOWS <= self.min_averaging_windows <= self.max_averaging_windows:
            raise InputError(
                f"min_averaging_windows must lie between {TREND_WINDOWS} and max_averaging_windows"
            )


SETTINGS: dict[str, Setting] = {one.name: one.metadata["setting"] for one in fields(SimulationSettings)}
