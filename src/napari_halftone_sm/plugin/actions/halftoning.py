"""Annealing, dithering and diffusing a layer."""

import math
import time
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...api import anneal as annealing
from ...api import diffuse as diffusing
from ...api import dither as dithering
from ...api.defaults import defaults_of
from ...api.palette import palette
from ...api.to_gray import to_gray
from ...arrays.sources import is_lazy
from ...core.cautions import warn
from ...core.devices.grids import as_grid
from ...core.masks import as_mask, tiled
from ...core.progress import Progress, Report
from ...files.record import make_record
from ..layers import outputs
from ..layers.inks import Inks
from ..layers.outputs import Outcome, Output, output_of
from ..layers.sources import Source
from ..layers.values import AS_STORED
from . import LAZY_MESSAGE, Work
from .fitting import GRID_OPTIONS, grid_options, on_grid, region_on_grid
from .inputs import checked_extras, resolver

FIRST_PREVIEW_SECONDS = 0.25  # a shorter run is over before its preview could be drawn
PREVIEW_SECONDS = 0.1
PREVIEW_SECONDS_PER_PIXEL = 1e-7  # a large preview takes long to draw, so it comes less often


class Run(NamedTuple):
    """A call of one of the three functions, ready to be made."""

    function: Callable[..., Any]
    source: Source  # on the device's grid, if there is one
    arguments: dict[str, Any]
    recorded: dict[str, Any]  # with the tone options that were applied before the picture was fitted
    grid: dict[str, Any]

    def call(self, report: Report) -> Any:
        return self.function(self.source.data, **self.arguments, progress=report)

    def output(self, label: str, role: str, data: Any, **more: Any) -> Output:
        name = self.function.__name__
        has_frames = more.pop("has_frames", role != "recognized" and self.arguments.get("frames") not in (None, 1))
        action = "dither" if name == "diffuse" else name  # one widget does both, and has one result
        record = make_record(name, role, self.recorded) | ({"fit": self.grid} if self.grid else {})
        return output_of(self.source, action, label, data, record, has_frames=has_frames, **more)


def anneal(
    viewer: Any,
    source: Source,
    *,
    also: Collection[str] = (),
    on_preview: Callable[[Outcome], object] | None = None,
    **given: Any,
) -> Work:
    extras = checked_extras(also, ("mask", "recognized"))
    plan = _planner(viewer, source, annealing.anneal, given)

    def work(report: Report) -> Outcome:
        run = plan(report)
        result = run.call(report if on_preview is None else _previewing(run, report, on_preview))
        outcome = _outcome(run, "annealed", result.halftone)
        metadata = outcome.outputs[0].settings["metadata"]
        if (mask := result.mask) is not None:
            metadata["mask"] = run.source.in_layer_axes(mask)
        for role in extras:
            if (data := getattr(result, role)) is None:
                warn("No thresholds give these dots, so there is no mask to add.")
                continue
            white = run.arguments["gray_levels"] - 1 if data.dtype == np.uint8 else 1
            outcome.outputs.append(run.output(role, role, data, white=white, visible=False))
        if not is_lazy(result.halftone):
            metadata |= {"energy": result.energy, "rms_error": result.rms_error}
            where = "" if run.arguments["region"] is None else " in the region"
            outcome.message = f"Energy {result.energy[-1]:.4g} a pixel; RMS error{where} {result.rms_error:.3g}."
        return outcome

    return work


def dither(viewer: Any, source: Source, *, also: Collection[str] = (), **given: Any) -> Work:
    extras = checked_extras(also, ("mask",))
    plan = _planner(viewer, source, dithering.dither, given)

    def work(report: Report) -> Outcome:
        run = plan(report)
        outcome = _outcome(run, "dithered", run.call(report))
        outcome.outputs += [_mask_output(run) for _ in extras]
        return outcome

    return work


def diffuse(viewer: Any, source: Source, **given: Any) -> Work:
    plan = _planner(viewer, source, diffusing.diffuse, given)

    def work(report: Report) -> Outcome:
        run = plan(report)
        return _outcome(run, "dithered", run.call(report))

    return work


