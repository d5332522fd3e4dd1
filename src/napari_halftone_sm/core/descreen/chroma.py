"""Making the channels of a colour picture agree."""

import numpy as np
from scipy import ndimage

SIGMA = 0.55  # in periods
EDGE = 0.05  # a step of gray, in tone, from which colour starts to follow it


def steadied(channels: np.ndarray, period: float) -> np.ndarray:
    """Return [channel, row, column] with its colour smoothed, except across edges of gray.

    Each ink's screen hides other details, so channels restored apart have errors of their own, which show as coloured
    grain. This is He, Sun and Tang's guided filter on the colour, with the channels' mean as the guide.
    """

    def mean(planes: np.ndarray) -> np.ndarray:
        return ndimage.gaussian_filter(planes, SIGMA * period, truncate=3, axes=(-2, -1))

    gray = channels.mean(0)
    tints = channels[:-1] - gray  # the last follows, since they sum to zero
    mean_gray, mean_tints = mean(gray), mean(tints)
    slopes = (mean(tints * gray) - mean_tints * mean_gray) / (mean(gray**2) - mean_gray**2 + EDGE**2)
    tints = mean_tints + slopes * (gray - mean_gray)
    return gray + np.concatenate([tints, -tints.sum(0, keepdims=True)])
