"""``dither`` and ``diffuse``."""

from functools import partial
from typing import Any, Unpack

import numpy as np

from ..core import checks
from ..core.dither import dither_codes, dither_plane
from ..core.masks import as_mask
from ..core.parallel import row_strips
from ..core.progress import Progress, Report
from ..core.tone import halftone_dtype
from .gray import to_gray
from .memory import check_fits
from .ranges import Extent, extent_of, stretched
from .sources import as_array, is_lazy
from .stack import Stack, ToneOptions


def dither(
    image: Any,
    mask: Any = "bayer",
    *,
    size: float | None = None,
    angle: float | None = None,
    levels: int = 2,
    gray_levels: int = 256,
    progress: Report | None = None,
    **tone: Unpack[ToneOptions],
) -> Any:
    """Halftone an image with a threshold mask, which is tiled from the top left.

    Parameters
    ----------
    image : array_like
        A picture or a stack. A dask or zarr array gives a lazy result.
    mask : str or array
        A name from ``threshold_mask``, or thresholds: one picture, or one for each plane. Under a float mask a pixel
        is white where ``tone >= mask``. An integer mask is the paper's ``t``: white where
        ``floor(round(255 * tone) * gray_levels / 256) >= t``.
    size, angle : number, optional
        For a named mask, as for ``threshold_mask``.
    levels : int
        The number of output levels, 2 to 256.
    gray_levels : int
        The paper's Q. Below 256, the image is reduced to so many levels first.
    progress, **tone
        As for ``anneal``.

    Returns
    -------
    array
        bool, with True for white; with more than two levels, uint8 level indices.

    Examples
    --------
    >>> dither(np.full((2, 4), 0.5), size=2).astype(int).tolist()
    [[1, 0, 1, 0], [0, 1, 0, 1]]
    """
    levels, gray_levels = checks.level_count("levels", levels), checks.level_count("gray_levels", gray_levels)
    stack = Stack(image, **tone)
    masks = plane_masks(mask, stack, gray_levels, size, angle)
    if stack.is_lazy:
        return stack.as_given(_dither_lazily(stack, masks, levels, gray_levels))
    stack.check_memory(1)
    code_tones = _code_tones(stack, masks) if levels == 2 else None
    halftone: np.ndarray = np.empty(stack.shape, halftone_dtype(levels))
    for index, report in stack.each_plane(progress):
        thresholds = np.asarray(masks[index])
        if code_tones is not None:
            report(Progress(0.0, "dithering"))
            dither_codes(stack.data[index], code_tones, thresholds, gray_levels, out=halftone[index])
            continue
        for rows in row_strips(stack.plane_shape):
            report(Progress(rows.start / stack.plane_shape[0], "dithering"))
            strip = stack.tone(index, (rows,))
            halftone[index][rows] = dither_plane(strip, thresholds, levels, gray_levels, (rows.start, 0))
    return stack.as_given(halftone)


