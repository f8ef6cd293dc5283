"""The rotating theory with inertia and damping, against SciPy, exact limits and the simulation."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import kuranet
from benchmarks.inertia import random_case
from kuranet import Forcing, InputError, Network, NotApplicableError
from kuranet.theory.pendulum import homoclinic_bound, running_phasor
from kuranet.theory.registry import UPWARD_ERROR
from project import ROOT

SMALL, RATES, _ = random_case(nodes=120, degree=30)
K = [0, 1, 2, 2.5, 3, 5]


def rotating(network=SMALL, couplings=K, frequencies=RATES, method="rotating", **more):
    return kuranet.predict(network, method, couplings, frequencies=frequencies, **more)


def last_turn(torque, mass):
    """The mean of e^{iθ} over a late turn of a pendulum that starts fast, or None if it comes to rest."""

    def rates(_, y):
        return [y[1], (torque - np.sin(y[0]) - y[1]) / mass, np.cos(y[0]), np.sin(y[0])]

    start, turn = [0, torque + 1, 0, 0], lambda _, y: np.sin(y[0] / 2)
    run = solve_ivp(rates, (0, 8 * mass + 80), start, "LSODA", events=turn, rtol=1e-8, atol=1e-8)
    times, states = run.t_events[0], run.y_events[0]
    if times[-1] < run.t[-1] - 40:
        return None
    return complex(*(states[-1] - states[-2])[2:]) / (times[-1] - times[-2])


@pytest.mark.parametrize("mass", [0.1, 0.5, 1, 3, 20])
def test_a_pendulum_runs_above_the_bound_with_the_stated_response(mass):
    bound = homoclinic_bound(np.array(mass))
    assert last_turn(0.98 * bound, mass) is None
    # The errors that docs/reference/theories.md states.
    for ratio, error in ((1.02, 0.33), (1.3, 0.06), (2, 0.01)):
        exact = last_turn(ratio * bound, mass)
        assert abs(running_phasor(ratio * bound, np.array(1.0), mass) - exact) < error
        assert abs(running_phasor(-ratio * bound, np.array(1.0), mass) - exact.conjugate()) < error


@pytest.mark.parametrize("edges", [{}, {"lag": 0.3, "negative": 0.05, "delay": 0.1}])
def test_a_vanishing_inertia_gives_the_theory_without(edges):
    network = random_case(nodes=120, degree=30, **edges)[0]
    plain = rotating(network)
    for mass in (1e-7, 1e-3):
        loop = rotating(network, inertia=mass)
        for column in ("r", "global_r"):
            np.testing.assert_allclose(loop[column], plain[column], atol=1e-5 + 10 * mass)
            np.testing.assert_allclose(loop[f"{column}_downward"], plain[column], atol=1e-5 + 10 * mass)
    for branch in ("upward", "downward"):
        assert rotating(network, inertia=0, damping=1, branch=branch).equals(plain)


def test_a_common_damping_is_a_unit_of_time():
    def same(damped, plain):
        done = plain["converged"]
        assert done.equals(damped["converged"]) and done.sum() >= 4
        columns = list(plain.filter(regex="^(global_)?r(_downward)?$"))
        np.testing.assert_allclose(damped.loc[done, columns], plain.loc[done, columns], atol=1e-6)
        np.testing.assert_allclose(damped["omega"][done] * 3, plain["omega"][done], atol=1e-6)

    same(rotating(damping=3, inertia=18), rotating(inertia=2))
    for method in ("rotating", "fluctuation"):
        same(rotating(method=method, damping=3, noise=0.6), rotating(method=method, noise=0.2))
    same(rotating(damping=3, forcing=Forcing(1, 0.1)), rotating(forcing=Forcing(1, 0.3)))


def test_uneven_damping_with_noise_and_a_drive_matches_the_simulation():
    terms = {"damping": np.linspace(0.5, 2, len(RATES)), "noise": 0.2, "forcing": Forcing(1, 0.3)}
    run = kuranet.simulate(SMALL, RATES + 0.5, [4], transient=30, duration=200, **terms)
    theory = kuranet.predict(SMALL, "rotating", [4], frequencies=RATES + 0.5, **terms)
    np.testing.assert_allclose(theory[["r", "global_r", "omega"]], run[["r", "global_r", "omega"]], atol=0.01)


@pytest.mark.parametrize(
    "case",
    [
        *({"inertia": mass} for mass in (0.5, 2, 6)),
        {"inertia": np.resize([0, 1, 4], 600), "lag": 0.2, "negative": 0.03, "delay": 0.05},
    ],
)
def test_the_way_down_matches_the_simulation(case):
    network, frequencies, terms = random_case(**case)
    couplings, how = [3, 4, 6], {"start": "equal", "initial_rates": 0, "transient": 60, "duration": 40}
    run = kuranet.simulate_curve(network, frequencies, couplings, protocol="downward", **how, **terms)
    theory = kuranet.predict_curve(
        network, "rotating", couplings, frequencies=frequencies, branch="downward", **terms
    )
    assert theory.columns["converged"].all()
    for column in ("r", "global_r", "omega"):
        np.testing.assert_allclose(theory.columns[column], run.columns[column], atol=0.01)
    assert np.mean(theory.locked != run.locked) < 0.01
    assert np.abs(theory.mean_frequencies - run.mean_frequencies).mean() < 0.02


def test_the_loop_matches_the_simulation_away_from_the_jump():
    network, frequencies, terms = random_case()
    couplings = [4, 1.5, 5, 2.25]
    run = kuranet.simulate(
        network, frequencies, couplings, protocol="hysteresis", transient=150, duration=50, **terms
    )
    loop = rotating(network, couplings, frequencies, **terms)
    assert {*loop} - {"residual", "iterations", "residual_downward", "iterations_downward"} <= {*run}
    assert loop["global_r_downward"][3] - loop["global_r"][3] > 0.5
    # The stated mean error, which here is also about the floor of a finite network.
    for column in ("global_r", "global_r_downward"):
        np.testing.assert_allclose(loop[column], run[column], atol=0.06)
    # The top of this sweep leaves some nodes running.
    assert loop["r_downward"][0] < rotating(network, [4], frequencies, branch="downward", **terms)["r"][0]


def test_a_solve_that_is_cut_short_says_so():
    loop = rotating(couplings=[3, 5], inertia=2, max_iterations=2)
    assert not loop[["converged", "converged_downward"]].any(axis=None)


def test_what_has_no_answer_is_refused():
    for terms in ({"noise": 0.1}, {"noise": np.abs(RATES)}, {"forcing": Forcing(1, 1)}):
        with pytest.raises(NotApplicableError, match=r"inertia and .* together"):
            rotating(inertia=1, **terms)
    for branch in ("up", 1, ["upward"]):
        with pytest.raises(InputError, match="branch must be one of"):
            rotating(inertia=1, branch=branch)
    with pytest.raises(InputError, match="tat has no branches"):
        kuranet.predict(
            Network.from_matrix(1 - np.eye(2), rows="targets"),
            "tat",
            [1],
            frequencies=[0, 1],
            branch="upward",
        )


def test_the_error_of_the_way_up_is_stated_alike_everywhere():
    for text in (kuranet.predict.__doc__, (ROOT / "docs" / "reference" / "accuracy.md").read_text()):
        assert UPWARD_ERROR in " ".join(text.split())
