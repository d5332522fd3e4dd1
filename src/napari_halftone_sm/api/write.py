"""``write``."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Annotated, Any

from ..arrays.sources import as_array, result_kind
from ..arrays.stack import ChannelAxis
from ..core.colour.palette import Palette
from ..core.progress import Report, silent
from ..files import streams
from ..files.palettes.writing import write_palette
from ..files.picture import Dpi, Picture
from ..files.plan import COMPRESSIONS, PACKINGS, Plan, Settings, plan
from ..files.record import halftone_options
from ..files.writing import carry_out
from .declarations import Option, declared
from .pack_planes import Order
from .palette import palette as as_palette
from .read import FILES

CARRIED_BY_A_PICTURE = ("dpi", "record", "scale", "units", "axis_names")


@declared
def write(
    path: str | os.PathLike[str] | IO[bytes],
    data: Any,
    *,
    dpi: Annotated[
        float | Dpi | None,
        Option("Resolution", "The dots per inch to store. Set it for a print of a given size.", group=FILES),
    ] = None,
    record: Mapping[str, Any] | None = None,
    compression: Annotated[
        str,
        Option(
            "Compression",
            "For TIFF. Choose none for ImageJ, and g4 for fax and print programs; g4 takes dots alone.",
            choices=COMPRESSIONS,
            group=FILES,
        ),
    ] = "deflate",
    numbered: Annotated[
        bool,
        Option("Numbered", "Set it for a file for each plane, as formats without pages always get.", group=FILES),
    ] = False,
    channel_axis: ChannelAxis = "auto",
    levels: int | Sequence[float] | None = None,
    palette: Any = None,
    plates: Annotated[
        bool,
        Option(
            "Plates",
            "Set it for one 1-bit file for each ink of a palette, black where that ink goes.",
            group=FILES,
            devices=("printer", "e-paper"),
        ),
    ] = False,
    packing: Annotated[
        str,
        Option(
            "Packing",
            "Dots take one bit. Choose bytes for a device that wants 0 and 255, or plain colours in place of indices; "
            "and frames for 24 planes in each RGB picture.",
            choices=PACKINGS,
            group=FILES,
            devices=("micromirror", "e-paper", "volume"),
        ),
    ] = "bits",
    order: Order = "grb",
    scale: Sequence[float] | None = None,
    units: str | Sequence[str] | None = None,
    axis_names: Sequence[str] | None = None,
    format: str | None = None,
    progress: Report | None = None,
) -> list[Path]:
    """Write a picture, a stack or a palette, and return the paths written. On any failure, older files stay whole.

    Parameters
    ----------
    path : path or binary stream
        Its suffix gives the format: .tif, .png, .bmp, .gif, .pbm, .pgm, .ppm, .zarr, or .bin for samples without a
        header. A palette goes to .gpl, .hex, .json, .csv or .png.
    data : array_like, Picture, Annealed, Restored or Palette
        bool is stored at one bit a pixel. TIFF and zarr keep any type exactly; the others round what they cannot hold,
        with a warning. A dask array is computed as it is written, and becomes a TIFF or a zarr array without ever being
        whole in memory. A ``Picture`` brings its own resolution, record, scale, levels and palette.
    dpi : float or (x, y), optional
        By default, what ``scale`` and ``units`` amount to.
    record : dict, optional
        How the picture was made, as in ``Picture.record``.
    channel_axis, progress
        As for ``to_gray`` and ``anneal``. Only a last axis of four is RGBA.
    levels : int or sequence of float, optional
        The count or the tones of the levels that the data are indices of. The file shows their tones.
    palette : optional
        The inks that the data are indices of, as ``palette`` takes them. The file is indexed, in the device's colours
        and order. By default both come from ``record``.
    scale, units, axis_names : sequence, optional
        The step, its unit and the name of each axis but colour.
    format : str, optional
        The suffix, for a stream.

    Examples
    --------
    >>> import io
    >>> stream = io.BytesIO()
    >>> write(stream, [[True, False, True]], format="bin")
    []
    >>> f"{stream.getvalue()[0]:08b}"
    '10100000'
    """
    options = {name: value for name, value in locals().items() if name in Settings.__annotations__}
    if isinstance(path, str | os.PathLike):
        if format is not None:
            raise ValueError(f"format is for a stream, and path is a file: give {path} the suffix in its place.")
        return _write(Path(path), data, options, progress or silent)
    with streams.through_files(path, format) as (file, send):
        send(_write(file, data, options, progress or silent))
    return []


def output_paths(path: str | os.PathLike[str], data: Any, **options: Any) -> list[Path]:
    """Return the paths that ``write`` would make, given the same arguments."""
    options.pop("progress", None)
    return [Path(path)] if isinstance(data, Palette) else _plan(Path(path), data, options).paths


def _write(path: Path, data: Any, options: dict[str, Any], report: Report) -> list[Path]:
    return [write_palette(path, data)] if isinstance(data, Palette) else carry_out(_plan(path, data, options), report)


def _plan(path: Path, data: Any, options: dict[str, Any]) -> Plan:
    """Take what the arguments leave unsaid from the data, and then from the record."""
    given = {name: value for name, value in options.items() if value is not None or name == "channel_axis"}
    if not given.keys() & {"levels", "palette"}:
        given |= {name: value for name in ("levels", "palette") if (value := _attribute(data, name)) is not None}
    if isinstance(data, Picture):
        given = {name: getattr(data, name) for name in CARRIED_BY_A_PICTURE} | given
        if isinstance(given.get("channel_axis", "auto"), str):
            given["channel_axis"] = data.channel_axis
    data = as_array(data, "data")
    if "palette" in given:
        given["palette"] = as_palette(given["palette"])
    elif "levels" not in given and data.dtype.kind != "f":
        given |= _recorded_meaning(given.get("record"))
    return plan(path, data, Settings(**given))


def _attribute(data: Any, name: str) -> Any:
    return getattr(data, name, None) if result_kind(data) else None  # a Pillow image has a palette of another kind


def _recorded_meaning(record: Mapping[str, Any] | None) -> dict[str, Any]:
    options = halftone_options(record)
    if options.get("palette") is None:
        return {"levels": options.get("levels"), "is_meaning_assumed": True}
    with suppress(ValueError, TypeError, OSError):
        return {"palette": as_palette(options["palette"]), "is_meaning_assumed": True}
    raise ValueError(f"The record's palette, {options['palette']!r}, cannot be found: give palette.")
