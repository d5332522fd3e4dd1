"""What the network is shown. Training and inference both call this, so they cannot drift apart."""

import numpy as np
from scipy import ndimage

BLUR_SIGMA = 1.4
BLUR_REACH = 5
FEATURES = {"masked": 4, "floyd-steinberg": 2, "general": 2}  # input channels of each network


def features(dots: np.ndarray, thresholds: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the input channels (last axis), and the blur to which the network adds its correction."""
    blur = ndimage.gaussian_filter(dots.astype(np.float32), BLUR_SIGMA, radius=BLUR_REACH)
    signs = 2 * dots.astype(np.float32) - 1
    channels = [signs, 4 * blur - 2]
    if thresholds is not None:
        distance = 4 * (thresholds - blur)
        channels += [distance, 4 * signs * np.maximum(distance * signs, 0)]  # the last marks dots that defy the blur
    return np.stack(channels, axis=-1, dtype=np.float32), blur
