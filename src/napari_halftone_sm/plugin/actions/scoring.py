"""Scores of layers, and every method side by side. Both work on one plane."""

import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...api import score as scoring
from ...api.to_gray import to_gray
from ...arrays.memory import CROP_ADVICE, check_fits
from ...arrays.sources import is_lazy
from ...core.anneal.options import MODEL_EYES
from ...core.diffusion_kernels import KERNEL_NAMES
from ...core.masks import MASK_SIZES
from ...core.progress import Progress, Report, part_of, silent
from ...core.scores import SIGMA, Scores, error_map, gray_histogram, paper_recognition
from ...files.record import KEY, make_record, recorded_gray_levels, recorded_levels
from ..layers.chunks import computed
from ..layers.outputs import Outcome, Output, output_of
from ..layers.results import rename
from ..layers.sources import Source, source_of
from . import Work, halftoning
from .inputs import checked_extras
from .restoring import carried_mask

ERROR_LIMIT = 12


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
    others = [source_of(viewer, layer, "current") for layer in layers]
    if not others:
        raise ValueError("There is nothing to compare with the original: tick a halftone or a restored layer.")
    for other in others:
        if other.picture_shape != source.picture_shape:
            raise ValueError(
                f"{other.name!r} has shape {other.picture_shape} and the original {source.name!r} has "
                f"{source.picture_shape}: compare layers of the same shape."
            )

    def work(report: Report) -> Outcome:
        original, rows, outputs = _plane_tone(source, source.tone | tone), [], []
        for number, other in enumerate(others):
            report(Progress(number / len(others), "scoring"))
            record, seen = other.record() or {}, _plane_tone(other, other.tone)
            rows.append(_row(other.name, original, seen, record, carried_mask(other, record), sigma))
            for role in extras:
                look: dict[str, Any] = {"colormap": "PiYG", "contrast_limits": (-ERROR_LIMIT, ERROR_LIMIT)}
                made = make_record("score", role, {"sigma": sigma})
                outputs.append(output_of(other, "score", role, error_map(original, seen, sigma), made, **look))

        def note_scores(*_: Any) -> None:
            for other, row in zip(others, rows, strict=True):
                if (layer := other.layer()) is not None:
                    layer.metadata["scores"] = row.scores

        return Outcome(outputs, details=rows, arrange=note_scores)

    return work


def compare(viewer: Any, source: Source, *, sigma: float = SIGMA, **tone: Any) -> Work:
    def work(report: Report) -> Outcome:
        methods: list[tuple[str, Any, dict[str, Any]]] = [
            *((name, halftoning.dither, {"mask": name}) for name in MASK_SIZES),
            *((name, halftoning.diffuse, {"kernel": name}) for name in KERNEL_NAMES),
            *((name, halftoning.anneal, {"model": name}) for name in MODEL_EYES),
        ]
        original = _plane_tone(source, source.tone | tone)
        plane = replace(source, data=computed(source.data, report))
        corner = replace(plane, data=plane.data[:32, :32])
        rows, outputs = [], []
        for number, (name, action, options) in enumerate(methods):
            step = part_of(report, number, len(methods))
            step(Progress(0.0, f"preparing {name}"))
            action(viewer, corner, **options, **tone)(silent)  # so that compiling is not timed
            started = time.perf_counter()
            output = action(viewer, plane, **options, **tone)(step).outputs[0]
            seconds, metadata = time.perf_counter() - started, output.settings["metadata"]
            dots = np.reshape(output.data[0] if isinstance(output.data, list) else output.data, original.shape)
            mask = carried_mask(replace(plane, metadata=metadata), metadata[KEY])
            rows.append(
                _row(name, original, dots.astype(np.float32), metadata[KEY], mask, sigma)._replace(seconds=seconds)
            )
            output.action, output.role = "compare", name
            output.settings["name"] = f"{name}\n{rows[-1].scores.seen_psnr:.1f} dB, {1000 * seconds:.1f} ms"
            metadata |= {"scores": rows[-1].scores, "seconds": seconds}
            outputs.append(output)
        return Outcome(outputs, "Other layers are hidden, to make room in the grid.", rows, _as_grid)

    return work


def _as_grid(viewer: Any, outputs: list[Output], layers: list[Any]) -> Iterator[None]:
    shown = [*layers, outputs[0].source and outputs[0].source.layer()]
    for output, layer in zip(outputs, layers, strict=True):
        rename(layer, output.settings["name"])
        layer.name_overlay.update({"visible": True, "font_size": 7, "position": "bottom_left"})
        yield
    for layer in list(viewer.layers):
        if layer.visible != (layer in shown):
            layer.visible = not layer.visible
            yield
    viewer.canvas.grid.enabled = True
    yield
    viewer.reset_view()


def _plane_tone(source: Source, tone: dict[str, Any]) -> np.ndarray:
    if is_lazy(source.data):
        check_fits(160 * source.picture_shape[0] * source.picture_shape[1], source.picture_shape, CROP_ADVICE)
    return np.asarray(to_gray(source.data, **tone))


def _row(name: str, original: np.ndarray, seen: np.ndarray, record: dict[str, Any], mask: Any, sigma: float) -> Row:
    is_halftone = recorded_levels(record) > 2 or bool(np.all((seen == 0) | (seen == 1)))
    histograms = {"original": gray_histogram(original)}
    if is_halftone:
        histograms["recognized"] = gray_histogram(paper_recognition(seen) / 255)
    else:
        histograms["restored"] = gray_histogram(seen)
    if mask is not None:
        top = recorded_gray_levels(record) - 1 if mask.dtype == np.uint8 else 1
        histograms["mask"] = gray_histogram(np.divide(np.asarray(mask), top, dtype=np.float32))
    return Row(name, scoring.score(original, seen, sigma=sigma, channel_axis=None), is_halftone, histograms)
