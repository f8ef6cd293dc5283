"""Seeded cases across what users bring, and the comparison of a result with ``plain_simulation``.

Run as a script, it compares the cases from one seed up to another; after --terms, those with further terms,
after --inertia, those with inertia or damping; and after --stiff, those with strong delayed coupling.
"""

import cmath
import math
import sys
from dataclasses import dataclass, replace

import numpy as np

import kuranet
from kuranet.model import Model
from kuranet.simulation.arguments import stream_for
from plain_simulation import Plain
from reference import WEIGHTS, random_matrix

COPIES = 6
# What the errors of both integrations may add up to. Rates are in units of the spread of a cluster.
ALLOWED = {"r": 0.015, "global_r": 0.006, "metastability": 0.006, "set_r": 0.01, "phase_locking": 0.03}
ALLOWED |= {"omega": 0.02, "mean_frequencies": 0.02, "groups": 0, "grouped_share": 1e-9, "locked_share": 1e-9}
ALLOWED["entrainment"] = ALLOWED["global_r"]
RATES, COUNTS = ("omega", "mean_frequencies"), ("groups", "grouped_share", "locked_share")


def adapting(node):
    field = node.fields[0] * node.wave.conjugate()
    pull = node.coupling * (field * cmath.exp(-1j * node.lag)).imag
    lag = 0.5 * field.real / (1 + abs(field))
    return (
        node.frequency + node.shift + pull,
        node.pace * (lag - node.lag),
        node.pace * (pull / 2 - node.shift),
    )


def pulsing(node):
    one, two = node.fields
    field = (1 + 0.3 * math.sin(node.pace * node.time)) * one + two * one.conjugate() / (1 + abs(one))
    return node.frequency + node.coupling * (field * cmath.exp(-1j * node.phase)).imag


RULES = {"adapting": (adapting, ["lag", "shift"], 1), "pulsing": (pulsing, [], 2)}


@dataclass
class Case:
    plain: Plain
    couplings: np.ndarray
    sets: np.ndarray
    options: dict
    unit: float  # the spread of a cluster's frequencies
    label: str

    @property
    def network(self):
        delays = self.plain.delays * (self.plain.weights != 0)
        return kuranet.Network.from_matrix(
            self.plain.weights, rows="targets", delays=delays if delays.any() else None
        )

    @property
    def terms(self):
        plain = self.plain
        return {
            "noise": plain.noise,
            "harmonics": None if plain.rule else plain.harmonics,
            "forcing": None if plain.drive is None else kuranet.Forcing(plain.forcing, plain.drive),
            "dynamics": plain.rule and kuranet.Dynamics(*RULES[plain.rule], {"pace": plain.pace}),
            "inertia": plain.inertia,
            "damping": plain.damping,
            "initial_rates": plain.initial_rates,
        }

    def simulate(self, seed=0):
        return kuranet.simulate_curve(
            self.network, self.plain.frequencies, self.couplings, seed, **self.terms, **self.options
        )


