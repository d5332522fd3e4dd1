"""``napari-halftone fit``."""

from typing import Any

from ..api.declarations import options_of
from ..api.fit import fit
from ..core.devices.grids import as_grid
from ..core.progress import Report
from ..files.picture import Picture
from ..files.record import make_record
from .batch import Job, Product, Result
from .commands import TONE, Command, for_picture, kept_axis

OPTIONS = options_of(fit) | TONE
OPTIONS["per_channel"] = OPTIONS["per_channel"]._replace(default=True)


def fitting(options: dict[str, Any]) -> Job:
    """Resize tone to a device's grid. Halftone the result after: dots cannot be resized."""
    grid = as_grid(options["shape"], options["dpi"])

    def make(picture: Picture, report: Report) -> Product:
        tone = fit(picture, **for_picture(options, picture), progress=report)
        record = make_record("fit", "tone", options)
        return Product([Result(tone, record, kept_axis(options, picture), {"dpi": grid.dpi})])

    return Job(make, ["tone"])


COMMAND = Command("fit", fitting, OPTIONS, without=("dpi", "compression"))
