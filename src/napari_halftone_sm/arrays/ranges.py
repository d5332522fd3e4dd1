"""Which stored values are black and which white."""

import inspect
import math
import traceback
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core import checks
from .sources import is_lazy


class Extent(NamedTuple):
    """The least and greatest finite values; infinite where there are none."""

    least: float
    greatest: float
    has_holes: bool


def tone_range(values: Any, in_range: Any) -> tuple[float, float]:
    """Apply the conventions of ``to_gray``, and warn of what looks like a mistake."""
    kind, size = values.dtype.kind, values.dtype.itemsize
    if in_range is not None:
        if kind == "f" and not is_lazy(values):
            _warn_of_holes(extent_of(values))
        return _checked(in_range)
    if kind == "b":
        return 0.0, 1.0
    if kind == "u" and size <= 2:
        if size == 2:
            _warn_if_dim(values)
        return 0.0, float(np.iinfo(values.dtype).max)
    extent = extent_of(values)
    _warn_of_holes(extent)
    if extent.least > extent.greatest or (kind == "f" and extent.least >= 0 and extent.greatest <= 1):
        return 0.0, 1.0
    return stretched(extent)


def stretched(extent: Extent) -> tuple[float, float]:
    """Return the range from least to greatest. A constant is black up to 0 and white from 1."""
    if extent.least < extent.greatest:
        return extent.least, extent.greatest
    return min(extent.least, 0.0), max(extent.greatest, 1.0)


def full_opacity(alpha: Any) -> float:
    if alpha.dtype.kind == "u" and alpha.dtype.itemsize <= 2:
        return float(np.iinfo(alpha.dtype).max)
    return _full_scale(extent_of(alpha).greatest)


def dots_range(values: Any) -> tuple[float, float]:
    """Return the values of a halftone's black and white. A constant is white only at some type's full scale."""
    extent = extent_of(values)
    return stretched(extent) if extent.least < extent.greatest else (0.0, _full_scale(extent.greatest))


def _full_scale(greatest: float) -> float:
    return next((float(full) for full in (1, 255, 65535) if greatest <= full), greatest)


def extent_of(values: Any) -> Extent:
    if is_lazy(values):
        import dask

        parts = dask.compute(*map(dask.delayed(extent_of), values.to_delayed().ravel()))
        return Extent(min(p.least for p in parts), max(p.greatest for p in parts), any(p.has_holes for p in parts))
    least, greatest = float(values.min()), float(values.max())
    if math.isfinite(least) and math.isfinite(greatest):
        return Extent(least, greatest, False)
    finite = np.isfinite(values)
    return Extent(
        float(values.min(where=finite, initial=np.inf)),
        float(values.max(where=finite, initial=-np.inf)),
        math.isnan(least),
    )


def _checked(in_range: Any) -> tuple[float, float]:
    if np.shape(in_range) != (2,):
        raise ValueError(f"in_range must be a pair (black, white), not {in_range!r}.")
    low, high = (checks.number("in_range", limit) for limit in in_range)
    if low >= high:
        raise ValueError(
            f"in_range must rise from black to white, not ({low:g}, {high:g}). For a negative, set invert."
        )
    return low, high


def _warn_if_dim(values: Any) -> None:
    # A lazy array is read through only when its middle chunk gives cause.
    glance = values.blocks[tuple(count // 2 for count in values.numblocks)] if is_lazy(values) else values
    if extent_of(glance).greatest < 2**14 and 0 < (greatest := int(extent_of(values).greatest)) < 2**14:
        full = 2 ** max(8, greatest.bit_length() + greatest.bit_length() % 2) - 1
        _warn(f"This uint16 image only reaches {greatest} of 65535, so it will be dark. Try in_range=(0, {full}).")


def _warn_of_holes(extent: Extent) -> None:
    if extent.has_holes:
        _warn("The image holds NaN. Those pixels are holes, and get no dots.")


def _warn(sentence: str) -> None:
    """Point the warning at the caller's own line."""
    package = str(Path(__file__).parents[1])
    files = [frame.f_code.co_filename for frame, _ in traceback.walk_stack(inspect.currentframe())]
    outermost = max(level for level, file in enumerate(files, 1) if file.startswith(package))
    warnings.warn(sentence, stacklevel=outermost + 1)
