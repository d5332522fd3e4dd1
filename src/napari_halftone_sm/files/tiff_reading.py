"""Reading TIFF: from stored samples to upright gray, RGB or RGBA with 0 for black."""

import math
import struct
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, RESUNIT

from . import record
from .picture import Dpi, Picture, RefusedError, check_size, tidy_dpi, upright

FAX = (COMPRESSION.CCITTRLE, COMPRESSION.CCITTFAX3, COMPRESSION.CCITTFAX4)
JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)
UNITS_PER_INCH = {"inch": 1, "cm": 2.54, "mm": 25.4, "nm": 25.4e6} | dict.fromkeys(
    ("um", "micron", "\N{MICRO SIGN}m", "\\u00B5m"), 25.4e3
)


def read_tiff(path: Path, max_pixels: int, chunk: int | None) -> Picture:
    with tifffile.TiffFile(path) as tiff:
        _check_is_whole(tiff)
        first = tiff.pages.first
        made = record.decode(first.tags.valueof(record.TIFF_TAG))
        shape = made.pop("shape", None) if made else None
        is_described = (tiff.is_imagej or tiff.is_ome or tiff.is_shaped) and len(tiff.series) == 1
        is_lazy = chunk is not None and len(tiff.series) == 1
        if first.compression not in FAX and (is_described or is_lazy):
            data, has_colour = _read_series(path, tiff, max_pixels, chunk)
        else:
            data, has_colour = _read_pages(path, tiff, max_pixels)
        if shape and math.prod(shape) == data.size and list(data.shape[-2:]) == shape[-2:]:
            data = data.reshape(shape)
        picture = Picture(data, _dpi(tiff), -1 if has_colour else None, made or None)
        return upright(picture, first.tags.valueof("Orientation"))


@dataclass(frozen=True)
class _Windows:
    """A TIFF's series as an array that opens the file for each window, and so can be sent to another process."""

    path: Path
    modified: int  # makes dask tell one version of the file from the next
    shape: tuple[int, ...]
    dtype: np.dtype
    ndim: int

    def __getitem__(self, window: Any) -> np.ndarray:
        return tifffile.imread(self.path, selection=window)


def _read_series(path: Path, tiff: Any, max_pixels: int, chunk: int | None) -> tuple[Any, bool]:
    series = tiff.series[0]
    page = series.keyframe
    if chunk is None:
        shape = tuple(length for length, axis in zip(series.shape, series.axes, strict=True) if axis != "S")
        check_size(path, shape, page.samplesperpixel * page.dtype.itemsize, max_pixels)
        return _interpreted(series.asarray(), series.axes, page)
    import dask.array

    if page.compression != COMPRESSION.NONE:
        check_size(path, page.chunks, page.dtype.itemsize, max_pixels)
    # A strip is decoded whole, so strips are read in chunks as wide as the picture.
    sides = {"Y": chunk, "X": chunk if page.is_tiled else -1, "S": -1}
    windows = _Windows(path.resolve(), path.stat().st_mtime_ns, series.shape, series.dtype, len(series.shape))
    chunks = tuple(sides.get(axis, 1) for axis in series.axes)
    samples = dask.array.from_array(windows, chunks, fancy=False, meta=np.empty((0,) * windows.ndim, series.dtype))
    return _interpreted(samples, series.axes, page)


def _read_pages(path: Path, tiff: Any, max_pixels: int) -> tuple[np.ndarray, bool]:
    pages = [page for page in (each.aspage() for each in tiff.pages) if not (page.is_reduced or page.is_mask)]
    pages = pages or [tiff.pages.first]
    alike = [page for page in pages if (page.shape, page.dtype) == (pages[0].shape, pages[0].dtype)]
    if len(alike) < len(pages):
        sentence = (
            f"{path} has pages of different sizes or types: {len(alike)} of {len(pages)}, like the first, were read."
        )
        warnings.warn(sentence, stacklevel=2)
    first = alike[0]
    shape = (*[len(alike)] * (len(alike) > 1), first.imagelength, first.imagewidth)
    check_size(path, shape, first.samplesperpixel * first.dtype.itemsize, max_pixels)
    fax_bytes = path.read_bytes() if any(page.compression in FAX for page in alike) else b""
    planes = []
    for page in alike:
        # libtiff, since tifffile's own fax decoder misreads some real files without a word.
        samples = imagecodecs.tiff_decode(fax_bytes, page.index) if page.compression in FAX else page.asarray()
        plane, has_colour = _interpreted(samples.reshape(page.shape), page.axes, page)
        planes.append(plane)
    return planes[0] if len(planes) == 1 else np.stack(planes), has_colour


