"""From a file to a picture. A file's first bytes decide its format, not its name."""

import os
from pathlib import Path

from ..arrays.memory import TooLargeError
from ..core import checks
from .picture import Picture, RefusedError

MAX_PIXELS = 500_000_000
SIGNATURES = {
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "PNG": (b"\x89PNG",),
    "JPEG": (b"\xff\xd8\xff",),
    "BMP": (b"BM",),
    "Netpbm": tuple(b"P%d" % number for number in range(1, 7)),
}
SUFFIXES = (".tif", ".tiff", ".btf", ".png", ".jpg", ".jpeg", ".bmp", ".pbm", ".pgm", ".ppm", ".pnm", ".zarr")


def read(path: str | os.PathLike[str], *, max_pixels: int = MAX_PIXELS, chunk: int | None = None) -> Picture:
    path = Path(path)
    max_pixels = checks.whole_number("max_pixels", max_pixels, 1)
    chunk = None if chunk is None else checks.whole_number("chunk", chunk, 16)
    kind = _format_of(path)
    try:
        picture = _decode(path, kind, max_pixels, chunk)
    except (RefusedError, TooLargeError):
        raise
    except Exception as error:  # decoders raise all kinds of error on damaged data
        cause = str(error).strip().rstrip(".") or type(error).__name__
        raise ValueError(f"{path} is a damaged, truncated or unsupported {kind} file ({cause}).") from error
    return picture if chunk is None else _chunked(picture, chunk)


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in ("zarr.json", ".zarray", ".zgroup"))


def _format_of(path: Path) -> str:
    if path.is_dir():
        if is_zarr(path):
            return "zarr"
        raise ValueError(f"{path} is a folder, not an image file or a zarr array.")
    with path.open("rb") as file:
        start = file.read(4)
    if not start:
        raise ValueError(f"{path} is empty.")
    for kind, signatures in SIGNATURES.items():
        if start.startswith(signatures):
            return kind
    raise ValueError(f"{path} is not an image in a format that can be read: {', '.join(SIGNATURES)} or zarr.")


def _decode(path: Path, kind: str, max_pixels: int, chunk: int | None) -> Picture:
    if kind == "zarr":
        from .zarr_store import read_zarr

        return read_zarr(path)
    if kind == "TIFF":
        from .tiff_reading import read_tiff

        return read_tiff(path, max_pixels, chunk)
    from .raster import read_raster

    return read_raster(path, kind, max_pixels)


def _chunked(picture: Picture, side: int) -> Picture:
    import dask.array

    colour = [-1] * (picture.channel_axis is not None)
    chunks = (*[1] * (picture.data.ndim - 2 - len(colour)), side, side, *colour)
    data = dask.array.asarray(picture.data, chunks=chunks).rechunk(chunks)
    return Picture(data, picture.dpi, picture.channel_axis, picture.record)
