"""Refusing work that cannot fit in memory, before any is taken."""

from pathlib import Path

import psutil

ALWAYS_FITS = 1 << 26
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
LAZY_ADVICE = (
    "Pass a dask or zarr array, such as dask.array.from_array(image, chunks=1024), and save the lazy result with "
    "ht.write; on the command line, add --chunk 1024."
)
CROP_ADVICE = "This works on whole planes: crop the image first."


class TooLargeError(ValueError, MemoryError):
    """The job would not fit in memory."""


def check_fits(needed: int, shape: tuple[int, ...], advice: str = LAZY_ADVICE) -> None:
    if needed > ALWAYS_FITS and needed > (free := available_bytes()):
        raise TooLargeError(
            f"An image of shape {shape} is too large for memory: it needs {needed / 1e9:.1f} GB and "
            f"{free / 1e9:.1f} GB is free. {advice}"
        )


def available_bytes() -> int:
    limits = [Path(name).read_text().strip() for name in CONTAINER_LIMITS if Path(name).is_file()]
    used = psutil.Process().memory_info().rss
    return min([psutil.virtual_memory().available, *(int(limit) - used for limit in limits if limit.isdigit())])
