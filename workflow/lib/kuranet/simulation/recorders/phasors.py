"""Each node's e^{iθ}, integrated in the frame of the synchronized group. Eq. (2) is A times its mean."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.compute.compiling import compiled
from kuranet.compute.simd import aligned, fma, load, store
from kuranet.curve import angle, product
from kuranet.simulation.legs import Leg, Tape
from kuranet.simulation.recorders.recorder import Recorder

# ⟨|x|⟩² / ⟨|x|²⟩ is 1 for a steady signal, 0.81 for a beat of two, and 0.79 for a sum of random phasors.
STEADY = 0.9


class Phasors(Recorder):
    """In a frame that turns evenly, at the rate ``leg.frame``."""

    def __init__(self, nodes: int) -> None:
        self.shape = (nodes, 2)

    def open(self, lanes: int) -> None:
        super().open(lanes)
        self.frames = np.zeros(lanes)

    def begin(self, lane: int, leg: Leg) -> None:
        super().begin(lane, leg)
        self.frames[lane] = leg.frame

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        self._add(tape, weights * np.exp(-1j * (self.frames * tape.times)))

    def end(self, lane: int) -> Any:
        return super().end(lane).view(complex)[:, 0]

    def _add(self, tape: Tape, turns: NDArray[np.complex128]) -> None:
        _add_turned(
            tape.waves,
            turns.view(float).reshape(*turns.shape, 2).swapaxes(1, 2).copy(),
            self.sums,
            self.width,
        )


class TrackedPhasors(Phasors):
    """In a frame that follows the group, whose phase diffuses under noise, by matching ``leg.pattern``.

    The record is the phasors and the frame's mean rate, or None if there was no steady group to follow.
    """

    def open(self, lanes: int) -> None:
        super().open(lanes)
        self.patterns, self.totals = aligned(self.sums.shape, float), np.zeros((4, lanes))

    def begin(self, lane: int, leg: Leg) -> None:
        super().begin(lane, leg)
        self.totals[:, lane] = 0
        self.patterns[..., lane] = 0 if leg.pattern is None else leg.pattern.view(float).reshape(-1, 2)

    def take(self, tape: Tape, weights: NDArray[np.float64]) -> None:
        parts = np.zeros((len(weights), 2, len(self.width)))
        _project(tape.waves, self.patterns, parts, self.width)
        size, gaps = np.hypot(parts[:, 0], parts[:, 1]), np.diff(tape.times, axis=0)
        back: Any = (parts[:, 0] - 1j * parts[:, 1]) / np.where(size > 0, size, 1)
        self._add(tape, weights * back)
        turned = angle(product(back[:-1], back[1:].conj())) * (gaps > 0)
        self.totals += [part.sum(axis=0) for part in (weights, weights * size, weights * size * size, turned)]

    def end(self, lane: int) -> Any:
        time, size, power, turned = self.totals[:, lane]
        return (super().end(lane), turned / time) if size * size > STEADY * power * time else None


def real_product(matrix: sparse.csr_array, phasors: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """``matrix @ phasors`` for a real matrix, which SciPy takes four times as long over."""
    result = np.zeros(len(phasors), complex)
    pointers, sources = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
    _multiply(pointers, sources, matrix.data, phasors.view(float), result.view(float))
    return result


@compiled
def _multiply(pointers: Any, sources: Any, weights: Any, phasors: Any, result: Any) -> None:
    for node in range(len(pointers) - 1):
        total = other = load(result, 2 * node, (0, 0))
        for edge in range(np.uint64(pointers[node]), np.uint64(pointers[node + 1])):
            # Two sums take turns, so that neither waits for its last addition.
            total, other = other, fma(load(phasors, 2 * sources[edge], (0, 0)), weights[edge], total)
        store(result, 2 * node, total + other)


@compiled
def _add_turned(waves: Any, turns: Any, sums: Any, lanes: Any) -> None:
    width, nodes = len(lanes), len(sums)
    for slot in range(len(waves)):
        c, s = load(turns, 2 * slot * width, lanes), load(turns, (2 * slot + 1) * width, lanes)
        for node in range(nodes):
            at, to = 2 * (slot * nodes + node) * width, 2 * node * width
            x, y = load(waves, at, lanes), load(waves, at + width, lanes)
            store(sums, to, load(sums, to, lanes) + (c * x - s * y))
            store(sums, to + width, load(sums, to + width, lanes) + (s * x + c * y))


@compiled
def _project(waves: Any, patterns: Any, parts: Any, lanes: Any) -> None:
    width, nodes = len(lanes), len(patterns)
    for slot in range(len(waves)):
        real = imaginary = load(parts, 2 * slot * width, lanes)
        for node in range(nodes):
            at, of = 2 * (slot * nodes + node) * width, 2 * node * width
            x, y = load(waves, at, lanes), load(waves, at + width, lanes)
            c, s = load(patterns, of, lanes), load(patterns, of + width, lanes)
            real, imaginary = real + (c * x + s * y), imaginary + (c * y - s * x)
        store(parts, 2 * slot * width, real)
        store(parts, (2 * slot + 1) * width, imaginary)
