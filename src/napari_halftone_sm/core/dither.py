"""Halftoning with a threshold mask."""

import numpy as np

from .masks import tiled
from .tone import Levels, join_levels, reduce_levels, reduced_tone, split_gray, split_tone


def dither_plane(
    tone: np.ndarray, mask: np.ndarray, levels: Levels, gray_levels: int, origin: tuple[int, int] = (0, 0)
) -> np.ndarray:
    if mask.dtype.kind == "f":
        lower, share = split_tone(reduced_tone(tone, gray_levels), levels)
    else:
        lower, share = split_gray(reduce_levels(tone, gray_levels), gray_levels, levels)
    raised = _reaches(share, mask, origin, np.empty(tone.shape, bool))
    raised &= ~np.isnan(tone)
    return join_levels(lower, raised, levels)


def dither_codes(
    codes: np.ndarray, code_tones: np.ndarray, mask: np.ndarray, gray_levels: int, out: np.ndarray
) -> None:
    """Dither unsigned integers to two levels without converting them, given each code's tone in rising order.

    The thresholds are converted instead. The last code must be white, so that every threshold has a code.
    """
    reduce = reduced_tone if mask.dtype.kind == "f" else reduce_levels
    _reaches(codes, np.searchsorted(reduce(code_tones, gray_levels), mask).astype(codes.dtype), (0, 0), out)


def _reaches(values: np.ndarray, mask: np.ndarray, origin: tuple[int, int], result: np.ndarray) -> np.ndarray:
    """Compare with the tiled mask. One band of tiles is broadcast down the plane, so none is stored twice."""
    height, width = values.shape
    rows = min(len(mask), height)
    band = tiled(mask, (rows, width), origin)
    whole = height - height % rows
    np.greater_equal(values[:whole].reshape(-1, rows, width), band, out=result[:whole].reshape(-1, rows, width))
    np.greater_equal(values[whole:], band[: height - whole], out=result[whole:])
    return result
