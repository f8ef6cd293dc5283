import re
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from kuranet.report import answer, write_report
from kuranet.simulation.settings import SimulationSettings
from kuranet.store.focus import find_focus

K = np.array([0, 1, 1.4, 2, 4, 8])
RISING = np.array([0.1, 0.2, 0.8, 0.89, 0.9, 0.9])
LARGE = {"nodes": 400}
EQUAL = asdict(SimulationSettings(start="equal"))


def sweep(order=RISING, method="simulation", **columns):
    return pd.DataFrame({"method": method, "coupling": K, "r": order, "global_r": order} | columns)


def both(*curves):
    return pd.concat(curves, ignore_index=True)


@pytest.mark.parametrize(
    ("curves", "words"),
    [
        (sweep(), "synchronizes: the global order R rises from 0.10 to 0.90. R is halfway at k = 1.2."),
        (sweep(locked_share=1.0 * (K > 1.5)), "and all nodes are locked by k = 2."),
        (sweep(K / 16, locked_share=K / 20), "in part: the global order R rises from 0.00 to 0.50; at the"),
        (sweep(K / 16, locked_share=K / 20), "8, 40% of the nodes are locked and it is still rising."),
        (sweep(0.04 + K / 400), "does not synchronize: the global order R is between 0.04 and 0.06 over"),
        (
            sweep([0.1, 0.9, 0.9, 0.9, 0.5, 0.2]),
            "only at some couplings: the global order R rises from 0.10 to 0.90 and falls again to 0.20",
        ),
        (
            sweep([1, 0.05, 0.05, 0.05, 0.05, 0.05]),
            "does not synchronize: the global order R falls from 1.00",
        ),
        (sweep(global_r=0.02), "one pace, but not one phase: the local order r rises"),
        (sweep(global_r=[0, 0.11, 0.05, 0, 0, 0]), "one pace, but not one phase: the local order r rises"),
        (sweep([0.1, 0.5, 0.65, 0.6, 0.58, 0.58]), "rises from 0.10 to 0.65 and ends at 0.58"),
        (sweep([0.96, 0.02, 0.02, 0.02, 0.02, 1], locked_share=1.0), "to 0.02 and rises again to 1.00. R is"),
        (sweep([0.1, 0.9, 0.1, 0.9, 0.9, 0.1]), "R is 0.8 or more at k = 1 and 2 to 4."),
        (sweep(entrainment=[1, 1, 0.6, 0.3, 0.2, 0.1]), "follows the drive only at some couplings"),
        (
            both(*(sweep([0.3, 1, 1, 1, 1, 1.0 * (n > 0)], realization=n) for n in range(5))),
            "synchronizes: the global order R rises from 0.30 to 1.00 and ends at 0.80.",
        ),
        (sweep(0.9, entrainment=K / 200), "does not follow the drive"),
        (both(sweep(), sweep(RISING + 0.01, "tat")), "matches the local order r to 0.01 on average"),
        (
            both(sweep(converged=True), sweep(RISING - 0.1, "tat", converged=K < 4)),
            "misses the local order r",
        ),
        (
            both(sweep(converged=True), sweep(RISING, "tat", converged=K < 4)),
            "40% of its solves not converged",
        ),
        (both(sweep(), sweep(RISING + 0.2 * (K == 2), "tat")), "misses the local order r by 0.04 on average"),
        (both(sweep(RISING / 10), sweep(RISING / 10 + 0.02, "tat")), "misses the local order r by 0.02"),
        (sweep(method="tat"), "by the time averaged theory (tat) alone"),
        (sweep(converged=K > 1), "\nWarning: The simulation did not settle at 2 of its 6 points"),
        (sweep(step_ok=K > 0, r_half_step=RISING), "\nWarning: With half the time step"),
    ],
)
def test_the_opening_follows_the_tables(store, curves, words):
    assert words in "\n".join(answer(store(curves, [LARGE]), short=True))


@pytest.mark.parametrize(
    ("order", "network", "words"),
    [
        (RISING, {"critical_coupling": 1.1}, "and theory puts the onset at k_c = 1.1. "),
        (RISING, {"critical_coupling": 1.1, "participation": 0.03}, "k_c = 1.1, but among a few nodes only."),
        (RISING, {"critical_coupling": 4}, "k_c = 4, which is too late."),
        (0.05, {"critical_coupling": 1.1}, "k_c = 1.1, but no order sets in there."),
        (0.05, {"critical_coupling": 11}, "k_c = 11, beyond this sweep."),
    ],
)
def test_k_c_comes_with_what_the_sweep_makes_of_it(store, order, network, words):
    assert words in answer(store(sweep(order), [LARGE | network]))[0]


