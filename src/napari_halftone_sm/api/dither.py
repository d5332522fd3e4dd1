"""``dither``."""

from functools import partial
from typing import Annotated, Any, Unpack

import numpy as np

from ..arrays.stack import Stack, ToneOptions
from ..arrays.thresholds import plane_masks
from ..core.dither import dither_codes, dither_plane
from ..core.masks import MASK_SIZES
from ..core.parallel import row_strips
from ..core.progress import Progress, Report
from ..core.tone import halftone_dtype
from .declarations import Option, declared
from .options import GrayLevels, Levels


@declared
def dither(
    image: Any,
    mask: Annotated[
        Any,
        Option(
            "Mask",
            "The thresholds. Choose blue noise for the least pattern, and clustered dots for a press.",
            choices=MASK_SIZES,
            kind="mask",
        ),
    ] = "bayer",
    *,
    size: Annotated[
        float | None,
        Option("Mask size", "A named mask's side, or a clustered screen's period. More gives more grays.", least=1),
    ] = None,
    angle: Annotated[
        float | None, Option("Screen angle", "A clustered screen's angle in degrees. Give each ink its own.")
    ] = None,
    levels: Levels = 2,
    gray_levels: GrayLevels = 256,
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


def _code_tones(stack: Stack, masks: Any) -> np.ndarray | None:
    """Return the tone of every 8- or 16-bit code, if converting the thresholds would beat converting the image."""
    dtype, pixels = stack.data.dtype, stack.plane_shape[0] * stack.plane_shape[1]
    if stack.has_colour or dtype not in (np.uint8, np.uint16) or pixels < 8 * masks.shape[-2] * masks.shape[-1]:
        return None
    tones = stack.convert(np.arange(np.iinfo(dtype).max + 1, dtype=dtype))
    return tones if tones[-1] == 1 and not stack.convert.tone_map.invert else None


def _dither_lazily(stack: Stack, masks: Any, levels: int, gray_levels: int) -> Any:
    from ..arrays.windows import bounded_chunks, lazy_thresholds

    tone, dtype = stack.lazy_tone(bounded_chunks), halftone_dtype(levels)
    work = partial(_dither_block, levels=levels, gray_levels=gray_levels)
    return tone.map_blocks(work, lazy_thresholds(masks, tone), dtype=dtype, meta=np.empty((0,) * tone.ndim, dtype))


def _dither_block(tone: np.ndarray, thresholds: np.ndarray, levels: int, gray_levels: int) -> np.ndarray:
    plane = tone.shape[-2:]
    return dither_plane(tone.reshape(plane), thresholds.reshape(plane), levels, gray_levels).reshape(tone.shape)
