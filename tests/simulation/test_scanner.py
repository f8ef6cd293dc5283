"""Simulated scans, against the phases of the same run and against SciPy's Balloon-Windkessel model."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import kuranet
from kuranet.model import Model
from kuranet.simulation.arguments import stream_for
from kuranet.simulation.scanning import LANES, Protocol, simulate_scans

NETWORK = kuranet.Network.from_matrix([[0, 1, 2], [0.5, 0, 0], [1, 1, 0]], rows="targets")


def scanned(model, coupling, protocol):
    """The last lane's scans as one, from the start and the noise that ``record`` has with seed 7."""
    couplings, kept = [*np.linspace(0, coupling, LANES)], [[] for _ in range(LANES)]
    streams = [stream_for(model, seed, coupling) for seed in range(LANES)]
    simulate_scans(model, couplings, streams, protocol, lambda lane, scan: kept[lane].append(scan))
    assert [scan.shape for scan in kept[-1]] == [(protocol.samples, 3)] * protocol.scans
    return np.concatenate(kept[-1])


@pytest.mark.parametrize(("delay", "tr"), [(0.0, 0.72), (1.3, 2.0)])
def test_a_scan_is_the_sine_of_the_phases_at_each_tr(delay, tr):
    network, rates = NETWORK.with_delays(value=delay), [0.2, 0.3, 0.45]
    model, protocol = Model.of(network, rates, noise=0.05), Protocol(tr, 25, 10, 3, balloon=False)
    step, times = protocol.step(model, 0.4), tr * np.arange(26, 56)
    run = kuranet.record(network, rates, 0.4, times, seed=7, noise=0.05, step=step)
    np.testing.assert_allclose(scanned(model, 0.4, protocol), np.sin(run.phases), atol=1e-4)


def friston(times, drive, samples):
    def rates(time, state):
        s, f, v, q = state
        return [
            np.interp(time, times, drive) - 0.65 * s - 0.41 * (f - 1),
            s,
            (f - v ** (1 / 0.32)) / 0.98,
            (f * (1 - (1 - 0.34) ** (1 / f)) / 0.34 - q * v ** (1 / 0.32 - 1)) / 0.98,
        ]

    step = times[1]
    _, _, v, q = solve_ivp(
        rates, (0, times[-1]), [0, 1, 1, 1], t_eval=samples, first_step=step, max_step=step
    ).y
    return 0.02 * (7 * 0.34 * (1 - q) + 2 * (1 - q / v) + (2 * 0.34 - 0.2) * (1 - v))


# At 1 Hz the flow swings by tens of percent, so the powers count. At 40 Hz nearly all of the drive cancels.
@pytest.mark.parametrize(("hertz", "samples"), [(1, 12), (40, 3)])
def test_the_balloon_is_scipys_on_the_same_drive(hertz, samples):
    network, rates = NETWORK.with_delays(value=0.01), 2 * np.pi * hertz * np.array([1, 1.02, 0.97])
    model, protocol = Model.of(network, rates, noise=1), Protocol(0.5, 1, samples, 2, balloon=True)
    step, end = protocol.step(model, 2), 0.5 * (1 + 2 * samples)
    times = step * np.arange(round(end / step) + 1)
    drive = np.sin(kuranet.record(network, rates, 2, times, seed=7, noise=1, step=step).phases[:, 0])
    wanted = friston(times, drive, 0.5 * np.arange(2, 2 + 2 * samples))
    error = np.abs(scanned(model, 2, protocol)[:, 0] - wanted).max() / np.abs(wanted).max()
    assert error < 1e-3


def test_a_rhythm_too_slow_for_the_balloon_is_refused():
    model = Model.of(NETWORK, [0.3] * 3, noise=0.01)
    with pytest.raises(kuranet.InputError, match="blood flow falls to 0"):
        scanned(model, 0.1, Protocol(1, 0, 60, 1, balloon=True))
