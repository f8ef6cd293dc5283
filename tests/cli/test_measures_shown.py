"""What ``analyze`` stores and prints of time series and maps."""

import re

import numpy as np
import pytest

from kuranet import open_results


@pytest.fixture
def beat(command, inputs, tmp_path):
    """Two nodes at 10 and 15 Hz, whose beat 500 samples would strobe."""

    def run(*more):
        files = (
            inputs / "pair.csv",
            "--frequencies",
            inputs / "pair_10_15_hz.csv",
            "--out",
            tmp_path / "out",
        )
        flags = "--hertz --duration 99.8 --record 0,1 --absolute --couplings 0,1 --realizations 1"
        return command(f"analyze --verbose {flags}", *files, *more), open_results(tmp_path / "out")

    return run


def locking_of(results):
    return results.phase_locking.query("node == 'a' and other == 'b'")["phase_locking"].tolist()


def test_a_recording_takes_the_samples_that_a_beat_needs(beat):
    printed, results = beat()
    assert locking_of(results) == pytest.approx([0, 0.0318], abs=1e-3)
    free = results.recordings.query("coupling == 0")["global_r"]
    assert (free.min(), free.max(), free.mean()) == pytest.approx((0, 1, 2 / np.pi), abs=0.01)
    assert "too coarse" not in printed


def test_too_few_samples_are_kept_as_asked_and_say_so(beat, tmp_path):
    (tmp_path / "few.yaml").write_text("examples: {network: {record: {samples: 500}}}")
    printed, results = beat("--config", tmp_path / "few.yaml")
    assert len(results.recordings) == 2 * 500
    assert locking_of(results) == pytest.approx([0, 0.0318], abs=1e-3)
    assert "too coarse" in printed and "record.samples" in " ".join(results.warnings)


def test_a_map_records_the_very_state_of_its_tables(command, real_networks, tmp_path):
    flags = (
        "--variable C --lengths D --normalize mean --hertz --frequency 40 --noise 1 --mean-delay 4ms,12ms "
        "--absolute --couplings 0.5,2,5 --transient 2 --duration 1"
    )
    command(f"analyze {flags}", real_networks / "AAL_matrices.mat", "--out", tmp_path)
    results, keys = open_results(tmp_path), ["mean_delay", "coupling"]
    assert results.recordings["time"].agg(["min", "max"]).tolist() == pytest.approx([2, 3])
    series = results.recordings.groupby(keys)["global_r"].agg(["mean", "std"])
    table = results.order_parameter.query("method == 'simulation'").set_index(keys).loc[series.index]
    np.testing.assert_allclose(series, table[["global_r", "metastability"]], atol=2e-3)
    # The mean of R² is that of the pairs' coherence, which their phase locking bounds.
    locking = results.phase_locking.groupby(keys)["phase_locking"].mean()
    assert (locking > series["mean"] ** 2).all()


def test_a_map_over_the_noise_prints_each_column_with_its_own_k(command, inputs, tmp_path):
    (tmp_path / "noise.yaml").write_text("examples: {network: {sweep: {key: noise, values: [0.1, 2]}}}")
    files = (inputs / "triangle.csv", "--config", tmp_path / "noise.yaml", "--out", tmp_path / "out")
    printed = command("analyze -v --couplings 1,3 --duration 20 --record none", *files)
    couplings = open_results(tmp_path / "out").summary.query("method == 'simulation' and k_over_kc == 3")
    weak, strong = (f"{k:.4g}" for k in couplings["coupling"])
    assert weak != strong
    assert re.search(rf"^ *3 +{weak} +{strong}$", printed, re.MULTILINE)
    assert not re.search(r"^ *k +k/k_c", printed, re.MULTILINE)
