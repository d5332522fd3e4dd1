"""Why a file is not read: it is too large, of a kind that is not supported, or damaged."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..arrays.memory import TooLargeError, check_fits


class RefusedError(ValueError):
    """A file that is not going to be read. The message names it, and says why."""


def check_size(path: Path, shape: tuple[int, ...], bytes_per_pixel: int, max_pixels: int) -> None:
    if min(shape) < 1:
        raise ValueError("it has no pixels")
    if (pixels := math.prod(shape)) > max_pixels:
        raise RefusedError(
            f"{path} claims {' x '.join(map(str, shape))} pixels, over the limit of {max_pixels:,}. If that is right, "
            "raise max_pixels (--max-pixels), or read a TIFF or .npy file with chunk (--chunk)."
        )
    check_fits(3 * pixels * bytes_per_pixel, shape, f"If {path} is a TIFF or .npy file, read it with chunk (--chunk).")


def check_is_picture(path: Path, shape: tuple[int, ...], dtype: np.dtype) -> None:
    if dtype.kind not in "biuf" or len(shape) < 2 or 0 in shape:
        raise RefusedError(f"{path} holds {dtype} values of shape {shape}, not a picture: numbers on two axes or more.")


def unsupported(path: Path, feature: str) -> RefusedError:
    return RefusedError(f"{path} {feature}, which is not supported: save it as a plain gray or RGB TIFF.")


@contextmanager
def decoding(path: Path, kind: str) -> Iterator[None]:
    """Decoders raise all kinds of error on damaged data. Turn those, and no others, into one that names the file."""
    try:
        yield
    except (RefusedError, TooLargeError, ImportError, Warning, FileNotFoundError, PermissionError):
        raise
    except MemoryError as error:
        raise TooLargeError(f"There is not enough memory to read {path}. Try chunk (--chunk).") from error
    except Exception as error:
        cause = str(error).strip().rstrip(".") or type(error).__name__
        if isinstance(error, NotImplementedError):
            raise RefusedError(f"{path} is a kind of {kind} file that is not supported ({cause}).") from error
        raise RefusedError(f"{path} is a damaged or truncated {kind} file ({cause}).") from error
