"""Fits to scans that a plain integrator made from known parameters."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import kuranet
import plain_brain as plain
from kuranet.fitting.brain import Brain
from kuranet.fitting.signals import Treatment, gain_error

NODES, COUPLING, NOISE = 24, 0.3, 0.04
WEIGHTS, LENGTHS = plain.connectome(NODES)
NETWORK = kuranet.Network.from_matrix(WEIGHTS, rows="targets")
RATES = 2 * np.pi * np.random.default_rng(1).uniform(0.015, 0.09, NODES)
DELAYS = LENGTHS / LENGTHS.sum() * NODES * (NODES - 1)
QUICK = {"couplings": [0.1, 0.3, 0.6], "noises": [0.04], "duration": 1000, "transient": 100}


@cache
def scan(samples=3000, delay=0.0, seed=0):
    return plain.scan(WEIGHTS, RATES, COUPLING, NOISE, samples, delay * DELAYS, seed)


@pytest.fixture(scope="module")
def found():
    return kuranet.fit(NETWORK, scan(), 1, frequencies=RATES, test_scan=scan(seed=1), duration=3000)


def test_known_parameters_are_found_again(found):
    assert 1 / 1.25 < found.best.coupling / COUPLING < 1.25
    assert 1 / 2 < found.best.noise / NOISE < 2
    assert found.best.beats_baseline
    assert not found.best.edge
    assert set(found.grid.method) == {"pair"}


def test_every_reported_number_is_a_plain_simulations(found):
    best, measured, second = found.best, plain.connectivity(scan()), plain.connectivity(scan(seed=1))
    own = plain.scan(WEIGHTS, RATES, best.coupling, best.noise, 3000, seed=2)
    simulated = plain.connectivity(own)
    np.testing.assert_allclose(found.measured, measured, atol=1e-12)
    ties = WEIGHTS + WEIGHTS.T
    exact = [plain.agreement(*pair) for pair in ((ties, measured), (ties, second), (measured, second))]
    assert best[["baseline", "test_baseline", "reliability"]].tolist() == pytest.approx(exact)
    assert 0 < best.scatter < 0.02
    assert best.correlation == pytest.approx(plain.agreement(simulated, measured), abs=3 * best.scatter)
    assert best.test_correlation == pytest.approx(plain.agreement(simulated, second), abs=3 * best.scatter)
    assert best.fcd_distance == pytest.approx(plain.distance(*map(plain.dynamics, (own, scan()))), abs=0.1)
    curve = kuranet.predict_curve(NETWORK, "pair", best.coupling, frequencies=RATES, noise=best.noise)
    predicted = plain.agreement(curve.coherence[0].real, measured)
    assert best.predicted_correlation == pytest.approx(predicted, abs=0.005)
    assert best.correlation not in found.grid.confirmed_correlation.tolist()


def test_a_long_delay_is_found_by_simulation():
    network = kuranet.Network.from_matrix(WEIGHTS, rows="targets", lengths=LENGTHS)
    options = QUICK | {"mean_delays": [0, 4, 12, 24], "duration": 3000}
    delayed = kuranet.fit(network, scan(delay=12), 1, frequencies=RATES, **options)
    assert delayed.best[["coupling", "mean_delay"]].tolist() == pytest.approx([COUPLING, 12])
    assert delayed.grid.groupby("mean_delay").method.first().tolist() == ["pair"] * 2 + ["simulation"] * 2


def test_the_theorys_map_is_the_simulated_one_even_where_the_pattern_is_faint():
    options = {"frequencies": RATES, "couplings": [0.01, 0.03, 0.1, 0.3, 0.6], "noises": [0.04, 0.3]}
    by_theory, simulated = (
        kuranet.fit(NETWORK, scan(), 1, search=way, **options).grid for way in ("theory", "simulation")
    )
    assert set(simulated.method) == {"simulation"}
    # One run of 276 pairs scatters by 0.06 where it shows nothing.
    assert np.abs(by_theory.correlation - simulated.correlation).max() < 0.18
    assert np.abs(by_theory.predicted_correlation - simulated.correlation).max() > 0.3


def test_a_theory_that_misleads_is_set_aside(monkeypatch):
    measured = plain.connectivity(scan())
    monkeypatch.setattr(
        Brain, "predicted", lambda _, row: (measured if k < 0.2 else None for k in row.totals)
    )
    rescued = kuranet.fit(NETWORK, connectivity=measured, frequencies=RATES, **QUICK)
    assert rescued.best.coupling == pytest.approx(COUPLING)
    assert rescued.grid.reason.str.contains("did not bear the theory out").all()
    assert np.isnan(rescued.best[["test_correlation", "fcd_distance"]].tolist()).all()
    assert "not tested on unseen data" in str(rescued)


def test_the_result_does_not_depend_on_units_order_or_threads():
    usual = kuranet.fit(NETWORK, scan(600), 1, **QUICK)
    frame = pd.DataFrame(
        500 + 7 * scan(600) + np.arange(600)[:, None], columns=[f"r{n}" for n in range(NODES)]
    )
    heavy = kuranet.Network.from_matrix(1024 * WEIGHTS, rows="targets", labels=frame.columns)
    options = QUICK | {"couplings": np.divide(QUICK["couplings"], 1024)}
    assert Treatment(1, (0.01, 0.1)).frequencies(frame.to_numpy(), False) == pytest.approx(usual.frequencies)
    # The runs would magnify a last digit of those, so both get the same ones.
    usual = kuranet.fit(NETWORK, scan(600), 1, frequencies=usual.frequencies, **QUICK)
    other = kuranet.fit(heavy, frame.iloc[:, ::-1], 1, frequencies=usual.frequencies, threads=2, **options)
    assert other.best.coupling * 1024 == pytest.approx(usual.best.coupling)
    pd.testing.assert_series_equal(other.best.drop("coupling"), usual.best.drop("coupling"), atol=1e-9)


def test_the_unseen_half_takes_no_part_in_its_test():
    # Each region keeps one rhythm in the first half and another in the second, which only a leak could fit.
    random, times = np.random.default_rng(0), np.arange(600)[:, None]
    hertz = random.choice([0.02, 0.05, 0.08], (2, 1, NODES))
    halves = np.sin(2 * np.pi * hertz * times) * [[[1]], [[3]]] + random.normal(0, 0.3, (2, 600, NODES))
    even = kuranet.Network.from_matrix(np.ones((NODES, NODES)), rows="targets").normalized("mean_input")
    best = kuranet.fit(even, np.concatenate(halves), 1, **QUICK | {"noises": [0.005]}).best
    assert best.correlation > 0.8
    assert abs(best.test_correlation) < 0.2
    assert (best.baseline, best.beats_baseline) == (0, False)


@given(st.integers(5, 12), st.integers(0, 1000))
def test_the_error_of_a_lead_is_the_plain_jackknife(nodes, seed):
    model, rival, measured = (m + m.T for m in np.random.default_rng(seed).random((3, nodes, nodes)))
    parts = [np.ix_(*[np.arange(nodes) != node] * 2) for node in range(nodes)]
    gains = [plain.agreement(model[p], measured[p]) - plain.agreement(rival[p], measured[p]) for p in parts]
    assert gain_error(model, rival, measured) == pytest.approx(np.sqrt((nodes - 1) * np.var(gains)))


def test_a_scan_of_noise_is_no_better_than_the_weights():
    noise = kuranet.fit(NETWORK, np.random.default_rng(0).normal(size=(600, NODES)), 1, **QUICK)
    assert "no better than the weights alone" in str(noise)


def test_a_fit_that_the_frequencies_give_alone_is_not_laid_to_the_wiring(found):
    rhythms = 2 * np.pi * np.resize([0.02, 0.05, 0.08], NODES)
    unwired = plain.scan(np.full((NODES, NODES), 1 / NODES), rhythms, 0.15, 0.02, 1000)
    misled = kuranet.fit(NETWORK, unwired, 1, **QUICK | {"noises": [0.02]})
    assert misled.best.beats_baseline
    assert "The wiring adds nothing" in str(misled)
    assert misled.best.unwired_correlation > misled.best.correlation
    assert found.best.beats_unwired


def test_an_edge_and_a_ridge_are_named():
    options = {"connectivity": plain.connectivity(scan()), "frequencies": RATES, "transient": 100}
    weak = kuranet.fit(NETWORK, couplings=[0.02, 0.05, 0.1], noises=[0.04], **options)
    assert (weak.best.edge, weak.best.ridge) == ("the largest total coupling", "")
    assert "on the edge of the range" in str(weak)
    # Where both dwarf the frequencies, only their ratio counts.
    strong = kuranet.fit(NETWORK, couplings=[2, 4, 8], noises=[0.7, 1.4, 2.8], duration=1000, **options)
    assert strong.best.ridge == "total_coupling noise"
    assert "A ridge of points fits equally well" in str(strong)


def test_the_fast_model_finds_a_pair_that_is_tied():
    weights = np.full((6, 6), 0.01)
    weights[0, 1] = weights[1, 0] = 1
    network = kuranet.Network.from_matrix(weights, rows="targets", lengths=10.0)
    options = {"couplings": [0.1, 1, 3, 10, 400], "mean_delays": [0.001], "duration": 100}
    fast = kuranet.fit(network, connectivity=weights, model="fast", **options)
    assert fast.frequencies == pytest.approx(80 * np.pi)
    assert set(fast.grid.method) == {"simulation"}
    assert fast.best.coupling == pytest.approx(400)
    assert fast.simulated[0, 1] > 0.5


@pytest.mark.parametrize("peak", [False, True])
@pytest.mark.parametrize("tr", [0.72, 2])
def test_each_regions_frequency_is_its_rhythm_within_the_band(tr, peak):
    hertz, times = np.linspace(0.02, 0.09, 8), tr * np.arange(600)[:, None]
    series = np.sin(2 * np.pi * hertz * times) + 3 * np.sin(2 * np.pi * 0.2 * times) + times
    series += np.random.default_rng(0).normal(0, 0.5, series.shape)
    assert Treatment(tr, (0.01, 0.1)).frequencies(series, peak) / (2 * np.pi) == pytest.approx(
        hertz, abs=1e-3
    )


def test_the_dynamics_and_the_filter_are_the_plain_ones():
    assert Treatment(1).dynamics(scan(600)) == pytest.approx(plain.dynamics(scan(600)))
    options = QUICK | {"band": (0.04, 0.07), "band_pass": True, "frequencies": RATES}
    filtered = kuranet.fit(NETWORK, scan(), 1, **options)

    def passed(series):
        taps = signal.butter(2, [0.04, 0.07], "bandpass", fs=1)
        return np.corrcoef(signal.filtfilt(*taps, signal.detrend(series, axis=0), axis=0).T)

    np.testing.assert_allclose(filtered.measured, passed(scan()), atol=1e-6)
    assert filtered.best.coupling == pytest.approx(COUPLING)
    nearness = [plain.agreement(filtered.simulated, way(scan())) for way in (passed, plain.connectivity)]
    assert nearness[0] > nearness[1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"tr": None}, "never guessed"),
        ({"tr": 720}, "give tr in seconds"),
        ({"tr": 0.1}, "too short for the band from 0.01 Hz"),
        ({"scan": np.ones((NODES, 600))}, "transpose it"),
        ({"scan": np.eye(NODES)}, "is square"),
        ({"scan": None}, "either a scan or"),
        ({"scan": None, "connectivity": WEIGHTS}, "no spectrum"),
        ({"scan": None, "connectivity": WEIGHTS, "frequencies": RATES}, "not symmetric"),
        (
            {"scan": None, "connectivity": np.diag(RATES) + WEIGHTS + WEIGHTS.T, "frequencies": 1},
            "covariance",
        ),
        ({"test_scan": scan(600)[1:]}, "the same as the first"),
        ({"frequencies": RATES, "band": (0.04, 0.07)}, "band has no effect"),
        ({"model": "fast", "spectrum": "peak"}, "spectrum has no effect"),
        ({"mean_delays": [1]}, "needs the edges' lengths"),
        ({"model": "fast", "mean_delays": [10]}, "with their unit"),
        ({"noises": [0, 1]}, "above 0"),
        ({"couplings": [1e7]}, "multiplies the weights as they are"),
        ({"duration": 100}, "the duration of a run is too short"),
        ({"noise": 1}, "unknown setting 'noise'"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(kuranet.InputError, match=cause):
        kuranet.fit(NETWORK, **{"scan": scan(600), "tr": 1} | change)


def test_a_real_subject_whom_the_model_does_not_fit(real_networks):
    folder = real_networks / "brains" / "100206"
    network = kuranet.read_network(folder / "strength.npz")
    first, second = (kuranet.read_time_series(folder / f"rest{n}.npz", network) for n in (1, 2))
    best = kuranet.fit(network, first, 0.72, test_scan=second, noises=[0.0145]).best
    assert best.baseline == pytest.approx(0.176, abs=1e-3)
    assert not best.beats_baseline
