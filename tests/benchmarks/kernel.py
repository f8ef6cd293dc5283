"""How near the sum over edges is to the rate at which one core can load and add vectors."""

import numpy as np
from numba import njit

from benchmarks.common import EXAMPLES, realization, show, timed
from kuranet import integrate
from kuranet.compute.edges.fields import sum_fields
from kuranet.compute.simd import like, load, store
from kuranet.model import Model
from kuranet.simulation.equation import Equation
from kuranet.simulation.legs import Setup
from kuranet.simulation.steppers.adaptive.kernel import STAGES
from kuranet.simulation.steppers.adaptive.stepper import LANES, AdaptiveStepper

WIDTH, REPEATS = (0,) * LANES, 200


@njit
def sums(layout, state):
    for _ in range(REPEATS):
        for panel in range(len(layout.panel_starts) - 1):
            sum_fields(layout, state.waves[0], state.fields, panel, WIDTH)


@njit
def bare_additions(state, count):
    """As many loads and additions, in order from 16 kB and with no indices to read."""
    pair, waves = WIDTH + WIDTH, state.waves
    size = len(pair)
    a = b = c = d = e = f = g = h = like(load(waves, 0, pair), 0)
    for _ in range(REPEATS * count // 256):
        for at in range(0, 256 * size, 8 * size):
            a, b = a + load(waves, at, pair), b + load(waves, at + size, pair)
            c, d = c + load(waves, at + 2 * size, pair), d + load(waves, at + 3 * size, pair)
            e, f = e + load(waves, at + 4 * size, pair), f + load(waves, at + 5 * size, pair)
            g, h = g + load(waves, at + 6 * size, pair), h + load(waves, at + 7 * size, pair)
    store(state.fields, 0, a + b + c + d + e + f + g + h)


def best(function, *arguments, **options):
    return min(timed(function, *arguments, **options)[0] for _ in range(7))


def main():
    rows, rng = [], np.random.default_rng(0)
    cases = {label: realization(example) for label, example in EXAMPLES.items()}
    plain, *rest = cases["(i)"]
    for label, factors in (
        ("weighted", rng.uniform(0.5, 1.5, plain.edges)),
        ("lagged", np.exp(1j * rng.normal(0, 0.5, plain.edges))),
    ):
        matrix = plain.matrix.copy()
        matrix.data = factors
        cases[f"(i), {label}"] = (type(plain)(matrix, plain.labels), *rest)
    for label, (network, frequencies, couplings) in cases.items():
        lanes = AdaptiveStepper(Equation(Model(network, frequencies), couplings), couplings, Setup())
        per_edge = 1e9 / network.edges
        limit = best(bare_additions, lanes.state, network.edges) / REPEATS * per_edge
        edges = best(sums, lanes.layout, lanes.state) / REPEATS * per_edge
        steps = best(integrate, network, frequencies, couplings[:LANES], frequencies, 20.0, step=20 / REPEATS)
        whole = steps / (REPEATS * (STAGES - 1)) * per_edge
        rows.append(
            {
                "Network": label,
                "Limit": limit,
                "Sum over edges": edges,
                "Whole stage": whole,
                "Limit / sum": limit / edges,
            }
        )
    print(f"Nanoseconds an edge, for {LANES} couplings at once\n")
    show(rows)
