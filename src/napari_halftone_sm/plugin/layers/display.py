"""An image layer that shows dots in their true tone at any zoom, and computes lazy slices in the background.

napari samples one pixel for each on screen, which turns a zoomed-out 30% gray white or black. This layer keeps the
exact dots as its data and averages only what it hands to the canvas. That takes private methods of napari, and all
use of them is in this file and ``slicing.py``. Under a napari that lacks them, ``new_layer`` gives an ordinary layer.
"""

import math
import warnings
import weakref
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import napari.layers
import numpy as np

from ...arrays.sources import is_lazy, looked_up
from ...core.colour.lab import encode_srgb
from .pyramids import block_means
from .slicing import slicing_class

CRISP_ZOOM = 3  # below this, dots drawn unequally wide would shift the tone
VOLUME_BLOCK = 4  # in 3-D the brightest voxel on each ray is drawn, and among bare dots that is always a white one

# (module, class): what is overridden or called
PRIVATE_METHODS = {
    ("napari.layers", "Image"): ("_raw_to_displayed", "_get_layer_slicing_state"),
    ("napari.layers.image.image", "_ImageSlicingState"): (
        "_make_slice_request_internal",
        "_update_slice_response",
        "_set_loaded",
    ),
}


class Image(napari.layers.Image):
    """Named as its base is, since napari takes a layer's type from the name of its class."""

    holds_dots = False
    shades: np.ndarray | None = None  # for each index, its uneven tone or its ink's linear light
    _block = 1
    _is_crisp = True

    @property
    def has_inks(self) -> bool:
        return self.shades is not None and self.shades.ndim == 2

    def follow(self, viewer: Any) -> None:
        self._viewer, self._camera, self._dims = weakref.ref(viewer), viewer.scene.camera, viewer.dims
        self._camera.events.zoom.connect(self._on_zoom)
        self.events.scale.connect(self._on_zoom)
        self.events.visible.connect(self._on_visible)
        viewer.layers.events.inserted.connect(_adopt_duplicate)
        viewer.layers.events.removed.connect(_on_removed)
        self._on_zoom()

    def as_layer_data_tuple(self) -> Any:
        """napari makes a duplicate of this, as an ordinary layer. Hidden, that computes nothing until it is adopted."""
        data, state, kind = super().as_layer_data_tuple()
        if is_lazy(data[0] if self.multiscale else data):
            state["visible"] = False
        return data, state, kind

    def _on_visible(self, *_: object) -> None:
        if not self.visible:
            stop_computing(self, until_next_view=False)

    def _on_zoom(self, *_: object) -> None:
        missing = self._dims.ndim - self.ndim
        shown = [axis - missing for axis in self._dims.displayed if axis >= missing >= 0]
        if not self.holds_dots or not shown:
            return
        pixel = np.abs(self.scale[shown] * np.linalg.norm(self.affine.linear_matrix, axis=0)[shown]).min()
        zoom = self._camera.zoom * pixel
        # Interpolating inks would mix their encoded colours, which is darker than their light.
        is_crisp = zoom >= CRISP_ZOOM or (zoom > 0.99 and (self.has_inks or abs(zoom - round(zoom)) < 0.01))
        if is_crisp != self._is_crisp:
            self._is_crisp, self.interpolation2d = is_crisp, "nearest" if is_crisp else "linear"
        block = 1 if zoom > 0.99 else 2 ** math.ceil(math.log2(0.99 / zoom))
        block = min(block, 2 if self.has_inks else 1) if self.multiscale else block
        if block != self._block:
            self._block = block
            if len(self._dims.displayed) == 2:
                self.refresh(extent=False, thumbnail=False)

    def _raw_to_displayed(self, raw: np.ndarray) -> np.ndarray:
        is_volume = raw.ndim > 2 + self.rgb
        if not self.holds_dots or (is_volume and self.has_inks):
            return super()._raw_to_displayed(raw)
        block, axes = (VOLUME_BLOCK, (1, 2)) if is_volume else (self._block, (0, 1))
        if self.shades is None or (raw.dtype.kind == "f" and not self.has_inks):  # floats are means already
            # Software OpenGL interpolates bytes of 0 and 1 to 0 or 1.
            shown = raw.astype(np.float32) if block == 1 else block_means(raw, block, axes)
        else:
            shown = _shaded(raw.astype(np.uint8, copy=False), self.shades, block, axes)
        for axis in axes[::-1] if block > 1 else ():
            counts = np.diff([*range(0, raw.shape[axis], block), raw.shape[axis]])
            shown = shown.repeat(counts, axis)
        return shown

    def _get_layer_slicing_state(self, data: Any, cache: bool) -> Any:
        base: Any = type(super()._get_layer_slicing_state(data, cache))
        return slicing_class(base)(self, data, cache)


