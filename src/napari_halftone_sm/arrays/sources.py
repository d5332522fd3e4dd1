"""From whatever the user holds to a NumPy or a dask array."""

import sys
from typing import Any

import numpy as np

CHUNK = 1024


def is_lazy(data: Any) -> bool:
    return "dask.array" in sys.modules and isinstance(data, sys.modules["dask.array"].Array)


def as_array(image: Any, name: str = "image") -> Any:
    """Return a dask array for anything chunked, and otherwise a NumPy array. Neither is copied."""
    if hasattr(image, "shapes"):  # a napari pyramid, which NumPy would turn into its smallest level
        image = image[0]
    if hasattr(image, "dims") and is_lazy(getattr(image, "data", None)):  # xarray
        image = image.data
    if isinstance(image, np.ma.MaskedArray) and image.dtype.kind == "f":
        image = image.filled(np.nan)
    if is_lazy(image):
        data = image
    elif isinstance(getattr(image, "chunks", None), tuple) and not hasattr(image, "dims"):
        import dask.array

        data = dask.array.from_array(image, chunks=_read_chunks(image.shape, image.chunks))
    else:
        data = np.asarray(image)
    if data.dtype.kind not in "biuf":
        came = f"{data.dtype} values" if data.ndim else f"a {type(image).__name__}"
        raise TypeError(f"{name} must be an array of booleans, integers or floats, not {came}.")
    if data.ndim < 2 or not data.size > 0:
        raise ValueError(f"{name} must have at least two axes and one pixel, not shape {data.shape}.")
    return data


def _read_chunks(shape: tuple[int, ...], stored: tuple[int, ...]) -> tuple[int, ...]:
    """Read small stored chunks of a picture several at a time: a task for each would cost more than its work."""
    picture = (-3, -2) if len(shape) > 2 and shape[-1] in (3, 4) else (-2, -1)
    sides = enumerate(stored, -len(shape))
    return tuple(side * max(1, CHUNK // side) if axis in picture else side for axis, side in sides)
