"""Random numbers for compiled code: Vigna's SplitMix64, whose whole state is an array of one number."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Indices
from flpgen.runtime.compiling import inner


def seeded(rng: np.random.Generator) -> Indices:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@inner
def uniform(random_state: Indices) -> float:
    """From 0 up to, but not including, 1."""
    random_state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = random_state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner
def below(random_state: Indices, count: int) -> int:
    return int(uniform(random_state) * count)
