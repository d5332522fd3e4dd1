"""``simulate``."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import numpy as np

from ..arrays.neighbourhoods import map_neighbourhoods
from ..arrays.ranges import extent_of
from ..arrays.sources import as_array, is_lazy, looked_up, result_kind
from ..arrays.stack import Stack
from ..core.anneal.options import BOUNDARIES, GRIDS
from ..core.colour.lab import encode_srgb
from ..core.colour.palette import ink_light
from ..core.devices.viewing import blurred, diamond_eyes, inked
from ..core.eye import as_eye
from ..core.progress import Report, part_of
from ..files.record import halftone_options
from .declarations import Option, declared
from .device import Device, device_of
from .options import EXPERT, Axis, Eye
from .print_options import DotRadius, DotTable, ResponseCurve

# An option that is given replaces all the recorded ones of its group.
DEVICE_OPTIONS = (
    ("palette", "levels"),
    ("dot_radius", "dot_table"),
    ("frames",),
    ("response",),
    ("boundary",),
    ("grid",),
)
WORKING_BYTES = 12
MOST_LIKELY_INDEX = 63


@declared
def simulate(
    halftone: Any,
    *,
    palette: Annotated[Any, Option("Palette", "The inks, if the halftone holds their indices.", kind="palette")] = None,
    levels: Annotated[
        Any, Option("Output levels", "Their number or their tones, if the halftone holds their indices.", kind="levels")
    ] = None,
    dot_radius: DotRadius = None,
    dot_table: DotTable = None,
    frames: Annotated[
        int | None, Option("Frames", "Set it to average so many patterns, on the axis before the picture's.", least=1)
    ] = None,
    eye: Eye = None,
    response: ResponseCurve = None,
    boundary: Annotated[
        str, Option("Edges", "Choose wrap for a pattern that tiles.", choices=BOUNDARIES, group=EXPERT)
    ] = "reflect",
    grid: Annotated[
        str,
        Option("Mirror grid", "Choose diamond for such an array: it changes the blur.", choices=GRIDS, group=EXPERT),
    ] = "square",
    channel_axis: Axis = "auto",
    progress: Report | None = None,
) -> Any:
    """Return what a device would show, as float32 tone; with a palette, as sRGB from 0 to 1 along a last axis.

    The steps are those of the options, in their order: each dot takes its ink or level, the ink spreads, the frames
    are averaged, the optics blur, and the device's curve bends the tone. Inks are mixed as light.

    Parameters
    ----------
    halftone : array_like
        Dots, or indices of levels or inks: a picture or a stack. The result of ``anneal`` or ``read`` brings its own
        palette or levels. A dask or zarr array gives a lazy result.
    eye : str, dict or array, optional
        As for ``anneal``; with three axes it blurs a volume. By default there is no blur, except with ``response``,
        which applies to tone and so sees the dots through the default eye.
    progress : callable, optional
        As for ``anneal``.

    Examples
    --------
    >>> print(simulate(np.array([[True, False, True]]), dot_radius=0.75).round(2))
    [[0.81 0.   0.81]]
    >>> simulate(np.array([[0, 1, 2]]), levels=(0, 0.25, 1)).tolist()
    [[0.0, 0.25, 1.0]]
    """
    if palette is None and levels is None and result_kind(halftone):
        palette, levels = getattr(halftone, "palette", None), getattr(halftone, "levels", None)
    device = device_of(
        2 if levels is None else levels, palette, "clip", dot_radius, dot_table, response, grid=grid != "square"
    )
    table, curve = device.ink, device.response
    weights = None if eye is None and curve is None else as_eye("two-gaussian" if eye is None else eye, volume=True)

    stack = _light_of(halftone, device, channel_axis)
    if not stack.is_lazy:
        stack.check_memory(WORKING_BYTES)
    # Channels go first, so that frames and depth are the axis before the picture's.
    tone: Any = stack.lazy_tone() if stack.is_lazy else _planes(stack, part_of(progress, 0, 8))
    tone, wraps = np.moveaxis(tone, -3, 0) if stack.per_channel else tone, boundary == "wrap"
    if table is not None:
        tone = map_neighbourhoods(partial(inked, table, wraps), tone, (1, 1), wraps, part_of(progress, 1, 8, length=2))
    if frames is not None:
        if tone.ndim - stack.per_channel < 3 or tone.shape[-3] != frames:
            raise ValueError(
                f"frames={frames} needs so many patterns on the axis before the picture's, and the halftone has shape "
                f"{stack.data.shape}."
            )
        tone = tone.mean(axis=-3, dtype=np.float32)
    if weights is not None:
        if weights.ndim > tone.ndim - stack.per_channel:
            raise ValueError(f"An eye with three axes needs a volume, and the halftone has shape {stack.data.shape}.")
        tone = _seen(tone, weights, boundary, grid, part_of(progress, 3, 8, length=5))
    if finish := curve if palette is None else _encode:
        tone = tone.map_blocks(finish, dtype=np.float32, meta=tone._meta) if is_lazy(tone) else finish(tone)
    if not stack.per_channel or stack.channel_axis is None:
        return stack.as_given(tone)
    is_after_frames = frames is not None and stack.channel_axis > tone.ndim - 3
    return np.moveaxis(tone, 0, stack.channel_axis - is_after_frames)


def recorded_device(record: Mapping[str, Any] | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return ``simulate``'s options: those that are given, and for the rest the device that a halftone was made for.

    The eye is left to the caller, since it may stand for a viewer and not for the device.
    """
    chosen = {name: value for name, value in given.items() if value is not None or name == "channel_axis"}
    recorded = halftone_options(record)
    groups = (group for group in DEVICE_OPTIONS if not chosen.keys() & group)
    return {name: recorded[name] for group in groups for name in group if recorded.get(name) is not None} | chosen


