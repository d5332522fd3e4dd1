"""The posterior mean and spread under the learned prior, in tiles."""

import itertools

import numpy as np

from ..masks import tiled
from ..parallel import spans
from ..progress import Progress, Report
from .bounds import held_to_flats, tone_bounds
from .features import dot_features
from .network import GRID, REACH, run_network, shipped_weights
from .origin import is_floyd_steinberg

TILE = 768
SPREAD_WIDENING = 1.2  # on held-out pictures, two of the networks' own spreads cover 92% of truths, not 95%


def restore_learned(
    dots: np.ndarray, mask: np.ndarray | None, gray_levels: int, report: Report, tile: int = TILE
) -> tuple[np.ndarray, np.ndarray]:
    """Return the image and its standard deviation. Tiles overlap by the network's whole reach, so none shows."""
    image, std = np.empty(dots.shape, np.float32), np.empty(dots.shape, np.float32)
    tiles = list(itertools.product(*(spans(length, tile) for length in dots.shape)))
    for number, kept in enumerate(tiles):
        report(Progress(number / len(tiles), "restoring"))
        rows, columns = (slice(max(0, part.start - REACH), part.stop + REACH) for part in kept)
        window = dots[rows, columns]
        thresholds = None if mask is None else tiled(mask, window.shape, (rows.start, columns.start))
        inner = tuple(slice(k.start - w.start, k.stop - w.start) for k, w in zip(kept, (rows, columns), strict=True))
        image[kept], std[kept] = (result[inner] for result in _restore_window(window, thresholds, gray_levels))
    return image, std


def _restore_window(dots: np.ndarray, thresholds: np.ndarray | None, gray_levels: int) -> tuple[np.ndarray, np.ndarray]:
    padding = [(0, -length % GRID) for length in dots.shape]
    lowest, highest = np.zeros(dots.shape, np.float32), np.ones(dots.shape, np.float32)
    if thresholds is None:
        network = "floyd-steinberg" if is_floyd_steinberg(dots) else "general"
    else:
        network = "masked"
        lightest_black, darkest_white = tone_bounds(thresholds, gray_levels)
        lowest, highest = np.where(dots, darkest_white, lowest), np.where(dots, highest, lightest_black)
        thresholds = np.pad((lightest_black + darkest_white) / 2, padding, "reflect")
    channels, blur = dot_features(np.pad(dots, padding, "reflect"), thresholds)
    correction, spread = run_network(channels, shipped_weights(network))
    unpadded = tuple(map(slice, dots.shape))
    image = (blur + correction)[unpadded]
    if thresholds is not None:
        image = held_to_flats(image, lowest, highest)
    return np.clip(image, lowest, highest), SPREAD_WIDENING * spread[unpadded]
