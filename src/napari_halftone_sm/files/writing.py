"""From an array to files."""

import math
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays.memory import check_fits
from ..arrays.ranges import extent_of
from ..arrays.sources import as_array, is_lazy
from ..arrays.stack import ChannelAxis, colour_axis
from ..core import checks
from ..core.progress import Progress, Report, part_of, silent
from .atomic import replacing
from .picture import Dpi
from .raster import ENCODERS, write_raster
from .reading import is_zarr
from .record import encode
from .tiff_writing import write_deflate, write_g4

TIFF_SUFFIXES = (".tif", ".tiff", ".btf")
SUFFIXES = (*TIFF_SUFFIXES, *ENCODERS, ".zarr")
COMPRESSIONS = ("deflate", "g4")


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
    path, data, report = Path(path), as_array(data, "data"), progress or silent
    suffix = checks.one_of(f"The suffix of {path}", path.suffix.lower(), SUFFIXES)
    is_fax = checks.one_of("compression", compression, COMPRESSIONS) == "g4"
    dpi = None if dpi is None else _checked_dpi(dpi)
    data, has_colour = _arranged(data, channel_axis)
    if is_fax and (suffix not in TIFF_SUFFIXES or data.dtype != bool or has_colour):
        raise ValueError(f"compression='g4' takes gray bool dots and a TIFF, not {data.dtype} data and {path.name}.")
    data = _storable(data, path, has_colour)
    planes = data.shape[: data.ndim - 2 - has_colour]
    paths = output_paths(path, planes, numbered)
    if is_lazy(data) and (is_fax or suffix in ENCODERS):
        check_fits(
            3 * data.nbytes // math.prod(planes), data.shape, "Write it as a deflate TIFF or as zarr, which stream."
        )
    is_split = paths != [path]
    # G4 pages have no other way to say how they stack.
    shape = {"shape": data.shape} if is_fax and planes and not is_split else {}
    text = encode({**(record or {}), **shape}) if record or shape else None
    with replacing(paths) as drafts:
        if suffix == ".zarr" or is_lazy(data):
            from .zarr_store import write_zarr

            if suffix == ".zarr":
                write_zarr(drafts[0], data, has_colour, dpi, text, report)
                return paths
            # Chunks finish in any order and a file wants them in one, so they wait on disk.
            data = write_zarr(
                drafts[0].with_name("chunks"), data, has_colour, None, None, part_of(report, 0, 10, length=9)
            )
            report = part_of(report, 9, 10)
        for number, (draft, index) in enumerate(zip(drafts, np.ndindex(planes if is_split else ()), strict=True)):
            step = part_of(report, number, len(drafts))
            step(Progress(0.0, "writing"))
            part = data[index] if is_split or suffix in ENCODERS else data
            if is_fax:
                write_g4(draft, part, dpi, text, step)
            elif suffix in TIFF_SUFFIXES:
                write_deflate(draft, part, has_colour, dpi, text, step)
            else:
                with draft.open("wb") as file:
                    write_raster(file, suffix, part, dpi, text)
    return paths


def planes_of(data: Any, channel_axis: ChannelAxis) -> tuple[int, ...]:
    data, has_colour = _arranged(data, channel_axis)
    return data.shape[: data.ndim - 2 - has_colour]


def _arranged(data: Any, channel_axis: ChannelAxis) -> tuple[Any, bool]:
    """Put RGB or RGBA last, and say whether there is any. Other channels become pages."""
    axis = colour_axis(data.shape, channel_axis)
    has_colour = axis is not None and data.shape[axis] in (3, 4)
    return (data if axis is None else np.moveaxis(data, axis, -1 if has_colour else -3)), has_colour


def output_paths(path: Path, planes: tuple[int, ...], numbered: bool) -> list[Path]:
    """Return the files that a stack with these leading axes is written to."""
    suffix, paths = path.suffix.lower(), [path]
    if planes and suffix != ".zarr" and (numbered or suffix in ENCODERS):
        digits = max(3, len(str(max(planes) - 1)))
        names = ("".join(f"_{at:0{digits}}" for at in index) for index in np.ndindex(planes))
        paths = [path.with_stem(path.stem + name) for name in names]
    for each in paths:
        if each.is_dir() and not (suffix == ".zarr" and is_zarr(each)):
            raise ValueError(f"{each} is a folder, and will not be replaced: choose another name.")
    return paths


def _checked_dpi(dpi: Any) -> Dpi:
    if np.shape(dpi) not in ((), (2,)):
        raise ValueError(f"dpi must be a number or a pair (x, y), not {dpi!r}.")
    x, y = (checks.number("dpi", value, 0.001, 1e9) for value in np.broadcast_to(dpi, 2).tolist())
    return x, y


def _storable(data: Any, path: Path, has_colour: bool) -> Any:
    """Return the data in a type that the format has, or say that it has none."""
    suffix, kind = path.suffix.lower(), data.dtype.kind
    data = data.astype(data.dtype.newbyteorder("="), copy=False)
    if suffix == ".zarr":
        return data
    if kind == "b" and (has_colour or suffix == ".pgm"):
        data = data.astype(np.uint8) * np.uint8(255)
    if suffix in TIFF_SUFFIXES:
        return data
    refusal = f"{path.name} cannot hold {data.dtype} {'colour' if has_colour else 'data'}"
    if (suffix == ".pbm" and data.dtype != bool) or (suffix == ".pgm" and has_colour):
        raise ValueError(f"{refusal}: write a TIFF, or halftone it to two gray levels.")
    if data.dtype in (bool, np.uint8):
        return data
    is_deep = suffix != ".bmp" and not has_colour
    least, greatest, has_holes = (0, 65535, False) if data.dtype == np.uint16 else extent_of(data)
    if kind != "f" and least >= 0 and greatest <= (65535 if is_deep else 255):
        return data.astype(np.uint8 if greatest <= 255 else np.uint16, copy=False)
    if kind == "f" and is_deep and least >= 0 and greatest <= 1 and not has_holes:
        warnings.warn(f"{path.name} holds these floats rounded to 16 bits. A TIFF keeps them exactly.", stacklevel=3)
        return np.rint(data.astype(np.float64) * 65535).astype(np.uint16)
    raise ValueError(f"{refusal} with these values: write a TIFF, which holds any.")
