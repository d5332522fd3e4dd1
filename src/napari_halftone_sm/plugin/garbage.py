"""Keeping Python's cycle collector from stalling the window while we work.

A full collection walks all of napari, which takes a quarter of a second. Work sets it off by allocating, and napari
asks for one whenever a layer such as a preview is removed. Frozen objects are left out of that walk.
"""

import gc
import time

from qtpy.QtCore import QTimer

LINGER_SECONDS = 1.0

_thaw_at: float | None = None


def keep_collections_short() -> None:
    """Leave what exists now out of collections, until this has not been called for a moment."""
    global _thaw_at
    if _thaw_at is None:
        if gc.get_freeze_count():  # someone else's, which thawing would undo
            return
        gc.collect(1)
        gc.freeze()
        QTimer.singleShot(round(1000 * LINGER_SECONDS), _thaw_when_due)
    _thaw_at = time.monotonic() + LINGER_SECONDS


def thaw() -> None:
    global _thaw_at
    if _thaw_at is not None:
        _thaw_at = None
        gc.unfreeze()


def _thaw_when_due() -> None:
    if _thaw_at is not None and (left := _thaw_at - time.monotonic()) > 0:
        QTimer.singleShot(round(1000 * left) + 1, _thaw_when_due)
    else:
        thaw()
