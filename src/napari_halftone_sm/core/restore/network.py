"""The learned prior's network in NumPy: a small U-Net, which ``training/model.py`` defines and trains."""

from functools import cache
from importlib import resources

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..parallel import spans

CORRECTION_SCALE = 0.1
SPREAD_SCALE = 0.03
GATE_OFFSET = 0.5
GRID = 8  # a window must start and end on multiples of this
REACH = 64  # no output depends on a dot further away
PATCH_BYTES = 1 << 21

Weights = dict[str, np.ndarray]


@cache
def shipped_weights(name: str) -> Weights:
    path = resources.files(__package__) / "weights" / f"{name}.npz"
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def run_network(channels: np.ndarray, weights: Weights) -> tuple[np.ndarray, np.ndarray]:
    """Return the correction to the blur and the spread, in tone. Arrays are [row, column, channel]."""
    values = _level(_convolve(_unshuffle(channels), weights, "head"), weights, 0)
    outputs = _shuffle(_convolve(values, weights, "tail"))
    return CORRECTION_SCALE * outputs[..., 0], SPREAD_SCALE * np.exp(np.clip(outputs[..., 1], -5, 3))


def _level(values: np.ndarray, weights: Weights, depth: int) -> np.ndarray:
    values = _blocks(values, weights, f"down.{depth}")
    if f"shrink.{depth}.weight" not in weights:
        return values
    coarse = _level(_convolve(values, weights, f"shrink.{depth}"), weights, depth + 1)
    values += _shuffle(_convolve(coarse, weights, f"grow.{depth}"))
    return _blocks(values, weights, f"up.{depth}")


def _blocks(values: np.ndarray, weights: Weights, prefix: str) -> np.ndarray:
    index = 0
    while f"{prefix}.{index}.first.weight" in weights:
        signal, gate = np.split(_convolve(values, weights, f"{prefix}.{index}.first"), 2, axis=-1)
        gated = gate + np.float32(GATE_OFFSET)
        np.clip(gated, -1, 1, out=gated)
        gated *= signal
        values += _convolve(gated, weights, f"{prefix}.{index}.second")
        index += 1
    return values


def _convolve(values: np.ndarray, weights: Weights, name: str) -> np.ndarray:
    """Apply a layer stored as [row, column, in, out]: 3x3 with zero padding, 2x2 with stride 2, or 1x1.

    Patches are gathered a few rows at a time, so that each matrix product reads them from the cache.
    """
    kernel = weights[f"{name}.weight"]
    side, matrix = len(kernel), kernel.reshape(-1, kernel.shape[-1])
    padded, stride = (np.pad(values, ((1, 1), (1, 1), (0, 0))), 1) if side == 3 else (values, side)
    patches = np.moveaxis(sliding_window_view(padded, (side, side), (0, 1))[::stride, ::stride], 2, -1)
    result = np.empty((*patches.shape[:2], matrix.shape[1]), np.float32)
    for rows in spans(len(result), max(1, PATCH_BYTES // patches[0].nbytes)):
        np.matmul(patches[rows].reshape(-1, len(matrix)), matrix, out=result[rows].reshape(-1, matrix.shape[1]))
        result[rows] += weights[f"{name}.bias"]
    return result


def _unshuffle(values: np.ndarray) -> np.ndarray:
    height, width, _ = values.shape
    return (
        values.reshape(height // 2, 2, width // 2, 2, -1).transpose(0, 2, 4, 1, 3).reshape(height // 2, width // 2, -1)
    )


def _shuffle(values: np.ndarray) -> np.ndarray:
    height, width, _ = values.shape
    return values.reshape(height, width, -1, 2, 2).transpose(0, 3, 1, 4, 2).reshape(2 * height, 2 * width, -1)
