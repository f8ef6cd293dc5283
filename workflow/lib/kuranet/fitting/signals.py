"""From a scan, measured or simulated, to its frequencies, its functional connectivity and their dynamics."""

from dataclasses import dataclass
from math import tau

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import signal

from kuranet.errors import InputError

Floats = NDArray[np.float64]

# Seconds: the sliding windows of the dynamics, and their spacing.
WINDOW, SLIDE = 30.0, 5.0
# A segment of Welch's spectrum holds this many cycles of the band's lowest frequency. So must a scan.
CYCLES = 2


@dataclass(frozen=True)
class Treatment:
    """What is done alike to every scan. ``band`` is in Hz, and None if nothing uses one."""

    tr: float
    band: tuple[float, float] | None = None
    band_pass: bool = False

    def __post_init__(self) -> None:
        if self.band and self.band[1] >= 0.5 / self.tr:
            raise InputError(
                f"a sample every {self.tr:g} s resolves only frequencies under {0.5 / self.tr:.3g} Hz, but "
                f"the band reaches {self.band[1]:g} Hz; give tr in seconds, or a lower band"
            )
        if self.tr > WINDOW / 4:
            raise InputError(f"a sample every {self.tr:g} s is too few for fMRI; give tr in seconds")

    def require_long(self, samples: int, what: str) -> None:
        """Refuse what is too short for the band, or for the windows."""
        least, purpose = 2 * WINDOW, f"windows of {WINDOW:g} s"
        if self.band and CYCLES / self.band[0] > least:
            least, purpose = CYCLES / self.band[0], f"the band from {self.band[0]:g} Hz"
        # The filter pads each end of half a scan with 15 samples.
        if samples < (fewest := max(round(least / self.tr), 32 * self.band_pass)):
            raise InputError(
                f"{what} is too short for {purpose}: its {samples} samples, one every {self.tr:g} s, last "
                f"{samples * self.tr:.4g} s, and {fewest * self.tr:.4g} s are needed"
            )

    def clean(self, scan: Floats) -> Floats:
        """Detrended, and filtered on request."""
        scan = signal.detrend(scan, axis=0)
        if not self.band_pass:
            return scan
        return signal.sosfiltfilt(
            signal.butter(2, self.band, "bandpass", fs=1 / self.tr, output="sos"), scan, 0
        )

    def connectivity(self, scan: Floats) -> Floats:
        """The Pearson correlation of every pair of regions."""
        return _correlations(self.clean(scan).T)

    def frequencies(self, scan: Floats, peak: bool) -> Floats:
        """In radians a second: the peak of each region's spectrum in the band, or the centre of its square.

        The centre is the peak where that is sharp, but does not jump between two that are nearly as high.
        """
        assert self.band
        length = min(round(CYCLES / self.band[0] / self.tr), len(scan))
        # Padding puts at least eight frequencies in any band.
        padded = max(8 * length, round(8 / (self.band[1] - self.band[0]) / self.tr))
        hertz, power = signal.welch(
            signal.detrend(scan, axis=0), 1 / self.tr, "hann", length, length * 7 // 8, padded, axis=0
        )
        inside = (self.band[0] <= hertz) & (hertz <= self.band[1])
        hertz, weights = hertz[inside], (power[inside] / power[inside].max(axis=0)) ** 2
        return tau * (hertz[weights.argmax(axis=0)] if peak else hertz @ weights / weights.sum(axis=0))

    def dynamics(self, scan: Floats) -> Floats:
        """The correlation between the connectivities of every two windows."""
        length, slide = round(WINDOW / self.tr), max(round(SLIDE / self.tr), 1)
        windows = sliding_window_view(self.clean(scan), length, axis=0)[::slide]
        pairs = np.triu_indices(scan.shape[1], 1)
        between = _correlations(np.array([_correlations(window)[pairs] for window in windows]))
        return between[np.triu_indices(len(between), 1)]


def _correlations(rows: Floats) -> Floats:
    """A row that stands still, as in a window whose samples were censored, correlates with no other."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.finfo(float).tiny)
    return rows @ rows.T


def between_regions(matrix: Floats) -> Floats:
    """The values of all pairs of different regions, both ways."""
    return matrix[~np.eye(len(matrix), dtype=bool)]


def agreement(first: Floats, second: Floats) -> float:
    """The correlation of two matrices over those pairs. It is 0 if one of them has no pattern."""
    values = np.array([between_regions(first), between_regions(second)])
    patterned = (np.ptp(values, axis=1) > 1e-12 * np.abs(values).max(axis=1)).all()
    return float(_correlations(values)[0, 1]) if patterned else 0.0


def fits_of(runs: Floats, measured: Floats) -> Floats:
    """Each run's ``agreement``."""
    return np.array([agreement(run, measured) for run in runs])


def gain_error(model: Floats, rival: Floats, measured: Floats) -> float:
    """The standard error of the model's lead over a rival, by leaving out one region at a time.

    Pairs that share a region are not independent, so their number would promise far too much.
    """
    gains = _without_each(model, measured) - _without_each(rival, measured)
    return float(np.sqrt((len(measured) - 1) * np.var(gains)))


def _without_each(first: Floats, second: Floats) -> Floats:
    """The ``agreement`` of two symmetric matrices without each region, from the sums of their rows."""
    nodes = len(first)
    x, y = ((matrix - between_regions(matrix).mean()) * (1 - np.eye(nodes)) for matrix in (first, second))

    def mean(values: Floats) -> Floats:
        return (values.sum() - 2 * values.sum(axis=1)) / ((nodes - 1) * (nodes - 2))

    spread = (mean(x * x) - mean(x) ** 2) * (mean(y * y) - mean(y) ** 2)
    patterned = spread > 1e-12 * np.mean(x * x) * np.mean(y * y)
    return np.where(patterned, mean(x * y) - mean(x) * mean(y), 0) / np.sqrt(np.where(patterned, spread, 1))
