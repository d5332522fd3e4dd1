"""``write``."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..arrays.stack import ChannelAxis
from ..core.progress import Report
from ..files import writing
from ..files.picture import Dpi


def write(
    path: str | os.PathLike[str],
    data: Any,
    *,
    dpi: float | Dpi | None = None,
    record: Mapping[str, Any] | None = None,
    compression: str = "deflate",
    numbered: bool = False,
    channel_axis: ChannelAxis = "auto",
    progress: Report | None = None,
) -> list[Path]:
    """Write a picture or a stack, and return the paths written. On any failure, older files stay as they were.

    Parameters
    ----------
    path : path
        Its suffix gives the format: .tif, .png, .bmp, .pbm, .pgm or .zarr.
    data : array_like
        bool is stored at one bit a pixel. TIFF and zarr keep any type exactly; PNG and PGM round floats to 16 bits,
        with a warning. A dask array is computed as it is written, and becomes a tiled BigTIFF or a zarr array
        without ever being whole in memory.
    dpi : float or (x, y), optional
    record : dict, optional
        How the picture was made, as in ``Picture.record``. TIFF, PNG and zarr keep it.
    compression : {"deflate", "g4"}
        For TIFF. CCITT G4 takes dots alone.
    numbered : bool
        Write each plane to a file of its own: name_000.tif and so on. Formats without pages always do.
    channel_axis, progress
        As for ``to_gray`` and ``anneal``.
    """
    return writing.write(
        path,
        data,
        dpi=dpi,
        record=record,
        compression=compression,
        numbered=numbered,
        channel_axis=channel_axis,
        progress=progress,
    )
