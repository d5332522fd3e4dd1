"""What the commands that make halftones share: the output size, and the way from a file to a function's arguments."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..api.calibrate import as_response
from ..api.declarations import options_of
from ..api.fit import fit
from ..api.palette import palette
from ..core.devices.grids import as_grid
from ..core.devices.response import checked_response
from ..core.progress import Report
from ..files.picture import Picture
from ..files.record import make_record
from .batch import Result
from .commands import TONE

FIT = options_of(fit)
SIZE = {
    "fit": FIT["shape"]._replace(name="fit", default=None, is_optional=True),
    "fit_mode": FIT["mode"]._replace(name="fit_mode"),
    "background": FIT["background"],
    "dpi": FIT["dpi"],
}
PLAIN_TONE = {"in_range": (0, 1), "gamma": 1.0, "invert": False, "linear": False}


class Halftoning(NamedTuple):
    """One of the halftoning functions, with the user's options and output size."""

    function: Callable[..., Any]
    options: dict[str, Any]
    size: dict[str, Any]

    @classmethod
    def of(cls, function: Callable[..., Any], given: dict[str, Any]) -> "Halftoning":
        """Take the function's own options. Palettes and responses are read once, and recorded as what they hold."""
        options = {name: given[name] for name in options_of(function) | TONE if name != "workers"}
        if options["palette"] is not None:
            options["palette"] = palette(options["palette"])
        if options["response"] is not None:
            options["response"] = checked_response(as_response(options["response"]))
        size = {
            "shape": given["fit"],
            "mode": given["fit_mode"],
            "background": given["background"],
            "dpi": given["dpi"],
        }
        if size["shape"] is not None and as_grid(size["shape"], size["dpi"]).diamond and "grid" in options:
            options["grid"] = "diamond"
        return cls(function, options, size)

    def __call__(self, picture: Picture, report: Report, **more: Any) -> Any:
        options: dict[str, Any] = self.options | {"channel_axis": self._axis(picture)}
        if self.size["shape"] is None:
            return self.function(picture, **options, **more, progress=report)
        keeps_colour = options["per_channel"] or options["palette"] is not None
        tone: dict[str, Any] = {name: options[name] for name in TONE} | {"per_channel": keeps_colour}
        tone["linear"] &= options["palette"] is None  # the palette's search decodes sRGB itself
        aspect = picture.dpi[1] / picture.dpi[0] if picture.dpi else 1.0
        image = fit(picture, **self.size, pixel_aspect=aspect, progress=report, **tone)
        options |= PLAIN_TONE | {"channel_axis": options["channel_axis"] if keeps_colour else None}
        return self.function(image, **options, **more, progress=report)

    def result(self, data: Any, role: str, picture: Picture) -> Result:
        record = make_record(self.function.__name__, role, self.options)
        is_colour = role == "recognized" and self.options["palette"] is not None
        axis = -1 if is_colour else self._axis(picture) if self.options["per_channel"] else None
        if self.size["shape"] is None:
            return Result(data, record, axis)
        dpi = as_grid(self.size["shape"], self.size["dpi"]).dpi
        return Result(data, record | {"fit": self.size}, axis, {"dpi": dpi}, keeps_scale=False)

    def _axis(self, picture: Picture) -> int | None:
        """Return the axis of colour in the picture as it looks."""
        if self.options["channel_axis"] not in (None, "auto"):
            return int(self.options["channel_axis"])
        return picture.channel_axis if picture.palette is None else -1
