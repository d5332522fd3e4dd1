"""Pictures from files and layers as the values of options."""

from typing import Any

from ..arrays.ranges import Extent, extent_of, stretched
from .to_gray import to_gray


def picture_as_mask(data: Any, channel_axis: int | None) -> Any:
    """Return a picture from a file or layer as thresholds: as it is where ``dither`` can take that, or else as tone."""
    least, greatest, _ = extent_of(data)
    is_usable = data.dtype.kind != "b" and least >= 0 and greatest <= (1 if data.dtype.kind == "f" else 255)
    if is_usable and channel_axis is None:
        return data
    half_step = 0.5 if data.dtype.kind in "iu" else 0.0  # so that ranks leave black and white pure
    return to_gray(
        data, in_range=stretched(Extent(least - half_step, greatest + half_step, False)), channel_axis=channel_axis
    )
