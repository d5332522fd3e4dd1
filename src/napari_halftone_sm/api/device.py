"""The options that describe a device, which ``anneal``, ``dither`` and ``diffuse`` share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from ..arrays.stack import Stack
from ..core.cautions import warn
from ..core.colour.gamut import GAMUTS
from ..core.colour.named import PALETTES
from ..core.colour.palette import Palette
from ..core.devices.ink import ink_table
from ..core.devices.response import SmoothResponse, smooth_response
from ..core.tone import Levels, checked_levels, count_of, halftone_dtype, level_tones
from .calibrate import as_response
from .declarations import Option

INKED = ("screen", "printer", "e-paper")

OutputLevels = Annotated[
    Any,
    Option(
        "Output levels",
        "Raise it for a device with grays. If they are uneven, give the tone of each, as 0, 0.12, 0.47, 1.",
        least=2,
        most=256,
        kind="levels",
    ),
]
Inks = Annotated[
    Any,
    Option(
        "Palette",
        "Set it for a colour device with fixed inks. The halftone then holds the index of each pixel's ink.",
        choices=PALETTES,
        kind="palette",
        devices=INKED,
    ),
]
Gamut = Annotated[
    str,
    Option(
        "Gamut",
        "Compress fits the picture to the inks. Choose clip to keep exact every colour that they can mix.",
        choices=GAMUTS,
        devices=INKED,
    ),
]
VaryPlanes = Annotated[
    bool,
    Option("Own dots per plane", "Set it so that equal planes get different dots, which then do not stack as pillars."),
]

# Each option, with those that it does not combine with.
CLASHES = {
    "palette": ("levels", "gray_levels", "per_channel", "dot_radius", "dot_table", "response", "cluster", "frames"),
    "dot_radius": ("levels", "frames", "grid"),
    "dot_table": ("levels", "frames", "grid"),
    "cluster": ("levels", "frames", "grid"),
    "frames": ("levels", "beta"),
    "grid": ("palette",),
    "steady": ("beta", "vary_planes"),
    "start": ("beta",),
}


@dataclass(frozen=True, eq=False)
class Device:
    """Those options, checked. ``ink`` is the tone that each 3x3 pattern prints, or None for ideal dots."""

    levels: Levels
    palette: Palette | None
    gamut: str
    ink: np.ndarray | None
    response: SmoothResponse | None

    @property
    def count(self) -> int:
        """The number of levels or inks."""
        return count_of(self.levels) if self.palette is None else len(self.palette)

    @property
    def dtype(self) -> type:
        return halftone_dtype(self.levels) if self.palette is None else np.uint8

    @property
    def tones(self) -> tuple[float, ...] | None:
        """The tone of each level, unless they are black and white."""
        return None if self.levels == 2 else level_tones(self.levels)

    def stack_of(self, image: Any, tone: Mapping[str, Any]) -> Stack:
        """Return the tone to ask of the device. Inks mix as light, so for them sRGB is always decoded."""
        stack = Stack(image, **tone if self.palette is None else {**tone, "linear": True})
        stack.curves = () if self.response is None else (self.response.correction,)
        return stack


def device_of(
    levels: Any, palette: Any, gamut: str, dot_radius: float | None, dot_table: Any, response: Any, **others: Any
) -> Device:
    """Check the options of a device. ``others`` says which of the rest in ``CLASHES`` are in use."""
    levels = checked_levels(levels)
    own = {"palette": palette, "dot_radius": dot_radius, "dot_table": dot_table, "response": response}
    in_use = others | {name: value is not None for name, value in own.items()} | {"levels": levels != 2}
    for name, rivals in CLASHES.items():
        if in_use.get(name) and (rival := next(filter(in_use.get, rivals), None)):
            raise ValueError(f"{name} does not combine with {rival}: leave one of them out.")
    if palette is not None:
        from .palette import palette as as_palette  # brings the file formats

        palette = as_palette(palette)
    curve = None if response is None else smooth_response(as_response(response))
    for assumption in curve.assumptions if curve else ():
        warn(assumption)
    return Device(levels, palette, gamut, ink_table(dot_radius, dot_table), curve)