@pytest.mark.parametrize(
    ("order", "local", "words"),
    [
        (0.1, 0.1, "does not synchronize fully up to k = 8: the global order R is at most 0.10"),
        (0.1, RISING, "though the local order r reaches 0.90"),
        ([1, 1, 0.6, 0.3, 0.2, 0.1], 0.1, "; at 2 of them that is lost again by k = 8"),
    ],
)
def test_a_map_says_how_far_it_looked_and_what_is_lost_again(store, order, local, words):
    rows = both(*(sweep(order, r=local, noise=noise, locked_share=1.0) for noise in (1, 2)))
    assert words in answer(store(rows, [{"noise": 1}, {"noise": 2}], ["noise"]))[0]


def opened(results):
    return "\n".join(answer(results, short=True))


@pytest.mark.parametrize("synchronized", [2, 4])
def test_runs_that_end_apart_are_not_described_by_their_mean(store, synchronized):
    runs = both(*(sweep(1.0 * (n < synchronized), locked_share=1.0, realization=n) for n in range(5)))
    text = opened(store(runs, [LARGE]))
    assert text.startswith("The network synchronizes only in some runs")
    assert "Warning: The realizations end far apart at 5 of 5 points" in text
    assert "R is 0.00 in one and 1.00 in another" in text
    alike = opened(store(both(*(sweep(realization=n) for n in range(5))), [LARGE]))
    assert "Warning" not in alike and "scatters by up to 0.0001;" in alike


def test_a_collapse_in_one_run_may_be_the_start(store):
    rows = both(sweep(noise=1), sweep([0, 1, 1, 0.1, 1, 1], noise=2))
    networks = [{"noise": 1}, {"noise": 2}]
    warning = "Warning: R falls from 1.00 to 0.10 at noise D = 2 and coupling k = 2."
    assert warning in opened(store(rows, networks, ["noise"]))
    assert "Warning" not in opened(store(rows, networks, ["noise"], {"simulation": EQUAL}))


@pytest.mark.parametrize("hertz", [False, True])
def test_a_group_that_slips_does_not_follow_the_drive(store, hertz):
    # Adler's equation: with a detuning of 1 and F = 0.98, the phase slips at the rate √(1 − F²).
    turn, common = (2 * np.pi if hertz else 1), {"entrainment": 0.82, "locked_share": 1.0}
    common |= {"time": 300.0, "averaging_time": 200.0}
    frequencies = {"distribution": "parabola", "centre": 1, "width": 0, "hertz": hertz}
    settings = {"forcing": {"strength": 0.98, "frequency": 2}, "frequencies": frequencies}
    slipping, held = (sweep(1.0, omega=rate * turn, **common) for rate in (2 - np.sqrt(1 - 0.98**2), 2.001))
    text = opened(store(slipping, [LARGE], settings=settings))
    assert text.startswith("The network slips past the drive") and "one run turns at 1.801" in text
    text = opened(store(held, [LARGE], settings=settings))
    assert text.startswith("The network follows the drive:") and "Warning" not in text
    rows = both(held.assign(forcing_frequency=2), held.assign(forcing_frequency=3))
    networks = [{"forcing_frequency": 2}, {"forcing_frequency": 3}]
    assert re.search("; at [a-zσ =]*3( Hz)? not up to", opened(store(rows, networks, networks[0], settings)))


def test_a_maps_error_says_how_many_runs_it_is_of(store):
    ways = [(noise, method) for noise in (0, 1) for method in ("simulation", "rotating")]
    rows = both(*(sweep(method=name, noise=D, k_over_kc=2 * K if D else np.nan) for D, name in ways))
    networks = [{"noise": 0}, {"noise": 1, "critical_coupling": 0.5}]
    assert "in the 5 of 10 runs clear of an onset, the rotating" in opened(store(rows, networks, ["noise"]))


def test_round_off_is_no_peak(store):
    rows = both(*(sweep(noise=noise, metastability=1e-8 * K) for noise in (1, 2)))
    assert "metastability is under 0.0001" in opened(store(rows, [{"noise": 1}, {"noise": 2}], ["noise"]))


def test_warnings_on_the_theories_open_the_answer_only_if_it_rests_on_one(store, simulated):
    network = LARGE | {"warnings": ["Nodes have few inputs."]}
    assert len(answer(store(sweep(), [network]), short=True)) == 1
    assert answer(store(sweep(method="tat"), [network]), short=True)[1] == "Warning: Nodes have few inputs."
    parted = np.zeros((5, 5))
    parted[[0, 1, 2, 3, 2], [1, 0, 3, 2, 4]] = 1
    text = " ".join(answer(simulated(parted, np.linspace(0, 1, 5), [3]), short=True))
    assert "Warning: The network is in 2 parts" in text and "Warning: Nodes without input" in text


