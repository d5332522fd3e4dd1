"""Telling Floyd-Steinberg's dots from all others, by which method's Markov model finds them likeliest."""

import numpy as np

from .network import shipped_weights

# The dots that come just before one in reading order, then the dot itself, within a block of three rows by five.
NEIGHBOURS = [divmod(place, 5) for place in range(13)]
PATTERNS = 1 << len(NEIGHBOURS)


def count_patterns(dots: np.ndarray) -> np.ndarray:
    """Count each pattern of a dot and its neighbours. The dot itself is the pattern's lowest bit."""
    height, width = max(0, dots.shape[0] - 2), max(0, dots.shape[1] - 4)
    patterns = np.zeros((height, width), np.uint16)
    for down, across in NEIGHBOURS:
        patterns = 2 * patterns + dots[down : down + height, across : across + width]
    return np.bincount(patterns.ravel(), minlength=PATTERNS)


def is_floyd_steinberg(dots: np.ndarray) -> bool:
    models, counts = shipped_weights("origins"), count_patterns(dots)
    counts[[0, -1]] = 0  # pure black and white say nothing of the method
    return bool((models["floyd-steinberg"] @ counts).max() > (models["others"] @ counts).max())
