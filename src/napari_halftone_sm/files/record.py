"""The record of how a result was made, as layers carry it and as JSON in files. docs/files.md gives the format."""

import base64
import json
import math
import os
import zlib
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np

from ..arrays.sources import is_lazy
from ..core.cautions import warn
from ..core.colour.palette import Palette, from_plain, to_plain
from ..core.masks import as_mask
from .layout import Layout, checked_layout

KEY = "napari-halftone-sm"
FORMAT = 2
TIFF_TAG = 65000
LARGEST_STORED_ARRAY = 512 * 512
LARGEST_DEFLATED_BYTES, LARGEST_INFLATED_BYTES = 1 << 22, 1 << 26


class Notes(NamedTuple):
    """What a file's JSON holds. ``pages`` is the shape of a G4 stack, as format 1 gives it."""

    record: dict[str, Any] | None = None
    layout: Layout | None = None
    pages: tuple[int, ...] | None = None

    @property
    def table(self) -> np.ndarray | None:
        return None if self.layout is None else self.layout.table


@cache
def _version() -> str:
    return metadata.version(KEY)


def make_record(function: str, role: str, options: Mapping[str, Any]) -> dict[str, Any]:
    return {"version": _version(), "function": function, "role": role, "options": dict(options)}


def halftone_options(record: Mapping[str, Any] | None) -> Mapping[str, Any]:
    """Return the options of a recorded halftone; none for anything else."""
    return record.get("options", {}) if record and record.get("role") == "halftone" else {}


def recorded_mask(record: Mapping[str, Any] | None) -> np.ndarray | None:
    options = halftone_options(record)
    if not record or record.get("function") != "dither" or (mask := options.get("mask")) is None:
        return None
    if options.get("vary_planes"):  # each plane has the mask at an offset of its own
        return None
    return as_mask(mask, recorded_gray_levels(record), options.get("size"), options.get("angle"))


def recorded_gray_levels(record: Mapping[str, Any] | None) -> int:
    return (record or {}).get("options", {}).get("gray_levels", 256)


def encode(notes: Notes) -> str:
    """Return the JSON, in the earliest format that can say it, so that older releases read as much as they can."""
    fields = dict(notes.record or {})
    if isinstance(options := fields.get("options"), Mapping) and _size(options.get("mask")) > LARGEST_STORED_ARRAY:
        fields["options"] = {**options, "mask": None}  # format 1 would take a deflated one for a mask's name
    if notes.layout is not None:
        fields["layout"] = notes.layout.given()
    if notes.pages is not None:
        fields["shape"] = notes.pages
    halftone = halftone_options(notes.record)
    has_shifted_mask = halftone.get("vary_planes") and halftone.get("mask") is not None
    is_new = notes.table is not None or np.ndim(halftone.get("levels", 2)) > 0 or has_shifted_mask
    return json.dumps({**fields, "format": FORMAT if is_new else 1}, default=_plain)


def decode(text: Any) -> Notes:
    """A record that cannot be understood never stops the picture from opening."""
    try:
        fields = json.loads(text, object_hook=_revived)
        if (version := fields.pop("format")) > FORMAT:
            warn(f"The file's options are in format {version}: upgrade {KEY} to read them.")
            return Notes()
        layout = checked_layout(**fields.pop("layout")) if "layout" in fields else None
        pages = checked_layout(fields.pop("shape")).shape if "shape" in fields else None
        return Notes(fields or None, layout, pages) if isinstance(fields.get("options", {}), dict) else Notes()
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, zlib.error):
        return Notes()


def _size(value: Any) -> int:
    return math.prod(getattr(value, "shape", ()))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Palette):
        return to_plain(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if not hasattr(value, "shape"):
        raise TypeError(f"record can hold numbers, text, lists, dicts and arrays, not a {type(value).__name__}.")
    is_large = _size(value) > LARGEST_STORED_ARRAY
    if is_large and (is_lazy(value) or _size(value) * value.dtype.itemsize > LARGEST_INFLATED_BYTES):
        return None
    array = np.asarray(value, value.dtype.newbyteorder("<"))
    stored = zlib.compress(array.tobytes(), 3) if is_large else array.tobytes()
    if len(stored) > LARGEST_DEFLATED_BYTES:
        return None
    coding = "deflated" if is_large else "base64"
    return {"dtype": array.dtype.str, "shape": array.shape, coding: base64.b64encode(stored).decode()}


def _revived(fields: dict[str, Any]) -> Any:
    if fields.keys() == {"colours", "device", "names"}:
        return from_plain(fields)
    if fields.keys() == {"dtype", "shape", "base64"}:
        stored = base64.b64decode(fields["base64"])
    elif fields.keys() == {"dtype", "shape", "deflated"}:
        stored = zlib.decompressobj().decompress(base64.b64decode(fields["deflated"]), LARGEST_INFLATED_BYTES)
    else:
        return fields
    return np.frombuffer(stored, fields["dtype"]).reshape(fields["shape"])
