"""Correcting the tone of given dots with few changes. Swaps cannot, and flips would lose sparse dots and thin lines."""

from functools import cache

import numpy as np

from ..filtering import Filter
from ..jit import portable_kernel
from ..parallel import Team

SIGMA = 3.0  # over which the error is averaged, so that the dots' own noise does not count
SLACK = 1.5  # the dots that may be due before one is given
TILE = 32


def correct_tone(state: np.ndarray, error: np.ndarray, sizes: np.ndarray | None, boundary: str, team: Team) -> int:
    """Turn sites of a lattice until ``error``, the dots less their tone, is gone from every area. Return how many.

    Each pixel's error is spread over the free sites near it, and then summed along a Hilbert curve.
    """
    bell = np.exp(-0.5 * (np.arange(-3 * SIGMA, 3 * SIGMA + 1) / SIGMA) ** 2)
    through = bell[::2] if len(state) > 1 else np.ones(1)
    blur, is_free = Filter(through[:, None, None] * bell[:, None] * bell), state > 1
    error *= is_free
    np.divide(error, blur(is_free, boundary, team), out=error, where=is_free)
    excess = blur(error, boundary, team)
    excess *= is_free
    steps = np.ones((1, 1, 1), np.float32) if sizes is None else sizes
    turned = np.ascontiguousarray(state)
    count = _turn_along_curve(turned, excess, np.broadcast_to(steps, state.shape), _hilbert_curve())
    state[:] = turned
    return count


def set_count(state: np.ndarray, count: int, random: np.random.Generator) -> None:
    """Turn free sites at random until exactly ``count`` are raised, or none is left to turn."""
    excess = np.count_nonzero(state & 1) - count
    if excess:
        able = np.flatnonzero((state > 1) & (state & 1 == (excess > 0)))
        state[np.unravel_index(random.choice(able, min(abs(excess), len(able)), replace=False), state.shape)] ^= 1


@cache
def _hilbert_curve() -> np.ndarray:
    """Return the rows and columns of a tile in the curve's order, from the top left corner to the top right one."""
    y = x = np.zeros(1, np.int64)
    while (side := round(len(y) ** 0.5)) < TILE:
        y, x = np.r_[x, y + side, y + side, side - 1 - x], np.r_[y, x, x + side, 2 * side - 1 - y]
    return np.column_stack([y, x])


@portable_kernel
def _turn_along_curve(state: np.ndarray, excess: np.ndarray, sizes: np.ndarray, curve: np.ndarray) -> int:
    depth, height, width = state.shape
    carried, count, across = 0.0, 0, -(-width // TILE)
    for z in range(depth):
        for tile in range(-(-height // TILE) * across):
            row, column = divmod(tile, across)
            for place in range(len(curve)):
                y, x = row * TILE + curve[place, 0], column * TILE + curve[place, 1]
                x = across * TILE - 1 - x if row & 1 else x
                if y < height and x < width and state[z, y, x] > 1:
                    carried += excess[z, y, x]
                    sign = 1 if state[z, y, x] & 1 else -1
                    if sign * carried > SLACK * sizes[z, y, x]:
                        state[z, y, x] ^= 1
                        carried, count = carried - sign * sizes[z, y, x], count + 1
    return count
