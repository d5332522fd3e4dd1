"""PBM, PGM, PPM, PAM and PFM. A file is a stream of pictures, each a text header and then its samples."""

import itertools
import math
import re
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ..core.cautions import warn
from . import record
from .geometry import tidy_dpi
from .picture import Dpi, Picture
from .recorded import as_recorded
from .refusals import check_size
from .samples import cmyk_to_rgb, rescaled

MAGIC = re.compile(rb"[\s\0]*(P[1-7Ff]?)")
FIELD = re.compile(rb"(?:\s|#[^\r\n]*+)*+([^\s#]+)")
HEADER_END = re.compile(rb"(?:#[^\r\n]*+)?\s")
COMMENT = re.compile(rb"#[^\r\n]*")
DPI = re.compile(rb"# dpi (\d+(?:\.\d+)?) (\d+(?:\.\d+)?)\n")
NOTES = re.compile(rb"# %s ([^\r\n]*)" % record.KEY.encode())
PLAIN, BITMAPS, FLOATS, COLOURED = (b"P1", b"P2", b"P3"), (b"P1", b"P4"), (b"Pf", b"PF"), (b"P3", b"P6", b"PF")


class Header(NamedTuple):
    """``top`` is the value of white. In PFM its sign gives the byte order."""

    magic: bytes
    shape: tuple[int, int, int]
    top: float
    tuple_type: bytes
    end: int


def read_netpbm(path: Path, max_pixels: int) -> Picture:
    raw = path.read_bytes()
    headers: list[Header] = []
    frames: list[np.ndarray] = []
    at = pixels = 0
    while start := MAGIC.match(raw, at):
        headers.append(header := _header(raw, start[1], start.end()))
        check_size(path, header.shape[:2], 2 * header.shape[2], max_pixels)
        if (pixels := pixels + math.prod(header.shape[:2])) > max_pixels:
            check_size(path, (pixels,), 1, max_pixels)
        samples, at = (_plain if header.magic in PLAIN else _binary)(raw, header)
        frames.append(_interpreted(samples, header))
    if COMMENT.sub(b"", raw[at:]).strip(b" \t\r\n\0\x1a"):
        if len(raw) - at >= min(headers[-1].shape[:2]) // (8 if headers[-1].magic == b"P4" else 1):
            raise ValueError(f"{len(raw) - at} bytes follow the pixels that its header counts")
        warn(f"{len(raw) - at} bytes follow the pixels of {path.name}. They are too few for a row, and were left out.")
    alike = [frame for frame in frames if (frame.shape, frame.dtype) == (frames[0].shape, frames[0].dtype)]
    if len(alike) < len(frames):
        warn(f"{path.name} has frames of different sizes or types: {len(alike)} of {len(frames)} were read.")
    comments = raw[: headers[0].end]
    dpi, notes = DPI.search(comments), NOTES.search(comments)
    picture = Picture(
        alike[0] if len(alike) == 1 else np.stack(alike),
        tidy_dpi([float(value) for value in dpi.groups()]) if dpi else None,
        -1 if alike[0].ndim == 3 and _has_colour(headers[0]) else None,
    )
    return as_recorded(picture, record.decode(notes and notes[1]))


def _header(raw: bytes, magic: bytes, at: int) -> Header:
    def field() -> bytes:
        nonlocal at
        if not (match := FIELD.match(raw, at)) or match.end() == len(raw):
            raise ValueError("its header ends early")
        at = match.end()
        return match[1]

    def number(text: bytes | None) -> int:
        if not text or not text.isdigit():
            raise ValueError("its header lacks a number")
        return int(text)

    top: float
    if magic == b"P7":
        named = dict(itertools.pairwise(iter(field, b"ENDHDR")))  # a tuple type may be several words
        height, width, depth, top = (number(named.get(name)) for name in (b"HEIGHT", b"WIDTH", b"DEPTH", b"MAXVAL"))
        tuple_type = named.get(b"TUPLTYPE", b"")
    else:
        width, height, depth, tuple_type = number(field()), number(field()), 3 if magic in COLOURED else 1, b""
        top = 1 if magic in BITMAPS else float(field()) if magic in FLOATS else number(field())
    is_in_range = math.isfinite(top) and top != 0 if magic in FLOATS else 1 <= top <= 65535
    if magic == b"P" or not (end := HEADER_END.match(raw, at)) or not is_in_range or depth < 1:
        raise ValueError("its header is not valid")
    return Header(magic, (height, width, depth), top, tuple_type, end.end())


