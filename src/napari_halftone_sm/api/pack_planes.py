"""``pack_planes`` and ``unpack_planes``."""

from typing import Annotated, Any

import numpy as np

from ..arrays.bit_planes import ORDERS, PLANES, packed, unpacked
from ..arrays.sources import as_array
from ..core.progress import Report, silent
from .declarations import Option, declared

Order = Annotated[
    str,
    Option(
        "Plane order",
        "The channels of a frame that hold planes 0-7, 8-15 and 16-23. Change it if the board shows them out of turn.",
        choices=ORDERS,
        devices=("micromirror",),
    ),
]


@declared
def pack_planes(dots: Any, *, order: Order = "grb", progress: Report | None = None) -> Any:
    """Pack binary patterns into 24-bit RGB frames, as micromirror boards take them.

    Plane ``n`` is bit ``n % 8`` of channel ``order[n % 24 // 8]`` in frame ``n // 24``. The last frame's spare planes
    are black. The default order is that of the LightCrafter 4500.

    Parameters
    ----------
    dots : array_like, (..., N, H, W) or (H, W)
        bool, 0 and 1, or 0 and 255. A dask or zarr array gives a lazy result.
    progress : callable, optional
        As for ``anneal``.

    Returns
    -------
    array, uint8 (..., ceil(N / 24), H, W, 3)

    Examples
    --------
    >>> dots = np.zeros((9, 1, 1), bool)
    >>> dots[[0, 2, 8]] = True
    >>> pack_planes(dots).tolist()
    [[[[1, 5, 0]]]]
    """
    return packed(as_array(dots, "dots"), order, progress or silent)


@declared
def unpack_planes(
    frames: Any,
    *,
    order: Order = "grb",
    count: Annotated[
        int | None,
        Option("Planes", "By default 24 from each frame. Set it to leave out the last frame's spare ones.", least=1),
    ] = None,
    progress: Report | None = None,
) -> Any:
    """Take the binary patterns out of 24-bit RGB frames: the inverse of ``pack_planes``.

    Parameters
    ----------
    frames : array_like, uint8 (..., F, H, W, 3) or (H, W, 3)
        An alpha channel is ignored. A dask or zarr array gives a lazy result.
    progress : callable, optional
        As for ``anneal``.

    Returns
    -------
    array, bool (..., 24 F, H, W)

    Examples
    --------
    >>> np.flatnonzero(unpack_planes(np.array([[[1, 5, 0]]], np.uint8))).tolist()
    [0, 2, 8]
    """
    frames = as_array(frames, "frames")
    if frames.dtype != np.uint8 or frames.ndim < 3 or frames.shape[-1] not in (3, 4):
        raise ValueError(f"frames must be uint8 with RGB on the last axis, not {frames.dtype} of shape {frames.shape}.")
    frames = frames[None] if frames.ndim == 3 else frames
    if count is not None and count > PLANES * frames.shape[-4]:
        raise ValueError(f"count is {count}, but the frames hold only {PLANES * frames.shape[-4]} planes.")
    return unpacked(frames[..., :3], order, progress or silent)[..., :count, :, :]
