"""``fit``."""

from functools import partial
from typing import Annotated, Any, Unpack

import numpy as np

from ..arrays.memory import check_fits
from ..arrays.stack import Stack, ToneOptions
from ..core.cautions import warn
from ..core.devices.grids import BACKGROUNDS, MODES, PRESETS, as_grid, place
from ..core.progress import Report
from .declarations import Option, declared

SIZE = "Output size"
LEAST_DOT_EDGES = 0.15  # of neighbouring pixels; text and line art have fewer

Shape = Annotated[
    Any,
    Option(
        "Size",
        "The device's grid: a preset, or width x height, such as 800x480 or 10x15cm. With 800x the height follows.",
        choices=PRESETS,
        kind="size",
        group=SIZE,
    ),
]
Mode = Annotated[
    str,
    Option(
        "Fit",
        "Contain shows the whole picture with margins. Choose cover to crop it, or stretch to distort it.",
        choices=MODES,
        group=SIZE,
    ),
]
Dpi = Annotated[
    float | None,
    Option("Dots per inch", "Set it for a size in mm, cm or inches.", least=0, strict=True, group=SIZE),
]
Background = Annotated[
    str | None,
    Option(
        "Margins",
        "White, but black for a micromirror preset. Choose black where the margins must give no light.",
        choices=BACKGROUNDS,
        group=SIZE,
    ),
]


@declared
def fit(
    image: Any,
    shape: Shape,
    *,
    mode: Mode = "contain",
    dpi: Dpi = None,
    background: Background = None,
    pixel_aspect: Annotated[
        float,
        Option(
            "Pixel aspect",
            "The width of the image's pixels over their height. Set it if they are not square.",
            least=0,
            strict=True,
            group=SIZE,
        ),
    ] = 1.0,
    progress: Report | None = None,
    **tone: Unpack[ToneOptions],
) -> Any:
    """Return an image as float32 tone on a device's grid. Fit first and halftone after: dots cannot be resized.

    The filter is Keys's cubic, widened by the reduction. It keeps the mean tone, that of thin lines too.

    Parameters
    ----------
    image : array_like
        A picture or a stack. A dask or zarr array gives a lazy result.
    shape : (rows, columns) or str
        Either side may be None, to keep the picture's proportions. Text has the width first, as devices are sold:
        "800x480", "800x", "10x15cm", "4x6in", or a preset such as "dlp6500", "epaper-7.3" or "a4". The presets
        "dlp3000" and "dlp4500" sample the picture where the mirrors of a diamond array lie.
    progress : callable, optional
        As for ``anneal``.
    **tone
        As for ``to_gray``, but colour is kept unless ``per_channel=False``.

    Examples
    --------
    >>> fit(np.full((20, 20), 0.25), (2, 4)).tolist()
    [[1.0, 0.25, 0.25, 1.0], [1.0, 0.25, 0.25, 1.0]]
    >>> fit(np.zeros((300, 400)), "2in", dpi=100).shape
    (150, 200)
    """
    from ..arrays.resizing import resize_lazily, resize_plane, rows_of  # brings SciPy

    grid, stack = as_grid(shape, dpi), Stack(image, **{"per_channel": True, **tone})
    placement = place(stack.plane_shape, grid, mode, pixel_aspect)
    margin_tone = BACKGROUNDS[background or grid.background]
    if placement.scale != (1, 1) and _holds_dots(stack):
        warn("This image is a halftone, and fit returns its tone, not dots. Fit the original, and then halftone it.")
    if stack.is_lazy:
        from ..arrays.windows import bounded_chunks

        return stack.as_given(resize_lazily(stack.lazy_tone(bounded_chunks), placement, margin_tone))
    result_shape = (*stack.planes, *placement.shape)
    check_fits(4 * int(np.prod(result_shape, dtype=float)), result_shape)
    result = np.full(result_shape, margin_tone, np.float32)
    for index, report in stack.each_plane(progress):
        resize_plane(partial(rows_of, stack, index), placement, result[index], report)
    return stack.as_given(result)


def _holds_dots(stack: Stack) -> bool:
    if stack.data.dtype != bool or stack.is_lazy or stack.has_colour or stack.plane_shape[1] < 16:
        return False
    rows = stack.data[(0,) * len(stack.planes)][:: 1 + stack.plane_shape[0] // 256]
    return bool(np.mean(rows[:, 1:] != rows[:, :-1]) > LEAST_DOT_EDGES)
