"""The annealer's kernel: passes of swaps and flips over one band of rows.

With ``K`` the couplings and ``f`` the field, turning site ``p`` by ``a = +-1`` costs ``K[p,p] + 2 a f[p]``, and a swap
with ``q`` costs ``K[p,p] + K[q,q] - 2 K[p,q] + 2 a (f[p] - f[q])``. The kernel works with half of each cost, and calls
the part without the field the barrier. Only an accepted move touches the field.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inlined, kernel
from .simd import LANES, STAMP_LANES, add_lanes, lowest_bit, tempting_lanes

STEPS = ((0, 1), (1, 0), (1, 1), (1, -1), (0, 0))  # to the partner of a swap; the last move is a flip
FLIP = len(STEPS) - 1
NOISE_PERIOD = 2048
FULL_HEAT = 127  # a move's temperature is scaled by the heats of its two sites, each over this


class Grid(NamedTuple):
    """The kernel's view of a lattice. The first three arrays share one flat layout, with padded rows."""

    field: np.ndarray
    turn: np.ndarray  # the site's heat: positive where it can go up, negative where it can go down, 0 if fixed
    bias: np.ndarray  # the part of the field that steers the search and is not energy
    stamps: np.ndarray  # [move, row, column]: what the move adds to the field, away from the borders
    barriers: np.ndarray  # [move, row class, column]
    row_class: np.ndarray
    row_echoes: np.ndarray  # [row, 0] is a count, and that many positions follow: the row and its images
    column_echoes: np.ndarray
    width: int
    stride: int
    margin: int
    wraps: bool


@kernel
def sweep_band(
    grid: Grid, top: int, bottom: int, moves: np.ndarray, temperatures: np.ndarray, noise: np.ndarray, seed: int
) -> float:
    """Make one pass over the rows for each move and temperature, and return the change of energy.

    A vector of sites is screened at once, and each flagged site is checked again before it moves. A move that turns
    favourable within the vector waits for the next pass: harmless in a search, but this is not exact sampling.
    """
    height = len(grid.row_class)
    random = np.uint64(seed)
    change = 0.0
    for left in range(0, grid.width, LANES):  # a tile takes all its passes in turn, while its field is in the cache
        for index in range(len(moves)):
            move, temperature = moves[index], np.float32(0.5 / FULL_HEAT**2) * temperatures[index]
            down, across = STEPS[move]
            seam = grid.width - 1 if across > 0 else 0  # this site's partner is across the border
            has_seam = grid.wraps and across != 0 and left <= seam < left + LANES
            for y in range(top, bottom if grid.wraps and height > 1 else min(bottom, height - down)):
                random = random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                draw = np.int64(random >> np.uint64(40)) & (NOISE_PERIOD - 1)
                site = y * grid.stride + grid.margin + left
                step = (down if y + down < height else -y) * grid.stride + across
                barrier = (move * grid.barriers.shape[1] + grid.row_class[np.uint64(y)]) * grid.barriers.shape[2] + left
                flags = tempting_lanes(
                    grid.field, grid.turn, site, step, grid.barriers, barrier, noise, draw, temperature
                )
                if has_seam:
                    flags |= 1 << (seam - left)
                while flags:
                    lane = lowest_bit(flags)
                    flags &= flags - 1
                    change += _attempt(grid, move, y, left + lane, temperature * noise[np.uint64(draw + lane)])
    return 2 * change


@inlined
def _attempt(grid: Grid, move: int, y: int, x: int, allowance: float) -> float:
    """Make the move if it is allowed and cheap enough. Return half its change of energy."""
    other_y, other_x = y + STEPS[move][0], x + STEPS[move][1]
    if other_y == len(grid.row_class):
        other_y = 0
    if other_x == grid.width or other_x < 0:
        other_x = grid.width - abs(other_x)
    site = np.uint64(y * grid.stride + grid.margin + x)
    other = np.uint64(other_y * grid.stride + grid.margin + other_x)
    sign = np.float32(1 if grid.turn[site] > 0 else -1)
    heat = np.float32(grid.turn[site] * grid.turn[other] * (1 if move == FLIP else -1))
    partnered = np.float32(move != FLIP)
    cost = grid.barriers[move, grid.row_class[y], x] + sign * (grid.field[site] - partnered * grid.field[other])
    if heat <= 0 or cost >= allowance * heat:
        return 0.0
    grid.turn[site] = -grid.turn[site]
    if move != FLIP:
        grid.turn[other] = -grid.turn[other]
    if grid.row_echoes[y, 0] * grid.column_echoes[x, 0] == 1:
        _stamp(grid, move, y, x, sign)
    else:
        _stamp_echoes(grid, y, x, sign)
        if move != FLIP:
            _stamp_echoes(grid, other_y, other_x, -sign)
    return cost - sign * (grid.bias[site] - partnered * grid.bias[other])


@kernel
def _stamp_echoes(grid: Grid, y: int, x: int, sign: float) -> None:
    for row in range(grid.row_echoes[y, 0]):
        for column in range(grid.column_echoes[x, 0]):
            _stamp(grid, FLIP, grid.row_echoes[y, row + 1], grid.column_echoes[x, column + 1], sign)


@inlined
def _stamp(grid: Grid, move: int, y: int, x: int, sign: float) -> None:
    """Add a move's stamp to the field. Rows are clipped; columns spill into the padding."""
    _, rows, columns = grid.stamps.shape
    reach = rows // 2 - 1
    left = grid.margin + x - reach - 1
    shift = left & (STAMP_LANES - 1)  # aligned stores are the quicker, so the stamp is read at an offset instead
    vectors = (shift + 2 * reach + 2 + STAMP_LANES) // STAMP_LANES
    first, last = max(0, reach - y), min(rows, len(grid.row_class) + reach - y)
    for vector in range(vectors):
        at = (y - reach + first) * grid.stride + left - shift + vector * STAMP_LANES
        start = (move * rows + first) * columns + STAMP_LANES - shift + vector * STAMP_LANES
        for _ in range(first, last):
            add_lanes(grid.field, at, grid.stamps, start, sign)
            at += grid.stride
            start += columns
