"""``score``."""

from dataclasses import astuple
from typing import Any, Unpack

import numpy as np

from ..arrays.memory import CROP_ADVICE, check_fits
from ..arrays.ranges import extent_of
from ..arrays.stack import Stack, ToneOptions
from ..core import checks
from ..core.scores import SIGMA, Scores, score_plane


def score(
    image: Any, halftone: Any, *, sigma: float = SIGMA, levels: int | None = None, **tone: Unpack[ToneOptions]
) -> Scores:
    """Measure how near a halftone, or a restored image, is to its original.

    Parameters
    ----------
    image : array_like
        The original.
    halftone : array_like
        Dots or tone, of the same shape. Integers that are all 0 or 1 are dots.
    sigma : float
        The width in pixels of the Gaussian eye behind the "seen" figures.
    levels : int, optional
        The number of levels, if ``halftone`` holds level indices.
    **tone
        As for ``to_gray``. They describe the original.

    Examples
    --------
    >>> round(score(np.full((8, 8), 0.4), np.full((8, 8), 0.5)).psnr, 1)
    20.0
    """
    sigma = checks.number("sigma", sigma, 0, 100)
    original = Stack(image, **tone)
    keeps_axes = np.shape(halftone) == original.shape and not original.per_channel
    axis = None if keeps_axes else original.channel_axis if original.per_channel else "auto"
    other = Stack(halftone, "halftone", channel_axis=axis, per_channel=original.per_channel)
    if other.shape != original.shape:
        raise ValueError(
            f"halftone has shape {other.shape} and image has shape {original.shape}: they must be the same."
        )
    if levels is not None:
        other.options["in_range"] = (0, checks.level_count("levels", levels) - 1)
    elif other.values.dtype.kind in "iu" and extent_of(other.values)[:2] in ((0, 0), (0, 1), (1, 1)):
        other.options["in_range"] = (0, 1)
    check_fits(160 * original.plane_shape[0] * original.plane_shape[1], original.shape, CROP_ADVICE)
    planes = [astuple(score_plane(original.tone(i), other.tone(i), sigma)) for i in np.ndindex(original.planes)]
    return Scores(*np.mean(planes, axis=0).tolist())
