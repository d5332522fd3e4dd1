"""Error diffusion to the nearest ink, as other programs do it: with any kernel, in blocks, or along a curve."""

from functools import cache

import numba
import numpy as np
from scenes import SIDE

from napari_halftone_sm.core.diffusion_kernels import KERNELS

OVERSHOOT = 0.1  # programs clamp, so that colours beyond their inks do not pile up error
STRANGE = ("kernel", "kernel", "blocks", "curve", "curve", "noisy")


def nearest_diffused(wanted: np.ndarray, inks: np.ndarray, way: str, random: np.random.Generator) -> np.ndarray:
    """Return the ink of each pixel. ``way`` is "plain", a named kernel, or one of ``STRANGE``."""
    wanted, inks = np.array(wanted, float, order="C"), np.ascontiguousarray(inks, float)
    limits = (-OVERSHOOT, 1 + OVERSHOOT) if random.random() < 0.5 else (-1.0, 2.0)
    if way == "curve":
        length = int(random.choice([1, 1, 16, 16, 32]))
        memory = random.choice([1 / 16, 1 / 8]) ** (np.arange(length) / max(length - 1, 1))
        is_summed = length == 1 or random.random() < 0.5
        return _along_curve(wanted, inks, _hilbert(random), memory / memory.sum() if is_summed else memory, is_summed)
    order, shares, noise = np.arange(SIDE * SIDE).reshape(SIDE, SIDE), np.zeros((5, 5)), np.zeros((SIDE, SIDE))
    if way == "blocks":  # Knuth's dot diffusion, with a class matrix by chance
        side = int(random.choice([4, 8, 8, 16]))
        y, x = np.mgrid[:side, :side] * 2 * np.pi / side
        classes = random.random((side, side)) + random.choice([0, 0.5, 3]) * np.cos(y) * np.cos(x)
        order = np.tile(classes, (SIDE // side,) * 2).ravel().argsort(kind="stable").argsort().reshape(SIDE, SIDE)
        shares[1:4, 1:4] = [[1, 2, 1], [2, 0, 2], [1, 2, 1]]
    elif way == "kernel":
        reach = np.exp(-np.hypot(*np.mgrid[-2:3, -2:3]) * random.uniform(0.5, 3))
        shares = (random.random((5, 5)) + 0.1) * (random.random((5, 5)) < 0.6) * reach
        shares[[2, 3], [3, 2]] += random.uniform(0, 1, 2) * reach[2, 3]
        shares[:2] = shares[2, :3] = 0
        shares /= shares.sum()
    elif way != "plain":
        divisor, weights = KERNELS["floyd-steinberg" if way == "noisy" else way]
        shares[2 : 2 + len(weights)] = np.array(weights) / divisor
        noise = (way == "noisy") * random.uniform(-0.5, 0.5, noise.shape) * random.random() / (len(inks) - 1)
    serpentine = way in ("kernel", "noisy") and random.random() < 0.4
    if serpentine:
        order[1::2] = order[1::2, ::-1].copy()
    return _in_order(wanted, inks, order, shares, noise, way == "blocks", serpentine, limits)


def clumped_along_curve(scene: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Return Velho and Gomes's dots: each short run of the curve gathers its white pixels at its start."""
    rows, columns = _hilbert(random).T
    length, steps, dots = random.integers(2, 10), np.arange(SIDE * SIDE), np.zeros(scene.shape, bool)
    totals = np.rint(np.cumsum(np.bincount(steps // length, scene[rows, columns])))
    dots[rows, columns] = steps % length < np.diff(totals, prepend=0)[steps // length]
    return dots


def _hilbert(random: np.random.Generator) -> np.ndarray:
    points = _whole_curve() - random.integers(256 - SIDE, size=2)
    return points[((points >= 0) & (points < SIDE)).all(axis=1)]


@cache
def _whole_curve() -> np.ndarray:
    points = np.zeros((1, 2), int)
    for side in 2 ** np.arange(8):
        last = np.add(side - 1 - points[:, ::-1], (side, 0))
        points = np.concatenate([points[:, ::-1], np.add(points, (0, side)), points + side, last])
    return points


@numba.njit
def _nearest(value: np.ndarray, inks: np.ndarray, shift: float) -> int:
    least, chosen = np.inf, 0
    for ink in range(len(inks)):
        distance = 0.0
        for channel in range(3):
            distance += (value[channel] + shift - inks[ink, channel]) ** 2
        if distance < least:
            least, chosen = distance, ink
    return chosen


@numba.njit
def _in_order(wanted, inks, order, shares, noise, rescales, serpentine, limits):
    """Pass each pixel's error to the neighbours that come later. ``rescales`` makes their shares sum to 1."""
    indices, taken = np.zeros((SIDE, SIDE), np.uint8), np.zeros((5, 5))
    for place in np.argsort(order.ravel()):
        y, x = divmod(place, SIDE)
        for channel in range(3):
            wanted[y, x, channel] = min(max(wanted[y, x, channel], limits[0]), limits[1])
        indices[y, x] = ink = _nearest(wanted[y, x], inks, noise[y, x])
        for i, j in np.ndindex(5, 5):
            is_later = 0 <= y + i - 2 < SIDE and 0 <= x + j - 2 < SIDE and order[y + i - 2, x + j - 2] > order[y, x]
            taken[i, j] = shares[i, 4 - j if serpentine and y % 2 else j] * is_later
        total = taken.sum() if rescales else 1.0
        for i, j in np.ndindex(5, 5):
            for channel in range(3 * (taken[i, j] > 0)):
                wanted[y + i - 2, x + j - 2, channel] += (
                    taken[i, j] / total * (wanted[y, x, channel] - inks[ink, channel])
                )
    return indices


@numba.njit
def _along_curve(wanted, inks, points, memory, is_summed):
    """Add the fading errors of the last points. Riemersma's leave out what was added; summed ones keep it."""
    indices, errors, value = np.zeros((SIDE, SIDE), np.uint8), np.zeros((len(points) + len(memory), 3)), np.zeros(3)
    for step, (y, x) in enumerate(points):
        for channel in range(3):
            value[channel] = wanted[y, x, channel]
            for back, weight in enumerate(memory):
                value[channel] += weight * errors[step - 1 - back, channel]
        indices[y, x] = ink = _nearest(value, inks, 0.0)
        for channel in range(3):
            error = (value[channel] if is_summed else wanted[y, x, channel]) - inks[ink, channel]
            errors[step, channel] = min(max(error, -1.0), 1.0)
    return indices
