"""The record of how a result was made, as layers carry it and as JSON in files. docs/files.md gives the format."""

import base64
import json
import math
import warnings
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from ..core.masks import as_mask

KEY = "napari-halftone-sm"
FORMAT = 1
TIFF_TAG = 65000
LARGEST_STORED_ARRAY = 512 * 512


@cache
def _version() -> str:
    return metadata.version(KEY)


def make_record(function: str, role: str, options: Mapping[str, Any]) -> dict[str, Any]:
    return {"version": _version(), "function": function, "role": role, "options": dict(options)}


def recorded_mask(record: Mapping[str, Any] | None) -> np.ndarray | None:
    if not record or record.get("function") != "dither" or record.get("role") != "halftone":
        return None
    options = record.get("options", {})
    if (mask := options.get("mask")) is None:
        return None
    return as_mask(mask, recorded_gray_levels(record), options.get("size"), options.get("angle"))


def recorded_gray_levels(record: Mapping[str, Any] | None) -> int:
    return (record or {}).get("options", {}).get("gray_levels", 256)


def recorded_levels(record: Mapping[str, Any] | None) -> int:
    """Return the number of levels of a recorded halftone; 2 for anything else."""
    return record.get("options", {}).get("levels", 2) if record and record.get("role") == "halftone" else 2


def encode(record: Mapping[str, Any]) -> str:
    return json.dumps({**record, "format": FORMAT}, default=_plain)


def decode(text: Any) -> dict[str, Any] | None:
    """Return the record, or None. A record that cannot be understood never stops the picture from opening."""
    if not isinstance(text, str):
        return None
    try:
        record = json.loads(text, object_hook=_with_arrays)
        version = record.pop("format")
        if version > FORMAT:
            warnings.warn(f"The file's options are in format {version}: upgrade {KEY} to read them.", stacklevel=2)
            return None
        return record if isinstance(record.get("options", {}), dict) else None
    except (ValueError, TypeError, KeyError, AttributeError):
        return None


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if not hasattr(value, "shape"):
        raise TypeError(f"record can hold numbers, text, lists, dicts and arrays, not a {type(value).__name__}.")
    if math.prod(value.shape) > LARGEST_STORED_ARRAY:
        return None
    array = np.asarray(value, value.dtype.newbyteorder("<"))
    return {"dtype": array.dtype.str, "shape": array.shape, "base64": base64.b64encode(array.tobytes()).decode()}


def _with_arrays(fields: dict[str, Any]) -> Any:
    if fields.keys() != {"dtype", "shape", "base64"}:
        return fields
    return np.frombuffer(base64.b64decode(fields["base64"]), fields["dtype"]).reshape(fields["shape"])
