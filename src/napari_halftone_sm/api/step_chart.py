"""``step_chart``."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from ..arrays.memory import check_fits
from ..arrays.sources import as_array
from ..core import checks
from ..core.devices.chart import STEP_LIMITS, draw_chart
from ..core.devices.grids import as_grid, place
from .anneal import anneal
from .declarations import Declared, Option, declared, options_of
from .diffuse import diffuse
from .dither import dither
from .fit import Dpi, Shape

CHART_SHAPE = (600, 800)
METHODS: dict[str, Callable[..., Any]] = {"anneal": anneal, "dither": dither, "diffuse": diffuse}
NOT_FOR_A_CHART = ("palette", "gamut", "region", "start", "steady", "vary_planes")
PLAIN_TONE: dict[str, Any] = {"in_range": None, "invert": False, "gamma": 1, "linear": False}


@declared
def step_chart(
    method: str | Callable[[np.ndarray], Any] | None = "anneal",
    *,
    steps: Annotated[
        int,
        Option(
            "Steps",
            "The number of patches. Raise it for a device whose curve has sharp bends.",
            least=STEP_LIMITS[0],
            most=STEP_LIMITS[1],
        ),
    ] = 21,
    shape: Shape = "800x600",
    dpi: Dpi = None,
    **options: Any,
) -> np.ndarray:
    """Return a chart of even steps from black to white, to print or show, and then to measure with ``calibrate``.

    A device's curve depends on the kind of dots, so make the chart with the method and options of your pictures.

    Parameters
    ----------
    method : {"anneal", "dither", "diffuse"}, callable or None
        What halftones the chart. With None it comes as tone.
    shape : (rows, columns) or str
        As for ``fit``.
    **options
        The method's own, such as ``mask``, ``cluster`` or ``progress``. With ``response`` the chart checks a
        calibration: it should then measure straight.

    Examples
    --------
    >>> step_chart("dither", mask="clustered", shape="4x3in", dpi=150).shape
    (450, 600)
    """
    size = place(CHART_SHAPE, as_grid(shape, dpi)).shape
    check_fits(4 * size[0] * size[1], size, "Choose a smaller chart.")
    chart = draw_chart(steps, size)
    if method is None:
        if options:
            raise TypeError(f"{next(iter(options))} is an option of a method, and method is None.")
        return chart
    if changes := [name for name, plain in PLAIN_TONE.items() if not np.array_equal(options.get(name, plain), plain)]:
        raise ValueError(f"{changes[0]} would change the chart's tones, which calibrate relies on: leave it out.")
    if unfit := [name for name in ("palette", "region") if options.get(name) is not None]:
        raise ValueError(f"A step chart is gray, and all of it counts: leave out {unfit[0]}.")
    halftone_of = method if callable(method) else METHODS[checks.one_of("method", method, METHODS)]
    return as_array(halftone_of(chart, **options))


def method_options(method: str) -> dict[str, Declared]:
    """Return the options of a method that mean something for a chart."""
    return {name: each for name, each in options_of(METHODS[method]).items() if name not in NOT_FOR_A_CHART}
