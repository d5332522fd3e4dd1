"""Warnings to the user."""

import inspect
import traceback
import warnings
from pathlib import Path

PACKAGE = str(Path(__file__).parents[1])


def warn(sentence: str) -> None:
    """Give a ``UserWarning`` that points at the caller's own line, however deep in the package it arose."""
    files = [frame.f_code.co_filename for frame, _ in traceback.walk_stack(inspect.currentframe())]
    outermost = max(level for level, file in enumerate(files, 1) if file.startswith(PACKAGE))
    warnings.warn(sentence, stacklevel=outermost + 1)
