"""What a fit is asked. Apart from the search, so that checking a config loads no numba."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import tau
from typing import NamedTuple

from kuranet.checks.arguments import (
    finite_vector,
    require_number,
    require_one_of,
    require_positive,
    require_whole,
)
from kuranet.checks.limits import REFINEMENT
from kuranet.errors import InputError

# A subject's files in the workflow, and the tables that join them.
TABLES = ("fits", "fit_grid", "fit_regions", "fit_failures")
BAND = (0.01, 0.1)
FAST_FREQUENCY = 40 * tau


class Usual(NamedTuple):
    """A model's defaults, in seconds. A range is its ends, and how many values span it in equal ratios."""

    total_couplings: tuple[float, float, int]
    noises: tuple[float, float, int]
    mean_delays: tuple[float, ...]
    duration: float
    transient: float
    candidates: int


MODELS = {
    "slow": Usual((0.04, 3.2, 16), (0.0075, 0.48, 7), (0, 2, 4, 8), 3500, 500, 4),
    "fast": Usual((100, 1200, 8), (1, 1, 1), (0, 0.004, 0.008, 0.012, 0.016, 0.02), 300, 20, 2),
}


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """Each is a keyword of ``fit``, which explains it, and a key under ``fit`` in the config."""

    model: str = "slow"
    search: str = "theory"
    couplings: Sequence[float] | None = None
    noises: Sequence[float] | None = None
    mean_delays: Sequence[float] | None = None
    band: Sequence[float] | None = None
    band_pass: bool = False
    spectrum: str | None = None
    duration: float | None = None
    transient: float | None = None
    runs: int = 8
    refinement: int = 1

    def __post_init__(self) -> None:
        require_one_of("model", self.model, MODELS)
        require_one_of("search", self.search, ("theory", "simulation"))
        require_whole("runs", self.runs, 2, 1000)
        require_whole("refinement", self.refinement, 1, REFINEMENT)
        if self.spectrum is not None:
            require_one_of("spectrum", self.spectrum, ("centre", "peak"))
        if self.band_pass not in (True, False):
            raise InputError(f"band_pass must be true or false, not {self.band_pass!r}")
        if self.duration is not None:
            require_positive(duration=self.duration)
        if self.transient is not None:
            require_number("transient", self.transient, 0)
        for name in ("couplings", "noises", "mean_delays", "band"):
            if (given := getattr(self, name)) is None:
                continue
            values = finite_vector(given, name).tolist()
            if name == "band" and not (len(values) == 2 and 0 < values[0] < values[1]):
                raise InputError(
                    f"band must be two rising frequencies in Hz, such as 0.01 and 0.1, not {values}"
                )
            if min(values) < 0 or (min(values) == 0 and name != "mean_delays"):
                least = "from 0 up" if name == "mean_delays" else "above 0"
                raise InputError(
                    f"the {name.replace('_', ' ')} of a fit must be {least}, but one is {min(values):g}"
                )
            object.__setattr__(self, name, sorted(set(values)))

    @property
    def usual(self) -> Usual:
        """The model's defaults."""
        return MODELS[self.model]

    @property
    def times(self) -> tuple[float, float]:
        """The transient and the duration of a run."""
        transient = self.usual.transient if self.transient is None else self.transient
        return transient, self.duration or self.usual.duration