def diffuse(
    image: Any,
    kernel: str = "floyd-steinberg",
    *,
    serpentine: bool = True,
    levels: int = 2,
    progress: Report | None = None,
    **tone: Unpack[ToneOptions],
) -> Any:
    """Halftone an image by error diffusion.

    Parameters
    ----------
    image : array_like
        A picture or a stack. A dask or zarr array gives a result that is lazy by plane: error travels across the
        whole of a plane, so one plane must fit in memory.
    kernel : str
        "floyd-steinberg", "jarvis", "stucki", "burkes", "sierra", "sierra-two-row", "sierra-lite" or "atkinson".
    serpentine : bool
        Run every second row from right to left.
    levels, progress, **tone
        As for ``anneal``.

    Examples
    --------
    >>> diffuse(np.full((1, 6), 0.4)).astype(int).tolist()
    [[0, 1, 0, 0, 1, 0]]
    """
    from ..core.diffusion import KERNELS, Diffuser  # brings numba, which dither does without

    checks.one_of("kernel", kernel, KERNELS)
    levels, stack = checks.level_count("levels", levels), Stack(image, **tone)
    dtype = halftone_dtype(levels)
    if stack.is_lazy:
        advice = "Error diffusion works on whole planes: use anneal or dither, which work chunk by chunk."
        check_fits((5 + stack.data.dtype.itemsize) * stack.plane_shape[0] * stack.plane_shape[1], stack.shape, advice)
        planes = stack.lazy_tone(lambda sizes: (sum(sizes),))
        work = partial(diffuse, kernel=kernel, serpentine=serpentine, levels=levels, in_range=(0, 1), channel_axis=None)
        return stack.as_given(planes.map_blocks(work, dtype=dtype, meta=np.empty((0,) * planes.ndim, dtype)))
    stack.check_memory(1)
    halftone: np.ndarray = np.empty(stack.shape, dtype)
    for index, report in stack.each_plane(progress):
        diffuser = Diffuser(stack.plane_shape[1], kernel, bool(serpentine), levels)
        for rows in row_strips(stack.plane_shape):
            report(Progress(rows.start / stack.plane_shape[0], "diffusing"))
            halftone[index][rows] = diffuser(stack.tone(index, (rows,)))
    return stack.as_given(halftone)


def plane_masks(
    mask: Any, stack: Stack, gray_levels: int, size: float | None = None, angle: float | None = None
) -> Any:
    """Check a mask, and return it with the stack's leading axes. A lazy mask as large as a lazy image stays lazy."""
    if stack.is_lazy and hasattr(mask, "chunks") and is_lazy(lazy := as_array(mask, "mask")):
        masks = stack.as_planes(lazy, "mask")
        if masks.shape == stack.shape:
            dtype = as_mask(np.zeros((1, 1), masks.dtype), gray_levels, size, angle).dtype
            return masks.map_blocks(as_mask, gray_levels, dtype=dtype, meta=np.empty((0,) * masks.ndim, dtype))
    return stack.as_planes(as_mask(mask, gray_levels, size, angle), "mask")


def picture_as_mask(data: Any, channel_axis: int | None) -> Any:
    """Return a picture from a file or layer as thresholds: as it is where ``dither`` can take that, or else as tone."""
    least, greatest, _ = extent_of(data)
    is_usable = data.dtype.kind != "b" and least >= 0 and greatest <= (1 if data.dtype.kind == "f" else 255)
    if is_usable and channel_axis is None:
        return data
    half_step = 0.5 if data.dtype.kind in "iu" else 0.0  # so that ranks leave black and white pure
    return to_gray(
        data, in_range=stretched(Extent(least - half_step, greatest + half_step, False)), channel_axis=channel_axis
    )


def _code_tones(stack: Stack, masks: Any) -> np.ndarray | None:
    """Return the tone of every 8- or 16-bit code, if converting the thresholds would beat converting the image."""
    dtype, pixels = stack.data.dtype, stack.plane_shape[0] * stack.plane_shape[1]
    if stack.has_colour or dtype not in (np.uint8, np.uint16) or pixels < 8 * masks.shape[-2] * masks.shape[-1]:
        return None
    tones = stack.convert(np.arange(np.iinfo(dtype).max + 1, dtype=dtype))
    return tones if tones[-1] == 1 and not stack.convert.tone_map.invert else None


def _dither_lazily(stack: Stack, masks: Any, levels: int, gray_levels: int) -> Any:
    from .windows import bounded_chunks, lazy_thresholds

    tone, dtype = stack.lazy_tone(bounded_chunks), halftone_dtype(levels)
    work = partial(_dither_block, levels=levels, gray_levels=gray_levels)
    return tone.map_blocks(work, lazy_thresholds(masks, tone), dtype=dtype, meta=np.empty((0,) * tone.ndim, dtype))


def _dither_block(tone: np.ndarray, thresholds: np.ndarray, levels: int, gray_levels: int) -> np.ndarray:
    plane = tone.shape[-2:]
    return dither_plane(tone.reshape(plane), thresholds.reshape(plane), levels, gray_levels).reshape(tone.shape)
