"""A picture read from a file."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays.sources import as_shown
from ..core.colour.palette import Palette
from .record import recorded_mask

Dpi = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Picture:
    """What ``read`` returns.

    Attributes
    ----------
    data : array
        Upright, with 0 for black. One bit gives bool, up to 8 bits uint8 and up to 16 uint16, each at full scale.
        Pages lie along leading axes, and RGB or RGBA along the last. With ``levels`` or ``palette``, their indices.
    dpi : (x, y) or None
        The resolution, if the file gives one.
    channel_axis : -1 or None
        Whether the last axis is colour. A fourth channel there is alpha; other channels lie on a leading axis.
    record : dict or None
        How this package made the picture, if it did: ``function``, ``role``, ``options`` and ``version``.
    scale, units, axis_names : tuple or None
        The step, its unit and the name of each axis but colour, if the file gives them.
    levels : tuple of float or None
        The tone of each level, for a halftone that was saved with more levels than black and white.
    palette : Palette or None
        The inks, for a halftone that was saved with them.
    """

    data: Any
    dpi: Dpi | None = None
    channel_axis: int | None = None
    record: dict[str, Any] | None = None
    scale: tuple[float, ...] | None = None
    units: tuple[str, ...] | None = None
    axis_names: tuple[str, ...] | None = None
    levels: tuple[float, ...] | None = None
    palette: Palette | None = None

    @property
    def mask(self) -> np.ndarray | None:
        """The threshold mask that the record names or holds, for ``restore``."""
        return recorded_mask(self.record)

    @property
    def shown(self) -> Any:
        """The picture as it looks: uint8 RGB for a palette's indices, float32 tone for levels, else ``data``."""
        return as_shown(self).data

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.data, dtype, copy=copy or None)
