"""Random numbers inside kernels: SplitMix64, whose whole state is one integer that the caller keeps."""

import numpy as np

from .jit import kernel


@kernel
def next_uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Return the next state, and a number between 0 and 1 that is neither."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return state, (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52
