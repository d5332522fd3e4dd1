"""Reading JPEG 2000, at any depth. Pillow would cut colour to 8 bits, and leave 12-bit white short of white."""

import io
import struct
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Jpeg2KImagePlugin

from .geometry import tidy_dpi
from .picture import Picture
from .refusals import check_size
from .samples import at_full_scale, cmyk_to_rgb

CODESTREAM = b"\xff\x4f\xff\x51"
FIRST_DEPTH_AT = 42  # from the start of the codestream


def read_jpeg2000(path: Path, max_pixels: int) -> Picture:
    raw = path.read_bytes()
    header = Jpeg2KImagePlugin.Jpeg2KImageFile(io.BytesIO(raw))
    start = raw.index(CODESTREAM)
    right, bottom, left, top = struct.unpack_from(">4I", raw, start + 8)
    check_size(path, (bottom - top, right - left), 4 * len(header.getbands()), max_pixels)
    if b"\xff\xd9" not in raw[start:]:
        raise ValueError("it ends early")
    data = imagecodecs.jpeg2k_decode(raw, planar=False)
    bits = 8 * data.itemsize if b"pclr" in raw[:start] else (raw[start + FIRST_DEPTH_AT] & 0x7F) + 1
    if data.dtype.kind == "i":  # signed samples have black at their least value
        data = (data.astype(np.int64) + (1 << bits - 1)).astype(f"u{data.itemsize}")
    data = data.astype(bool) if bits == 1 else at_full_scale(data, bits)
    if header.mode == "CMYK":
        data = cmyk_to_rgb(data)
    elif data.shape[2:] == (2,):
        data = data[..., [0, 0, 0, 1]]
    return Picture(data, tidy_dpi(header.info.get("dpi")), -1 if data.ndim == 3 else None)
