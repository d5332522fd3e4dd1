"""``diffuse``."""

from functools import partial
from typing import Annotated, Any, Unpack

import numpy as np

from ..arrays.memory import check_fits
from ..arrays.stack import Stack, ToneOptions
from ..core.diffusion_kernels import KERNEL_NAMES
from ..core.parallel import row_strips
from ..core.progress import Progress, Report
from ..core.tone import halftone_dtype
from .declarations import Option, declared
from .options import Levels


@declared
def diffuse(
    image: Any,
    kernel: Annotated[
        str,
        Option("Kernel", "How the error spreads. A wider one gives coarser, sharper dots.", choices=KERNEL_NAMES),
    ] = "floyd-steinberg",
    *,
    serpentine: Annotated[
        bool, Option("Serpentine", "Run every second row backwards. Unset it to match programs that do not.")
    ] = True,
    levels: Levels = 2,
    progress: Report | None = None,
    **tone: Unpack[ToneOptions],
) -> Any:
    """Halftone an image by error diffusion.

    Parameters
    ----------
    image : array_like
        A picture or a stack. A dask or zarr array gives a result that is lazy by plane: error travels across the
        whole of a plane, so one plane must fit in memory.
    progress, **tone
        As for ``anneal``.

    Examples
    --------
    >>> diffuse(np.full((1, 6), 0.4)).astype(int).tolist()
    [[0, 1, 0, 0, 1, 0]]
    """
    from ..core.diffusion import Diffuser  # brings numba, which dither does without

    stack = Stack(image, **tone)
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
