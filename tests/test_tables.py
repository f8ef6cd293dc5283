import numpy as np
import pandas as pd
import pytest

from kuranet.tables import compare, crossing, locking_couplings, summarize


def curves(**r_by_method):
    return pd.DataFrame(
        {
            "example": "e",
            "realization": realization,
            "method": method,
            "k_over_kc": k,
            "coupling": k * (1 + realization),
            "r": r,
            "converged": r < 0.9,
        }
        for method, realizations in r_by_method.items()
        for realization, values in enumerate(realizations)
        for k, r in zip([1.0, 2.0, 3.0], values, strict=True)
    )


def test_the_summary_averages_r_squared():
    row = summarize(curves(simulation=[[0, 0, 0.6], [0, 0, 1.0]])).iloc[-1]
    assert (row["k_over_kc"], row["realizations"], row["converged"]) == (3, 2, 1)
    assert row["r2_mean"] == pytest.approx(0.68)
    assert row["r2_std"] == pytest.approx(0.64 / np.sqrt(2))


def test_a_theory_that_rises_early():
    row = compare(curves(simulation=[[0, 0.4, 0.8]], tat=[[0, 0.8, 0.8]])).iloc[-1]
    assert row[["distance", "relative_excess", "half_rise", "onset_shift"]].tolist() == pytest.approx(
        [0.24, 0.375, 1.5, 0.5]
    )


def test_a_crossing_is_the_last_one_and_must_be_spanned():
    k = np.arange(4.0)
    assert crossing(k, np.array([0, 1, 0, 1]), 0.25) == 2.25
    assert np.isnan(crossing(k, np.ones(4), 0.5))
    assert np.isnan(crossing(k, np.zeros(4), 0.5))


def test_a_node_locks_where_it_stays_locked():
    locked = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 0]], bool)
    np.testing.assert_array_equal(locking_couplings(np.array([1.0, 2, 3]), locked), [1, 3, np.nan])
