"""Writing TIFF. Gray is always MinIsBlack, the one polarity that every reader agrees on."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from PIL import Image, TiffImagePlugin

from ..core.parallel import spans
from ..core.progress import Progress, Report
from .picture import Dpi
from .record import TIFF_TAG

TILE = 512
BAND_ROWS = 2 * TILE
LARGEST_CLASSIC_BYTES = 2**32 - 2**28


def write_deflate(path: Path, data: Any, has_colour: bool, dpi: Dpi | None, text: str | None, report: Report) -> None:
    """Write an array in memory as strips, and one on disk as a tiled BigTIFF, a band at a time."""
    in_memory = isinstance(data, np.ndarray)
    with tifffile.TiffWriter(path, bigtiff=not in_memory or data.nbytes > LARGEST_CLASSIC_BYTES, ome=False) as tiff:
        tiff.write(
            data if in_memory else _tiles(data, has_colour, report),
            shape=data.shape,
            dtype=data.dtype,
            tile=None if in_memory else (TILE, TILE),
            photometric="rgb" if has_colour else "minisblack",
            # Without the samples spelled out, tifffile takes a last axis of 1 for them.
            planarconfig="contig" if has_colour else None,
            extrasamples=["unassalpha"] * (data.shape[-1] == 4) if has_colour else (),
            compression="zlib",
            resolution=dpi,
            resolutionunit="inch" if dpi else "none",
            extratags=[(TIFF_TAG, "s", 0, text, True)] if text else [],
        )


def write_g4(path: Path, data: Any, dpi: Dpi | None, text: str | None, report: Report) -> None:
    with path.open("w+b") as file, TiffImagePlugin.AppendingTiffWriter(file) as pages:
        for number, index in enumerate(np.ndindex(data.shape[:-2])):
            report(Progress(number / math.prod(data.shape[:-2]), "writing"))
            extras: dict[str, Any] = {"dpi": dpi} if dpi else {}
            tags = {TIFF_TAG: text} if text and number == 0 else {}
            Image.fromarray(data[index]).save(pages, "TIFF", compression="group4", tiffinfo=tags, **extras)
            pages.newFrame()


def _tiles(data: Any, has_colour: bool, report: Report) -> Iterator[np.ndarray]:
    *planes, height, width = data.shape[: data.ndim - has_colour]
    for number, index in enumerate(np.ndindex(*planes)):
        for rows in spans(height, BAND_ROWS):
            report(Progress((number + rows.start / height) / math.prod(planes), "writing"))
            band = data[(*index, rows)]
            for down in spans(len(band), TILE):
                yield from (band[down, across] for across in spans(width, TILE))
