"""Putting a layer on a device's grid, so that the result still lies over it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...api import fit as resizing
from ...api.declarations import options_of
from ...arrays.sources import is_lazy
from ...core.devices.grids import as_grid, place
from ...core.progress import Report, silent
from ...files.record import make_record
from ..layers.outputs import Outcome, output_of
from ..layers.placements import moved
from ..layers.sources import Source
from . import LAZY_MESSAGE, Work

GRID_OPTIONS = tuple(options_of(resizing.fit))


def fit(_viewer: Any, source: Source, **given: Any) -> Work:
    def work(report: Report) -> Outcome:
        if given.get("shape") is None:
            raise ValueError("fit needs a shape, such as '800x480' or (480, 800).")
        grid = grid_options(source, given)
        options = source.tone | grid | given
        fitted = on_grid(source, options, report)
        output = output_of(fitted, "fit", "fitted", fitted.data, make_record("fit", "tone", options) | {"fit": grid})
        return Outcome([output], LAZY_MESSAGE if is_lazy(fitted.data) else "")

    return work


def grid_options(source: Source, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the options that are ``fit``'s own. There are none without a shape."""
    if given.get("shape") is None:
        return {}
    down, across = np.abs(source.placement["scale"][list(source.axes)])
    dpi: Any = source.dpi()
    aspect = dpi[1] / dpi[0] if across == down and np.ndim(dpi) else across / down
    return {"pixel_aspect": float(aspect)} | {name: given[name] for name in GRID_OPTIONS if name in given}


def on_grid(source: Source, options: Mapping[str, Any], report: Report = silent) -> Source:
    """Return the source's tone as ``fit`` gives it for these options."""
    data = resizing.fit(source.data, **options, progress=report)
    grid = as_grid(options["shape"], options.get("dpi"))
    where = place(source.picture_shape, grid, options.get("mode", "contain"), options.get("pixel_aspect", 1.0))
    placement = moved(source.placement, source.axes, where.offset, where.scale)
    fitted = source.with_data(data, placement=placement, path=None)
    # The source's resolution would give the new pixels a wrong size in print.
    return replace(fitted, metadata=fitted.metadata | {"dpi": grid.dpi and (grid.dpi, grid.dpi)})


def region_on_grid(region: Any, source: Source, grid: Mapping[str, Any]) -> Any:
    """Fit a region that was marked on the source. One that has another shape is meant for the grid."""
    if region is None or tuple(np.shape(region)[-2:]) != source.picture_shape:
        return region
    return resizing.fit((region != 0).astype(np.float32), **{**grid, "background": "black"}, channel_axis=None) > 0.5


def like_result(original: Source, result: Source, tone: Mapping[str, Any]) -> tuple[Source, dict[str, Any]]:
    """Put an original on the grid that a result was made for, and return it with the tone options that remain."""
    if not (grid := (result.record() or {}).get("fit")):
        return original, dict(tone)
    fitted = on_grid(original, {**tone, **grid, "per_channel": True})
    return fitted, fitted.tone
