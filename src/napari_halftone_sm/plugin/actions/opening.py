"""Files to layers and layers to files. napari's reader and writer hooks are at the end."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...api.write import write
from ...arrays.ranges import extent_of, stretched
from ...arrays.sources import as_array, is_lazy
from ...core.progress import Progress, Report, silent
from ...files.reading import MAX_PIXELS, read
from ...files.record import KEY, recorded_levels
from ..layers.results import LARGEST_PLAIN_PICTURE, Outcome, Output, pyramid
from ..layers.sources import Source
from . import Work


def open_file(path: str | os.PathLike[str], *, max_pixels: int = MAX_PIXELS, chunk: int | None = None) -> Work:
    def work(report: Report) -> Outcome:
        report(Progress(0.0, "reading"))
        picture = read(path, max_pixels=max_pixels, chunk=chunk)
        data, has_colour = picture.data, picture.channel_axis is not None
        is_halftone = (picture.record or {}).get("role") == "halftone"
        settings = {
            "name": Path(path).stem,
            "rgb": has_colour,
            "contrast_limits": _limits(data, recorded_levels(picture.record)),
            "metadata": {"dpi": picture.dpi} | ({KEY: picture.record} if picture.record else {}),
        }
        axes = (data.ndim - has_colour - 2, data.ndim - has_colour - 1)
        is_large = math.prod(data.shape[axis] for axis in axes) > LARGEST_PLAIN_PICTURE
        output = Output(None, "open", "image", pyramid(data, axes) if is_large else data, settings)
        output.holds_dots = is_halftone or data.dtype == bool
        return Outcome([output], f"Opened {Path(path).name}.")

    return work


def save(source: Source, path: str | os.PathLike[str], **options: Any) -> Work:
    def work(report: Report) -> Outcome:
        paths = _write(path, source.data, source.has_colour, source.record(), source.dpi(), progress=report, **options)
        return Outcome([], f"Saved {paths[0].name}" + (f" and {len(paths) - 1} more." if len(paths) > 1 else "."))

    return work


def _limits(data: Any, levels: int) -> tuple[float, float]:
    if levels > 2 or data.dtype == bool:
        return 0, levels - 1
    if data.dtype == np.uint8:
        return 0, 255
    extent = extent_of(data.blocks[tuple(count // 2 for count in data.numblocks)] if is_lazy(data) else data)
    if data.dtype == np.uint16 and extent.greatest >= 2**14:
        return 0, 65535
    is_tone = extent.least > extent.greatest or (extent.least >= 0 and extent.greatest <= 1)
    return (0, 1) if is_tone else stretched(extent)


def _write(path: Any, data: Any, has_colour: bool, record: Any, dpi: Any, **options: Any) -> list[Path]:
    record = record and {name: value for name, value in record.items() if name != "axes"}
    return write(path, data, dpi=dpi, record=record, channel_axis=-1 if has_colour else None, **options)


def get_reader(path: str | list[str]) -> Callable[[Any], list[tuple]]:
    def read_layers(_: Any) -> list[tuple]:
        outputs = [open_file(each)(silent).outputs[0] for each in ([path] if isinstance(path, str) else path)]
        return [(output.data, output.settings, "image") for output in outputs]

    return read_layers


def write_image(path: str, data: Any, attributes: dict[str, Any]) -> list[str]:
    metadata, has_colour = attributes.get("metadata", {}), bool(attributes.get("rgb"))
    data = as_array(data[0] if attributes.get("multiscale") else data)
    return [str(each) for each in _write(path, data, has_colour, metadata.get(KEY), metadata.get("dpi"))]
