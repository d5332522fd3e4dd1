"""``napari-halftone dither``, which also diffuses."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..api.declarations import options_of
from ..api.diffuse import diffuse
from ..api.dither import dither
from ..core.progress import Report
from ..files.picture import Picture
from ..files.record import make_record
from .batch import Job, Product, Result
from .commands import TONE, Command, check_options, for_picture, kept_axis

DITHER, DIFFUSE = options_of(dither), options_of(diffuse)
# Unset, so that the command can tell which of the two methods was asked for.
METHODS = {each.name: each._replace(default=None, is_optional=True) for each in (DITHER["mask"], DIFFUSE["kernel"])}
OPTIONS = DITHER | DIFFUSE | METHODS | TONE


def dithering(given: dict[str, Any]) -> Job:
    """Halftone with a threshold mask (by default Bayer's), or by error diffusion if --kernel is given."""
    function: Callable[..., Any] = dither if given["kernel"] is None else diffuse
    options = {name: given[name] for name in options_of(function) | TONE}
    if function is dither:
        options["mask"] = DITHER["mask"].default if options["mask"] is None else options["mask"]
        if isinstance(options["size"], float) and options["size"].is_integer():
            options["size"] = int(options["size"])
    elif unused := [name for name in DITHER if name not in DIFFUSE and _is_set(name, given[name])]:
        flags = ", ".join("--" + name.replace("_", "-") for name in unused)
        raise ValueError(f"--kernel diffuses the error and uses no mask: leave out {flags}.")
    check_options(function, options | ({} if isinstance(options.get("mask", ""), str) else {"mask": "bayer"}))

    def make(picture: Picture, report: Report) -> Product:
        halftone = function(picture.data, **for_picture(options, picture), progress=report)
        record = make_record(function.__name__, "halftone", options)
        return Product([Result(halftone, record, kept_axis(options, picture))])

    return Job(make, ["halftone"])


def _is_set(name: str, value: Any) -> bool:
    return np.ndim(value) > 0 or value != OPTIONS[name].default


COMMAND = Command("dither", dithering, OPTIONS)
