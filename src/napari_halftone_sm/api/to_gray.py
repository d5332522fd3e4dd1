"""``to_gray``."""

from typing import Any

from ..arrays.stack import Stack
from .declarations import declared
from .options import Axis, Gamma, InRange, Invert, Linear, PerChannel


@declared
def to_gray(
    image: Any,
    *,
    in_range: InRange = None,
    gamma: Gamma = 1.0,
    invert: Invert = False,
    linear: Linear = False,
    channel_axis: Axis = "auto",
    per_channel: PerChannel = False,
) -> Any:
    """Return an image as float32 tone, 0 black to 1 white: the coverage that its dots will have.

    Every function that reads an image takes these options.

    Parameters
    ----------
    image : array_like
        The last two axes are the picture and leading ones are planes. A dask or zarr array gives a dask array. A
        Pillow image, a ``Picture`` or another function's result gives the tone that it shows.
    in_range : (black, white), optional
        By default bool, uint8, uint16 and floats within [0, 1] are at full scale. Floats that leave [0, 1] by round-off
        are clipped, and so, with a warning, is the ringing of a filter. Anything else is stretched, with a warning,
        from its least to its greatest finite value over the whole stack. NaN stays NaN: a hole, which gets no dot.
    channel_axis : int, None or "auto"
        The axis of colour. "auto" takes a last axis of 3 or 4, and None says that there is none. Transparency lies
        over white. "auto" takes a last axis of 1 for one picture, and the result keeps that axis.
    per_channel : bool
        Keep the channels apart, instead of weighing them into gray by Rec. 709. Of four channels, the
        fourth is alpha only on the last axis.

    Examples
    --------
    >>> import numpy as np
    >>> to_gray(np.array([[0, 1023, 4095]], np.uint16), in_range=(0, 4092)).tolist()
    [[0.0, 0.25, 1.0]]
    """
    stack = Stack(
        image,
        in_range=in_range,
        gamma=gamma,
        invert=invert,
        linear=linear,
        channel_axis=channel_axis,
        per_channel=per_channel,
    )
    return stack.all_tone()
