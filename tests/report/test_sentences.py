import re

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag

from kuranet.report import answer
from kuranet.report.methods import describe_methods
from kuranet.theory.registry import UPWARD_ERROR

K = np.array([0, 1, 1.4, 2, 4, 8])
RISING = [0.1, 0.2, 0.8, 0.89, 0.9, 0.9]


def said(results):
    text = " ".join(answer(results))
    assert not re.search(r"\b(nan|None|inf)\b|  | [,.]|\.\.", text)
    return text


def sweep(r=RISING, method="simulation", k=K, **columns):
    return pd.DataFrame({"method": method, "coupling": k, "k_over_kc": k / 0.5, "r": r, **columns})


def test_a_twisted_ring_is_locked_but_not_in_phase(simulated):
    ring = np.roll(np.eye(60), 1, axis=0)
    runs = [simulated(ring + ring.T, np.zeros(60), [1], seed) for seed in range(4)]
    twisted = [bool(run.summary["global_r_mean"].iloc[0] < 0.5) for run in runs]
    assert any(twisted)
    assert ["spread round the circle" in said(run) for run in runs] == twisted
    assert "There is no critical coupling k_c: all natural frequencies are equal" in said(runs[0])


def test_a_directed_star_has_a_high_r_without_coupling(simulated):
    star = np.zeros((12, 12))
    star[1:, 0] = 1
    text = said(simulated(star, np.linspace(-1, 1, 12), [0, 0.3, 3]))
    assert "Without any coupling, r = 1.00" in text
    assert "a high r does not show synchronization" in text
    assert "r stays 1.00 over k = 0 to 3, and so marks no onset" in text
    assert "acyclic" in text
    assert "every node is locked at k = 3" in text


@pytest.mark.parametrize("apart", [True, False])
def test_hemispheres_are_said_to_lock_apart_only_if_their_rates_differ(simulated, apart):
    rates = np.concatenate([np.linspace(-0.1, 0.1, 12) + 1, np.linspace(-0.1, 0.1, 8) + 1 + 2 * apart])
    text = said(simulated(block_diag(np.ones((12, 12)), np.ones((8, 8))), rates, [1]))
    assert ("different rates: 12 nodes at 1 rad/time and 8 nodes at 3 rad/time" in text) == apart
    assert ("different rates" in text) == apart


def test_the_onsets_are_given_in_both_units(store):
    text = said(store(sweep(), [{"critical_coupling": 0.5, "corrected_onset": 0.6}]))
    assert "k_c = 0.5." in text
    assert "begins at k = 0.6 (1.2 k_c)" in text
    assert "rises from 0.10 to 0.90, and is halfway at k = 1.2 (2.4 k_c)" in text


@pytest.mark.parametrize(
    ("curve", "network", "words"),
    [
        (sweep(locked_share=[0, 1, 0.5, 1, 1, 1]), {}, "every node is locked from k = 2."),
        (
            sweep(locked_share=0.999),
            {},
            "99% of the nodes are locked to the main group, and r has levelled off",
        ),
        (sweep(locked_share=1.0), {"full_locking_coupling": 1.2}, "from k = 1, though slow slips"),
        (sweep(locked_share=K / 10), {}, "not reached saturation"),
        (sweep(K / 10), {}, "not reached saturation"),
        (sweep(), {"full_locking_coupling": 20.0}, "not reached saturation"),
        (sweep(), {"full_locking_coupling": 3.0, "noise": 1}, "Without the noise, a stable state"),
        (sweep(), {"no_full_locking": "two sources"}, "full locking can be given: two sources."),
        (sweep(K / 10, "tat"), {"full_locking_coupling": 3.0}, "the sweep has gone past that"),
        (sweep([0.1, 0.9], k=np.array([1.0, 9])), {}, "does not show whether stronger coupling"),
        (sweep(0.1), {}, "does not show whether stronger coupling"),
        (
            sweep([0, 0.9, 0.9, 0.9, 0.5, 0.2]),
            {},
            "somewhere in the range k = 0 to 1. It falls again, to 0.20",
        ),
        (sweep([0.7], k=np.array([2.0]), locked_share=0.5), {}, "r = 0.70 at the only coupling, k = 2"),
        (sweep(converged=K > 1), {}, "did not settle at 2 of its 6 points"),
        (sweep(method="tat"), {}, "By the time averaged theory (tat), the local order r rises"),
        (sweep(step_ok=K > 0, r_half_step=np.add(RISING, 0.03)), {}, "at 1 of 6 points, where the step may"),
        (sweep(step_ok=True, r_half_step=np.add(RISING, 0.002)), {}, "The largest change in r was 0.002."),
        (sweep(method="fluctuation"), {}, "coherent already at k = 1,"),
        (sweep(0.0, "fluctuation"), {}, "no coherent state was found"),
        (sweep(method="tat"), {}, "Nothing was simulated"),
        (sweep(0.3, global_r=1.0, locked_share=1.0), {"negative_share": 0.35}, "opposite sign cancel in r"),
    ],
)
def test_what_is_said_follows_the_tables(store, curve, network, words):
    assert words in said(store(curve, [network]))


