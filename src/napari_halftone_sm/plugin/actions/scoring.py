"""Scores of layers, and every method side by side. Both work on one plane."""

import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...api import score as scoring
from ...api.to_gray import to_gray
from ...arrays.memory import CROP_ADVICE, check_fits
from ...arrays.sources import is_lazy
from ...core import checks
from ...core.anneal.options import MODEL_EYES
from ...core.diffusion_kernels import KERNEL_NAMES
from ...core.masks import MASK_SIZES
from ...core.progress import Progress, Report, part_of, silent
from ...core.scores import SIGMA, Scores, error_map, gray_histogram, paper_recognition
from ...files.record import KEY, halftone_options, make_record, recorded_gray_levels
from ..layers.chunks import computed
from ..layers.outputs import Outcome, Output, output_of
from ..layers.results import rename, showing
from ..layers.sheets import lay_out
from ..layers.sources import Source, source_of, unwrapped
from . import Work, halftoning
from .fitting import like_result
from .inputs import checked_extras
from .restoring import carried_mask
from .simulating import as_shown_by_device

ERROR_LIMIT = 12
SCORING_BYTES = 160  # a pixel


class Row(NamedTuple):
    """One line of the Compare table, with the histograms that go with it."""

    name: str
    scores: Scores
    is_halftone: bool
    histograms: dict[str, np.ndarray]
    seconds: float | None = None


def score(
    viewer: Any, source: Source, *, layers: Sequence[Any], also: Collection[str] = (), sigma: float = SIGMA, **tone: Any
) -> Work:
    extras = checked_extras(also, ("error",))
    others = [_in_view(viewer, layer, source) for layer in layers]
    if not others:
        raise ValueError("There is nothing to compare with the original: tick a halftone or a restored layer.")
    for other in others:
        if other.path is None and "fit" not in other.metadata.get(KEY, {}):
            _check_shapes(source, other)

    def work(report: Report) -> Outcome:
        whole, rows, outputs = _in_memory(source, report), [], []
        for number, other in enumerate(others):
            report(Progress(number / len(others), "scoring"))
            other = _in_memory(other, part_of(report, number, len(others)))
            row, original, seen = _scored(whole, other, sigma, tone)
            rows.append(row)
            for role in extras:
                look: dict[str, Any] = {"colormap": "PiYG", "contrast_limits": (-ERROR_LIMIT, ERROR_LIMIT)}
                made, errors = make_record("score", role, {"sigma": sigma}), error_map(original, seen.data, sigma)
                outputs.append(output_of(seen, "score", role, errors, made, **look))

        def note_scores(*_: Any) -> None:
            for other, row in zip(others, rows, strict=True):
                if (layer := other.layer()) is not None:
                    layer.metadata["scores"] = row.scores

        bent = [other.name for other in others if halftone_options(other.record()).get("response") is not None]
        message = f"{bent[0]!r} makes up for a device's curve, which counts as an error here." if bent else ""
        return Outcome(outputs, message, rows, note_scores)

    return work


def compare(viewer: Any, source: Source, *, sigma: float = SIGMA, layout: str = "grid", **tone: Any) -> Work:
    checks.one_of("layout", layout, ("grid", "sheet"))

    def work(report: Report) -> Outcome:
        methods: list[tuple[str, Any, dict[str, Any]]] = [
            *((name, halftoning.dither, {"mask": name}) for name in MASK_SIZES),
            *((name, halftoning.diffuse, {"kernel": name}) for name in KERNEL_NAMES),
            *((name, halftoning.anneal, {"model": name}) for name in MODEL_EYES),
        ]
        plane = _in_memory(source, report)
        corner = replace(plane, data=plane.data[:32, :32])
        rows, outputs = [], []
        for number, (name, action, options) in enumerate(methods):
            step = part_of(report, number, len(methods))
            step(Progress(0.0, f"preparing {name}"))
            action(viewer, corner, **options, **tone)(silent)  # so that compiling is not timed
            started = time.perf_counter()
            output = action(viewer, plane, **options, **tone)(step).outputs[0]
            seconds, metadata = time.perf_counter() - started, output.settings["metadata"]
            dots = _as_source(output, plane)
            row = _scored(plane, dots, sigma, tone)[0]._replace(name=name, seconds=seconds)
            rows.append(row)
            output.action, output.role = "compare", name
            output.settings["name"] = f"{name}\n{row.scores.seen_psnr:.1f} dB, {1000 * seconds:.1f} ms"
            output.settings["blending"] = "translucent"
            metadata |= {"scores": row.scores, "seconds": seconds}
            outputs.append(output)
        if layout == "grid":
            return Outcome(outputs, "Other layers are hidden, to make room in the grid.", rows, _as_grid)
        ranked = sorted(outputs, key=lambda output: -output.settings["metadata"]["scores"].seen_psnr)
        captions = lay_out(plane, ranked, [output.settings["name"] for output in ranked])
        for output in outputs:
            output.settings["name"] = output.role
        return Outcome(outputs, "The best come first. Other layers are hidden.", rows, partial(_as_sheet, captions))

    return work


