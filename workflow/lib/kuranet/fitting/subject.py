"""All that a fit is given, checked against each other before any work."""

from dataclasses import replace
from math import tau
from typing import Any

import numpy as np

from kuranet.checks.arguments import require_positive
from kuranet.checks.limits import MANY_CYCLES
from kuranet.compute.seeds import Seed, seed_sequence
from kuranet.errors import InputError
from kuranet.fitting.brain import Brain, Row
from kuranet.fitting.scan import checked_connectivity, checked_scan
from kuranet.fitting.search import Ranges, rounded
from kuranet.fitting.settings import BAND, FAST_FREQUENCY, FitSettings
from kuranet.fitting.signals import Floats, Treatment, agreement
from kuranet.network import Network
from kuranet.node_values import NodeValues, node_numbers, require_network
from kuranet.simulation.scanning import Protocol

FEWEST_REGIONS = 4
# Two scans of one person never agree this well.
COPY = 0.9995
# Without a scan, simulations are sampled this often, in seconds. Their connectivity does not depend on it.
SAMPLING = 1.0
# A run of more steps takes hours.
MOST_STEPS = 2e8


class Subject:
    """The arguments are those of ``fit``. ``notes`` are doubts about them."""

    def __init__(
        self,
        network: Network,
        settings: FitSettings,
        seed: Seed,
        *,
        scan: Any = None,
        tr: float | None = None,
        test_scan: Any = None,
        connectivity: Any = None,
        frequencies: NodeValues | None = None,
    ) -> None:
        require_network(network)
        if network.nodes < FEWEST_REGIONS or not network.total_weight:
            raise InputError(
                f"a fit needs a network of at least {FEWEST_REGIONS} regions, with edges between them"
            )
        if (scan is None) == (connectivity is None):
            raise InputError("give either a scan or its matrix of functional connectivity")
        self.settings, self.notes, fast = settings, list[str](), settings.model == "fast"
        self.tr = np.nan if tr is None else tr
        self.from_spectrum = frequencies is None and not fast
        if self.from_spectrum and scan is None:
            raise InputError("a matrix of connectivity has no spectrum, so give each region's frequency too")
        if tr is None and (scan is not None or test_scan is not None or settings.band_pass):
            raise InputError("give tr, the seconds between two samples of the scan; it is never guessed")
        self.treatment = treatment = self._treatment(SAMPLING if tr is None else tr)
        self.scan, second = (
            None if given is None else self._long(checked_scan(given, network, what), what)
            for given, what in ((scan, "the scan"), (test_scan, "the second scan"))
        )
        if self.scan is None:
            self.measured = checked_connectivity(connectivity, network)
        else:
            self.measured = treatment.connectivity(self.scan)
        self.test_measured = None if second is None else treatment.connectivity(second)
        if self.test_measured is not None and agreement(self.test_measured, self.measured) > COPY:
            raise InputError("the second scan is the same as the first, or nearly so, and tests nothing")
        if self.scan is not None and self.from_spectrum:
            rates = self.spectral_frequencies(self.scan)
        else:
            rates = node_numbers(
                network, FAST_FREQUENCY if frequencies is None else frequencies, "frequencies"
            )
            self._doubt_unit(float(np.median(np.abs(rates))) / tau)

        skipped, kept = (round(seconds / treatment.tr) for seconds in settings.times)
        treatment.require_long(kept, "the duration of a run")
        samples = kept if self.scan is None else min(len(self.scan), kept)
        protocol = Protocol(treatment.tr, skipped, samples, round(kept / samples), fast, settings.refinement)
        self.brain = Brain(network, rates, treatment, protocol, seed_sequence(seed))
        self.ranges = self._ranges()
        self._require_feasible()

    def spectral_frequencies(self, scan: Floats) -> Floats:
        """Each region's, from this scan."""
        return self.treatment.frequencies(scan, peak=self.settings.spectrum == "peak")

    def brain_from(self, scan: Floats) -> Brain:
        """The model as it would be if only this part of the scan had been measured."""
        return (
            replace(self.brain, frequencies=self.spectral_frequencies(scan))
            if self.from_spectrum
            else self.brain
        )

    def _treatment(self, tr: float) -> Treatment:
        require_positive(tr=tr)
        settings = self.settings
        banded = self.from_spectrum or settings.band_pass
        if (settings.spectrum and not self.from_spectrum) or (settings.band and not banded):
            raise InputError(
                f"{'band' if settings.band and not banded else 'spectrum'} has no effect, as the frequencies "
                "do not come from the scan" + " and nothing is filtered" * (not settings.band_pass)
            )
        low, high = settings.band or BAND
        return Treatment(float(tr), (low, high) if banded else None, settings.band_pass)

    def _long(self, scan: Floats, what: str) -> Floats:
        self.treatment.require_long(len(scan), what)
        return scan

    def _doubt_unit(self, hertz: float) -> None:
        low, high = (20, 100) if self.settings.model == "fast" else BAND
        if not 1.5 * low <= hertz <= high:
            self.notes.append(
                f"The median frequency is {hertz:.3g} Hz, which is unusual for the {self.settings.model} "
                "model. Frequencies are in radians a second, unless --hertz is given."
            )

    def _ranges(self) -> Ranges:
        settings, network, usual = self.settings, self.brain.network, self.settings.usual
        totals, noises = (
            [*map(rounded, np.geomspace(*span))] for span in (usual.total_couplings, usual.noises)
        )
        if settings.couplings:
            totals = [coupling * self.brain.strength for coupling in settings.couplings]
        by_length = network.delays is None and network.lengths is not None
        delays = settings.mean_delays or (usual.mean_delays if by_length else [network.mean_delay])
        if settings.model == "fast" and not any(delays):
            self.notes.append("The fast model owes its patterns to delays, and has none here.")
        return Ranges(
            totals,
            settings.noises or noises,
            [*map(float, delays)],
            (not settings.couplings, not settings.noises),
        )

    def _require_feasible(self) -> None:
        brain, (totals, noises, delays, _) = self.brain, self.ranges
        if (cycles := delays[-1] * np.median(np.abs(brain.frequencies)) / tau) > MANY_CYCLES:
            raise InputError(
                f"a mean delay of {delays[-1]:g} s lasts {cycles:.3g} cycles of a typical region; give "
                "delays in seconds, or on the command line with their unit, as in 5ms"
            )
        model = brain.model(Row(totals, noises[-1], delays[-1]))
        if (steps := brain.protocol.steps(model, totals[-1] / brain.strength)) > MOST_STEPS:
            raise InputError(
                f"one run would take {steps:.2g} steps, at a total coupling of {totals[-1]:.3g}/s. A "
                f"coupling k multiplies the weights as they are, and these sum to {brain.strength:.3g} at an "
                "average region; normalize them by mean_input, or check the noise and the duration"
            )
