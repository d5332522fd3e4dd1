"""A small U-Net in NumPy, which ``training/model.py`` defines and trains."""

from functools import cache
from importlib import resources

import numpy as np

from .parallel import spans

GATE_OFFSET = 0.5
GRID = 8  # windows give the same outputs if they start on multiples of this
STRIP_BYTES = 1 << 23

Weights = dict[str, np.ndarray]


@cache
def packaged_weights(name: str, package: str) -> Weights:
    path = resources.files(package) / "weights" / f"{name}.npz"
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def run_layers(channels: np.ndarray, weights: Weights) -> np.ndarray:
    """Return the unscaled outputs. Arrays are [row, column, channel]."""
    height, width, _ = channels.shape
    if height % GRID or width % GRID:
        channels = np.pad(channels, [(0, -height % GRID), (0, -width % GRID), (0, 0)], "reflect")
    values = _level(_convolve(_unshuffle(channels), weights, "head"), weights, 0)
    return _shuffle(_convolve(values, weights, "tail"))[:height, :width]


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
    """Apply a layer stored as [row, column, in, out]: 3x3 with zero padding, 2x2 with stride 2, or 1x1."""
    kernel, bias = weights[f"{name}.weight"], weights[f"{name}.bias"]
    side, (height, width, _) = len(kernel), values.shape
    if side == 3:
        return _convolve_three(values, kernel, bias)
    patches = values.reshape(height // side, side, width // side, -1).swapaxes(1, 2)
    result = patches.reshape(height * width // side**2, -1) @ kernel.reshape(-1, len(bias))
    result += bias
    return result.reshape(height // side, width // side, -1)


def _convolve_three(values: np.ndarray, kernel: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """Work a few rows at a time, so that the matrix products read from the cache.

    Once each pixel lies beside those above and below it, the patches of every third pixel follow each other in memory.
    That spares two thirds of the copying, which would take as long as the products.
    """
    height, width, channels = values.shape
    matrix = kernel.swapaxes(0, 1).reshape(-1, len(bias))
    step = min(height, max(1, STRIP_BYTES // (3 * values[0].nbytes)))
    pitch = width + 2 + -(width + 2) % 3
    columns = np.zeros((step + 1, pitch, 3, channels), np.float32)
    products, result = np.empty((step, pitch, len(bias)), np.float32), np.empty((height, width, len(bias)), np.float32)
    for rows in spans(height, step):
        count = rows.stop - rows.start
        for below in range(3):
            top = rows.start + below - 1
            first, last = max(0, -top), min(count, height - top)
            columns[:first, :, below] = columns[last:count, :, below] = 0
            columns[first:last, 1 : width + 1, below] = values[top + first : top + last]
        for phase in range(3):
            patches = columns.reshape(-1, 3 * channels)[phase : phase + count * pitch].reshape(-1, len(matrix))
            np.matmul(patches, matrix, out=products[:count].reshape(-1, len(bias))[phase::3])
        np.add(products[:count, :width], bias, out=result[rows])
    return result


def _unshuffle(values: np.ndarray) -> np.ndarray:
    height, width, _ = values.shape
    return (
        values.reshape(height // 2, 2, width // 2, 2, -1).transpose(0, 2, 4, 1, 3).reshape(height // 2, width // 2, -1)
    )


def _shuffle(values: np.ndarray) -> np.ndarray:
    height, width, _ = values.shape
    return values.reshape(height, width, -1, 2, 2).transpose(0, 3, 1, 4, 2).reshape(2 * height, 2 * width, -1)
