"""The stored past of the waves, and the sum over the edges that read it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import inlined, lean
from kuranet.compute.edges.fields import wave
from kuranet.compute.simd import fma, like, load, store
from kuranet.simulation.steppers.fixed.taps import BLOCK, OVERLAP, TAPS


class Past(NamedTuple):
    """The fields of ``PastEdges``, and what they read and write. Lanes are on the last axis."""

    starts: NDArray[np.int64]
    places: NDArray[np.int32]
    factors: NDArray[Any]
    ring: NDArray[Any]  # (nodes, depth + OVERLAP, 2, lanes): past waves, step j at j % depth
    sums: NDArray[Any]  # (nodes, 2, BLOCK, 2, lanes): the past under the weights' real and imaginary parts


@lean
def sum_past(past: Past, clock: int, first: int, last: int, pair: Any) -> None:
    """Σ_m A_nm e^{iθ_m(t − τ_nm)} over the stored taps, for ``past_field``."""
    if clock % BLOCK == 0:
        for at in range(first * 2 * BLOCK, last * 2 * BLOCK):
            store(past.sums, at * len(pair), like(load(past.sums, 0, pair), 0))
        _add_taps(past, past.starts[1], clock, first, last, pair, pair + pair + pair + pair)
    _add_taps(past, past.starts[0], clock, first, last, pair, pair)


@lean
def _add_taps(past: Past, starts: Any, clock: int, first: int, last: int, pair: Any, span: Any) -> None:
    """Most of the time is spent here.

    ``span`` covers one step or ``BLOCK`` of them: a source's steps lie side by side, as its lanes do.
    """
    _, places, factors, ring, sums = past
    slots, width = ring.shape[1], len(pair)
    head = clock % (slots - OVERLAP)
    for node in range(first, last):
        at = (2 * node * BLOCK + clock % BLOCK) * width
        real, imaginary = load(sums, at, span), load(sums, at + BLOCK * width, span)
        # Unsigned indices spare numba's check for negative ones.
        for edge in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            slot = head - places[edge, 1]
            oldest = (places[edge, 0] * slots + slot + (slots - OVERLAP) * (slot < 0)) * width
            delayed = load(ring, oldest, span) * factors[edge, 0]
            for tap in range(1, TAPS):
                delayed = fma(load(ring, oldest + tap * width, span), factors[edge, tap], delayed)
            real = fma(delayed, factors[edge, TAPS], real)
            imaginary = fma(delayed, factors[edge, TAPS + 1], imaginary)
        store(sums, at, real)
        store(sums, at + BLOCK * width, imaginary)


@inlined
def past_field(sums: Any, clock: int, node: int, lanes: Any) -> Any:
    """The real and imaginary parts of what the past adds to a node's field."""
    width = len(lanes)
    at = (2 * node * BLOCK + clock % BLOCK) * 2 * width
    lagged = at + BLOCK * 2 * width
    return (
        load(sums, at, lanes) - load(sums, lagged + width, lanes),
        load(sums, at + width, lanes) + load(sums, lagged, lanes),
    )


@lean
def remember(waves: Any, ring: Any, clock: int, first: int, last: int, pair: Any) -> None:
    """Store the waves of this step."""
    slots = ring.shape[1]
    for slot in range(clock % (slots - OVERLAP), slots, slots - OVERLAP):
        for node in range(first, last):
            store(ring, (node * slots + slot) * len(pair), load(waves, node * len(pair), pair))


@lean
def turn_freely(ring: Any, phases: Any, turns: Any, stride: int, lanes: Any) -> None:
    """Fill the ring with the time before t = 0, in which each node turns at its own frequency."""
    width, slots = len(lanes), ring.shape[1]
    for node in range(len(ring)):
        own, harmonic = node - node % stride, node % stride + 1
        phase, turn = load(phases, own * width, lanes), load(turns, own * width, lanes)
        for slot in range(slots):
            age = (slots - OVERLAP) - slot % (slots - OVERLAP)
            cosine, sine = wave((phase - turn * age) * harmonic, ring, lanes)
            store(ring, 2 * (node * slots + slot) * width, cosine)
            store(ring, (2 * (node * slots + slot) + 1) * width, sine)
