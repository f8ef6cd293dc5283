"""Many cosines and sines at once, ten times as fast as NumPy's in double precision."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.compiling import compiled
from kuranet.compute.edges.fields import part_of_turn, wave_of_turn
from kuranet.compute.simd import load, store

_WIDTH = (0,) * 8


def cosines_and_sines(phases: NDArray[np.float64]) -> NDArray[np.float64]:
    """On a new first axis."""
    room = np.zeros((2, phases.size + -phases.size % len(_WIDTH)))
    found = room[:, : phases.size].reshape(2, *phases.shape)
    found[0] = phases
    _turn(room)
    return found


@compiled
def _turn(room: Any) -> None:
    for at in range(0, room.shape[1], len(_WIDTH)):
        cosine, sine = wave_of_turn(part_of_turn(load(room, at, _WIDTH)))
        store(room, at, cosine)
        store(room, room.shape[1] + at, sine)
