"""The spectrum of one plane of a layer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...api import spectrum as spectra
from ...arrays.memory import CROP_ADVICE, check_fits
from ...core.progress import Progress, Report
from ...core.spectrum import log_power
from ...files.record import KEY, make_record
from ..layers.chunks import computed
from ..layers.outputs import Outcome, Output
from ..layers.regions import rectangle_of
from ..layers.sources import Source, unwrapped
from . import Work


def spectrum(viewer: Any, source: Source, *, rectangle: Any = None, **given: Any) -> Work:
    window = () if rectangle is None else rectangle_of(viewer, unwrapped(rectangle), source)

    def work(report: Report) -> Outcome:
        options, part = source.tone | given, source.data[window]
        check_fits(
            part.nbytes + (5 if options.get("segment") else 72) * part.shape[0] * part.shape[1], part.shape, CROP_ADVICE
        )
        part = computed(part, report)
        report(Progress(0.0, "transforming"))
        result = spectra.spectrum(part, **options)
        report(Progress(0.9, "transforming"))
        picture, limits = log_power(result.power)
        metadata = {KEY: make_record("spectrum", "log-power", options), "spectrum": result}
        look = {"name": f"{source.name} spectrum", "rgb": False, "colormap": "viridis", "contrast_limits": limits}
        picture, placement = _in_view_of(source, picture)
        settings = look | placement | {"metadata": metadata}
        output = Output(replace(source, plane=None), "spectrum", "log-power", picture, settings, lies_beside=True)
        return Outcome([output], details=result, arrange=_introduce)

    return work


def _introduce(viewer: Any, _outputs: list[Output], layers: list[Any]) -> Iterator[None]:
    for layer in layers:
        if _tell_frequency not in layer.mouse_move_callbacks:
            layer.mouse_move_callbacks.append(_tell_frequency)
    yield
    viewer.reset_view()


def _in_view_of(source: Source, picture: np.ndarray) -> tuple[np.ndarray, dict[str, Any]]:
    """Make it as high as its source and lay it along the same axes, so that no slider gains a step."""
    where = source.placement_at(source.plane)
    scale = np.abs(where["scale"]).astype(float)
    scale[list(source.axes)] = scale[source.axes[0]] * source.picture_shape[0] / np.array(picture.shape)
    # napari stops using units altogether when layers disagree about them.
    placement = {name: where[name] for name in ("translate", "units", "axis_labels")} | {"scale": scale}
    if source.axes == (source.ndim - 2, source.ndim - 1):
        return picture, {name: value[-2:] for name, value in placement.items()}
    return source.in_layer_axes(picture), placement


def _tell_frequency(layer: Any, event: Any) -> None:
    result = layer.metadata["spectrum"]
    at = [round(at) for at, side in zip(layer.world_to_data(event.position), layer.data.shape, strict=True) if side > 1]
    if len(at) == 2 and 0 <= at[0] < len(result.frequency_y) and 0 <= at[1] < len(result.frequency_x):
        layer.help = f"fx {result.frequency_x[at[1]]:+.3f}, fy {result.frequency_y[at[0]]:+.3f} cycles per pixel"