def _interpreted(samples: Any, axes: str, page: Any) -> tuple[Any, bool]:
    """Return gray, RGB or RGBA, and whether the last axis is colour."""
    samples = np.moveaxis(samples, axes.index("S"), -1) if "S" in axes else samples[..., None]
    if page.photometric == PHOTOMETRIC.PALETTE:
        return _looked_up(samples[..., 0], page.colormap)
    samples, white = _at_full_scale(samples, page.bitspersample)
    if page.photometric in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE):
        count, colour = 1, samples[..., :1]
        if page.photometric == PHOTOMETRIC.MINISWHITE:
            colour = white - colour if colour.dtype.kind == "f" else ~colour
    elif page.photometric == PHOTOMETRIC.SEPARATED and samples.shape[-1] >= 4:
        paper = 1 - samples[..., :4].astype(np.float32) / white
        count, colour = 4, _as_type(paper[..., :3] * paper[..., 3:] * white, samples.dtype)
    elif page.photometric == PHOTOMETRIC.RGB or (page.photometric == PHOTOMETRIC.YCBCR and page.compression in JPEG):
        count, colour = 3, samples[..., :3]
    else:
        name = getattr(page.photometric, "name", page.photometric)
        raise RefusedError(f"{page.parent.filehandle.path} stores colour as {name}: convert it to RGB or gray.")
    extra = page.extrasamples[0] if page.extrasamples and samples.shape[-1] > count else None
    if extra in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA):
        alpha = samples[..., count : count + 1]
        if extra == EXTRASAMPLE.ASSOCALPHA:
            straight = colour.astype(np.float32) * white / np.maximum(alpha.astype(np.float32), 1e-9)
            colour = _as_type(np.minimum(straight, white), samples.dtype)
        return np.concatenate([colour] * (3 // colour.shape[-1]) + [alpha], axis=-1), True
    if count > 1:
        return colour, True
    return (colour[..., 0] if samples.shape[-1] == 1 else np.moveaxis(samples, -1, -3)), False


def _at_full_scale(samples: Any, bits: Any) -> tuple[Any, float]:
    if samples.dtype.kind not in "iu":
        return samples, 1
    white = np.iinfo(samples.dtype).max
    if samples.dtype.kind == "u" and isinstance(bits, int) and bits < 8 * samples.dtype.itemsize:
        samples = _as_type(samples * (white / (2**bits - 1)), samples.dtype)
    return samples, white


def _looked_up(indices: Any, colormap: np.ndarray) -> tuple[Any, bool]:
    if colormap.max() > 255 and not ((colormap % 257 == 0) | (colormap % 256 == 0)).all():
        table = colormap.T
    else:
        table = (colormap.T >> 8 if colormap.max() > 255 else colormap.T).astype(np.uint8)
    indices = indices.astype(np.uint8) if indices.dtype == bool else indices
    channels = [
        indices.map_blocks(column.take, dtype=table.dtype) if hasattr(indices, "map_blocks") else column[indices]
        for column in (table.T[:1] if (table == table[:, :1]).all() else table.T)
    ]
    return (channels[0], False) if len(channels) == 1 else (np.stack(channels, axis=-1), True)


def _as_type(values: Any, dtype: np.dtype) -> Any:
    return (values if dtype.kind == "f" else np.rint(values)).astype(dtype)


def _check_is_whole(tiff: Any) -> None:
    """tifffile reads what is left of a truncated file, and only logs the loss."""
    file = tiff.filehandle
    for page in tiff.pages:
        ends = [offset + count for offset, count in zip(page.dataoffsets, page.databytecounts, strict=True)]
        if not ends or max(ends) > file.size:
            raise ValueError("its pixels end early")
    file.seek(tiff.pages.next_page_offset)
    (next_page,) = struct.unpack(tiff.tiff.offsetformat, file.read(tiff.tiff.offsetsize))
    if next_page + 2 > file.size:
        raise ValueError("its pages end early")
    if tiff.is_imagej and len(tiff.pages) == 1:  # ImageJ may list one page for many
        first = tiff.pages.first
        if (
            first.is_contiguous
            and first.dataoffsets[0] + first.nbytes * tiff.imagej_metadata.get("images", 1) > file.size
        ):
            raise ValueError("its planes end early")


def _dpi(tiff: Any) -> Dpi | None:
    page = tiff.pages.first
    if tiff.is_ome:
        images = tifffile.xml2dict(tiff.ome_metadata)["OME"].get("Image", {})
        pixels = (images[0] if isinstance(images, list) else images).get("Pixels", {})
        per_inch = UNITS_PER_INCH.get(pixels.get("PhysicalSizeXUnit", "um"))
        if per_inch and pixels.get("PhysicalSizeX") and pixels.get("PhysicalSizeY"):
            return tidy_dpi(per_inch / pixels["PhysicalSizeX"], per_inch / pixels["PhysicalSizeY"])
    unit = {RESUNIT.INCH: "inch", RESUNIT.CENTIMETER: "cm"}.get(page.resolutionunit)
    per_inch = UNITS_PER_INCH.get(unit or (tiff.imagej_metadata or {}).get("unit", ""))
    fractions = [page.tags.valueof(name) for name in ("XResolution", "YResolution")]
    if per_inch is None or not all(isinstance(fraction, tuple) and fraction[1] for fraction in fractions):
        return None
    return tidy_dpi(*(per_inch * above / below for above, below in fractions))