def new_layer(viewer: Any, data: Any, holds_dots: bool, shades: Any, origin: Any, **settings: Any) -> Any:
    """Add a hidden layer that shows dots truly, or an ordinary one if this napari does not allow that."""
    layer = None
    settings |= {"multiscale": isinstance(data, list), "visible": False}
    if _has_private_methods():
        try:
            layer = Image(data, **settings)
            is_computing(layer)
        except (AttributeError, TypeError):
            layer = None
    if layer is None:
        _warn_of_plain_layers()
        layer = napari.layers.Image(data, **settings | ({"rendering": "average"} if holds_dots else {}))
    layer.holds_dots, layer.shades, layer.origin = holds_dots, shades, origin
    # Selecting it is a step of its own, or none. That shortens the stall, and a preview leaves the selection alone.
    selects = getattr(viewer.layers, "_activate_on_insert", True)
    viewer.layers._activate_on_insert = False
    try:
        viewer.add_layer(layer)
    finally:
        viewer.layers._activate_on_insert = selects
    if isinstance(layer, Image):
        layer.follow(viewer)
    return layer


def remove_layer(viewer: Any, layer: Any) -> None:
    """napari sends its waiting OpenGL commands when a layer goes, to whichever context is current. That can crash."""
    with suppress(AttributeError):
        viewer.window._qt_viewer.canvas.native.makeCurrent()
    viewer.layers.remove(layer)


def is_computing(layer: Any) -> bool:
    return isinstance(layer, Image) and layer._slicing_state.slicer.is_computing


def stop_computing(layer: Any, until_next_view: bool = True) -> None:
    if isinstance(layer, Image):
        layer._slicing_state.slicer.stop(until_next_view)


def has_no_limits_yet(layer: Any) -> bool:
    """A lazy layer gets its contrast limits when it is first drawn."""
    return bool(getattr(layer, "_should_calc_clims", False))


def _shaded(indices: np.ndarray, shades: np.ndarray, block: int, axes: tuple[int, ...]) -> np.ndarray:
    """Return the mean tone or colour of each block, on the scale of the layer's contrast limits."""

    def as_shown(light: np.ndarray) -> np.ndarray:
        return (encode_srgb(light) if shades.ndim == 2 else light) * np.float32(len(shades) - 1)

    if block == 1:
        return looked_up(as_shown(shades), indices)
    return as_shown(block_means(looked_up(shades, indices), block, axes))


def _has_private_methods() -> bool:
    try:
        owners = {getattr(import_module(module), name): methods for (module, name), methods in PRIVATE_METHODS.items()}
    except (ImportError, AttributeError):
        return False
    return all(hasattr(owner, method) for owner, methods in owners.items() for method in methods)


@cache
def _warn_of_plain_layers() -> None:
    warnings.warn(
        f"napari {napari.__version__} has changed how it draws images, so dots are shown as ordinary layers. Their "
        "data are exact, but their tone looks wrong when zoomed out. Upgrade napari-halftone-sm.",
        stacklevel=2,
    )


def _on_removed(event: Any) -> None:
    if isinstance(event.value, Image):
        event.value._slicing_state.slicer.forget()


def _adopt_duplicate(event: Any) -> None:
    """Make napari's duplicate of one of these layers into one of these."""
    layer, parent = event.value, event.value.source.parent
    parent = parent() if callable(parent) else parent
    if type(layer) is not napari.layers.Image or not isinstance(parent, Image):
        return
    if layer.data.shape == parent.data.shape:
        state: Any = layer._slicing_state
        layer.__class__, state.__class__ = Image, slicing_class(state.__class__)
        layer.holds_dots, layer.shades = parent.holds_dots, parent.shades
        layer._block, layer._is_crisp = parent._block, parent._is_crisp
        layer.follow(parent._viewer())
        layer.visible = parent.visible
        layer.refresh(extent=False)
