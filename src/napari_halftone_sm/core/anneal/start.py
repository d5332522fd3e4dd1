"""The dots from which annealing starts. Swaps keep their number, so the tone is settled here.

Error is diffused only among free sites of one zone. None falls on paper that cannot answer it, so a thin line or a
letter gets all its dots, and each ring along the border keeps its own.
"""

from functools import cache

import numpy as np

from ..jit import inlined, portable_kernel
from ..masks import threshold_mask
from ..vectors import bits, convert, greater, item, lane, lesser, load, store

# A site's zone: MASKED for a dot that the mask decides, 0 or 1 for one that is given, FREE, or more for a ring.
MASKED, FREE, NOWHERE = -1, 2, 127
TONE_FEEDBACK = 0.45  # of the tone in the threshold; the rest would only sharpen edges
NOISE_FEEDBACK = 0.05
OPENING_NOISE, OPENING_ROWS = 0.4, 6  # without more noise at first, the dots would come in rows
RING_STAGGER = 0.3  # in the threshold, or the rings would get their dots side by side
MOST_ERROR = 4.0  # error must not pile up along an edge that cannot answer it
SETTLING_REACH = 16
NOISE_SIDE = 128
MARGIN = 2
LANES = 32


def blue_noise(down: int, across: int) -> np.ndarray:
    """Return the shipped mask, shifted."""
    down, across = down % NOISE_SIDE, across % NOISE_SIDE
    return _mask_twice_over()[down : down + NOISE_SIDE, across : across + NOISE_SIDE]


@cache
def _mask_twice_over() -> np.ndarray:
    return np.tile(threshold_mask("blue-noise", NOISE_SIDE), (2, 2))


