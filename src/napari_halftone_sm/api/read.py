"""``read``."""

import os

from ..files import reading
from ..files.picture import Picture
from ..files.reading import MAX_PIXELS


def read(path: str | os.PathLike[str], *, max_pixels: int = MAX_PIXELS, chunk: int | None = None) -> Picture:
    """Read a TIFF, PNG, BMP, Netpbm or JPEG file, or a zarr array, upright and with 0 for black.

    Parameters
    ----------
    path : path
    max_pixels : int
        A file whose header claims more pixels, over all its pages, is refused before any memory is taken.
    chunk : int, optional
        Return a dask array in chunks of this side. A TIFF is then decoded only where it is used, and is free of
        ``max_pixels`` if it is in tiles or strips. A zarr array is always lazy.

    Raises
    ------
    ValueError
        If the file is empty, damaged, too large or not an image. The message names it.
    OSError
        If it cannot be opened.
    """
    return reading.read(path, max_pixels=max_pixels, chunk=chunk)
