"""Blue-noise ranks on a torus, by Ulichney's void-and-cluster method with a repulsion of several scales."""

import numpy as np

from .jit import kernel

# (sigma, weight): the narrow terms space dense dots, and the faint wide one spaces the sparsest.
REPULSION = ((1.3, 1.0), (2.4, 0.6), (8.0, 0.001))
REACH = 24
SEED_SHARE = 0.03
LEAST_SEED_DOTS = 20  # fewer would grow into a crystal


def blue_noise_ranks(size: int, seed: int = 0) -> np.ndarray:
    """Return a square in which each rank from 0 to ``size**2 - 1`` stands once."""
    offsets = np.arange(-REACH, REACH + 1)
    squared = offsets[:, None] ** 2 + offsets**2
    repulsion = np.sum([weight * np.exp(-squared / (2 * sigma**2)) for sigma, weight in REPULSION], axis=0)
    random = np.random.default_rng(seed)
    count = max(round(SEED_SHARE * size**2), min(LEAST_SEED_DOTS, size**2 // 4))
    dots = (random.permutation(size**2) < count).reshape(size, size)
    crowding = random.random((size, size)) * 1e-9  # breaks ties without favouring the top left
    _settle(dots, crowding, repulsion, np.empty((2, size), np.int64))
    ranks = np.empty((size, size), np.int32)
    for step, first in ((-1, count - 1), (1, count)):
        _rank(dots.copy(), crowding.copy(), repulsion, np.empty((2, size), np.int64), ranks, first, step)
    return ranks


@kernel
def _settle(dots: np.ndarray, crowding: np.ndarray, repulsion: np.ndarray, best: np.ndarray) -> None:
    """Move the most crowded dot to the emptiest place until it stays where it was."""
    for y in range(len(dots)):
        for x in range(len(dots)):
            if dots[y, x]:
                _spread(crowding, repulsion, y, x, 1.0)
    _survey(dots, crowding, best, 0, len(dots))
    for _ in range(dots.size):
        if _toggle_extreme(dots, crowding, repulsion, best, 1) == _toggle_extreme(dots, crowding, repulsion, best, 0):
            return


@kernel
def _rank(
    dots: np.ndarray,
    crowding: np.ndarray,
    repulsion: np.ndarray,
    best: np.ndarray,
    ranks: np.ndarray,
    first: int,
    step: int,
) -> None:
    """Remove the most crowded dots (step -1) or fill the emptiest places (step 1), and number them from ``first``."""
    _survey(dots, crowding, best, 0, len(dots))
    for rank in range(first, dots.size if step > 0 else -1, step):
        y, x = _toggle_extreme(dots, crowding, repulsion, best, 1 if step < 0 else 0)
        ranks[y, x] = rank


@kernel
def _toggle_extreme(
    dots: np.ndarray, crowding: np.ndarray, repulsion: np.ndarray, best: np.ndarray, state: int
) -> tuple[int, int]:
    """Clear the most crowded dot (state 1) or set the emptiest blank (state 0). Return its place."""
    sign = 2.0 * state - 1
    y, extreme = 0, -np.inf
    for row in range(len(dots)):
        if best[state, row] >= 0 and sign * crowding[row, best[state, row]] > extreme:
            y, extreme = row, sign * crowding[row, best[state, row]]
    x = best[state, y]
    dots[y, x] = state == 0
    _spread(crowding, repulsion, y, x, -sign)
    _survey(dots, crowding, best, y - REACH, min(len(repulsion), len(dots)))
    return y, x


@kernel
def _spread(crowding: np.ndarray, repulsion: np.ndarray, y: int, x: int, sign: float) -> None:
    size = len(crowding)
    for down in range(len(repulsion)):
        row, column = (y + down - REACH) % size, (x - REACH) % size
        for across in range(len(repulsion)):
            crowding[row, column] += sign * repulsion[down, across]
            column = column + 1 if column + 1 < size else 0


@kernel
def _survey(dots: np.ndarray, crowding: np.ndarray, best: np.ndarray, top: int, rows: int) -> None:
    """Note each row's emptiest blank and most crowded dot, so that a search need not read the whole square."""
    for unwrapped in range(top, top + rows):
        y = unwrapped % len(dots)
        least, most = np.inf, -np.inf
        best[0, y] = best[1, y] = -1
        for x in range(len(dots)):
            if (crowding[y, x] < least) & (not dots[y, x]):
                least, best[0, y] = crowding[y, x], x
            if (crowding[y, x] > most) & dots[y, x]:
                most, best[1, y] = crowding[y, x], x
