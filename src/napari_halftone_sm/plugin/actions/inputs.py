"""Options whose value may be a layer."""

from collections.abc import Callable, Collection
from typing import Any

from napari.layers import Image

from ...api.to_gray import to_gray
from ...arrays.thresholds import picture_as_mask
from ...core import checks
from ..layers.sources import Source, source_of, unwrapped


def eye_of(viewer: Any, eye: Any) -> Callable[[], Any]:
    """A point-spread function is taken from a layer's current plane by its values, whatever its contrast limits."""
    if not isinstance(unwrapped(eye), Image):
        return lambda: eye
    psf = source_of(viewer, eye, "current")
    return lambda: to_gray(psf.data) if psf.has_colour else psf.data


def mask_of(viewer: Any, mask: Any, source: Source) -> Callable[[], Any]:
    if not isinstance(mask := unwrapped(mask), Image):
        return lambda: mask
    matches_planes = mask.ndim == source.ndim > 2 and 1 not in mask.data.shape[: mask.ndim]
    thresholds = (
        source_of(viewer, mask, source.plane or "all", source.axes)
        if matches_planes
        else source_of(viewer, mask, "current")
    )
    is_per_channel = thresholds.has_colour and getattr(mask, "origin", None) is not None
    return lambda: picture_as_mask(thresholds.data, -1 if thresholds.has_colour and not is_per_channel else None)


def checked_extras(also: Collection[str], known: Collection[str]) -> list[str]:
    return [checks.one_of("also", role, known) for role in ([also] if isinstance(also, str) else also)]
