"""What a user's rule may do, and the one message that a faulty one gets."""

import cProfile
import math
import pickle
import re

import numba
import numpy as np
import pandas as pd
import pytest

import kuranet
from kuranet import Dynamics, Forcing, InputError, NotApplicableError
from kuranet.terms import TERMS
from kuranet.theory import THEORIES

PAIR = kuranet.Network.from_matrix([[0, 1], [1, 0]], rows="targets", labels=["a", "b"])
TABLE, SPEED = {"a": 1.0}, 1.0


def advance(**terms):
    """Of both phases from 0, in two units of time."""
    return kuranet.integrate(PAIR, [1, 3], [0], [0, 0], 2, **terms)[0]


def misspelt(node):
    return node.freq  # here


def too_many(node):
    if node.frequency > 5:
        return 1.0
    return 1.0, 2.0  # here


def not_a_number(node):
    rate = float("nan")
    return rate  # here


def outside_its_domain(node):
    root = np.sqrt(math.sin(node.phase))  # here
    return root


def only_at_one_node(node):
    rate = 1 / (node.frequency - 3)  # here
    return rate


def unknown_to_numba(node):
    rate = node.frequency
    return rate + TABLE["a"]  # here


def one_field_too_far(node):
    return node.fields[1].imag  # here


def complex_rate(node):
    return node.fields[0]  # here


def random_rate(node):  # here
    return np.random.normal()  # noqa: NPY002


def fails_later(node):  # here
    return math.sqrt(1 - node.time)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (misspelt, "no attribute 'freq'; a node has time, coupling"),
        (too_many, r"returns 2 rate\(s\), but must return 1"),
        (not_a_number, "returns nan as the rate of phase"),
        (outside_its_domain, "invalid value"),
        (only_at_one_node, "division by zero, tried with .*frequency = 3"),
        (unknown_to_numba, "cannot be compiled .*TABLE"),
        (one_field_too_far, "with harmonics=1"),
        (complex_rate, "must return real numbers"),
        (random_rate, "is random"),
        (fails_later, "by time 1 at coupling 0, the rate of phase at node 'a' is NaN"),
    ],
)
def test_a_faulty_rule_gets_one_line_that_points_to_the_fault(rule, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        advance(dynamics=Dynamics(rule))
    assert re.match(rf"{re.escape(__file__)}, line \d+ \(.*# here\): [^\n]*$", str(refusal.value))


def test_a_later_fault_is_also_found_with_fixed_steps():
    with pytest.raises(InputError, match="is NaN"):
        advance(dynamics=Dynamics(fails_later), noise=0.1)


def test_a_state_that_blows_up_is_named():
    rule = Dynamics(lambda node: (0.0, 1 + node.heat**2), states=["heat"])
    with pytest.raises(InputError, match=r"by time 1\.57.* the rate of heat"):
        advance(dynamics=rule)


def doubled(x):
    return 2 * x * SPEED


def test_a_rule_may_call_the_users_functions_and_sees_their_globals_change(monkeypatch):
    rule = Dynamics(lambda node: doubled(node.frequency))
    np.testing.assert_allclose(advance(dynamics=rule), [4, 12], rtol=1e-6)
    monkeypatch.setitem(globals(), "SPEED", 5.0)
    np.testing.assert_allclose(advance(dynamics=rule), [20, 60], rtol=1e-6)


def test_parameters_go_by_node_and_by_name():
    function = numba.njit(lambda node: node.pace)
    for pace, expected in ((2, [4, 4]), ([1, 2], [2, 4]), ({"b": 1, "a": 2}, [4, 2])):
        found = advance(dynamics=Dynamics(function, parameters={"pace": pace}))
        np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_the_nodes_of_a_drive_go_by_name_position_or_mask():
    forms = [Forcing(1, 0, nodes) for nodes in (["b"], [1], np.array([False, True]))]
    found = [advance(forcing=form) for form in (*forms, Forcing({"b": 1, "a": 0}, 0))]
    assert found[0][0] == pytest.approx(2)
    assert abs(found[0][1] - 6) > 0.1
    np.testing.assert_array_equal(found, [found[0]] * 4)


def test_a_recording_with_a_term_can_be_stored_and_replayed():
    run = kuranet.record(PAIR, [1, 3], 0.5, [0, 5, 10], forcing=Forcing(1, 2))
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(run)).phase_locking(), run.phase_locking())


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        (lambda: {"harmonics": 2}, "must list 1 to 32 coefficients"),
        (lambda: {"harmonics": []}, "must list 1 to 32 coefficients"),
        (lambda: {"harmonics": [1, np.nan]}, "harmonic 2 must be a finite number"),
        (lambda: {"noise": [1, -1]}, "noise at node 'b' must be at least 0"),
        (lambda: {"noise": [1, 2, 3]}, "3 values of noise were given for 2 nodes"),
        (lambda: {"noise": {"a": 1}}, "missing for 1 node"),
        (lambda: {"forcing": (1, 2)}, "must be a Forcing"),
        (lambda: {"forcing": Forcing(1, [1, 2])}, "frequency must be a finite number"),
        (lambda: {"forcing": Forcing(1, 1, ["c"])}, "'c' is neither"),
        (lambda: {"forcing": Forcing(1, 1, [])}, "nodes are none"),
        (lambda: {"dynamics": "rule.py:rule"}, "plain Python function"),
        (lambda: {"dynamics": Dynamics(misspelt, states="load")}, "states must list"),
        (lambda: {"dynamics": Dynamics(misspelt, states=["phase"])}, "already has 'phase'"),
        (lambda: {"dynamics": Dynamics(misspelt, parameters={"a b": 1})}, "cannot be named"),
        (lambda: {"dynamics": Dynamics(misspelt, parameters={"a": 1j})}, "parameter a must be"),
        (lambda: {"dynamics": Dynamics(misspelt), "harmonics": [1, 1]}, "give only one"),
    ],
)
def test_a_bad_term_is_named(terms, cause):
    with pytest.raises(InputError, match=cause):
        advance(**terms())