def _binary(raw: bytes, header: Header) -> tuple[np.ndarray, int]:
    height, width, _ = header.shape
    float_code, whole_code = "<f4" if header.top < 0 else ">f4", ">u2" if header.top > 255 else "u1"
    dtype = np.dtype(float_code if header.magic in FLOATS else whole_code)
    count = height * -(-width // 8) if header.magic == b"P4" else math.prod(header.shape)
    start, size = header.end, count * dtype.itemsize
    # Programs on Windows end the header with two characters, where the format allows one.
    if raw[start - 1 : start + 1] == b"\r\n" and start + size < len(raw) and not raw.startswith(b"P", start + size):
        start += 1
    if start + size > len(raw):
        raise ValueError("its pixels end early")
    samples = np.frombuffer(raw, dtype, count, start).astype(dtype.newbyteorder("="))
    if header.magic == b"P4":
        samples = np.unpackbits(samples.reshape(height, -1), axis=1, count=width)
    return samples.reshape(header.shape), start + size


def _plain(raw: bytes, header: Header) -> tuple[np.ndarray, int]:
    following = re.compile(rb"#[^\r\n]*|(P)").finditer(raw, header.end)
    end = next((match.start() for match in following if match[1]), len(raw))
    text = COMMENT.sub(b" ", raw[header.end : end]).rstrip(b"\0\x1a")
    if re.search(rb"[^\d\s]", text):
        raise ValueError("a pixel is not a number")
    if header.magic == b"P1":  # its digits need no spaces between them
        samples = np.frombuffer(text.translate(None, b" \t\r\n\v\f"), np.uint8) - ord("0")
    else:
        samples = np.fromstring(text, np.int64, sep=" ") if text.strip() else np.empty(0, np.uint8)
    if samples.size != math.prod(header.shape):
        raise ValueError(f"it holds {samples.size} samples, and its header counts {math.prod(header.shape)}")
    return samples.reshape(header.shape), end


def _has_colour(header: Header) -> bool:
    """Only its tuple type makes a PAM's last plane alpha."""
    is_named = header.tuple_type.endswith(b"_ALPHA") or header.tuple_type == b"CMYK"
    return header.shape[2] == 3 or (is_named and header.shape[2] in (2, 4))


def _interpreted(samples: np.ndarray, header: Header) -> np.ndarray:
    if header.magic in FLOATS:
        samples = samples[::-1]  # stored from the bottom up
    elif samples.max() > header.top:
        raise ValueError(f"a pixel is above its white of {header.top}")
    elif header.magic in BITMAPS:
        samples = samples == 0
    elif header.tuple_type == b"BLACKANDWHITE" and header.top == 1:
        samples = samples != 0
    else:
        samples = rescaled(samples.astype("u2" if header.top > 255 else "u1", copy=False), int(header.top))
    if not _has_colour(header):
        return samples[..., 0] if header.shape[2] == 1 else np.moveaxis(samples, -1, 0)
    if header.tuple_type == b"CMYK":
        return cmyk_to_rgb(samples)
    return samples[..., [0, 0, 0, 1]] if header.shape[2] == 2 else samples


def write_netpbm(file: IO[bytes], plane: np.ndarray, dpi: Dpi | None, text: str | None) -> None:
    comments = (f"# dpi {dpi[0]:f} {dpi[1]:f}\n" if dpi else "") + (f"# {record.KEY} {text}\n" if text else "")
    size = f"{plane.shape[1]} {plane.shape[0]}\n"
    if plane.dtype == bool:
        file.write(f"P4\n{comments}{size}".encode() + np.packbits(~plane, axis=1).tobytes())
    else:
        header = f"{'P5' if plane.ndim == 2 else 'P6'}\n{comments}{size}{np.iinfo(plane.dtype).max}\n"
        file.write(header.encode() + plane.astype(plane.dtype.newbyteorder(">")).tobytes())
