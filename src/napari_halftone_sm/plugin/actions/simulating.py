"""What a device would show of a halftone layer."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...api import simulate as devices
from ...arrays.sources import is_lazy
from ...core.progress import Report
from ...files.record import halftone_options, make_record
from ..layers.outputs import Outcome, output_of
from ..layers.placements import without_leading_axis
from ..layers.sources import Source
from . import LAZY_MESSAGE, Work
from .inputs import resolver


def simulate(viewer: Any, source: Source, **given: Any) -> Work:
    resolved = resolver(viewer, source, devices.simulate, given)

    def work(report: Report) -> Outcome:
        shown, options = as_shown_by_device(source, resolved(), report)
        output = output_of(shown, "simulate", "simulated", shown.data, make_record("simulate", "simulated", options))
        return Outcome([output], LAZY_MESSAGE if is_lazy(shown.data) else "")

    return work


def as_shown_by_device(source: Source, given: dict[str, Any], report: Report) -> tuple[Source, dict[str, Any]]:
    """Simulate the device that the layer was made for, except where ``given`` says otherwise."""
    record = source.record() or {}
    # A file that napari read holds the colours or tones, whatever its record says of inks.
    recorded = {**halftone_options(record), "levels": None, "palette": None} | source.inks.options
    if source.plane is not None or source.ndim == 2:
        recorded["frames"] = None
    options = devices.recorded_device(record | {"role": "halftone", "options": recorded}, given)
    options["channel_axis"] = -1 if source.has_colour else None
    data = source.data
    if (frames := options.get("frames")) and source.ndim > 2:
        if 0 in source.axes or len(data) != frames:
            raise ValueError(f"frames={frames} needs so many patterns on the first axis, and out of view.")
        data = np.moveaxis(data, 0, source.ndim - 3)
        axes = tuple(axis - 1 for axis in source.axes)
        source = replace(source, data=source.data[0], axes=axes, placement=without_leading_axis(source.placement))
    return source.with_data(devices.simulate(data, **options, progress=report)), options