def inside(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return array[MARGIN : MARGIN + shape[0], MARGIN : MARGIN + shape[1]]


def diffuse_zones(
    share: np.ndarray, size: np.ndarray | None, zones: np.ndarray, noise: np.ndarray, own: slice, owed: np.ndarray
) -> np.ndarray:
    """Return the raised sites in the rows ``own`` of a part of a plane. Those before are a run-up, to leave no seam.

    ``zones`` has a margin that is NOWHERE, with room for a vector at the end. ``owed`` passes from plane to plane: the
    dots, and the gaps, that are due where features have ended. Both start at a half.
    """
    width = share.shape[1]
    errors, is_open = np.zeros(width + 2, np.float32), np.empty(width + LANES, np.int8)
    dots = np.zeros((own.stop, width), np.uint8)
    _diffuse(share, size, zones, noise.copy(), _weights(), own.start, errors, is_open, owed, dots)
    return dots[own] & 1


@cache
def _weights() -> np.ndarray:
    """Return Floyd-Steinberg's weights, shared out among each subset of the neighbours, for either direction."""
    takes = np.arange(16)[:, None] >> np.arange(4) & 1  # the three below from left to right, and the one ahead
    weights = np.array([takes, takes[:, [2, 1, 0, 3]]]) * [3, 5, 1, 7]
    return (weights / np.maximum(weights.sum(axis=2, keepdims=True), 1)).astype(np.float32)


@portable_kernel
def _diffuse(
    share: np.ndarray,
    size: np.ndarray | None,
    zones: np.ndarray,
    noise: np.ndarray,
    weights: np.ndarray,
    run_up: int,
    errors: np.ndarray,
    is_open: np.ndarray,
    owed: np.ndarray,
    dots: np.ndarray,
) -> None:
    """Diffuse in serpentine order. A site's entry in ``dots`` is twice its zone, and one more if it is raised.

    Most sites are open: free, like all their neighbours. They have a loop of their own, which is twice as quick.
    """
    height, width = dots.shape
    stride, one, zero = zones.shape[1], np.float32(1), np.float32(0)
    for y in range(height):
        ahead = 1 - 2 * (y & 1)
        column, outlet = (width - 1) * (y & 1), 0
        carried = behind = under = zero
        noisiness = np.float32(OPENING_NOISE if y < OPENING_ROWS else NOISE_FEEDBACK)
        first = (y + MARGIN) * stride + MARGIN
        for start in range(0, width, LANES):
            is_free = load(zones, first + start, LANES) == FREE
            for offset in (-1, 1, stride - 1, stride, stride + 1):
                is_free = is_free & (load(zones, first + start + offset, LANES) == FREE)
            store(is_open, start, convert(is_free, is_open))
        while 0 <= column < width:
            while item(is_open, column):
                x, scale = np.uint64(column), one if size is None else size[y, column]
                tone, fallen = share[np.uint64(y), x], errors[np.uint64(column + 1)]
                chance = noise[np.uint64(y & (NOISE_SIDE - 1)), x & np.uint64(NOISE_SIDE - 1)]
                threshold = np.float32(TONE_FEEDBACK) * (np.float32(0.5) - tone) + noisiness * (chance - tone)
                threshold = threshold * scale - fallen
                wanted = tone * scale + fallen + carried
                error = wanted - (scale if carried > threshold else zero)
                dots[np.uint64(y), x], outlet = 2 * FREE + (error != wanted), column + 1 - ahead
                errors[np.uint64(outlet)] = behind + np.float32(3 / 16) * error
                behind, under = under + np.float32(5 / 16) * error, np.float32(1 / 16) * error
                carried, column = np.float32(7 / 16) * error, column + ahead
            # At the edge of a zone the threshold has no feedback, which would give each run of a line a dot too soon.
            x, at, scale = np.uint64(column), first + column, one if size is None else size[y, column]
            zone, wanted = item(zones, at), share[np.uint64(y), x] * scale + errors[np.uint64(column + 1)] + carried
            if zone == MASKED:
                zone = share[np.uint64(y), x] >= noise[np.uint64(y & (NOISE_SIDE - 1)), x & np.uint64(NOISE_SIDE - 1)]
            giver = greater(zone, FREE)
            takers = bits(load(zones, at + stride - 1, 4) == giver) & 7 | (item(zones, at + ahead) == giver) << 3
            raised = zone if zone < FREE else wanted > (0.5 + (zone > FREE) * (zone - FREE - 2) * RING_STAGGER) * scale
            most = np.float32(MOST_ERROR) * scale
            error = lesser(greater(wanted - np.float32(raised) * scale, -most), most)
            dots[np.uint64(y), x] = 2 * zone * (zone >= FREE) + raised
            shares = load(weights, 4 * (16 * (y & 1) + takers), 4)
            outlet = column + 1 - ahead if lane(shares, 0) else outlet
            if (takers == 0) & (zone >= FREE):
                if outlet:  # a run that ends above paper hands its error back to where the feature goes on
                    errors[np.uint64(outlet)] += error
                elif y >= run_up:
                    _settle(dots, y, column, run_up, error / scale, owed)
            outlet, shares = outlet * (takers >> 3), shares * error
            errors[np.uint64(column + 1 - ahead)] = behind + lane(shares, 0)
            behind, under, carried = under + lane(shares, 1), lane(shares, 2), lane(shares, 3)
            column += ahead
        errors[np.uint64(column + 1 - ahead)] = behind


@inlined
def _settle(dots: np.ndarray, y: int, x: int, top: int, error: float, owed: np.ndarray) -> None:
    """Where a feature ends, add or take away the nearest dot, as often as such leftover errors add up to one.

    Dots and gaps are counted apart, so that no feature pays for another's.
    """
    raises = np.int64(error > 0)
    wanted = (dots[y, x] | 1) - raises
    owed[raises] += abs(error)
    while owed[raises] >= 1:
        owed[raises] -= 1
        best_y, best_x, least = -1, 0, 2 * SETTLING_REACH**2 + 1
        for near_y in range(greater(top, y - SETTLING_REACH), y + 1):
            for near_x in range(greater(0, x - SETTLING_REACH), lesser(dots.shape[1], x + SETTLING_REACH + 1)):
                distance = (near_y - y) * (near_y - y) + (near_x - x) * (near_x - x)
                if dots[np.uint64(near_y), np.uint64(near_x)] == wanted and distance < least:
                    best_y, best_x, least = near_y, near_x, distance
        if best_y >= 0:
            dots[best_y, best_x] ^= 1
        else:
            owed[1 - raises] = greater(owed[1 - raises] - 1, -1)