def test_a_reason_for_leaving_theories_out_is_given_once(store, tmp_path):
    titles = {"tat": "time averaged theory", "dmft": "directed mean field theory"}
    reasons = {name: f"the {title} does not hold with noise; use rotating" for name, title in titles.items()}
    results = store(sweep(), [{}], provenance={"theories_left_out": {"network": reasons}})
    write_report(results, tmp_path / "page.html")
    assert re.findall("<p>No .*with noise", (tmp_path / "page.html").read_text()) == [
        "<p>No tat or dmft: none holds with noise"
    ]


def test_a_map_opens_with_the_couplings_that_it_needs_and_its_details_are_at_the_ring(store):
    rows = [
        sweep(order, mean_delay=delay, metastability=swing)
        for delay, order, swing in (
            (0, [0.1, 0.9, 1, 1, 1, 1], [0, 0.3, 0, 0, 0, 0]),
            (2, [0.1, 0.1, 0.3, 0.5, 0.85, 1], [0.4, 0, 0, 0.2, 0, 0]),
            (4, [0.1] * 6, [0.1] * 6),
        )
    ]
    networks = [{"mean_delay": delay} for delay in (0, 2, 4)]
    opening, *rest = answer(store(both(*rows), networks, ["mean_delay"]))
    assert "by k = 1 at mean delay 0, but only by k = 4 at mean delay 2; at mean delay 4 not" in opening
    # The larger swings are those without a delay and without coupling, so this is not called the peak.
    assert "map, mean delay 2 and coupling k = 2, R is 0.50 and the metastability is 0.2." in opening
    assert "every node" not in " ".join(
        rest
    ) and "rises from 0.10 to 1.00, and is halfway somewhere" in " ".join(rest)
    chosen = store(both(*rows), networks, ["mean_delay"], {"details_at": {"mean_delay": 3.5, "coupling": 7}})
    assert "map, mean delay 4 and coupling k = 8, R is 0.10" in answer(chosen)[0]
    assert "r stays 0.10" in " ".join(answer(chosen))


def test_the_focus_is_the_widest_loop_then_the_peak_then_halfway():
    columns = {"coupling": K, "r": RISING, "global_r": [0, 0.1, 0.2, 0.45, 0.9, 1]}
    assert find_focus(columns, [], {}) == 3
    assert find_focus(columns := columns | {"metastability": K == 4}, [], {}) == 4
    assert find_focus(columns | {"r_downward": RISING + 0.04 * (K == 1)}, [], {}) == 4
    assert find_focus(columns | {"r_downward": RISING + 0.5 * (K == 1)}, [], {}) == 1
    plane = {"coupling": [1, 2] * 3, "a": [1, 1, 2, 2, 2, 2], "b": [1, 1, 1, 1, 2, 2]}
    plane["metastability"] = [0.9, 0.1, 0.1, 0.3, 0.1, 0.2]
    assert [find_focus(plane, ["a", "b"], at) for at in ({}, {"b": 2}, {"coupling": 1.1})] == [3, 5, 0]


@pytest.mark.parametrize("seed", range(40))
def test_any_tables_open_with_at_most_three_whole_sentences(store, seed):
    rng = np.random.default_rng(seed)
    methods = [["simulation"], ["simulation", "rotating"], ["fluctuation"], ["rotating"]][seed % 4]
    couplings, noises = (
        np.sort(rng.choice(K, rng.choice([1, 2, 6]), replace=False)),
        [0, 1, 2][: 1 + seed % 3],
    )
    axes = {
        "method": methods,
        "noise": noises,
        "realization": range(rng.integers(1, 3)),
        "coupling": couplings,
    }
    curves = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    simulated = curves["method"] == "simulation"
    measures = ["r", "global_r", *["entrainment"] * int(rng.random() < 0.3)]
    for name in measures:
        curves[name] = rng.random(len(curves)) ** rng.choice([0.1, 1, 10])
    # Under a drive, a theory has no answer where the group slips.
    curves.loc[~simulated & (rng.random(len(curves)) < 0.5 * len(measures[2:])), measures] = np.nan
    for name in ("metastability", "locked_share", "standard_error", "global_r_error", "groups"):
        curves[name] = pd.Series(rng.random(len(curves)).round(1)).where(simulated)
    if rng.random() < 0.4:
        for name in curves.columns[len(axes) :]:
            curves[f"{name}_downward"] = curves[name] ** rng.choice([1, 3])
    curves["converged"] = rng.random(len(curves)) < 0.9
    networks = [{"noise": noise, "critical_coupling": [np.nan, 0.5][seed % 5 > 1]} for noise in noises]
    opening, *warnings = answer(store(curves, networks, ["noise"]), short=True)
    assert 2 <= len(re.findall(r"\.( [A-Z]|$)", opening)) <= 3, opening
    assert not re.search(r"\b(nan|None|inf)\b|  | [,.;]|\.\.", " ".join([opening, *warnings]))
