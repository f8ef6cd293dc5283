"""Random streams that depend on what they are for, and on nothing else."""

import hashlib
import json
from numbers import Integral

import numpy as np

from kuranet.errors import InputError

Seed = int | np.random.SeedSequence


def derive_seed(seed: int, example: str, realization: int, purpose: str) -> int:
    """The seed of one purpose in one realization, so that no result depends on which others exist."""
    text = json.dumps([seed, example, realization, purpose])
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")


def seed_sequence(seed: Seed) -> np.random.SeedSequence:
    """A checked seed. NumPy alone would take None as a request for a run that cannot be repeated."""
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up or a SeedSequence, not {seed!r}")
    return np.random.SeedSequence(seed)


def child_stream(seed: Seed, index: int) -> np.random.Generator:
    """The ``index``-th independent stream of a seed. Unlike ``spawn``, this leaves the seed unchanged."""
    parent = seed_sequence(seed)
    return np.random.default_rng(np.random.SeedSequence(parent.entropy, spawn_key=(*parent.spawn_key, index)))
