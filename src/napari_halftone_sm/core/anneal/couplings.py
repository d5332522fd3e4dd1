"""The couplings between dots under an eye and a boundary, tabulated for the kernel."""

from functools import lru_cache

import numpy as np

from ..filtering import fold
from .simd import LANES, STAMP_LANES
from .sweep import FLIP, STEPS


def autocorrelation(eye: np.ndarray) -> np.ndarray:
    """Return the couplings far from any border, as an odd square."""
    side = 2 * max(eye.shape) - 1
    circular = np.fft.irfft2(np.abs(np.fft.rfft2(eye, (side, side))) ** 2, (side, side))
    return np.fft.fftshift(circular)


def stamps(couplings: np.ndarray) -> np.ndarray:
    """Return what each move adds to the field, with zeros either side so that it can be read at any offset."""
    side = len(couplings)
    table = np.zeros((len(STEPS), side + 1, (side // STAMP_LANES + 4) * STAMP_LANES), np.float32)
    left = STAMP_LANES + 1
    table[:, :side, left : left + side] = couplings
    for move, (down, across) in enumerate(STEPS[:FLIP]):
        table[move, down : down + side, left + across : left + across + side] -= couplings
    return table


def echoes(length: int, reach: int, boundary: str) -> np.ndarray:
    """List, for each position on an axis, itself and its images that lie within ``reach`` of the axis."""
    positions = np.arange(-reach, length + reach)
    sources = fold(positions, length, boundary)
    positions, sources = positions[sources >= 0], sources[sources >= 0]
    order = np.argsort(sources, kind="stable")
    counts = np.bincount(sources, minlength=length)
    table = np.zeros((length, 1 + counts.max()), np.int32)
    table[:, 0] = counts
    rank = np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts)
    table[sources[order], 1 + rank] = positions[order]
    return table


def barriers(couplings: np.ndarray, shape: tuple[int, ...], boundary: str, rings: int) -> tuple[np.ndarray, np.ndarray]:
    """Return half of each move's cost at zero field, by class of row and by column, and the class of each row.

    A move that would change the number of dots in one of the outermost ``rings`` has an infinite cost.
    """
    return _barriers(couplings.astype(np.float64).tobytes(), len(couplings), shape, boundary, rings)


@lru_cache(maxsize=8)  # the planes of a stack, and the chunks of a plane, share their tables
def _barriers(
    coupling_bytes: bytes, side: int, shape: tuple[int, ...], boundary: str, rings: int
) -> tuple[np.ndarray, np.ndarray]:
    couplings = np.frombuffer(coupling_bytes).reshape(side, side)
    reach = len(couplings) // 2
    (rows, row_class), (columns, column_class) = (_classes(length, max(reach // 2, rings) + 2) for length in shape)

    def depth(step: tuple[int, int]) -> np.ndarray:
        y, x = rows[:, None] + step[0], columns + step[1]
        return np.minimum(np.minimum(np.minimum(y, shape[0] - 1 - y), np.minimum(x, shape[1] - 1 - x)), rings)

    def coupling(first: tuple[int, int], second: tuple[int, int]) -> np.ndarray:
        along_y = _offsets_between(rows + first[0], rows + second[0], shape[0], reach, boundary)
        along_x = _offsets_between(columns + first[1], columns + second[1], shape[1], reach, boundary)
        return along_y @ couplings @ along_x.T

    here = STEPS[FLIP]
    own = coupling(here, here)
    costs = [own + coupling(step, step) - 2 * coupling(here, step) for step in STEPS[:FLIP]] + [own]
    if rings:
        for cost, step in zip(costs, STEPS, strict=True):
            cost[depth(here) != (rings if step == here else depth(step))] = np.inf
    table = np.zeros((len(STEPS), len(rows), shape[1] + LANES), np.float32)
    table[:, :, : shape[1]] = (np.float32(0.5) * np.array(costs, np.float32))[:, :, column_class]
    return table, row_class


def _classes(length: int, near: int) -> tuple[np.ndarray, np.ndarray]:
    """Group positions that feel the borders alike. Return one position of each class, and each position's class."""
    positions = np.arange(length)
    positions[near : max(near, length - near)] = near
    return np.unique(positions, return_inverse=True)


def _offsets_between(first: np.ndarray, second: np.ndarray, length: int, reach: int, boundary: str) -> np.ndarray:
    """Mark the offsets that lead from each first position to the second one or to one of its images."""
    reached = fold(first[:, None] + np.arange(-reach, reach + 1), length, boundary)
    return (reached == second[:, None] % length).astype(float)
