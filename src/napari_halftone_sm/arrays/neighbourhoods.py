"""Work in which a pixel depends on its neighbours, by strips in memory or by chunks, with the same result."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..core.parallel import spans
from ..core.progress import Progress, Report
from .sources import is_lazy

STRIP_VALUES = 1 << 20

Work = Callable[[np.ndarray], np.ndarray]


def map_neighbourhoods(work: Work, tone: Any, reach: tuple[int, ...], wraps: bool, report: Report) -> Any:
    """Apply ``work``, which reaches so far along the last axes and takes the edges of what it gets for borders.

    It is given an array of just those axes, and returns float32 of the same shape.
    """
    if is_lazy(tone):
        return _by_chunks(work, tone, reach, wraps)
    result, outer, height = np.empty(tone.shape, np.float32), tone.shape[: -len(reach)], tone.shape[-2]
    row_values = math.prod(tone.shape[-len(reach) :]) // height
    strips = spans(height, max(1, 4 * reach[-2], STRIP_VALUES // row_values))
    margin = reach[-2] if len(strips) > 1 else 0
    for number, (index, strip) in enumerate((index, strip) for index in np.ndindex(outer) for strip in strips):
        report(Progress(number / (math.prod(outer) * len(strips)), "simulating"))
        top, bottom = strip.start - margin, strip.stop + margin
        top, bottom = (top, bottom) if wraps else (max(0, top), min(height, bottom))
        done = work(tone[index][..., np.arange(top, bottom) % height, :])
        result[index][..., strip, :] = done[..., strip.start - top : strip.stop - top, :]
    return result


def _by_chunks(work: Work, tone: Any, reach: tuple[int, ...], wraps: bool) -> Any:
    from .windows import bounded_chunks

    reaches = dict(enumerate(reach, tone.ndim - len(reach)))
    tone = tone.rechunk({axis: bounded_chunks(tone.chunks[axis], max(1, 2 * far)) for axis, far in reaches.items()})
    depths = {axis: far if tone.numblocks[axis] > 1 else 0 for axis, far in reaches.items()}
    boundary = "periodic" if wraps else "none"
    return tone.map_overlap(partial(_each, work, len(reach)), depths, boundary, dtype=np.float32, meta=tone._meta)


def _each(work: Work, axes: int, block: np.ndarray) -> np.ndarray:
    return np.stack([work(part) for part in block.reshape(-1, *block.shape[-axes:])]).reshape(block.shape)
