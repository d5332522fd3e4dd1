"""An image layer that shows dots in their true tone at any zoom, and computes lazy slices in the background.

napari samples one pixel for each on screen, which turns a zoomed-out 30% gray white or black. This layer keeps the
exact dots as its data and averages only what it hands to the canvas. That takes private methods of napari, and all
use of them is in this file. Should they be renamed, the overrides fall idle and the layer acts as a plain one.
"""

import math
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from typing import Any

import napari.layers
import numpy as np

from ...arrays.sources import is_lazy
from ...core.progress import Progress, Report

CRISP_ZOOM = 3  # below this, dots drawn unequally wide would shift the tone


class Image(napari.layers.Image):
    """Named as its base is, since napari takes a layer's type from the name of its class."""

    holds_dots = False
    origin: tuple[Any, str, str] | None = None  # (source layer, action, role), while a rerun may replace the data
    _block = 1
    _is_crisp = True

    def follow_zoom(self, viewer: Any) -> None:
        self._camera = viewer.scene.camera
        self._camera.events.zoom.connect(self._on_zoom)
        self.events.scale.connect(self._on_zoom)
        self._on_zoom()

    def _on_zoom(self, *_: object) -> None:
        if not self.holds_dots:
            return
        shown = list(self._slice_input.displayed)
        pixel = np.abs(self.scale[shown] * np.linalg.norm(self.affine.linear_matrix, axis=0)[shown]).min()
        zoom = self._camera.zoom * pixel
        is_crisp = zoom >= CRISP_ZOOM or (zoom > 0.99 and abs(zoom - round(zoom)) < 0.01)
        if is_crisp != self._is_crisp:
            self._is_crisp, self.interpolation2d = is_crisp, "nearest" if is_crisp else "linear"
        block = 1 if self.multiscale or zoom > 0.99 else 2 ** math.ceil(math.log2(0.99 / zoom))
        if block != self._block:
            self._block = block
            self.refresh(extent=False, thumbnail=False)

    def _raw_to_displayed(self, raw: np.ndarray) -> np.ndarray:
        if not self.holds_dots or raw.ndim != 2 + self.rgb:
            return super()._raw_to_displayed(raw)
        if self._block == 1:
            return raw.astype(np.float32)  # software OpenGL interpolates bytes of 0 and 1 to 0 or 1
        means = block_means(raw, self._block)
        return means.repeat(self._block, 1)[:, : raw.shape[1]].repeat(min(self._block, len(raw)), 0)[: len(raw)]

    def _get_layer_slicing_state(self, data: Any, cache: bool) -> Any:
        base: Any = type(super()._get_layer_slicing_state(data, cache))
        return _slicing_class(base)(self, data, cache)


def block_means(values: np.ndarray, block: int, axes: tuple[int, ...] = (0, 1)) -> np.ndarray:
    for axis in axes:
        lines = np.moveaxis(values, axis, 0)
        sums = np.zeros_like(lines[::block], np.float32)
        for offset in range(min(block, len(lines))):
            part = lines[offset::block]
            sums[: len(part)] += part
        sums[:-1] /= block
        sums[-1] /= (len(lines) - 1) % block + 1
        values = np.moveaxis(sums, 0, axis)
    return values


class _Slicing:
    """Mixed into napari's slicing state."""

    layer: Any
    _slice: Any
    _slice_input: Any
    _runner: Any = None
    _wanted: Any = None
    _ready: Any = None

    def _update_slice_response(self, response: Any) -> None:
        raw = response.image.raw
        if self.layer.holds_dots and raw.ndim == 2 + self.layer.rgb and not self.layer.rgb:
            stride = max(1, max(raw.shape) // 512) | 1  # odd, so as not to fall in step with a Bayer mask
            small = block_means(raw[::stride, ::stride], max(1, max(raw.shape) // stride // 32))
            response = replace(response, thumbnail=type(response.image).from_view(small))
        super()._update_slice_response(response)  # type: ignore[misc]

    def _set_view_slice(self) -> None:
        from qtpy.QtCore import QCoreApplication

        layer = self.layer
        base: Any = super()
        finest = layer.data[0] if layer.multiscale else layer.data
        if not is_lazy(finest) or QCoreApplication.instance() is None:
            base._set_view_slice()
            return
        layer._level_materializer = None  # it would compute a whole level here, on the main thread
        request = base._make_slice_request_internal(
            slice_input=self._slice_input, data_slice=layer._data_slice, dask_indexer=nullcontext
        )
        corners = request.corner_pixels.copy()
        wanted = (finest.name, repr(request.data_slice), self._slice_input.order, request.data_level)
        wanted += (self._slice_input.ndisplay, corners.tobytes() if layer.multiscale else None)  # type: ignore[assignment]
        if wanted != self._wanted:
            self._wanted, self._ready = wanted, None
            self._compute(replace(request, corner_pixels=corners))
        blank = self._slice.make_empty(slice_input=self._slice_input, rgb=layer.rgb, dtype=layer.dtype)
        self._update_slice_response(self._ready or blank)

    def _compute(self, request: Any) -> None:
        from napari.utils.notifications import show_error

        from ..jobs import JobRunner

        def work(report: Report) -> Any:
            no_thumbnail = np.broadcast_to(np.uint8(0), request.data_at_thumbnail_level.shape)
            data = _Cancellable(request.data_at_data_level, report)
            response = replace(request, data_at_data_level=data, data_at_thumbnail_level=no_thumbnail)()
            return replace(response, thumbnail=response.image)

        def show(response: Any) -> None:
            self._ready = response
            self.layer.refresh(extent=False)

        if self._runner is None:
            self._runner = JobRunner()
            self._runner.failed.connect(lambda error: show_error(f"A lazy slice could not be computed: {error}"))
            self._runner.busy_changed.connect(lambda busy: self._set_loaded(not busy))  # type: ignore[attr-defined]
        self._runner.start(work, show)


@cache
def _slicing_class(base: type) -> type:
    return type(base.__name__, (_Slicing, base), {})


class _Cancellable:
    """A dask array that reports while it is computed, so that a slice nobody wants any more can be given up."""

    def __init__(self, data: Any, report: Report) -> None:
        self._data, self._report, self.shape = data, report, data.shape

    def __getitem__(self, index: Any) -> "_Cancellable":
        return _Cancellable(self._data[index], self._report)

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        def before_task(*_: object) -> None:
            self._report(Progress(0.0, "computing"))

        return np.asarray(self._data.compute(callbacks=[(None, None, before_task, None, None)]), dtype)
