"""Threshold masks of many kinds, as other programs make them. Each function returns an order, which is then ranked."""

import numpy as np
from scipy import ndimage, stats

from napari_halftone_sm.core.masks import bayer_matrix, threshold_mask, tiled


def draw_thresholds(side: int, random: np.random.Generator) -> np.ndarray:
    makers = {_spot_screen: 0.47, _own_screen: 0.14, _small_tile: 0.2, _lattice: 0.07, _noise: 0.09, _engraving: 0.03}
    order = list(makers)[random.choice(len(makers), p=list(makers.values()))](side, random)
    ranks = stats.rankdata(order, "average" if random.random() < 0.25 else "ordinal").reshape(order.shape)
    tile = np.rot90((ranks - 0.5) / ranks.size, random.integers(4)).astype(np.float32)
    offset = (0, 0) if len(tile) == side else tuple(random.integers(1024, size=2))
    return tiled(1 - tile if random.random() < 0.5 else tile, (side, side), offset)


def _spot_screen(side: int, random: np.random.Generator) -> np.ndarray:
    period = np.exp(random.uniform(np.log(2.8), np.log(10 if random.random() < 0.7 else 20)))
    angle = np.radians(random.choice([0, 45, 45, 15, 75, random.uniform(0, 90)]))
    waves = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) / period
    if random.random() < 0.15:  # oblong and hexagonal cells
        waves[1] = waves[1] * random.uniform(0.7, 1.3) + waves[0] * random.choice([0, 0.5])
    if random.random() < 0.75:  # a whole number of cells to a tile
        side = int(np.ceil(period * random.choice([1, 1.42, 1.42, 2, 3, 4])))
        waves = np.rint(waves * side) / side
    centres = np.mgrid[:side, :side] + random.choice([0, 0.5, random.random()])
    u, v = 2 * (np.tensordot(waves, centres, 1) % 1) - 1
    order = np.round(_spot(u, v, random), 6)
    return order + (random.random() < 0.4) * 1e-7 * random.random(order.shape)


def _spot(u: np.ndarray, v: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Return one of the classic spot functions, on a cell from -1 to 1."""
    across, up, squash = np.abs(u), np.abs(v), random.uniform(0.5, 1)
    harmonics = sum(
        random.normal() * np.cos(np.pi * (a * u + b * v) + random.uniform(0, 7)) / (a * a + b * b)
        for a, b in ((1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2))
    )
    spots = [
        np.cos(np.pi * u) + np.cos(np.pi * v),
        np.cos(np.pi * u) + squash * np.cos(np.pi * v),
        u**2 + v**2,
        u**2 + (squash * v) ** 2,
        np.where(across + up <= 1, u**2 + v**2, 2 - (1 - across) ** 2 - (1 - up) ** 2),
        across + squash * up,
        np.maximum(across, up),
        np.minimum(across, up),
        across,
        across + 0.05 * v,
        u + 0.05 * v,
        harmonics,
    ]
    return spots[random.integers(len(spots))]


def _own_screen(_: int, random: np.random.Generator) -> np.ndarray:
    size, angle = random.choice([4, 5, 6, 8, 8, 8, 10, 12]), random.choice([0, 15, 45, 45, 45, 75])
    return threshold_mask("clustered", int(size), angle=int(angle))


def _small_tile(_: int, random: np.random.Generator) -> np.ndarray:
    height, width = random.integers(1, 9), random.integers(2, 9)
    y, x = np.mgrid[:height, :width]
    down, across = y - (height - 1) / 2, x - (width - 1) / 2
    orders = [
        random.random(y.shape),
        random.random(y.shape),
        y * width + x,
        np.abs(down) * width + x,
        np.maximum(np.abs(down), np.abs(across)) + np.arctan2(down, across) / 7,  # a spiral
        bayer_matrix(8)[:height, :width],
        np.kron(bayer_matrix(int(random.choice([2, 4]))), np.ones(random.integers(1, 4, 2))),
    ]
    order = orders[random.integers(len(orders))]
    if random.random() < 0.2:  # laid as bricks
        return np.vstack([order, np.roll(order, order.shape[1] // 2, 1)])
    return order


def _lattice(side: int, random: np.random.Generator) -> np.ndarray:
    """Return a sawtooth wave, as the arithmetic dithers of shaders are."""
    steps = random.uniform(0.15, 0.85, 2)
    if random.random() < 0.5:
        side = int(random.integers(3, 18))
        steps = np.rint(steps * side) / side
    return np.round(np.tensordot(steps, np.mgrid[:side, :side], 1), 6) % 1


def _noise(_: int, random: np.random.Generator) -> np.ndarray:
    """Return white, blue or green noise."""
    noise = random.normal(size=(int(random.choice([12, 16, 32, 64])),) * 2)
    if random.random() < 0.2:
        return noise
    sigma = random.choice([0.3, random.uniform(0.6, 2)])
    for _ in range(4):
        fine, coarse = (ndimage.gaussian_filter(noise, width, mode="wrap") for width in (sigma, 0.8 + 1.3 * sigma))
        noise = stats.rankdata(fine - coarse).reshape(noise.shape)
    return noise


def _engraving(side: int, random: np.random.Generator) -> np.ndarray:
    """Return rings or wavy lines."""
    y, x = np.mgrid[:side, :side] - random.uniform(-side, 2 * side, (2, 1, 1))
    height = np.hypot(y, x) if random.random() < 0.5 else y + random.uniform(1, 4) * np.sin(x / random.uniform(2, 9))
    return np.abs(height / random.uniform(3, 10) % 1 - 0.5)
