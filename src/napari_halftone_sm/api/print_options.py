"""The options that describe a printer or a measured device, which the halftoning functions and ``simulate`` share."""

from typing import Annotated, Any

from ..core.devices.ink import CLUSTER_LIMITS, RADIUS_LIMITS
from .declarations import Option

PRINTER = ("printer",)

DotRadius = Annotated[
    float | None,
    Option(
        "Dot radius",
        "The radius of a printed dot, in pixels. Set it if prints come out too dark; from 0.71 dots cover the paper.",
        least=RADIUS_LIMITS[0],
        most=RADIUS_LIMITS[1],
        devices=PRINTER,
    ),
]
DotTable = Annotated[
    Any,
    Option(
        "Measured dots",
        "The light from the centre of each of the 512 patterns of 3 x 3 dots. Set it in place of a dot radius.",
        kind="dot-table",
        devices=PRINTER,
    ),
]
Cluster = Annotated[
    float | None,
    Option(
        "Clump size",
        "The pixels in a clump of dots. Set it to 4 or more for a laser or a press that cannot hold a lone dot.",
        least=CLUSTER_LIMITS[0],
        most=CLUSTER_LIMITS[1],
        devices=PRINTER,
    ),
]
ResponseCurve = Annotated[
    Any,
    Option(
        "Calibration",
        "The measured patches of a step chart. Set it if the device bends the tone, and a ramp comes out straight.",
        kind="response",
    ),
]
