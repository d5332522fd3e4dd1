"""What the network is shown. Training and inference both call this, so they cannot drift apart."""

import numpy as np
from scipy import ndimage

BLUR_SIGMA = 1.4
BLUR_REACH = 5
FEATURES = 5


def features(dots: np.ndarray, thresholds: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the input channels (last axis), and the blur to which the network adds its correction."""
    blur = ndimage.gaussian_filter(dots.astype(np.float32), BLUR_SIGMA, radius=BLUR_REACH)
    channels = np.zeros((*dots.shape, FEATURES), np.float32)
    channels[..., 0] = 2 * dots.astype(np.float32) - 1
    channels[..., 1] = 4 * blur - 2
    if thresholds is not None:
        distance = 4 * (thresholds - blur)
        channels[..., 2] = distance
        channels[..., 3] = np.maximum(distance * channels[..., 0], 0) * 4 * channels[..., 0]  # dots that defy the blur
        channels[..., 4] = 1
    return channels, blur
