"""Telling Floyd-Steinberg's dots from all others, by a logistic regression on how often small patterns occur."""

import numpy as np

from .network import shipped_weights

# The dots that come just before one in reading order, then the dot itself, within a block of three rows by five.
NEIGHBOURS = [divmod(place, 5) for place in range(13)]
PATTERNS = 1 << len(NEIGHBOURS)
CELL = 3


def count_patterns(dots: np.ndarray) -> np.ndarray:
    height, width = max(0, dots.shape[0] - 2), max(0, dots.shape[1] - 4)
    patterns = np.zeros((height, width), np.uint16)
    for down, across in NEIGHBOURS:
        patterns = 2 * patterns + dots[down : down + height, across : across + width]
    return np.bincount(patterns.ravel(), minlength=PATTERNS)


def fingerprint(dots: np.ndarray) -> np.ndarray:
    """Return the root of each pattern's share: first of dots, then of cells, which show how sparse dots lie."""
    height, width = (length // CELL * CELL for length in dots.shape)
    cells = np.stack([dots[y:height:CELL, x:width:CELL] for y, x in np.ndindex(CELL, CELL)])
    counts = np.stack([count_patterns(dots), count_patterns(cells.min(axis=0) != cells.max(axis=0))])
    counts[:, [0, -1]] = 0  # pure black and white say nothing of the method
    return np.sqrt(counts / np.maximum(counts.sum(axis=1, keepdims=True), 1), dtype=np.float32).ravel()


def is_floyd_steinberg(dots: np.ndarray) -> bool:
    model = shipped_weights("origins")
    return bool(model["weight"] @ fingerprint(dots) + model["bias"] > 0)
