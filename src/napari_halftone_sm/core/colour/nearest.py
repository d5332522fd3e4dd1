"""The nearest colour that a palette can mix, where each colour has its own idea of distance."""

import numpy as np

from ..jit import portable_kernel, step
from .cells import Cells, surface

Point = tuple[float, float, float]


def nearest_within(wanted: np.ndarray, metrics: np.ndarray, light: np.ndarray, cells: Cells) -> np.ndarray:
    """Return, for each of N x 3 colours, the mixture ``m`` for which ``|metric @ (m - wanted)|`` is least."""
    corners = light.astype(np.float64)[surface(cells)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals *= np.sign(np.sum(normals * (corners[:, 0] - corners[:, 3]), axis=1, keepdims=True))
    # Only a side that faces a colour can hold its nearest mixture. A flat hull faces every colour.
    offsets = -np.sum(normals * corners[:, 0], axis=1) + (cells.dimensions < 3)
    nearest = np.array(wanted, np.float64, order="C")
    _project(nearest, np.ascontiguousarray(metrics), corners, np.column_stack([normals, offsets]))
    return nearest


@portable_kernel
def _project(colours: np.ndarray, metrics: np.ndarray, corners: np.ndarray, planes: np.ndarray) -> None:
    for index in range(len(colours)):
        colour, metric = (colours[index, 0], colours[index, 1], colours[index, 2]), metrics[index]
        least = np.inf
        for side in range(len(planes)):
            if _dot(planes[side], colour) + planes[side, 3] <= 0:
                continue
            a, b, c = corners[side, 0], corners[side, 1], corners[side, 2]
            distance, to_b, to_c = _nearest_in_triangle(
                _seen_from(colour, metric, a), _seen_from(colour, metric, b), _seen_from(colour, metric, c)
            )
            if distance < least:
                least = distance
                for channel in range(3):
                    colours[index, channel] = (1 - to_b - to_c) * a[channel] + to_b * b[channel] + to_c * c[channel]


@step
def _nearest_in_triangle(a: Point, b: Point, c: Point) -> Point:
    """Return the least squared distance from the origin, and the shares of ``b`` and ``c`` at that point."""
    ab, ac = _difference(b, a), _difference(c, a)
    bb, bc, cc, along_b, along_c = _dot(ab, ab), _dot(ab, ac), _dot(ac, ac), -_dot(a, ab), -_dot(a, ac)
    area = bb * cc - bc * bc
    to_b, to_c = (cc * along_b - bc * along_c) / area, (bb * along_c - bc * along_b) / area
    if area > 1e-12 * bb * cc and to_b >= 0 and to_c >= 0 and to_b + to_c <= 1:
        return _dot(a, a) - to_b * along_b - to_c * along_c, to_b, to_c
    (on_ab, to_b), (on_ac, to_c) = _nearest_in_segment(a, b), _nearest_in_segment(a, c)
    on_bc, across = _nearest_in_segment(b, c)
    if on_bc < min(on_ab, on_ac):
        return on_bc, 1 - across, across
    return (on_ab, to_b, 0.0) if on_ab <= on_ac else (on_ac, 0.0, to_c)


@step
def _nearest_in_segment(a: Point, b: Point) -> tuple[float, float]:
    ab = _difference(b, a)
    length, along = _dot(ab, ab), -_dot(a, ab)
    share = min(1.0, max(0.0, along / length)) if length > 0 else 0.0
    return _dot(a, a) - 2 * share * along + share * share * length, share


@step
def _seen_from(colour: Point, metric: np.ndarray, ink: np.ndarray) -> Point:
    offset = _difference(ink, colour)
    return _dot(metric[0], offset), _dot(metric[1], offset), _dot(metric[2], offset)


@step
def _difference(first: Point, second: Point) -> Point:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


@step
def _dot(first: Point, second: Point) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