def test_the_best_theory_leads_and_failures_are_named(store):
    curves = [sweep(converged=True), sweep(np.add(RISING, 0.1), "tat", converged=K < 8)]
    curves.append(sweep(np.add(RISING, 0.01), "rotating", converged=True))
    grade = {"trust": "low", "trust_reason": "Nodes have few inputs.", "best_theory": "rotating"}
    text = said(store(pd.concat(curves, ignore_index=True), [grade]))
    assert "The best theory is the rotating theory" in text
    assert "by 0.01 on average" in text
    assert "poor match" not in text
    assert "poor match" in said(store(pd.concat(curves[:2], ignore_index=True), [{}]))
    assert "0.1 for tat (20% of its solves did not converge)" in text
    assert "trust in the rotating theory is low: nodes have few inputs." in text


def test_the_worst_grade_names_a_theory_only_if_it_is_of_one(store):
    grades = [
        {"trust": "high", "trust_reason": "one group", "best_theory": "fluctuation"},
        {"trust": "low", "trust_reason": "inertia", "best_theory": None},
    ]
    assert "trust in the theory is low at worst: inertia." in said(store(sweep(), grades))


def test_a_map_is_told_in_its_own_units_and_without_control_characters(brain):
    text = said(brain)
    assert "The metastability runs from 0.05 to 0.25" in text
    assert "R runs from 0.25 to 0.95, and is largest at mean delay 0 ms and coupling k = 20/s" in text
    assert "1 self-loop was dropped and 2 repeated edges were merged" in text
    assert text.isprintable()


def test_the_methods_give_the_settings_that_were_used(brain):
    text = " ".join(describe_methods(brain))
    for words in ("centre 40 Hz and standard deviation 1 Hz", "0.5 rad/√s", "(0 to 5 ms)", "a mean of 1"):
        assert words in text
    assert "relaxed for a time of 5 s, and were then averaged for 15 s" in text


@pytest.mark.parametrize(
    ("down", "expected"),
    [
        (
            [0.1, 0.7, 0.88, 0.89, 0.9, 0.9],
            "differs from the way up at k = 1 to 1.4: at k = 1, r is 0.20 going up",
        ),
        ([0.9, 0.2, 0.8, 0.89, 0.9, 0.9], "shows no hysteresis"),
    ],
)
def test_hysteresis_is_placed_and_uncoupled_nodes_do_not_count(store, down, expected):
    shared = {"global_r": 0.5, "standard_error": 0.001, "global_r_error": 0.001, "groups": np.sign(K)}
    both = shared | {f"{name}_downward": value for name, value in shared.items()}
    assert expected in said(store(sweep(r_downward=down, locked_share=0.5, **both), [{}]))


def test_a_loop_by_theory_alone_comes_with_the_general_error(store):
    both = {"global_r": 0.5, "global_r_downward": 0.5, "branch": "hysteresis"}
    text = said(store(sweep(RISING, "rotating", r_downward=0.9, **both), [{}]))
    assert "There is hysteresis by the rotating theory" in text
    assert UPWARD_ERROR in text


def test_a_forced_theory_without_an_answer_is_not_called_inaccurate(store):
    theory = sweep([*RISING[:3], np.nan, np.nan, np.nan], "rotating", entrainment=0.1)
    text = said(store(pd.concat([sweep(entrainment=0.1), theory], ignore_index=True), [{}]))
    assert "has no answer at 3 of 5 points (it has none where the group slips" in text
    assert "poor match" not in text
