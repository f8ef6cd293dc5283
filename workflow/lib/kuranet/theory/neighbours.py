"""The fluctuation theory's four sums over the inputs of each node, for several couplings side by side.

The overlap of two spectral lines does not split into a factor for each node, so no sparse product gives it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.compute.compiling import compiled, lean
from kuranet.compute.simd import aligned, fma, like, load, store
from kuranet.theory.fields import Inputs
from kuranet.theory.steps import Floats, States

LANES = 8
_WIDTH = (0,) * LANES
_ROW = 7 * LANES  # a node's entries in the table: m, 1 / (Γ - iν) and Γ - iν as pairs of real numbers, and v


class Neighbours:
    """The edges in units of the mean input ⟨d⟩, each with the weight of the edge that leads back."""

    def __init__(self, inputs: Inputs) -> None:
        matrix, self._inputs, self._degree = inputs.matrix, inputs, inputs.strength.mean()
        self._edges = matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32)
        places = sparse.csr_array((np.arange(1, matrix.nnz + 1), matrix.indices, matrix.indptr), matrix.shape)
        self._reverse = places[matrix.indices, matrix.tocoo().row] - 1  # -1 where no edge leads back
        self._weights = self._both_ways(matrix.data)
        self._tables = aligned((matrix.shape[0], 7, LANES), float), aligned((6, LANES), float)

    def _both_ways(self, weights: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        scaled = weights * (1 / self._degree)
        return scaled, np.append(scaled, 0)[self._reverse]

    def sums(self, phasors: States, variances: Floats, lines: States, rates: Floats) -> States:
        """z_n, χ_n and Σ_m |A_nm|² v_m Re L_nm + i Im Σ_m B_nm B_mn L_nm, given m, v, Γ - iν and Ω."""
        found = np.empty((3, *phasors.shape), complex)
        # With delays each coupling has weights of its own.
        width = LANES if self._inputs.delays is None else 1
        for first in range(0, len(rates), width):
            weights = self._weights if width > 1 else self._both_ways(self._inputs.turned(rates[first]))
            lanes = first, min(first + width, len(rates))
            _sum_lanes(*self._edges, *weights, phasors, variances, lines, *lanes, *self._tables, found)
        return found


@compiled
def _sum_lanes(
    starts: Any, sources: Any, weights: Any, returns: Any, phasors: Any, variances: Any, lines: Any,
    first: int, last: int, table: Any, out: Any, found: Any,
) -> None:  # fmt: skip
    for node in range(len(table)):
        for lane in range(first, last):
            m, line = phasors[lane, node], lines[lane, node]
            response = line.conjugate() * (1 / (line.real**2 + line.imag**2))
            row = m.real, m.imag, response.real, response.imag, line.real, line.imag, variances[lane, node]
            for place in range(7):
                table[node, place, lane - first] = row[place]
    for node in range(len(table)):
        _sum_inputs(starts[node], starts[node + 1], sources, weights, returns, table, node * _ROW, out)
        for lane in range(last - first):
            for kind in range(3):
                found[kind, first + lane, node] = complex(out[2 * kind, lane], out[2 * kind + 1, lane])


@lean
def _sum_inputs(
    start: Any, end: Any, sources: Any, weights: Any, returns: Any, table: Any, own: int, out: Any
) -> None:
    own_width, own_turn = _pair(table, own, 2)
    z = echo = (like(own_width, 0.0), like(own_width, 0.0))
    noise, returned = z
    for edge in range(start, end):
        at, weight = np.int64(sources[edge]) * _ROW, weights[edge]
        loop, power = weight * returns[edge], (weight * np.conj(weight)).real
        z, echo = _add(z, weight, _pair(table, at, 0)), _add(echo, loop, _pair(table, at, 1))
        width, turn = _pair(table, at, 2)
        width, apart = own_width + width, own_turn - turn
        inverse = like(width, 1.0) / fma(width, width, apart * apart)
        overlap = width * inverse, apart * inverse
        noise = fma(overlap[0] * power, load(table, at + 6 * LANES, _WIDTH), noise)
        returned = _add((returned, returned), loop, overlap)[1]
    for place, value in enumerate((z[0], z[1], echo[0], echo[1], noise, returned)):
        store(out, place * LANES, value)


@lean
def _pair(table: Any, at: int, place: int) -> Any:
    return load(table, at + 2 * place * LANES, _WIDTH), load(table, at + (2 * place + 1) * LANES, _WIDTH)


@lean
def _add(total: Any, weight: Any, value: Any) -> Any:
    """total + weight × value, for complex numbers as pairs. Real weights compile without the branch."""
    real, imag = fma(value[0], weight.real, total[0]), fma(value[1], weight.real, total[1])
    if weight.imag:
        return fma(value[1], -weight.imag, real), fma(value[0], weight.imag, imag)
    return real, imag
