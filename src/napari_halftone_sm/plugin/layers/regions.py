"""Regions from Labels and Shapes layers, in the pixels of a source."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from napari.layers import Labels, Shapes

from ...arrays.sources import as_array
from .sources import Source

ELLIPSE_POINTS = 256


def region_of(viewer: Any, region: Any, source: Source) -> Callable[[], Any]:
    """Return a function that gives the region as an array. Filling shapes is slow, so a worker calls it."""
    if isinstance(region, Labels):
        data = as_array(region.data, "region")
        data = source.arranged(data) if data.ndim == source.ndim else data
        return lambda: data
    if not isinstance(region, Shapes):
        return lambda: region
    outlines = [
        _ellipse(corners) if kind == "ellipse" else corners
        for kind, corners in _shapes(viewer, region, source)
        if kind in ("rectangle", "ellipse", "polygon")
    ]
    if not outlines:
        raise ValueError(f"Layer {region.name!r} has no rectangle, ellipse or polygon: draw one around the region.")

    def filled() -> np.ndarray:
        inside = np.zeros(source.picture_shape, bool)
        for outline in outlines:
            fill_polygon(inside, outline)
        return inside

    return filled


def fill_polygon(inside: np.ndarray, corners: np.ndarray) -> None:
    """Set the pixels whose centres lie within a polygon or on it. scikit-image's way holds the GIL for seconds."""
    (y0, x0), (y1, x1) = corners.T, np.roll(corners, -1, axis=0).T
    for row in range(max(0, math.ceil(y0.min())), min(len(inside), math.floor(y0.max()) + 1)):
        # A row through a corner is taken as just above it and as just below, so that both sides' edges count.
        for crosses in ((y0 <= row) != (y1 <= row), (y0 < row) != (y1 < row))[: 1 + (row in y0)]:
            columns = np.sort(x0[crosses] + (row - y0[crosses]) * (x1 - x0)[crosses] / (y1 - y0)[crosses])
            for left, right in columns.reshape(-1, 2):
                inside[row, max(0, math.ceil(left)) : max(0, math.floor(right) + 1)] = True


def rectangle_of(viewer: Any, shapes: Any, source: Source) -> tuple[slice, ...]:
    """Return the pixels within the last rectangle drawn, or within its bounds if it is turned."""
    if not isinstance(shapes, Shapes):
        raise TypeError(f"rectangle must be a Shapes layer, not a {type(shapes).__name__}.")
    rectangles = [corners for kind, corners in _shapes(viewer, shapes, source) if kind == "rectangle"]
    if not rectangles:
        raise ValueError(f"Layer {shapes.name!r} has no rectangle: draw one over the part to measure.")
    starts = np.clip(np.ceil(rectangles[-1].min(axis=0) - 1e-6), 0, None).astype(int)
    stops = np.minimum(np.ceil(rectangles[-1].max(axis=0) - 1e-6), source.picture_shape).astype(int)
    if (stops - starts < 2).any():
        raise ValueError(f"The rectangle covers less than 2x2 pixels of {source.name!r}: move it onto the image.")
    return tuple(map(slice, starts, stops))


def _shapes(viewer: Any, shapes: Any, source: Source) -> list[tuple[str, np.ndarray]]:
    def in_source(vertex: np.ndarray) -> np.ndarray:
        world = np.array(viewer.dims.point)
        world[-shapes.ndim :] = shapes.data_to_world(vertex)
        layer: Any = source.layer()
        return np.asarray(layer.world_to_data(world))[list(source.axes)]

    return [
        (str(kind), np.array([in_source(vertex) for vertex in vertices]))
        for kind, vertices in zip(shapes.shape_type, shapes.data, strict=True)
    ]


def _ellipse(corners: np.ndarray) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, ELLIPSE_POINTS, endpoint=False)[:, None]
    across, down = (corners[1] - corners[0]) / 2, (corners[3] - corners[0]) / 2
    return corners.mean(axis=0) + np.cos(angles) * across + np.sin(angles) * down
