"""The couplings that ``analyze`` sweeps and records where the user names none."""

from contextlib import suppress
from math import ceil, log2
from pathlib import Path
from typing import Any

import numpy as np

from kuranet.analysis.full_locking import full_locking_coupling
from kuranet.analysis.onset import reference_coupling
from kuranet.cli.numbers import spaced
from kuranet.cli.subject import Subject
from kuranet.errors import ConvergenceError, NotApplicableError
from kuranet.model import Model
from kuranet.pipeline.config import three_across
from kuranet.pipeline.describing import FULL_LOCKING_EDGES
from kuranet.store.files import UNMARKED, mark_of, read_metadata

# In units of k_c. Real networks keep recruiting their weakly driven nodes far above it.
RELATIVE = [0, 0.5, *(tenths / 10 for tenths in range(7, 17)), 1.8, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10]
FIRST_RELEASE = {"unit": "critical", "values": sorted([*RELATIVE[1:], 2.75])}
# Other draws of the frequencies lock later than the first.
PAST_LOCKING = 2.0
MOST_FURTHER = 8
# Steps grow with the coupling times the largest input. This many of them times the edges take about a minute.
AFFORDABLE = 3e8


def default_couplings(subject: Subject, absolute: bool) -> tuple[dict[str, Any], list[str]]:
    """The config's entry for a sweep from 0 to saturation, and what the user should know of it."""
    model, unit = subject.model, subject.found.reference_coupling
    network, notes = model.network, []
    mean_input = network.total_weight / (network.nodes - subject.found.nodes_without_input)
    assert model.frequencies is not None
    # Delays compete with the rate of turning itself, so with them the sweep must reach its size.
    turning = float(np.abs(model.frequencies).mean()) / mean_input * network.delayed
    if unit:
        values = [k * unit for k in RELATIVE]
    else:
        # Two decades and more around the coupling that would synchronize a regular network of this weight.
        typical = model.distribution.k0 / mean_input if model.distribution else turning / 4 or 1 / mean_input
        values = [0, *(_rounded(typical * k) for k in spaced(0.1, 20, 23, logarithmic=True))]

    wanted, scaled = 4 * turning, model.with_unit_damping()
    # Where there is no full locking, the summary says why, and how near the sweep came to saturation.
    with suppress(NotApplicableError, ConvergenceError):
        if not wanted and network.edges <= FULL_LOCKING_EDGES:
            wanted = PAST_LOCKING * full_locking_coupling(scaled.network, model.free_rates)
    if (subject.settings.simulation.protocol, subject.settings.simulation.start) != ("downward", "rest"):
        wanted = max(wanted, PAST_LOCKING * _catching_coupling(model))
    if unit and (model.damping != 1).any():  # which the unit leaves out
        onset = reference_coupling(scaled.network, frequencies=model.free_rates, noise=scaled.noise)
        wanted = max(wanted, RELATIVE[-1] * (onset or 0))
    per_coupling = float(abs(network.matrix).sum(axis=1).max()) * (network.edges + 20 * network.nodes)
    affordable = AFFORDABLE * (model.distribution.k0 if model.distribution else np.inf) / per_coupling
    relative = bool(unit) and not absolute
    top, further = min(wanted, affordable) / values[-1], []
    if top > 1.1:
        further = spaced(1, top, 1 + min(ceil(2 * log2(top)), MOST_FURTHER), logarithmic=True)[1:]
    if wanted / PAST_LOCKING > max(affordable, values[-1]):
        notes.append(
            f"The sweep stops short of k = {wanted / PAST_LOCKING:.3g}, which would take long to simulate."
        )
    values = RELATIVE if relative else values
    values = [*values, *(_rounded(values[-1] * factor) for factor in further)]
    if not unit:
        notes.append(f"With no k_c, k runs up to {values[-1]:g}; --couplings sets others.")
    return {"unit": "critical" if relative else "absolute", "values": values}, notes


def _catching_coupling(model: Model) -> float:
    """Where the last running node with inertia is caught, by the homoclinic bound |Δ| = (4/π) γ √(h/m)."""
    inputs = abs(model.network.matrix).sum(axis=1)
    slips = model.free_rates - np.average(model.free_rates, weights=model.damping)
    return float(np.max(model.inertia * (np.pi / 4 * slips) ** 2 / np.where(inputs > 0, inputs, np.inf)))


def kept_couplings(simulation: Path) -> tuple[dict[str, Any], list[str]] | None:
    """The first release's default sweep, if that made this file. Today's would replace its simulations."""
    if not str(mark_of(simulation)).startswith(UNMARKED):
        return None
    if read_metadata(simulation)["parameters"]["couplings"] != FIRST_RELEASE:
        return None
    return FIRST_RELEASE, ["The sweep stays 0.5 to 10 k_c, as this folder has it; --couplings sets others."]


def recorded_couplings(sweep: dict[str, Any], unit: float | None) -> list[float]:
    """The three couplings of the sweep that lie nearest to below, near and above the onset."""
    values = sorted({k for k in sweep["values"] if k}) or [0.0]
    scale = 1 if sweep["unit"] == "critical" else unit
    if scale:
        # A sweep that runs far past k_c does so because the network as a whole synchronizes late.
        wanted = (0.5 * scale, 1.2 * scale, max(3 * scale, 0.3 * values[-1]))
        if len(chosen := {min(values, key=lambda k: abs(k - near)) for near in wanted}) == len(wanted):
            return sorted(chosen)
    return three_across(values)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
