"""A picture read from a file."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays.memory import check_fits
from .record import recorded_mask

Dpi = tuple[float, float]

# What makes a stored picture upright, by its orientation tag: (transpose, then flip rows, then flip columns).
ORIENTATIONS = {2: (0, 0, 1), 3: (0, 1, 1), 4: (0, 1, 0), 5: (1, 0, 0), 6: (1, 0, 1), 7: (1, 1, 1), 8: (1, 1, 0)}


@dataclass(frozen=True, eq=False)
class Picture:
    """What ``read`` returns.

    Attributes
    ----------
    data : array
        Upright, with 0 for black. One bit gives bool, up to 8 bits uint8 and up to 16 uint16, each at full scale.
        Pages lie along leading axes, and RGB or RGBA along the last.
    dpi : (x, y) or None
        The resolution, if the file gives one.
    channel_axis : -1 or None
        Whether the last axis is colour.
    record : dict or None
        How this package made the picture, if it did: ``function``, ``role``, ``options`` and ``version``.
    """

    data: Any
    dpi: Dpi | None = None
    channel_axis: int | None = None
    record: dict[str, Any] | None = None

    @property
    def mask(self) -> np.ndarray | None:
        """The threshold mask that the record names or holds, for ``restore``."""
        return recorded_mask(self.record)


class RefusedError(ValueError):
    """A sound file that is not going to be read. The message names it."""


def check_size(path: Path, shape: tuple[int, ...], bytes_per_pixel: int, max_pixels: int) -> None:
    if (pixels := math.prod(shape)) > max_pixels:
        raise RefusedError(
            f"{path} claims {' x '.join(map(str, shape))} pixels, over the limit of {max_pixels:,}. If that is right, "
            "raise max_pixels (--max-pixels), or read a TIFF with chunk (--chunk)."
        )
    check_fits(3 * pixels * bytes_per_pixel, shape, f"If {path} is a TIFF, read it with chunk (--chunk).")


def upright(picture: Picture, orientation: Any) -> Picture:
    if orientation not in ORIENTATIONS:
        return picture
    transpose, *flips = ORIENTATIONS[orientation]
    data, dpi = picture.data, picture.dpi
    axes = (-2, -1) if picture.channel_axis is None else (-3, -2)
    if transpose:
        data, dpi = np.swapaxes(data, *axes), dpi and (dpi[1], dpi[0])
    for axis, flip in zip(axes, flips, strict=True):
        data = np.flip(data, axis) if flip else data
    return Picture(data, dpi, picture.channel_axis, picture.record)


def tidy_dpi(x: float, y: float) -> Dpi | None:
    """Undo the rounding to whole pixels per metre that PNG and BMP store."""
    if not all(0 < value < math.inf for value in (x, y)):
        return None
    x, y = (
        float(round(value)) if value > 1 and abs(value - round(value)) < 0.013 else float(value) for value in (x, y)
    )
    return x, y