def _planner(viewer: Any, source: Source, function: Any, given: dict[str, Any]) -> Callable[[Report], Run]:
    resolved = resolver(viewer, source, function, {key: given[key] for key in given if key not in GRID_OPTIONS})

    def plan(report: Report) -> Run:
        options = defaults_of(function) | defaults_of(to_gray) | source.tone | resolved()
        if options["palette"] is not None:
            options["palette"] = palette(options["palette"])
        if not (grid := grid_options(source, given)):
            return Run(function, source, options, options, grid)
        before = {name: options[name] for name in (*AS_STORED, "linear", "channel_axis")}
        before["linear"] &= options["palette"] is None  # the palette's search decodes sRGB itself
        if as_grid(grid["shape"], grid.get("dpi")).diamond and "grid" in options:
            options["grid"] = "diamond"
        before["per_channel"] = options["per_channel"] or options["palette"] is not None
        fitted = on_grid(source, before | grid, lambda progress: report(Progress(0.0, progress.stage)))
        arguments = options | fitted.tone | {"linear": False}
        if "region" in options:
            arguments["region"] = region_on_grid(options["region"], source, grid)
        return Run(function, fitted, arguments, options, grid)

    return plan


def _outcome(run: Run, label: str, halftone: Any) -> Outcome:
    inks, stand_in, metadata = Inks.of(run.arguments), None, {}
    if is_lazy(halftone):
        tone = {name: run.arguments[name] for name in defaults_of(to_gray)}
        tone["per_channel"] |= inks.palette is not None
        stand_in = to_gray(run.source.data, **tone)
    elif inks.palette is not None:
        counts = sum(np.bincount(rows.ravel(), minlength=inks.count) for rows in np.array_split(halftone.ravel(), 64))
        metadata["shares"] = counts / halftone.size
    output = run.output(label, "halftone", halftone, inks=inks, stand_in=stand_in, metadata=metadata)
    return Outcome([output], LAZY_MESSAGE if is_lazy(halftone) else "")


def _previewing(run: Run, report: Report, on_preview: Callable[[Outcome], object]) -> Report:
    """Take previews in the worker, which alone knows when the dots stand still."""
    pixels, due = math.prod(run.source.picture_shape), time.monotonic() + FIRST_PREVIEW_SECONDS

    def report_and_preview(progress: Progress) -> None:
        nonlocal due
        report(progress)
        if progress.preview is not None and time.monotonic() > due and pixels <= outputs.LARGEST_PLAIN_PICTURE:
            on_preview(Outcome([_preview_output(run, progress.plane, progress.preview())]))
            due = time.monotonic() + PREVIEW_SECONDS + PREVIEW_SECONDS_PER_PIXEL * pixels

    return report_and_preview


def _preview_output(run: Run, plane: tuple[int, ...], dots: np.ndarray) -> Output:
    """Place the dots of the plane that is being annealed: of a volume or of frames, the middle one."""
    source = run.source
    if dots.ndim > 2:
        plane, dots = (*plane, (len(dots) - 1) // 2), dots[(len(dots) - 1) // 2]
    if source.plane is None and source.ndim > 2:
        source = replace(source, plane=plane[: source.ndim - 2])
    return run._replace(source=source).output("preview", "preview", dots, inks=Inks.of(run.arguments), has_frames=False)


def _mask_output(run: Run) -> Output:
    """Show the mask tiled over the picture, or over the corner of one too large to hold."""
    source, options = run.source, run.arguments
    mask = as_mask(options["mask"], options["gray_levels"], options["size"], options["angle"])
    mask = mask[(0,) * (mask.ndim - 2)]
    fits = math.prod(source.picture_shape) <= outputs.LARGEST_PLAIN_PICTURE
    picture = tiled(mask, source.picture_shape) if fits else mask
    planes = () if source.plane is not None else source.data.shape[: source.ndim - 2]
    white = options["gray_levels"] - 1 if mask.dtype == np.uint8 else 1
    thresholds = np.broadcast_to(picture, (*planes, *picture.shape))
    return run.output("dither mask", "mask", thresholds, white=white, visible=False, has_frames=False)
