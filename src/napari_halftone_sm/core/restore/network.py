"""The learned prior's networks: their weights, their reach, and the units of what they put out."""

import numpy as np

from ..unet import GRID, Weights, packaged_weights, run_layers

CORRECTION_SCALE = 0.1
SPREAD_SCALE = 0.03
REACH = 64  # no output depends on a dot further away


def shipped_weights(name: str) -> Weights:
    return packaged_weights(name, __package__)


def padded(plane: np.ndarray) -> np.ndarray:
    """Extend a plane to the networks' grid. Do it before any blur, which must agree with the dots beyond the border."""
    return np.pad(plane, [(0, -length % GRID if axis < 2 else 0) for axis, length in enumerate(plane.shape)], "reflect")


def run_network(channels: np.ndarray, weights: Weights) -> tuple[np.ndarray, np.ndarray]:
    """Return the correction to the first estimate, and the spread, in tone."""
    outputs = run_layers(channels, weights)
    return CORRECTION_SCALE * outputs[..., 0], spread_of(outputs)


def spread_of(outputs: np.ndarray) -> np.ndarray:
    return SPREAD_SCALE * np.exp(np.clip(outputs[..., -1], -5, 3))
