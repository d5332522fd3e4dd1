"""``score``."""

import math
from dataclasses import replace
from itertools import repeat
from typing import Any, Unpack

import numpy as np

from ..arrays.memory import CROP_ADVICE, check_fits
from ..arrays.sources import as_array, looked_up, result_kind
from ..arrays.stack import Stack, ToneOptions
from ..core import checks
from ..core.colour.palette import ink_light
from ..core.progress import Report, part_of
from ..core.scores import SIGMA, Scores, colour_error, mean_scores, score_plane
from ..core.tone import checked_levels, level_tones

WORKING_BYTES = 64


def score(
    image: Any,
    halftone: Any,
    *,
    sigma: float = SIGMA,
    levels: Any = None,
    palette: Any = None,
    progress: Report | None = None,
    **tone: Unpack[ToneOptions],
) -> Scores:
    """Measure how near a halftone, or a restored image, is to its original.

    Colour is scored as colour, channel by channel, and a gray halftone against the original's gray. ``colour_error``
    takes dots for what they show, mixed as light: it includes what a palette cannot reach, and the excess lightness of
    dots that were made without ``linear=True``.

    Parameters
    ----------
    image : array_like
        The original.
    halftone : array_like, Annealed or Picture
        Dots or tone, of the same size. Integers that are all 0 or 1 are dots.
    sigma : float
        The width in pixels of the Gaussian eye behind the "seen" figures.
    levels : int or sequence of float, optional
        The number of levels, or their tones, if ``halftone`` holds level indices.
    palette : optional
        The inks, as ``palette`` takes them, if ``halftone`` holds their indices. An ``Annealed`` or a ``Picture``
        brings its own levels or palette.
    progress : callable, optional
        As for ``anneal``.
    **tone
        As for ``to_gray``. They describe the original.

    Examples
    --------
    >>> round(score(np.full((8, 8), 0.4), np.full((8, 8), 0.5)).psnr, 1)
    20.0
    >>> score(np.full((8, 8, 3), (255, 0, 0), np.uint8), np.ones((8, 8), int), palette=["#000", "#f00"]).colour_error
    0.0
    """
    sigma = checks.number("sigma", sigma, 0, 100)
    if levels is not None and palette is not None:
        raise ValueError("palette does not combine with levels: leave one of them out.")
    if levels is None and palette is None and result_kind(halftone):
        levels, palette = getattr(halftone, "levels", None), getattr(halftone, "palette", None)
    if palette is None:
        original = _in_channels(image, tone)
        other = _halftone_like(original, halftone, levels)
    else:
        original = _in_channels(image, {**tone, "linear": True})
        other = _light_of_inks(original, halftone, palette)
    if _pictures(other) != _pictures(original) or (other.per_channel and not _can_pair(original, other)):
        raise ValueError(
            f"halftone has shape {other.as_given(np.broadcast_to(0, other.shape)).shape} and image has shape "
            f"{original.as_given(np.broadcast_to(0, original.shape)).shape}: they must be the same."
        )
    check_fits(WORKING_BYTES * math.prod(original.plane_shape), original.shape, CROP_ADVICE)
    gray = (
        Stack(image, **{**tone, "per_channel": False}) if original.per_channel and not other.per_channel else original
    )
    scores, outer, has_inks = [], _pictures(original)[:-2], palette is not None
    for number, index in enumerate(np.ndindex(outer)):
        report = part_of(progress, number, math.prod(outer), index)
        first, second = _channels(original, index), _channels(other, index)
        wanted = np.broadcast_to(first if gray is original else _channels(gray, index), second.shape)
        in_colour = 3 in (len(first), len(second))
        steps = [part_of(report, step, len(second) + in_colour) for step in range(len(second) + 1)]
        own = mean_scores([score_plane(*each, as_srgb=has_inks) for each in zip(wanted, second, repeat(sigma), steps)])
        if in_colour:
            is_light = has_inks or bool(tone.get("linear"))
            own = replace(own, colour_error=colour_error(first, second, sigma, is_light, steps[-1]))
        scores.append(own)
    return mean_scores(scores)


def _in_channels(image: Any, tone: Any) -> Stack:
    """Keep colour apart. A fourth channel is alpha here, as it is when the colour becomes gray."""
    stack = Stack(image, **tone)
    if stack.per_channel or not stack.has_colour or stack.values.shape[-1] == 1:
        return stack
    own_range = tone.get("in_range") or stack.own_range
    return Stack(stack.data, **{**tone, "channel_axis": -1, "per_channel": True, "in_range": own_range})


def _halftone_like(original: Stack, halftone: Any, levels: Any) -> Stack:
    if levels is not None:
        tones = np.array(level_tones(checked_levels(levels)), np.float32)
        halftone = looked_up(tones, _indices(halftone, len(tones), "levels"))
    shape = as_array(halftone, "halftone").shape
    if shape == _pictures(original):
        axis: Any = None
    elif original.options.get("per_channel") and original.as_given(np.broadcast_to(0, original.shape)).shape == shape:
        axis = original.channel_axis
    else:  # its colour may be on the axis where the image had it
        moved = [at for at in range(len(shape)) if shape[:at] + shape[at + 1 :] == _pictures(original)]
        axis = next((at for at in reversed(moved) if shape[at] in (3, 4)), "auto")
    other = Stack(halftone, "halftone", channel_axis=axis, per_channel=True)
    other.expect_dots()
    return other


def _light_of_inks(original: Stack, halftone: Any, palette: Any) -> Stack:
    from .palette import palette as as_palette  # brings the file formats

    light = ink_light(as_palette(palette))
    indices = _indices(halftone, len(light), "palette")
    if original.has_spare_axis and indices.shape[:-1] == _pictures(original):
        indices = indices[..., 0]
    return Stack(looked_up(light, indices), "halftone", channel_axis=-1, per_channel=True, in_range=(0, 1))


def _indices(halftone: Any, count: int, option: str) -> Any:
    values = as_array(halftone, "halftone")
    low, high = float(values.min()), float(values.max())
    if not 0 <= low <= high < count or (values.dtype.kind == "f" and (values % 1).any()):
        raise ValueError(
            f"With {option}, halftone holds whole numbers from 0 to {count - 1}, but this one runs from {low:g} to "
            f"{high:g}. If it holds tones or colours, leave {option} out."
        )
    return values.astype(np.uint8)


def _pictures(stack: Stack) -> tuple[int, ...]:
    """Return the shape without channels."""
    return (*stack.planes[: len(stack.planes) - stack.per_channel], *stack.plane_shape)


def _can_pair(original: Stack, other: Stack) -> bool:
    return not original.per_channel or original.planes[-1] == other.planes[-1]


def _channels(stack: Stack, index: tuple[int, ...]) -> np.ndarray:
    if not stack.per_channel:
        return stack.tone(index)[None]
    return np.stack([stack.tone((*index, channel)) for channel in range(stack.planes[-1])])
