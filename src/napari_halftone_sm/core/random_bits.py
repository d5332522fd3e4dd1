"""Random numbers inside kernels. A generator's whole state is one integer, which the caller keeps."""

from functools import cache

import numpy as np

from .jit import inlined, kernel

NOISE_PERIOD = 2048
NOISE_TAIL = 256  # the table repeats for so long, so that a row of vectors can be read from any draw


def random_stream(seed: int, stream: tuple[int, ...] = ()) -> np.random.Generator:
    return np.random.default_rng([seed, *stream])


@cache
def thermal_noise() -> np.ndarray:
    """Exponential variates: a move that costs less than T times one of them is accepted with Metropolis's chance."""
    quantiles = (np.random.default_rng(0).permutation(NOISE_PERIOD) + 0.5) / NOISE_PERIOD
    coarse = np.rint(-np.log(quantiles) * 4096) / 4096  # a logarithm's last bit depends on the processor
    return np.resize(coarse, NOISE_PERIOD + NOISE_TAIL).astype(np.float32)


@inlined
def next_draw(state: np.uint64) -> tuple[np.uint64, np.int64]:
    """Return the next state of a linear congruential generator, and a position in the table of thermal noise."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state, np.int64(state >> np.uint64(40)) & (NOISE_PERIOD - 1)


@kernel
def next_uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Return the next state of SplitMix64, and a number between 0 and 1 that is neither."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return state, (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52
