"""Every measure, on random cases, beside a plain simulation and under changes that must not matter."""

from dataclasses import replace

import numpy as np
import pytest

import kuranet
from random_cases import (
    ALLOWED,
    RATES,
    compare,
    disagreements,
    draw,
    draw_stiff,
    draw_with_inertia,
    draw_with_terms,
    plain_runs,
)

BY_NODE = ("frequencies", "forcing", "pace", "inertia", "damping", "initial_rates")


def cases(*seeds):
    """For each kind of draw, its seeds. Those with inertia share few rules, which are slow to compile."""
    kinds = zip((draw, draw_with_terms, draw_with_inertia), seeds, strict=True)
    return pytest.mark.parametrize(("draw", "seed"), [(kind, seed) for kind, some in kinds for seed in some])


@cases(range(36), range(16), [23, 24, 25, 27, 30, 34, 35, 36, 42, 43])
def test_simulate_agrees_with_the_plain_simulation(draw, seed):
    wrong = compare(draw(seed))
    if (draw, seed) == (draw_with_terms, 4) and wrong and all(one.startswith("groups") for one in wrong):
        pytest.xfail("its noise leaves 4 groups, as 1 path in 16 does, and six plain copies show only 1 or 2")
    assert wrong == []


def test_long_steps_agree_with_it():
    stiff = [draw_stiff(seed) for seed in range(5)]
    assert [fault for case in stiff for fault in compare(case)] == []
    assert sum((case.simulate().columns["step"] * case.couplings[-1] > 2).all() for case in stiff) >= 3


@cases(range(36, 44), range(20, 24), [27, 34, 42])
def test_record_agrees_with_it_at_any_spacing(draw, seed):
    case, rng = draw(seed), np.random.default_rng(seed)
    start, coupling = rng.uniform(0, 7, len(case.sets)), case.couplings[-1]
    case = replace(case, couplings=[coupling], options={"initial_phases": start, "protocol": "independent"})
    times = np.linspace(10, 60, rng.choice([3, 40, 1000])) / case.unit
    arguments = (case.network, case.plain.frequencies, coupling, times, start)
    run = kuranet.record(*arguments, **case.terms, sets=case.sets)
    found = {
        "phase_locking": run.phase_locking(),
        "mean_frequencies": (run.phases[-1] - run.phases[0]) / np.ptp(times),
    }
    if len(times) == 1000:
        found |= {"global_r": run.global_r.mean(), "metastability": run.global_r.std()}
        found["set_r"] = np.array([series.mean() for series in run.set_r.values()])
    (phases,) = plain_runs(case, 0, times[-1:], [np.ptp(times)])
    assert list(disagreements(case, coupling, phases, found)) == []


def test_the_comparison_notices_a_small_error():
    case = draw(0)
    case.plain.noise, case.couplings = 0, np.zeros(1)
    times = np.array([40 / case.unit])
    (phases,) = plain_runs(case, 0, times, times)
    right = case.plain.measures(0, phases[:, 0], case.sets)
    for name in ("global_r", "metastability", "set_r", "phase_locking", "mean_frequencies", "groups"):
        value, error = np.array(right[name][0]), 2 * ALLOWED[name] * (case.unit if name in RATES else 1) or 1
        assert not list(disagreements(case, 0, phases, {name: value}))
        assert list(disagreements(case, 0, phases, {name: value + error}))


def measures(case):
    curve = case.simulate()
    found = {name: values for name, values in curve.columns.items() if name in ALLOWED}
    found |= {f"set_r:{label}": values for label, values in curve.set_r.items()}
    found["mean_frequencies"] = curve.mean_frequencies
    return found | ({} if curve.phase_locking is None else {"phase_locking": curve.phase_locking})


def in_other_time(case, factor):
    """The same case with all rates multiplied by a factor."""
    plain, options = case.plain, dict(case.options)
    options |= {name: options[name] / factor for name in options.keys() & {"transient", "duration"}}
    faster = replace(
        plain,
        frequencies=plain.frequencies * factor,
        delays=plain.delays / factor,
        noise=plain.noise * factor,
        forcing=plain.forcing * factor,
        drive=None if plain.drive is None else plain.drive * factor,
        pace=plain.pace * factor,
        inertia=plain.inertia / factor,
        initial_rates=None if plain.initial_rates is None else plain.initial_rates * factor,
    )
    return replace(case, plain=faster, couplings=case.couplings * factor, options=options)


def brief(draw, seed):
    """A case without noise, too short for chaos to magnify a last digit or another nudge."""
    case = draw(seed)
    options = {name: case.options[name] for name in case.options.keys() & {"sets", "phase_locking"}}
    options |= {"initial_phases": np.random.default_rng(seed).uniform(0, 7, len(case.sets))}
    options |= {"transient": 1 / case.unit, "duration": 4 / case.unit}
    return replace(case, plain=replace(case.plain, noise=0), options=options)


def assert_alike(found, expected, unit):
    for name, values in expected.items():
        np.testing.assert_allclose(
            found[name], values, atol=5e-3 * (unit if name in RATES else 1), err_msg=name
        )


@cases(range(44, 56), range(24, 30), [24, 30, 43])
class TestInvariances:
    def test_the_unit_of_time(self, draw, seed):
        case = brief(draw, seed)
        found = measures(in_other_time(case, 1000))
        assert_alike(found | {name: found[name] / 1000 for name in RATES}, measures(case), case.unit)

    def test_a_common_shift_of_the_frequencies(self, draw, seed):
        case = brief(draw, seed)
        case.plain.delays = 0 * case.plain.delays
        plain = case.plain
        given = {name: getattr(plain, name) for name in ("drive", "initial_rates")}
        rates = {name: value + 777 for name, value in given.items() if value is not None}
        shifted = replace(plain, frequencies=plain.frequencies + 777 * plain.damping, **rates)
        found = measures(replace(case, plain=shifted))
        assert_alike(found | {name: found[name] - 777 for name in RATES}, measures(case), case.unit)

    def test_renumbering(self, draw, seed):
        case = brief(draw, seed)
        plain, order = case.plain, np.random.default_rng(seed).permutation(len(case.sets))
        pairs = np.ix_(order, order)

        def moved(value):
            return value[order] if np.ndim(value) else value

        options = {name: moved(value) for name, value in case.options.items()}
        plain = replace(
            plain,
            weights=plain.weights[pairs],
            delays=plain.delays[pairs],
            harmonics=tuple(map(moved, plain.harmonics)),
            **{name: moved(getattr(plain, name)) for name in BY_NODE},
        )
        expected = measures(case)
        expected["mean_frequencies"] = expected["mean_frequencies"][:, order]
        if "phase_locking" in expected:
            expected["phase_locking"] = expected["phase_locking"][:, *pairs]
        assert_alike(measures(replace(case, plain=plain, options=options)), expected, case.unit)
