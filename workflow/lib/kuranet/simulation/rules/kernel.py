"""The rates of the nodes from their fields, for all steppers and all lanes at once.

Every node has ``stride`` rows. They hold its phase and then its states, and the waves and fields of its
harmonics. In the plain model the stride is 1. A rule reads and writes one node's values on a bench.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled, inlined, lean
from kuranet.compute.edges.fields import part_of_turn, wave_of_turn
from kuranet.compute.edges.layout import PANEL
from kuranet.compute.simd import call, like, load, store

# The bench's columns, which are the most lanes of any stepper.
WIDTH = 8
# Its rows. After the variables come the two parts of each field, and then the variables' rates.
TIME, COUPLING, COSINE, SINE, VARIABLES = range(5)
# In place of a rate that is not finite. Unlike a NaN, it leaves no trace if its step is rejected.
FAULTY = 1e30


class Rules(NamedTuple):
    """``address`` is that of the compiled rule. The plain model has None in place of all this."""

    address: int
    stride: int
    harmonics: int
    variables: int
    centre: float
    scale: float  # of the fields
    numbers: NDArray[np.float64]  # (nodes, 2 + parameters), as the program has them
    couplings: NDArray[np.float64]  # (lanes,)
    values: NDArray[np.float64]  # (rows, lanes): the variables at which the rates are wanted
    benches: NDArray[np.float64]  # (panels, rows of a bench, WIDTH)


@inlined
def take_field(
    rules: Rules | None,
    real: Any,
    imaginary: Any,
    waves: Any,
    fields: Any,
    row: int,
    pulls: Any,
    at: int,
    lanes: Any,
) -> None:
    """The sum in Eqs. (1) and (38), Im(Z e^{-iθ}), goes into ``pulls``. With a rule, Z is kept for it."""
    width = len(lanes)
    if rules is not None:
        store(fields, 2 * row * width, real)
        store(fields, (2 * row + 1) * width, imaginary)
    else:
        cosine, sine = load(waves, 2 * row * width, lanes), load(waves, (2 * row + 1) * width, lanes)
        store(pulls, at * width, cosine * imaginary - sine * real)


@lean
def raise_waves(rules: Rules, waves: Any, rows: range, lanes: Any) -> None:
    """e^{ihθ}, from the first harmonic."""
    width = len(lanes)
    for row in range(rows.start, rows.stop if rules.harmonics > 1 else 0, rules.stride):
        x, y = load(waves, 2 * row * width, lanes), load(waves, (2 * row + 1) * width, lanes)
        cosine, sine = x, y
        for higher in range(row + 1, row + rules.harmonics):
            cosine, sine = cosine * x - sine * y, sine * x + cosine * y
            store(waves, 2 * higher * width, cosine)
            store(waves, (2 * higher + 1) * width, sine)


@lean
def apply_rules(
    rules: Rules, times: Any, waves: Any, fields: Any, pulls: Any, slot: int, rows: range, lanes: Any
) -> None:
    """Put the rates of a panel's variables in a slot of ``pulls``, the phase's without its first rate.

    A rule sees the true phases, so all that it reads is first turned out of the steppers' frame.
    """
    width, bench, turned = len(lanes), rules.benches[rows.start // PANEL], times * rules.centre
    first_field = VARIABLES + rules.variables
    first_rate = first_field + 2 * rules.harmonics
    store(bench, TIME * WIDTH, times)
    store(bench, COUPLING * WIDTH, load(rules.couplings, 0, lanes))
    x, y = wave_of_turn(part_of_turn(turned))
    for row in range(rows.start, rows.stop, rules.stride):
        _put_turned(waves, row, x, y, bench, COSINE, lanes)
        cosine, sine = x * rules.scale, y * rules.scale
        for h in range(rules.harmonics):
            _put_turned(fields, row + h, cosine, sine, bench, first_field + 2 * h, lanes)
            cosine, sine = cosine * x - sine * y, sine * x + cosine * y
        store(bench, VARIABLES * WIDTH, turned + load(rules.values, row * width, lanes))
        for state in range(1, rules.variables):
            store(bench, (VARIABLES + state) * WIDTH, load(rules.values, (row + state) * width, lanes))
        call(rules.address, bench, rules.numbers[row // rules.stride], width)
        for variable in range(rules.variables):
            rate = load(bench, (first_rate + variable) * WIDTH, lanes)
            store(pulls, ((row + variable) * pulls.shape[1] + slot) * width, rate)


@inlined
def _put_turned(source: Any, row: int, cosine: Any, sine: Any, bench: Any, to: int, lanes: Any) -> None:
    real = like(cosine, load(source, 2 * row * len(lanes), lanes))
    imaginary = like(cosine, load(source, (2 * row + 1) * len(lanes), lanes))
    store(bench, to * WIDTH, real * cosine - imaginary * sine)
    store(bench, (to + 1) * WIDTH, real * sine + imaginary * cosine)


@compiled
def work_benches(address: int, benches: Any, numbers: Any) -> None:
    """Apply a rule to benches that have been laid out by hand, some for each row of ``numbers``."""
    for node in range(len(benches)):
        for bench in benches[node]:
            call(address, bench, numbers[node], WIDTH)
