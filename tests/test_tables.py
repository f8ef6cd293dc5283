import numpy as np
import pandas as pd
import pytest

from kuranet.store.tables import (
    compare,
    crossing,
    locking_couplings,
    rank_theories,
    summarize,
    with_several_groups,
)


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


def test_a_swept_parameter_stays_a_column_and_every_measure_is_averaged():
    short, long = (
        curves(simulation=[[0, 0, r], [0, 0, r + 0.2]]).assign(mean_delay=delay, groups=[0, 1, 1, 0, 1, 2])
        for delay, r in ((0.0, 0.6), (0.01, 0.2))
    )
    points = pd.concat([short, long], ignore_index=True).assign(**{"set_r:left": lambda rows: rows["r"] / 2})
    strongest = summarize(points, ["mean_delay"]).query("k_over_kc == 3")
    columns = ["mean_delay", "r_mean", "set_r:left_mean", "groups_mean", "realizations"]
    np.testing.assert_allclose(strongest[columns], [[0, 0.7, 0.35, 1.5, 2], [0.01, 0.3, 0.15, 1.5, 2]])


def test_theories_are_ranked_on_their_own_realization_clear_of_the_onset():
    simulated = [[0.3, 0.4, 0.6], [0.3, 0.6, 0.8]]
    ranking = rank_theories(
        curves(simulation=simulated, fda=[[0.3, 0.5, 0.7]] * 2, tat=[[0, 0.4, 0.64], [0, 0.6, 0.8]])
    )
    assert ranking["method"].tolist() == ["tat", "fda"]
    np.testing.assert_allclose(
        ranking[["error", "largest_error", "points"]], [[0.01, 0.04, 4], [0.1, 0.1, 4]]
    )


def test_without_an_onset_every_coupling_above_zero_is_compared():
    points = curves(simulation=[[0.9, 0.4, 0.6]], tat=[[0, 0.6, 0.6]])
    ranking = rank_theories(points.assign(coupling=points["coupling"] - 1, k_over_kc=np.nan))
    assert ranking[["error", "points"]].iloc[0].tolist() == pytest.approx([0.1, 2])


def test_a_theory_gains_nothing_by_failing_or_by_covering_less():
    simulated = [[0, 0.5, 0.89]]
    points = curves(
        simulation=simulated, dpt=simulated, rotating=simulated, tat=[[0, 0.5, np.nan]], fda=[[0, 0.4, 0.8]]
    )
    points["k_over_kc"] = points["k_over_kc"].replace(2, 1.3)
    points.loc[points["method"] == "rotating", "converged"] = False
    ranking = rank_theories(points).set_index("method")
    assert ranking.index.tolist() == ["fda", "tat", "rotating", "dpt"]
    assert ranking.loc["tat", ["error", "converged_share"]].tolist() == [0.5, 0.5]


def test_without_a_simulation_nothing_is_ranked():
    assert rank_theories(curves(tat=[[0, 0.5, 0.8]])).empty


def test_passing_clusters_near_the_onset_are_not_several_groups():
    ratios, seconds = [0, 0.5, 0.9, 1.5, 2, 8, np.nan], [0.5, 0.3, 0.13, 0.13, 0.08, 0.06, 0.3]
    summary = pd.DataFrame({"coupling": range(7), "k_over_kc": ratios, "second_group_mean": seconds})
    assert with_several_groups(summary, nodes=100)["coupling"].tolist() == [1, 4, 6]
    assert with_several_groups(summary, nodes=4).empty