def _light_of(halftone: Any, device: Device, channel_axis: Any) -> Stack:
    """Return the halftone as planes of light, having looked up its inks or levels."""
    values = as_array(halftone, "halftone")
    if channel_axis == "auto":
        channel_axis = getattr(halftone, "channel_axis", "auto") if result_kind(halftone) else "auto"
    palette, tones = device.palette, device.tones and np.array(device.tones, np.float32)
    light: Any = tones if palette is None else ink_light(palette)
    if light is None:
        stack = Stack(values, "halftone", channel_axis=channel_axis, per_channel=True)
        stack.expect_dots()
        if values.dtype.kind in "iu" and not stack.is_lazy and 1 < (top := values.max()) <= MOST_LIKELY_INDEX:
            raise ValueError(f"The halftone holds indices up to {top}: give their levels or their palette.")
        return stack
    name = "levels" if palette is None else "palette"
    if values.dtype.kind == "f":
        raise TypeError(f"With {name} the halftone must hold indices, not {values.dtype} values.")
    if is_lazy(values):
        values = values.map_blocks(_checked_indices, len(light), name, dtype=np.uint8, meta=values._meta.astype("u1"))
    else:
        values = _checked_indices(values, len(light), name)
    axis = channel_axis if palette is None else -1
    return Stack(looked_up(light, values), "halftone", in_range=(0, 1), channel_axis=axis, per_channel=True)


def _checked_indices(indices: np.ndarray, count: int, name: str) -> np.ndarray:
    least, greatest, _ = extent_of(indices)
    if least < 0 or greatest >= count:
        raise ValueError(f"The halftone holds indices from {least:g} to {greatest:g}, and {name} has only {count}.")
    return indices.astype(np.uint8, copy=False)


def _planes(stack: Stack, report: Report) -> np.ndarray:
    tone = np.empty(stack.shape, np.float32)
    for index, _ in stack.each_plane(report):
        tone[index] = stack.tone(index)
    return tone


def _seen(tone: Any, eye: np.ndarray, boundary: str, grid: str, report: Report) -> Any:
    def through(weights: np.ndarray, edges: str, part: Report) -> Any:
        reach = tuple(side // 2 for side in weights.shape)
        return map_neighbourhoods(partial(blurred, weights, edges), tone, reach, edges == "wrap", part)

    if grid == "square":
        return through(eye, boundary, report)
    if boundary == "wrap" or eye.ndim == 3:
        other = "boundary='wrap'" if boundary == "wrap" else "an eye with three axes"
        raise ValueError(f"grid='diamond' does not combine with {other}: leave one of them out.")
    even, odd = (through(each, "dark", part_of(report, row, 2)) for row, each in enumerate(diamond_eyes(eye)))
    return np.where(np.arange(tone.shape[-2])[:, None] % 2 == 0, even, odd)


def _encode(light: np.ndarray) -> np.ndarray:
    return encode_srgb(light).astype(np.float32)
