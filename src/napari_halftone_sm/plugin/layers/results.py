"""Results as layers: building them in a worker, and adding or updating them on the main thread."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays.sources import is_lazy
from ...files.record import KEY
from .display import Image, block_means
from .sources import Source

LARGEST_PLAIN_PICTURE = 5000 * 5000  # beyond this a layer is a pyramid, and only what is in view is drawn
SMALLEST_LEVEL = 1024
EXACT_LAZY_LEVELS = 3


@dataclass
class Output:
    """One layer to be. ``data`` has the layer's axes, and is a list for a pyramid."""

    source: Source | None
    action: str
    role: str
    data: Any
    settings: dict[str, Any]
    holds_dots: bool = False

    @property
    def origin(self) -> tuple[Any, str, str] | None:
        layer = None if self.source is None else self.source.layer()
        return None if layer is None else (layer.unique_id, self.action, self.role)


@dataclass
class Outcome:
    outputs: list[Output]
    message: str = ""
    details: Any = None
    arrange: Callable[[Any, list[Output], list[Any]], None] | None = None  # what to do once the layers are shown


def output_of(
    source: Source,
    action: str,
    label: str,
    result: Any,
    record: dict[str, Any],
    *,
    white: float = 1,
    holds_dots: bool = False,
    stand_in: Any = None,
    metadata: dict[str, Any] | None = None,
    **look: Any,
) -> Output:
    """Describe a result with the source's planes. ``stand_in`` is a cheap lazy array that looks like it from afar."""
    data = source.in_layer_axes(result)
    if math.prod(data.shape[axis] for axis in source.axes) > LARGEST_PLAIN_PICTURE:
        data = pyramid(data, source.axes, None if stand_in is None else source.in_layer_axes(stand_in) * white)
    settings = {
        "name": f"{source.name} {label}",
        "rgb": result.ndim > (2 if source.plane is not None else source.ndim),
        "contrast_limits": (0, white),
        "metadata": {KEY: record | {"axes": source.axes}, "dpi": source.dpi(), **(metadata or {})},
        **source.placement_at(source.plane),
        **look,
    }
    return Output(source, action, record["role"], data, settings, holds_dots)


def pyramid(data: Any, axes: tuple[int, ...], stand_in: Any = None) -> list[Any]:
    """Return the data and its block means. The stand-in gives far levels, so that a glance need not compute all."""
    levels, coarse = [data], data
    while max(coarse.shape[axis] for axis in axes) > SMALLEST_LEVEL and min(coarse.shape[axis] for axis in axes) > 1:
        coarse, stand_in = _halved(coarse, axes), None if stand_in is None else _halved(stand_in, axes)
        levels.append(coarse if stand_in is None or len(levels) < EXACT_LAZY_LEVELS else stand_in)
    return levels


def show(viewer: Any, outcome: Outcome, keep: bool = False) -> list[Any]:
    """Add a layer for each output, or update the one that the same action made from the same source."""
    layers = [_show(viewer, output, keep) for output in outcome.outputs]
    if layers:
        viewer.layers.selection.active = layers[0]
    if outcome.arrange is not None:
        outcome.arrange(viewer, outcome.outputs, layers)
    return layers


def promote(viewer: Any, preview: Any, output: Output) -> bool:
    """Let a preview's layer take the output, if that has none yet. Adding and removing layers stalls the window."""
    if is_free := _own_layer(viewer, output) is None and preview in viewer.layers:
        preview.origin, preview.name = output.origin, output.settings["name"]
    return is_free


def remove(viewer: Any, layers: list[Any]) -> None:
    for layer in layers:
        if layer in viewer.layers:
            viewer.layers.remove(layer)


def _own_layer(viewer: Any, output: Output) -> Any:
    origin = output.origin
    return next((layer for layer in viewer.layers if origin and getattr(layer, "origin", None) == origin), None)


def _show(viewer: Any, output: Output, keep: bool) -> Any:
    old = _own_layer(viewer, output)
    settings, is_pyramid = dict(output.settings), isinstance(output.data, list)
    ndim = (output.data[0] if is_pyramid else output.data).ndim - settings["rgb"]
    if old is not None and not keep and (old.rgb, old.multiscale, old.ndim) == (settings["rgb"], is_pyramid, ndim):
        old.holds_dots = output.holds_dots
        old.metadata.pop("mask", None)
        old.metadata.update(settings.pop("metadata"))
        old.data = output.data
        old.contrast_limits_range = settings["contrast_limits"]
        for name in settings.keys() - {"name", "rgb", "visible"}:
            if not np.array_equal(getattr(old, name), settings[name]):
                setattr(old, name, settings[name])
        old.visible = old.visible or settings.get("visible", True)
        return old
    visible = settings.pop("visible", True)
    layer = Image(output.data, multiscale=is_pyramid, visible=False, **settings)
    layer.holds_dots, layer.origin = output.holds_dots, output.origin
    viewer.add_layer(layer)
    layer.follow_zoom(viewer)
    layer.visible = visible
    if old is not None:
        old.origin = None
        if not keep:  # its kind of data cannot change in place
            viewer.layers.remove(old)
            layer.name = old.name
    return layer


def _halved(data: Any, axes: tuple[int, ...]) -> Any:
    if not is_lazy(data):
        return block_means(data, 2, axes)
    import dask.array

    return dask.array.coarsen(np.mean, data.astype(np.float32), dict.fromkeys(axes, 2), trim_excess=True)
