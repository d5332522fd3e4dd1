"""A TIFF in memory that holds a few strips or tiles of another, so that any decoder can work on a part of a file."""

import itertools
import struct
from collections.abc import Mapping, Sequence
from typing import Any

UNDEFINED, DOUBLE, LONG8 = 7, 12, 16
HEADER_BYTES, ENTRY_BYTES = 16, 20
WIDTH, HEIGHT, ROWS_PER_STRIP, TILE_WIDTH = 256, 257, 278, 322
STRIP_TAGS, TILE_TAGS = (273, 279), (324, 325)


def excerpt(byte_order: str, tags: Mapping[int, Any], segments: Sequence[bytes]) -> bytes:
    """Return a BigTIFF of one page. A tag's value is bytes, a number or a sequence of numbers."""
    counts = [len(segment) for segment in segments]
    *starts, end = itertools.accumulate(counts, initial=HEADER_BYTES)
    offsets = [start if count else 0 for start, count in zip(starts, counts, strict=True)]
    tags = {**tags, **dict(zip(TILE_TAGS if TILE_WIDTH in tags else STRIP_TAGS, (offsets, counts), strict=True))}
    entries, long_values = [], []
    free = end + 8 + ENTRY_BYTES * len(tags) + 8
    for tag, value in sorted(tags.items()):
        kind, count, packed = _packed(byte_order, value)
        if len(packed) > 8:
            long_values.append(packed)
            packed, free = struct.pack(byte_order + "Q", free), free + len(packed)
        entries.append(struct.pack(byte_order + "HHQ8s", tag, kind, count, packed))
    header = (b"II" if byte_order == "<" else b"MM") + struct.pack(byte_order + "HHHQ", 43, 8, 0, end)
    return b"".join([header, *segments, struct.pack(byte_order + "Q", len(tags)), *entries, bytes(8), *long_values])


def _packed(byte_order: str, value: Any) -> tuple[int, int, bytes]:
    if isinstance(value, bytes):
        return UNDEFINED, len(value), value
    values = value if isinstance(value, Sequence) else [value]
    kind, code = (DOUBLE, "d") if isinstance(values[0], float) else (LONG8, "Q")
    return kind, len(values), struct.pack(f"{byte_order}{len(values)}{code}", *values)
