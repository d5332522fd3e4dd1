"""``napari-halftone anneal``."""

from typing import Any

from ..api.anneal import anneal
from ..api.declarations import options_of
from ..core import checks
from ..core.progress import Report
from ..files.picture import Picture
from ..files.record import make_record
from .batch import Job, Product, Result
from .commands import TONE, Command, check_options, for_picture, kept_axis
from .flags import also

EXTRAS = ("mask", "recognized")


def annealing(options: dict[str, Any]) -> Job:
    """Halftone by simulated annealing."""
    roles = ["halftone", *(checks.one_of("--also", role, EXTRAS) for role in options.pop("also") or ())]
    workers = options.pop("workers")
    check_options(anneal, options | {"region": None})

    def make(picture: Picture, report: Report) -> Product:
        result = anneal(picture.data, **for_picture(options, picture), workers=workers, progress=report)
        is_known = options["region"] is not None and isinstance(result.rms_error, float)
        axis = kept_axis(options, picture)
        return Product(
            [Result(getattr(result, role), make_record("anneal", role, options), axis) for role in roles],
            f"RMS error in the region {result.rms_error:.3g}" if is_known else "",
        )

    return Job(make, roles)


COMMAND = Command("anneal", annealing, options_of(anneal) | also(*EXTRAS) | TONE)