@pytest.mark.parametrize("method", THEORIES)
def test_a_theory_refuses_each_term_that_it_does_not_list(method):
    examples = {"noise": 1, "harmonics": [1, 1], "forcing": Forcing(1, 1), "dynamics": Dynamics(misspelt)}
    examples |= {"inertia": 1, "damping": 2}
    assert examples.keys() == TERMS.keys()
    for name, term in TERMS.items():
        if term.title not in THEORIES[method].holds_for:
            with pytest.raises(NotApplicableError, match=f"with {term.title}"):
                kuranet.predict(PAIR, method, [1], frequencies=[0, 1], **{name: examples[name]})


def test_terms_that_change_nothing_leave_the_plain_model():
    plain = kuranet.simulate(PAIR, [0, 1], [0.3], noise=0.1, duration=20, transient=1)
    same = kuranet.simulate(PAIR, [0, 1], [0.3], noise=[0.1, 0.1], harmonics=[1, 0], duration=20, transient=1)
    assert plain.equals(same)


def test_k_c_is_not_given_for_noise_that_differs():
    for function in (kuranet.critical_coupling, kuranet.mean_field_coupling):
        with pytest.raises(NotApplicableError, match="does not allow for"):
            function(PAIR, noise=[0, 1])
    assert kuranet.inspect_network(PAIR, noise=[0, 1]).critical_coupling is None


def test_a_rule_runs_under_a_profiler():
    with cProfile.Profile():
        found = advance(dynamics=Dynamics(lambda node: 2.0))
    np.testing.assert_allclose(found, 4)


def test_complex_coefficients_go_by_name():
    def phases(second):
        return kuranet.integrate(PAIR, [1, 3], [1], [0, 1], 2, harmonics=[1, second])

    by_name = {"b": 0.5j, "a": 0.1}
    for form in (pd.Series(by_name), by_name):
        np.testing.assert_array_equal(phases(form), phases([0.1, 0.5j]))
