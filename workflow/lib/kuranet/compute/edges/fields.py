"""The sum over edges, which all steppers share.

With the wave e^{iθ} = c + is and the field Σ A e^{iθ} = C + iS, the sum in Eqs. (1) and (38) is the
pull c·S − s·C. That needs one sine and cosine a node, and none an edge.

Waves and fields have the shape (nodes, 2, lanes). ``lanes`` is any tuple with one entry a lane.
"""

from math import factorial, pi
from typing import Any

import numpy as np

from kuranet.compute.compiling import inlined, lean
from kuranet.compute.edges.layout import CHUNK, PANEL, STRIP, Layout
from kuranet.compute.simd import fma, interleaved, is_single, like, load, load_four, nearest, store

# Taylor coefficients of sin(πx)/x and cos(πx) in x², highest first. Single precision needs the last 7.
SINE = np.array([(-1) ** n * pi ** (2 * n + 1) / factorial(2 * n + 1) for n in range(11, -1, -1)])
COSINE = np.array([(-1) ** n * pi ** (2 * n) / factorial(2 * n) for n in range(11, -1, -1)])
SINGLE_PRECISION_SKIPS = len(SINE) - 7
_STRIP = (0,) * STRIP


@inlined
def wave(phases: Any, waves: Any, lanes: Any) -> Any:
    """Cosines and sines, in the precision of the array ``waves``."""
    return wave_of_turn(like(load(waves, 0, lanes), part_of_turn(phases)))


@inlined
def part_of_turn(phases: Any) -> Any:
    """θ / 2π, wrapped to lie between −½ and ½."""
    turns = phases * (0.5 / pi)
    return turns - nearest(turns)


@inlined
def wave_of_turn(x: Any) -> Any:
    """cos 2πx and sin 2πx, from the series of the half angle."""
    first = SINGLE_PRECISION_SKIPS if is_single(x) else 0
    square, sine, cosine = x * x, like(x, SINE[first]), like(x, COSINE[first])
    for term in range(first + 1, len(SINE)):
        sine, cosine = fma(sine, square, SINE[term]), fma(cosine, square, COSINE[term])
    sine = sine * x
    return (cosine - sine) * (cosine + sine), (sine + sine) * cosine


@lean
def sum_fields(layout: Layout, waves: Any, fields: Any, panel: int, lanes: Any) -> None:
    """Σ_m A_nm e^{iθ_m} for the rows of a panel. Nearly all of the time is spent here."""
    if _sum_strips(layout.strips, waves, fields, panel):
        return
    pair = lanes + lanes
    width, sources, weights = len(pair), layout.sources, layout.weights
    zero = like(load(waves, 0, pair), 0)
    for row in range(panel * PANEL, min((panel + 1) * PANEL, layout.nodes)):
        store(fields, row * width, zero)
        store(fields, (row + layout.imaginary_rows) * width, zero)
    for chunk in range(layout.panel_starts[panel], layout.panel_starts[panel + 1]):
        a = b = c = d = zero
        start, end = layout.chunk_starts[chunk], layout.chunk_starts[chunk + 1]
        if len(weights):
            for edge in range(start, end, CHUNK):
                i, j, k, m = load_four(sources, edge)
                # Unsigned indices spare numba's check for negative ones.
                a = fma(load(waves, i * width, pair), weights[np.uint64(edge)], a)
                b = fma(load(waves, j * width, pair), weights[np.uint64(edge + 1)], b)
                c = fma(load(waves, k * width, pair), weights[np.uint64(edge + 2)], c)
                d = fma(load(waves, m * width, pair), weights[np.uint64(edge + 3)], d)
        else:
            for edge in range(start, end, CHUNK):
                i, j, k, m = load_four(sources, edge)
                a, b = a + load(waves, i * width, pair), b + load(waves, j * width, pair)
                c, d = c + load(waves, k * width, pair), d + load(waves, m * width, pair)
        for slot, total in enumerate((a, b, c, d)):
            at = layout.rows[chunk, slot] * width
            store(fields, at, fma(total, layout.chunk_signs[chunk], load(fields, at, pair)))


@inlined
def _sum_strips(strips: Any, waves: Any, fields: Any, panel: int) -> bool:
    """The same, if the layout has strips."""
    if strips is None:
        return False
    count, nodes, _ = strips.shape
    for strip in range(panel * PANEL // STRIP, min((panel + 1) * PANEL // STRIP, count)):
        real = imaginary = like(load(waves, 0, _STRIP), 0)
        for node in range(nodes):
            signs = like(real, load(strips, (strip * nodes + node) * STRIP, _STRIP))
            real, imaginary = fma(signs, waves[node, 0, 0], real), fma(signs, waves[node, 1, 0], imaginary)
        store(fields, 2 * strip * STRIP, interleaved(real, imaginary))
    return True


@inlined
def field(layout: Layout, fields: Any, node: int, lanes: Any) -> Any:
    """The real and imaginary parts of a node's field, after ``sum_fields``."""
    width = len(lanes)
    real, imaginary = load(fields, 2 * node * width, lanes), load(fields, (2 * node + 1) * width, lanes)
    if layout.imaginary_rows:
        at = 2 * (node + layout.imaginary_rows) * width
        return real - load(fields, at + width, lanes), imaginary + load(fields, at, lanes)
    return real, imaginary
