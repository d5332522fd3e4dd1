"""PNG, BMP, Netpbm and JPEG: the formats that hold one picture."""

import re
from pathlib import Path
from typing import IO, Any

import numpy as np
from PIL import BmpImagePlugin, ExifTags, Image, JpegImagePlugin, PngImagePlugin, PpmImagePlugin

from . import record
from .picture import Dpi, Picture, check_size, tidy_dpi, upright

# Opened by class, since Image.open would apply Pillow's own process-wide pixel limit in place of ours.
DECODERS: dict[str, Any] = {
    "PNG": PngImagePlugin.PngImageFile,
    "JPEG": JpegImagePlugin.JpegImageFile,
    "BMP": BmpImagePlugin.BmpImageFile,
    "Netpbm": PpmImagePlugin.PpmImageFile,
}
ENCODERS = {".png": "PNG", ".bmp": "BMP", ".pbm": "PPM", ".pgm": "PPM"}
NETPBM_DPI = re.compile(rb"# dpi (\d+(?:\.\d+)?) (\d+(?:\.\d+)?)\n")
PNG_DEPTH_AT, PNG_COLOUR_TYPE_AT = 24, 25


def read_raster(path: Path, kind: str, max_pixels: int) -> Picture:
    with path.open("rb") as file:
        header = file.read(256)
        file.seek(0)
        image = DECODERS[kind](file)
        check_size(path, image.size[::-1], len(image.getbands()), max_pixels)
        data = _deep_colour(path, image, header)
        data = _pixels(image) if data is None else data
        orientation = image.getexif().get(ExifTags.Base.Orientation)
    dpi = image.info.get("dpi")
    if kind == "Netpbm" and (comment := NETPBM_DPI.search(header)):
        dpi = comment.groups()
    elif kind == "JPEG" and not image.info.get("jfif_unit") and ExifTags.Base.XResolution not in image.getexif():
        dpi = None  # Pillow's 72 is a guess
    dpi = tidy_dpi(*map(float, dpi)) if dpi else None
    picture = Picture(data, dpi, -1 if data.ndim == 3 else None, record.decode(image.info.get(record.KEY)))
    return upright(picture, orientation)


def write_raster(file: IO[bytes], suffix: str, plane: np.ndarray, dpi: Dpi | None, text: str | None) -> None:
    if ENCODERS[suffix] == "PPM":
        _write_netpbm(file, plane, dpi)
        return
    extras: dict[str, Any] = {"dpi": dpi or (0, 0)} if dpi or suffix == ".bmp" else {}
    if text and suffix == ".png":
        extras["pnginfo"] = PngImagePlugin.PngInfo()
        extras["pnginfo"].add_text(record.KEY, text)
    Image.fromarray(plane).save(file, ENCODERS[suffix], **extras)


def _write_netpbm(file: IO[bytes], plane: np.ndarray, dpi: Dpi | None) -> None:
    """Write the format directly, since Pillow cannot add the comment that holds the resolution."""
    comment = f"# dpi {dpi[0]:f} {dpi[1]:f}\n" if dpi else ""
    size = f"{plane.shape[1]} {plane.shape[0]}\n"
    if plane.dtype == bool:
        file.write(f"P4\n{comment}{size}".encode() + np.packbits(~plane, axis=1).tobytes())
    else:
        header = f"P5\n{comment}{size}{np.iinfo(plane.dtype).max}\n"
        file.write(header.encode() + plane.astype(plane.dtype.newbyteorder(">")).tobytes())


def _pixels(image: Image.Image) -> np.ndarray:
    if image.mode.startswith("I"):
        gray = np.array(image).astype(np.uint16)
        if "transparency" not in image.info:
            return gray
        return np.dstack([gray, gray, gray, np.where(gray == image.info["transparency"], 0, 65535).astype(np.uint16)])
    if image.has_transparency_data:
        return np.array(image.convert("RGBA"))
    if image.mode == "1":
        return np.asarray(image).view(np.uint8) != 0  # Pillow's true is the byte 255
    if image.mode == "L":
        return np.array(image)
    rgb = np.array(image.convert("RGB"))
    return rgb[..., 0].copy() if image.mode == "P" and (rgb == rgb[..., :1]).all() else rgb


def _deep_colour(path: Path, image: Any, header: bytes) -> np.ndarray | None:
    """Decode colour at 16 bits, which Pillow would cut to 8."""
    if image.format == "PNG" and header[PNG_DEPTH_AT] == 16 and header[PNG_COLOUR_TYPE_AT] != 0:
        import imagecodecs

        image.load()  # finds truncation, and the text after the pixels
        data = imagecodecs.png_decode(path.read_bytes())
        return data[..., [0, 0, 0, 1]] if data.shape[-1] == 2 else data
    if header.startswith(b"P6") and image.tile[0].codec_name == "ppm" and (top := image.tile[0].args[-1]) > 255:
        data = np.fromfile(path, ">u2", image.width * image.height * 3, offset=image.tile[0].offset)
        return np.rint(np.minimum(data, top) * (65535 / top)).astype(np.uint16).reshape(image.height, image.width, 3)
    return None
