"""Binary patterns as the bits of 24-bit frames, as micromirror boards take them."""

from functools import partial
from typing import Any

import numpy as np

from ..core.progress import Progress, Report, silent
from .memory import check_fits
from .sources import is_lazy

PLANES = 24
ORDERS = ("grb", "rgb", "bgr", "rbg", "gbr", "brg")


def as_dots(values: np.ndarray, needed_by: str) -> np.ndarray:
    """Return bool from bool, or from zeros and one other value that is some type's white."""
    if values.dtype == bool:
        return values
    dots = values != 0
    if not any(np.array_equal(values == white, dots) for white in (1, 255, 65535)):
        raise ValueError(
            f"{needed_by} takes dots (bool, 0 and 1, or 0 and 255), not {values.dtype} values from {values.min()} to "
            f"{values.max()}: halftone them to two levels first."
        )
    return dots


def packed(dots: Any, order: str, report: Report) -> Any:
    """Take (..., N, H, W) or one plane, and return (..., ceil(N / 24), H, W, 3). Spare bits are 0."""
    dots = dots[None] if dots.ndim == 2 else dots
    *leading, count, height, width = dots.shape
    if is_lazy(dots):
        dots = dots.rechunk({dots.ndim - 3: PLANES})
        chunks = (*dots.chunks[:-3], (1,) * dots.numblocks[-3], *dots.chunks[-2:], (3,))
        meta = np.empty((0,) * len(chunks), np.uint8)
        return dots.map_blocks(
            partial(packed, order=order, report=silent), new_axis=dots.ndim, chunks=chunks, meta=meta
        )
    shape = (*leading, -(-count // PLANES), height, width, 3)
    check_fits(int(np.prod(shape, dtype=float)), shape)
    frames = np.empty(shape, np.uint8)
    for first in range(0, shape[-4] * PLANES, 8):
        report(Progress(min(first / count, 1.0), "packing"))
        byte = np.zeros((*leading, height, width), np.uint8)
        for plane in range(first, min(first + 8, count)):
            byte += as_dots(dots[..., plane, :, :], "Packing") * np.uint8(1 << plane % 8)
        frames[..., first // PLANES, :, :, _channel(first, order)] = byte
    return frames


def unpacked(frames: Any, order: str, report: Report) -> Any:
    """Take uint8 (..., F, H, W, 3), and return bool (..., 24 F, H, W)."""
    if is_lazy(frames):
        frames = frames.rechunk({frames.ndim - 4: 1, frames.ndim - 1: 3})
        chunks = (*frames.chunks[:-4], (PLANES,) * frames.shape[-4], *frames.chunks[-3:-1])
        meta, work = np.empty((0,) * len(chunks), bool), partial(unpacked, order=order, report=silent)
        return frames.map_blocks(work, drop_axis=frames.ndim - 1, chunks=chunks, meta=meta)
    shape = (*frames.shape[:-4], PLANES * frames.shape[-4], *frames.shape[-3:-1])
    check_fits(int(np.prod(shape, dtype=float)), shape)
    dots = np.empty(shape, bool)
    for first in range(0, shape[-3], 8):
        report(Progress(first / shape[-3], "unpacking"))
        byte = np.ascontiguousarray(frames[..., first // PLANES, :, :, _channel(first, order)])
        for bit in range(8):
            np.not_equal(byte & np.uint8(1 << bit), 0, out=dots[..., first + bit, :, :])
    return dots


def _channel(plane: int, order: str) -> int:
    return "rgb".index(order[plane % PLANES // 8])
