"""Pictures from afar: block means, and the pyramids that large results become."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays.sources import is_lazy, looked_up

SMALLEST_LEVEL = 1024
EXACT_LAZY_LEVELS = 3


def block_means(values: np.ndarray, block: int, axes: tuple[int, ...] = (0, 1)) -> np.ndarray:
    for axis in axes:
        lines = np.moveaxis(values, axis, 0)
        sums = np.zeros_like(lines[::block], np.float32)
        for offset in range(min(block, len(lines))):
            part = lines[offset::block]
            sums[: len(part)] += part
        sums[:-1] /= block
        sums[-1] /= (len(lines) - 1) % block + 1
        values = np.moveaxis(sums, 0, axis)
    return values


def pyramid(
    data: Any,
    axes: tuple[int, ...],
    stand_in: Any = None,
    *,
    shades: Any = None,
    as_level: Callable[[Any], Any] = lambda means: means,
) -> list[Any]:
    """Return the data and its block means. The stand-in gives far levels, so that a glance need not compute all.

    With ``shades``, the data are indices into them. ``as_level`` then turns their means into what the layer can hold.
    """
    levels = [data]
    while max(data.shape[axis] for axis in axes) > SMALLEST_LEVEL and min(data.shape[axis] for axis in axes) > 1:
        data = _halved(data, axes, shades if len(levels) == 1 else None)
        stand_in = None if stand_in is None else _halved(stand_in, axes)
        levels.append(as_level(data if stand_in is None or len(levels) < EXACT_LAZY_LEVELS else stand_in))
    return levels


def _halved(data: Any, axes: tuple[int, ...], shades: Any = None) -> Any:
    data = data if shades is None else looked_up(shades, data)
    if not is_lazy(data):
        return block_means(data, 2, axes)
    import dask.array

    return dask.array.coarsen(np.mean, data.astype(np.float32), dict.fromkeys(axes, 2), trim_excess=True)
