"""Indices and colour tables. A table has a row for each index: one gray, RGB or RGBA."""

from collections.abc import Sequence

import numpy as np


def level_table(tones: Sequence[float]) -> np.ndarray:
    """Return each level's 8-bit gray. Close levels are parted, so that a gray always tells its level."""
    steps = np.arange(len(tones))
    spare = np.rint(np.multiply(tones, 255)) - steps
    return (np.clip(np.maximum.accumulate(spare), 0, 256 - len(tones)) + steps).astype(np.uint8)


def as_rgb(table: np.ndarray) -> np.ndarray:
    return table if table.ndim == 2 else np.repeat(table[:, None], 3, axis=1)


def begins_with(table: np.ndarray, wanted: np.ndarray | None) -> bool:
    """Say whether a file's table is the wanted one, which formats pad to a length of their own."""
    return wanted is not None and np.array_equal(as_rgb(table)[: len(wanted)], as_rgb(wanted))


def indices_of(shown: np.ndarray, table: np.ndarray) -> np.ndarray | None:
    """Find the row of each uint8 pixel. Return None if a pixel is not in the table, or could be either of two rows."""
    if table.ndim == 2:
        shown, table = (colours @ np.array([1 << 16, 1 << 8, 1], np.uint32) for colours in (shown, table))
    if len(np.unique(table)) < len(table):
        return None
    places = np.zeros(1 << 8 if table.dtype == np.uint8 else 1 << 24, np.uint8)
    places[table] = np.arange(len(table))
    indices = places[shown]
    return indices if np.array_equal(table[indices], shown) else None
