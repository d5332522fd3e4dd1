"""``napari-halftone simulate``."""

from typing import Any

from ..api.declarations import options_of
from ..api.simulate import recorded_device, simulate
from ..core.progress import Report
from ..files.picture import Picture
from ..files.record import make_record
from .batch import Job, Product, Result
from .commands import Command, for_picture

OPTIONS = options_of(simulate)
# Unset, so that what the file records can stand.
OPTIONS |= {name: OPTIONS[name]._replace(default=None, is_optional=True) for name in ("boundary", "grid")}


def simulating(options: dict[str, Any]) -> Job:
    """Show what a device would make of a halftone. The device is by default the one that the file records."""

    def make(picture: Picture, report: Report) -> Product:
        used = recorded_device(picture.record, for_picture(options, picture))
        shown = simulate(picture, **used, progress=report)
        has_colour = used["channel_axis"] is not None or used.get("palette", picture.palette) is not None
        record = make_record("simulate", "simulated", used)
        return Product([Result(shown, record, -1 if has_colour else None, keeps_scale="frames" not in used)])

    return Job(make, ["simulated"])


COMMAND = Command("simulate", simulating, OPTIONS, without=("plates", "packing", "order"))