def _as_grid(viewer: Any, outputs: list[Output], layers: list[Any]) -> Iterator[None]:
    for output, layer in zip(outputs, layers, strict=True):
        rename(layer, output.settings["name"])
        layer.name_overlay.update({"visible": True, "font_size": 7, "position": "bottom_left"})
    yield from _show_only(viewer, outputs, layers)
    viewer.canvas.grid.enabled = True
    viewer.reset_view()


def _as_sheet(captions: Output, viewer: Any, outputs: list[Output], layers: list[Any]) -> Iterator[None]:
    viewer.canvas.grid.enabled = False
    shown = list(layers)
    yield from showing(viewer, Outcome([captions]), shown, selects=False)
    yield from _show_only(viewer, outputs, shown)
    viewer.reset_view()


def _show_only(viewer: Any, outputs: list[Output], layers: list[Any]) -> Iterator[None]:
    shown = [*layers, outputs[0].source and outputs[0].source.layer()]
    for layer in list(viewer.layers):
        if layer.visible != (layer in shown):
            layer.visible = not layer.visible
            yield


def _in_view(viewer: Any, layer: Any, original: Source) -> Source:
    """Take the plane in view, or all the frames whose mean is that plane."""
    layer = unwrapped(layer)
    source = source_of(viewer, layer, "current")
    if not halftone_options(source.metadata.get(KEY)).get("frames") or source.ndim <= original.ndim:
        return source
    frames = source_of(viewer, layer, "all")
    index = (slice(None), *(slice(at, at + 1) for at in (source.plane or ())[1:]))
    return replace(frames, data=frames.data[index], placement=frames.placement_at((0, *(source.plane or ())[1:])))


def _check_shapes(original: Source, other: Source) -> None:
    if other.picture_shape != original.picture_shape:
        raise ValueError(
            f"{other.name!r} has shape {other.picture_shape} and the original {original.name!r} has "
            f"{original.picture_shape}: compare layers of the same shape."
        )


def _in_memory(source: Source, report: Report) -> Source:
    if is_lazy(source.data):
        check_fits(SCORING_BYTES * source.picture_shape[0] * source.picture_shape[1], source.picture_shape, CROP_ADVICE)
    return replace(source, data=computed(source.data, report))


def _as_source(output: Output, plane: Source) -> Source:
    data, source = output.data[0] if isinstance(output.data, list) else output.data, output.source or plane
    data = data.reshape(*source.picture_shape, *data.shape[-1:] * output.settings["rgb"])
    tone = {"in_range": output.settings["contrast_limits"], "gamma": 1.0, "invert": False}
    return source.with_data(data, metadata=output.settings["metadata"], fixed_tone=tone)


def _scored(source: Source, other: Source, sigma: float, given: dict[str, Any]) -> tuple[Row, np.ndarray, Source]:
    """Score colour as colour, and dots as their device shows them. Also return the grays of both."""
    record = other.record() or {}
    made_with, inks = halftone_options(record), other.inks
    tone = source.tone | ({"linear": True} if made_with.get("linear") and inks.palette is None else {}) | given
    source, tone = like_result(source, other, tone)
    _check_shapes(source, other)
    if any(made_with.get(name) is not None for name in ("dot_radius", "dot_table", "frames")):
        seen, _ = as_shown_by_device(replace(other, metadata=_without_curve(other.metadata)), {}, silent)
        seen = replace(seen, data=seen.data.reshape(seen.data.shape[-2 - seen.has_colour :]))
        seen = replace(seen, plane=seen.plane or (0,) * (seen.ndim - 2) or None)
    else:
        seen = other.as_seen()
    shown = to_gray(seen.data, **seen.tone, per_channel=True)
    if inks.palette is None:
        scores = scoring.score(source.data, shown, sigma=sigma, **tone)
    else:
        scores = scoring.score(source.data, other.data, sigma=sigma, palette=inks.palette, **tone)
    is_halftone = bool(made_with or inks.options or np.all((shown == 0) | (shown == 1)))
    as_light: dict[str, Any] = {} if inks.palette is None else {"linear": True}
    original = to_gray(source.data, **{**tone, **as_light, "per_channel": False})
    shown = to_gray(seen.data, **seen.tone | as_light)
    histograms = _histograms(original, shown, is_halftone, carried_mask(other, record), record)
    return Row(other.name, scores, is_halftone, histograms), original, seen.with_data(shown)


def _without_curve(metadata: dict[str, Any]) -> dict[str, Any]:
    """A measured curve applies to blurred dots, and the score would blur them again."""
    record = metadata.get(KEY)
    return metadata | {KEY: record | {"options": record["options"] | {"response": None}}} if record else metadata


def _histograms(original: Any, seen: Any, is_halftone: bool, mask: Any, record: Any) -> dict[str, np.ndarray]:
    histograms = {"original": gray_histogram(original)}
    if is_halftone:
        histograms["recognized"] = gray_histogram(paper_recognition(seen) / 255)
    else:
        histograms["restored"] = gray_histogram(seen)
    if mask is not None and not is_lazy(mask):
        top = recorded_gray_levels(record) - 1 if mask.dtype == np.uint8 else 1
        histograms["mask"] = gray_histogram(np.divide(mask, top, dtype=np.float32))
    return histograms