def draw(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    nodes, kind = pick(2, 3, 5, 8, 12, 20, 40, 40, 120), pick(*WEIGHTS)
    shape = pick("one", "equal", "several", "far", "far", "outliers", "outliers")
    sets = np.arange(nodes) >= max(round(nodes * pick(0.5, 0.8, 0.92)) - (nodes < 8), 1)
    weights = random_matrix(rng, nodes, pick(1, 0.5, min(4 / nodes, 1)), kind)
    weights = pick(weights, weights + weights.T) * np.where(sets[:, None] == sets, 1, pick(1, 0.05))
    weights[1, 0] = weights[1, 0] or 1
    weights = weights * np.where(sets[:, None] & sets, pick(1, 1, 6), 1)
    weights = weights / np.abs(weights).sum(axis=1).mean()

    scatter = rng.normal(0, 0.5, nodes)
    frequencies = {
        "one": scatter,
        "equal": 0 * scatter,
        "several": 0.3 * scatter + 2 * rng.integers(3, size=nodes),
        "far": scatter * pick(0, 1) + sets * pick(np.pi, 4 * np.pi, -20),
        "outliers": scatter
        + sets * rng.normal(40, pick(0.05, 3), nodes) * pick(1, rng.choice([-1, 1], nodes)),
    }[shape]
    couplings = np.sort(rng.choice([0, 0.3, 0.8, 1.5, 3], 2, replace=False))
    noise, delayed = pick(0, 0, 0.01, 0.3), pick(False, False, True)
    step = 0.2 / (
        np.ptp(frequencies) + 1.5 * couplings[1] * np.abs(weights).sum(axis=1).max() + 5 * noise + 1
    )
    ages = np.rint(rng.uniform(0, pick(0.3, 2), 3) / step) * delayed

    options = {"protocol": pick("independent", "independent", "upward", "downward")}
    options |= pick({}, {"start": "equal"}, {"initial_phases": rng.uniform(0, 7, nodes)})
    # Left to itself, a run of equal or far-flung frequencies is too long for the plain one.
    times = {"transient": pick(20, 60), "duration": pick(60, 100)}
    times = {"transient": 10, "duration": 30} if nodes > 100 and np.ptp(frequencies) > 10 else times
    automatic = {"target_error": 0.01, "max_averaging_windows": 6, "max_relaxation_windows": 6}
    options |= pick(times, automatic) if shape == "one" and nodes > 3 else times
    options |= pick({}, {"sets": sets}, {"phase_locking": True})
    # Either radians about a small rate, or some Hz about tens of Hz.
    unit, centre = pick((1, pick(0, 1.5)), (2 * np.pi, 2 * np.pi * pick(10, 40)))
    options |= {name: options[name] / unit for name in options.keys() & times}
    plain = Plain(
        weights,
        rng.choice(ages, weights.shape) * step / unit,
        frequencies * unit + centre,
        noise * unit,
        step / unit,
    )
    label = f"{nodes} nodes, {kind}, {shape}, D = {noise}, delayed = {delayed}, {', '.join(options)}"
    return Case(plain, couplings * unit, sets, options, unit, f"{label}, {options['protocol']}")


def draw_with_terms(seed):
    """The case of ``draw``, with at least one further term."""
    case, rng = draw(seed), np.random.default_rng([seed, 1])
    plain, unit, nodes, terms = case.plain, case.unit, len(case.sets), {}

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def by_node():
        return pick(np.ones(nodes), rng.uniform(0.3, 1.5, nodes), np.where(case.sets, *pick((0, 1), (1, 0))))

    while not terms:
        if (pull := pick("sine", "sine", "harmonics", "harmonics", *RULES)) == "harmonics":
            sizes = pick([0.7], [1, 0.5], [1, -0.3], [0, 1], [1, 0.3, 0.2])
            turns = np.exp(1j * rng.normal(0, pick(0, 0.5), len(sizes)))
            terms["harmonics"] = tuple(c * pick(1, 1, by_node()) for c in sizes * turns)
        elif pull in RULES:
            terms |= {"rule": pull, "pace": pick(0.1, 1, 5) * unit * by_node()}
        if pick(False, True):
            drive = rng.choice(plain.frequencies) + pick(0, 0.2, -0.6, 1.5, 8) * unit
            terms |= {"forcing": pick(0.1, 0.5, 2) * unit * by_node(), "drive": drive}
        if pick(False, False, False, True):
            terms["noise"] = pick(0.01, 0.3) * unit * by_node() * rng.uniform(0.5, 1, nodes)
    plain = replace(plain, **terms)
    pull = plain.response(case.couplings[1]) * np.abs(plain.weights).sum(axis=1).max()
    width = np.ptp([*plain.frequencies, terms.get("drive", plain.frequencies[0])])
    rest = 5 * np.max(plain.noise) + np.max(plain.forcing) + np.max(plain.pace) + unit
    step = 0.2 / (width + 1.5 * pull + rest)
    plain = replace(plain, step=step, delays=np.rint(plain.delays / step) * step)
    options = case.options | pick({}, {}, {}, {"protocol": "hysteresis"})
    if "duration" in options:
        # The terms make the plain steps shorter and dearer.
        most = (3000 if nodes > 100 else 6000 if options["protocol"] == "hysteresis" else 10_000) * step
        share = min(most / (options["transient"] + options["duration"]), 1)
        options |= {name: share * options[name] for name in ("transient", "duration")}
    label = f"{case.label.rpartition(', ')[0]}, {options['protocol']}; {plain.rule or ''} {', '.join(terms)}"
    return replace(case, plain=plain, options=options, label=label)


def draw_with_inertia(seed):
    """A case of either other kind, with inertia, damping or both. Its free rates stay."""
    rng = np.random.default_rng([seed, 2])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    case = pick(draw, draw_with_terms)(seed)
    plain, unit, nodes = case.plain, case.unit, len(case.sets)
    # The time m/γ, in units of one over the spread.
    coasting = pick(0, 0.1, 0.5, 2, 2, 6, 20, 20)
    scale = pick(0.1, 3, *[1] * bool(coasting))
    damping = scale * pick(1, 1, rng.uniform(0.5, 2, nodes), np.where(case.sets, 3, 1))
    shares = pick(1, 1, rng.uniform(0.3, 1, nodes), 1.0 * case.sets, rng.permutation(nodes) % 2)
    rates = plain.frequencies + pick(0.3, 2) * unit * rng.normal(size=nodes)
    rates = pick(None, None, rates, np.full(nodes, np.median(rates))) if coasting else None
    # Coupling, drive and noise keep their effect on a typical node.
    plain = replace(
        plain,
        frequencies=plain.frequencies * damping,
        noise=plain.noise * scale**2,
        forcing=plain.forcing * scale,
        inertia=coasting / unit * shares * damping,
        damping=damping,
        initial_rates=rates,
    )
    step = min(plain.step * min(np.min(damping) / scale, 1), 0.1 * (coasting or np.inf) / unit)
    plain = replace(plain, step=step, delays=np.rint(plain.delays / step) * step)
    options = case.options | pick({}, {}, {}, {"protocol": "hysteresis"})
    # Short steps, or windows that grow with m/γ, make an open-ended run too long for the plain one.
    if "duration" in options or coasting > 6 or step * unit < 0.02:
        options = {name: options[name] for name in options if "windows" not in name}
        times = np.array([options.get("transient", 60 / unit), options.get("duration", 100 / unit)])
        most = (1500 if nodes > 100 else 2500 if options["protocol"] == "hysteresis" else 5000) * step
        options["transient"], options["duration"] = times * min(most / times.sum(), 1)
    label = f"{case.label}; m/γ = {coasting}, γ = {scale}, {options['protocol']}"
    return replace(case, plain=plain, couplings=case.couplings * scale, options=options, label=label)


def draw_stiff(seed):
    """Strong delayed coupling, for which long steps are tried. Some nodes may be too weakly held to lock."""
    rng = np.random.default_rng([seed, 3])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    nodes, shape = pick(6, 12, 20), pick("whole", "whole", "loose nodes", "two groups")
    sets = np.arange(nodes) >= (nodes // 2 if shape == "two groups" else nodes - 2)
    weights = rng.lognormal(0, pick(0, 0.7), (nodes, nodes)) * (rng.random((nodes, nodes)) < pick(0.6, 1))
    weights = pick(weights, weights + weights.T) * (1 - np.eye(nodes))
    weak = {"whole": False, "loose nodes": sets[:, None] | sets, "two groups": sets[:, None] != sets}[shape]
    weights = weights * np.where(weak, pick(0.003, 0.03), 1)
    weights, couplings = weights / weights.sum(axis=1).mean(), np.array(pick([300.0], [200.0, 300.0]))
    frequencies = pick(0, 8, 25) + rng.normal(0, pick(0, 0.5, 2), nodes) + sets * pick(0, 4)
    step, noise = 0.3 / (couplings[-1] * weights.sum(axis=1).max()), pick(0, 0.01, 0.05)
    ages = np.rint(rng.uniform(pick(0, 0.5), 1, weights.shape) * pick(0.02, 0.06, 0.15) / step)
    options = {"protocol": pick("independent", "upward", "downward"), "transient": 4.5, "duration": 3}
    options |= pick({}, {"start": "equal"}, {"initial_phases": rng.uniform(0, 7, nodes)})
    options |= pick({"sets": sets}, {"phase_locking": True})
    label = f"{nodes} nodes, {shape}, D = {noise}, {', '.join(options)}, {options['protocol']}"
    return Case(Plain(weights, ages * step, frequencies, noise, step), couplings, sets, options, 1, label)


def starts(case, seed):
    """For each coupling, the phases with which its run begins."""
    nodes, model = len(case.sets), Model.of(case.network, case.plain.frequencies, noise=case.plain.noise)
    if "initial_phases" in case.options or case.options.get("start") == "equal":
        return [case.options.get("initial_phases", np.zeros(nodes))] * len(case.couplings)
    ranks = np.arange(len(case.couplings)) * (case.options["protocol"] == "independent")
    return [stream_for(model, seed, case.couplings[n], n).uniform(0, 2 * np.pi, nodes) for n in ranks]


def plain_runs(case, seed, times, averaged):
    """For each coupling, the phases of some copies during the average. Their starts differ by a hair.

    With hysteresis the ``times`` list the couplings once more, for the way down, and so does the result.
    """
    plain, rng, runs, past = case.plain, np.random.default_rng(1), {}, None
    protocol, first, count = case.options["protocol"], starts(case, seed), len(case.couplings)
    up = np.arange(count)
    for n in {"downward": up[::-1], "hysteresis": [*up, *up[::-1] + count]}.get(protocol, up):
        fresh, coupling = past is None or protocol == "independent", case.couplings[n % count]
        size = 0.01 if coupling and (not fresh or case.options.get("start")) else 1e-3
        nudge = rng.uniform(-size, size, (COPIES, len(case.sets)))
        if fresh:
            past, clock, states = plain.past(first[n] + nudge), 0.0, None
        else:
            past = past + nudge
        phases, states = plain.run(coupling, past, times[n], rng, clock, states)
        clock += (len(phases) - len(past)) * plain.step
        runs[n], past = phases[-1 - round(averaged[n] / plain.step) :], phases[-len(past) :]
    return [runs[n] for n in sorted(runs)]


def disagreements(case, coupling, phases, found):
    """The measures in ``found`` that lie outside what the plain copies give, widened by their scatter."""
    copies = [case.plain.measures(coupling, phases[:, copy], case.sets) for copy in range(COPIES)]
    for name, value in found.items():
        values = np.array([one for copy in copies for one in copy[name]], float)
        if np.isnan(value).any() or np.isnan(values).all():
            if not (np.isnan(value).any() and np.isnan(values).any()):
                yield f"{name} at k = {coupling:.3g} is {value}, and not {values[0]}"
            continue
        # Chaos and noise part the copies. Entries of one array share an estimate of that scatter.
        means = [np.nanmean(copy[name], axis=0) for copy in copies if not np.isnan(copy[name]).all()]
        scatter = np.std(means, axis=0, ddof=len(means) > 1).max()
        if scatter and name in COUNTS:
            scatter = max(scatter, values.std())
        if name == "omega" and scatter > 0.1 * case.unit:
            continue  # Chance decides which group leads, and the copies have not seen them all.
        margin = ALLOWED[name] * (case.unit if name in RATES else 1) + 4 * scatter
        low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
        if (excess := np.maximum(low - value, value - high) - margin).max() > 0:
            worst = [np.ravel(part)[excess.argmax()] for part in (value, low, high)]
            yield "{} at k = {:.3g} is {:.4f}, and not {:.4f} to {:.4f}".format(name, coupling, *worst)


def compare(case, seed=0):
    """All that ``simulate`` gets wrong in a case."""
    curve, wrong, count = case.simulate(seed), [], len(case.couplings)
    columns = {
        name: np.append(values, curve.columns.get(f"{name}_downward", []))
        for name, values in curve.columns.items()
    }
    for n, phases in enumerate(plain_runs(case, seed, columns["time"], columns["averaging_time"])):
        found = {name: values[n] for name, values in columns.items() if name in ALLOWED}
        if not columns["converged"][n]:
            del found["r"]  # its frame may be another group's
        if n < count:
            found["mean_frequencies"] = curve.mean_frequencies[n]
            if curve.set_r:
                found["set_r"] = np.array([values[n] for values in curve.set_r.values()])
            if curve.phase_locking is not None:
                found["phase_locking"] = curve.phase_locking[n]
        faults = disagreements(case, case.couplings[n % count], phases, found)
        wrong += [fault + ", on the way down" * (n >= count) for fault in faults]
    return wrong


if __name__ == "__main__":
    kind = {"--terms": draw_with_terms, "--inertia": draw_with_inertia, "--stiff": draw_stiff}.get(
        sys.argv[1], draw
    )
    seeds, failed = range(*map(int, sys.argv[1 + (kind is not draw) :])), 0
    for number in seeds:
        if faults := compare(drawn := kind(number)):
            failed += 1
            print(f"{number}: {drawn.label}", *faults, sep="\n    ", flush=True)
    sys.exit(f"{failed} of {len(seeds)} cases disagree" if failed else 0)
