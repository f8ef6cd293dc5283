"""One subject's model, whose functional connectivity is predicted or simulated at points of the search."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from zlib import crc32

import numpy as np

from kuranet.analysis.diagnostics import inspect_model
from kuranet.compute.seeds import Seed, child_stream
from kuranet.fitting.signals import Floats, Treatment, between_regions
from kuranet.model import Model
from kuranet.network import Network
from kuranet.simulation.scanning import LANES, Protocol, simulate_scans
from kuranet.theory.prediction import predict_model
from kuranet.theory.registry import why_not

# It moves no correlation of the theory by more than 0.005, and takes a quarter of the time.
TOLERANCE = 0.01


class Row(NamedTuple):
    """Points that differ only in the total coupling K, which is k times the mean total input of a node."""

    totals: Sequence[float]
    noise: float
    mean_delay: float


@dataclass(frozen=True, eq=False)
class Brain:
    """The network carries its lengths, and ``protocol`` says how a run is scanned."""

    network: Network
    frequencies: Floats
    treatment: Treatment
    protocol: Protocol
    seed: Seed

    @cached_property
    def strength(self) -> float:
        """K / k."""
        return self.network.total_weight / self.network.nodes

    def model(self, row: Row) -> Model:
        """At the row's noise and delay."""
        same = row.mean_delay == self.network.mean_delay
        network = self.network if same else self.network.with_delays(mean=row.mean_delay)
        return Model.of(network, self.frequencies, noise=row.noise)

    def unwired(self) -> "Brain":
        """The same frequencies, with equal weights between all regions and no delays."""
        return replace(self, network=Network.from_matrix(np.ones(self.network.matrix.shape), rows="targets"))

    def outside_theory(self, row: Row) -> str | None:
        """Why the pair theory does not give this model's connectivity at all."""
        if self.protocol.balloon:
            return "the theory does not give the fast model's BOLD signal"
        if self.treatment.band_pass:
            return "the theory does not give the connectivity of filtered signals"
        reason = why_not("pair", self.model(row).traits, nodes=self.network.nodes)
        return reason and reason.removesuffix("; use the simulation")

    def doubt(self, row: Row) -> str | None:
        """Why it should not guide the search in this row."""
        if reason := self.outside_theory(row) or self._doubtful_wiring:
            return reason
        long = row.mean_delay * np.abs(np.median(self.frequencies)) > np.pi / 2
        return "the theory is unreliable at delays of over a quarter of a cycle" if long else None

    @cached_property
    def _doubtful_wiring(self) -> str | None:
        found = inspect_model(self.model(Row((), 1.0, 0.0)))
        return (
            f"the theory is unreliable where {found.pair_trust_reason}" if found.pair_trust == "low" else None
        )

    def predicted(self, row: Row) -> Iterator[Floats | None]:
        """The correlations of sin θ in an endless run, or None where the solve did not converge."""
        curve = predict_model(
            self.model(row), "pair", np.divide(row.totals, self.strength), tolerance=TOLERANCE
        )
        assert curve.coherence is not None
        for coherence, converged in zip(curve.coherence, curve.columns["converged"], strict=True):
            yield coherence.real if converged else None

    def visible_share(self, predicted: Floats, noise: float) -> float:
        """The factor by which chance lowers any correlation with this pattern, in a run of finite length.

        Weak coupling gives a pattern that may fit well, but is far too faint for a run to show. Chance is
        taken as that between free phases, and fades as a pair locks.
        """
        rates, protocol = self.frequencies, self.protocol
        beats = (rates[:, None] - rates, rates[:, None] + rates)
        memory = sum(2 * noise / (4 * noise**2 + beat**2) for beat in beats)
        chance = (1 - predicted**2) ** 2 * np.maximum(memory, protocol.tr)
        pattern = between_regions(predicted).var() * protocol.duration
        return float(np.sqrt(pattern / (pattern + between_regions(chance).mean()))) if pattern else 0.0

    def simulated(self, row: Row, purpose: str, watch: Callable[[Floats], None] | None = None) -> Floats:
        """One run a point, each the mean connectivity of its scans, which ``watch`` sees too.

        A point may be repeated. No two runs share their noise, unless they have the same ``purpose``.
        """
        model, found = self.model(row), np.zeros((len(row.totals), *self.network.matrix.shape))
        streams = [
            child_stream(
                self.seed,
                crc32(f"{total:.6g} {row.noise:.6g} {row.mean_delay:.6g} {purpose}".encode()) << 32 | index,
            )
            for index, total in enumerate(row.totals)
        ]
        # The strongest coupling of a pass sets its step, so the pass that is not full gets the weakest.
        for end in range(len(streams), 0, -LANES):
            lanes = slice(max(end - LANES, 0), end)

            def keep(lane: int, scan: Floats, sums: Floats = found[lanes]) -> None:
                sums[lane] += self.treatment.connectivity(scan)
                if watch:
                    watch(scan)

            couplings = [total / self.strength for total in row.totals[lanes]]
            simulate_scans(model, couplings, streams[lanes], self.protocol, keep)
        return found / self.protocol.scans
