"""Annealing, dithering and diffusing a layer."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ...api import anneal as annealing
from ...api import diffuse as diffusing
from ...api import dither as dithering
from ...api.defaults import defaults_of
from ...api.to_gray import to_gray
from ...arrays.sources import is_lazy
from ...core.masks import as_mask, tiled
from ...core.progress import Report
from ...files.record import make_record
from ..layers.regions import region_of
from ..layers.results import LARGEST_PLAIN_PICTURE, Outcome, Output, output_of
from ..layers.sources import Source, unwrapped
from . import Work
from .inputs import checked_extras, eye_of, mask_of

LAZY_MESSAGE = "The result is lazy: slices are computed as you view or save them."


def anneal(viewer: Any, source: Source, *, also: Collection[str] = (), **given: Any) -> Work:
    extras = checked_extras(also, ("mask", "recognized"))
    eye, region = eye_of(viewer, given.get("eye")), region_of(viewer, unwrapped(given.get("region")), source)

    def work(report: Report) -> Outcome:
        options = _all_options(annealing.anneal, source, given) | {"eye": eye(), "region": region()}
        result = annealing.anneal(source.data, **options, progress=report)
        outputs = [
            _halftone(
                source, "anneal", "annealed", result.halftone, options, {"mask": source.in_layer_axes(result.mask)}
            )
        ]
        for role in extras:
            data = getattr(result, role)
            white = options["gray_levels"] - 1 if data.dtype == np.uint8 else 1
            record = make_record("anneal", role, options)
            outputs.append(output_of(source, "anneal", role, data, record, white=white, visible=False))
        if is_lazy(result.halftone):
            return Outcome(outputs, LAZY_MESSAGE)
        outputs[0].settings["metadata"] |= {"energy": result.energy, "rms_error": result.rms_error}
        where = "" if options["region"] is None else " in the region"
        return Outcome(outputs, f"Energy {result.energy[-1]:.4g} a pixel; RMS error{where} {result.rms_error:.3g}.")

    return work


def dither(viewer: Any, source: Source, *, also: Collection[str] = (), **given: Any) -> Work:
    extras = checked_extras(also, ("mask",))
    mask = mask_of(viewer, given.get("mask", defaults_of(dithering.dither)["mask"]), source)

    def work(report: Report) -> Outcome:
        options = _all_options(dithering.dither, source, given) | {"mask": mask()}
        halftone = dithering.dither(source.data, **options, progress=report)
        outputs = [_halftone(source, "dither", "dithered", halftone, options)]
        outputs += [_mask_output(source, options) for _ in extras]
        return Outcome(outputs, LAZY_MESSAGE if is_lazy(halftone) else "")

    return work


def diffuse(_viewer: Any, source: Source, **given: Any) -> Work:
    def work(report: Report) -> Outcome:
        options = _all_options(diffusing.diffuse, source, given)
        halftone = diffusing.diffuse(source.data, **options, progress=report)
        output = _halftone(source, "diffuse", "dithered", halftone, options)
        output.action = "dither"  # one widget does both, and has one result
        return Outcome([output], LAZY_MESSAGE if is_lazy(halftone) else "")

    return work


def preview_output(source: Source, plane: tuple[int, ...], dots: np.ndarray, levels: int) -> Output:
    """Place the dots of the plane that is being annealed."""
    one_plane = (
        source if source.plane is not None or source.ndim == 2 else replace(source, plane=plane[: source.ndim - 2])
    )
    record = make_record("anneal", "preview", {})
    return output_of(one_plane, "anneal", "preview", dots, record, white=levels - 1, holds_dots=True)


def _all_options(function: Callable[..., Any], source: Source, given: dict[str, Any]) -> dict[str, Any]:
    return defaults_of(function) | defaults_of(to_gray) | source.tone | given


def _halftone(
    source: Source, function: str, label: str, halftone: Any, options: dict[str, Any], metadata: Any = None
) -> Output:
    stand_in = None
    if is_lazy(halftone):
        stand_in = to_gray(source.data, **{name: options[name] for name in defaults_of(to_gray)})
    record, white = make_record(function, "halftone", options), options["levels"] - 1
    return output_of(
        source, function, label, halftone, record, white=white, holds_dots=True, stand_in=stand_in, metadata=metadata
    )


def _mask_output(source: Source, options: dict[str, Any]) -> Output:
    """Show the mask tiled over the picture, or over the corner of one too large to hold."""
    mask = as_mask(options["mask"], options["gray_levels"], options["size"], options["angle"])
    mask = mask[(0,) * (mask.ndim - 2)]
    fits = math.prod(source.picture_shape) <= LARGEST_PLAIN_PICTURE
    picture = tiled(mask, source.picture_shape) if fits else mask
    planes = () if source.plane is not None else source.data.shape[: source.ndim - 2]
    white = options["gray_levels"] - 1 if mask.dtype == np.uint8 else 1
    record = make_record("dither", "mask", options)
    thresholds = np.broadcast_to(picture, (*planes, *picture.shape))
    return output_of(source, "dither", "dither mask", thresholds, record, white=white, visible=False)
