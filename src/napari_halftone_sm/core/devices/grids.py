"""A device's grid of pixels, and where a picture lies on it."""

import re
from dataclasses import dataclass, replace
from typing import Any

from .. import checks

MODES = ("contain", "cover", "stretch")
BACKGROUNDS = {"white": 1.0, "black": 0.0}
UNITS_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}
LONGEST_SIDE = 1 << 24

_SIDE = r"\s*(\d+\.?\d*|\.\d+)?\s*(px|mm|cm|in)?\s*"
_SIZE = re.compile(rf"{_SIDE}(?:[x\N{{MULTIPLICATION SIGN}}]{_SIDE})?")


@dataclass(frozen=True)
class Grid:
    """A device's pixels. A side that is None follows the picture's proportions."""

    rows: int | None
    columns: int | None
    diamond: bool = False  # columns are twice as far apart as rows, and odd rows lie half a column to the right
    background: str = "white"
    dpi: float | None = None


def _mirrors(columns: int, rows: int, diamond: bool = False) -> Grid:
    return Grid(rows, columns, diamond, "black")


# name: (description, a grid or a size as a user would type it)
PRESETS: dict[str, tuple[str, Grid | str]] = {
    "dlp2010": ("DLP2010 micromirrors, 854 x 480", _mirrors(854, 480)),
    "dlp3000": ("LightCrafter (DLP3000), 608 x 684 diamond", _mirrors(608, 684, diamond=True)),
    "dlp3010": ("DLP3010 micromirrors, 1280 x 720", _mirrors(1280, 720)),
    "dlp4500": ("LightCrafter 4500, 912 x 1140 diamond", _mirrors(912, 1140, diamond=True)),
    "dlp4710": ("DLP4710 micromirrors, 1920 x 1080", _mirrors(1920, 1080)),
    "dlp6500": ("LightCrafter 6500, 1920 x 1080", _mirrors(1920, 1080)),
    "dlp7000": ("DLP7000 (Vialux V-7000), 1024 x 768", _mirrors(1024, 768)),
    "dlp9000": ("LightCrafter 9000, 2560 x 1600", _mirrors(2560, 1600)),
    "dlp9500": ("DLP9500 (Vialux V-9500), 1920 x 1080", _mirrors(1920, 1080)),
    "epaper-2.13": ("2.13-inch e-paper, 250 x 122", "250x122"),
    "epaper-2.9": ("2.9-inch e-paper, 296 x 128", "296x128"),
    "epaper-4.2": ("4.2-inch e-paper, 400 x 300", "400x300"),
    "epaper-5.7": ("5.7-inch ACeP e-paper, 600 x 448", "600x448"),
    "epaper-7.3": ("7.3- or 7.5-inch e-paper, 800 x 480", "800x480"),
    "epaper-10.3": ("10.3-inch e-paper, 1872 x 1404", "1872x1404"),
    "epaper-13.3": ("13.3-inch e-paper, 1600 x 1200", "1600x1200"),
    "receipt-58": ("58 mm receipt printer, 384 wide", Grid(None, 384, dpi=203.2)),
    "receipt-80": ("80 mm receipt printer, 576 wide", Grid(None, 576, dpi=203.2)),
    "a3": ("A3 paper", "297x420mm"),
    "a4": ("A4 paper", "210x297mm"),
    "a5": ("A5 paper", "148x210mm"),
    "letter": ("Letter paper", "8.5x11in"),
}


@dataclass(frozen=True)
class Placement:
    """How a picture lies on a grid. Pairs are (rows, columns).

    The centre of the grid's pixel ``i`` is at ``offset + scale * i`` in the picture's pixels, which is how napari
    places a layer. On a diamond array that is the mean of the even and the odd rows.
    """

    source: tuple[int, int]
    shape: tuple[int, int]
    scale: tuple[float, float]
    offset: tuple[float, float]
    covered: tuple[slice, slice]  # the part of the grid that shows the picture
    grid: Grid


def as_grid(shape: Any, dpi: float | None = None) -> Grid:
    """Read ``(rows, columns)``, a preset's name, or a size such as "800x480" or "10x15cm", with the width first."""
    dpi = None if dpi is None else checks.positive("dpi", dpi)
    if isinstance(shape, str):
        name = shape.strip().lower()
        known = PRESETS[name][1] if name in PRESETS else name
        grid = known if isinstance(known, Grid) else _parsed(known, shape, dpi)
    elif hasattr(shape, "__len__") and len(shape) == 2:
        rows, columns = (None if side is None else checks.whole_number("shape", side, 1) for side in shape)
        grid = Grid(rows, columns)
    else:
        raise ValueError(f"shape must be (rows, columns), a size such as '800x480', or a device's name, not {shape!r}.")
    if grid.rows is None and grid.columns is None:
        raise ValueError(f"shape must give the width, the height or both, not {shape!r}.")
    if not all(side is None or 1 <= side <= LONGEST_SIDE for side in (grid.rows, grid.columns)):
        raise ValueError(f"shape must come to between 1 and {LONGEST_SIDE} pixels a side, and {shape!r} does not.")
    return grid if dpi is None else replace(grid, dpi=dpi)


def place(source: tuple[int, ...], grid: Grid, mode: str = "contain", source_aspect: float = 1.0) -> Placement:
    """Centre a picture of shape ``source``, whose pixels are ``source_aspect`` times as wide as high, on a grid."""
    checks.one_of("mode", mode, MODES)
    # The picture's size on the grid, at one row to a row.
    natural = source[0], source[1] * source_aspect / (2 if grid.diamond else 1)
    zooms = [side / length for side, length in zip((grid.rows, grid.columns), natural, strict=True) if side]
    zoom = max(zooms) if mode == "cover" else min(zooms)

    def along(side: int | None, pixels: int, length: float) -> tuple[int, float, float, slice]:
        filled = max(1, round(length * zoom))
        if side is None or mode == "stretch":
            side = filled = side or filled
        # Whole pixels of margin, or of the crop, keep the picture sharp where its size is already right.
        margin = (side - filled) // 2
        scale = pixels / filled
        return side, scale, (0.5 - margin) * scale - 0.5, slice(max(0, margin), min(side, margin + filled))

    down, across = along(grid.rows, source[0], natural[0]), along(grid.columns, source[1], natural[1])
    return Placement(
        (source[0], source[1]),
        (down[0], across[0]),
        (down[1], across[1]),
        (down[2], across[2]),
        (down[3], across[3]),
        grid,
    )


def _parsed(size: str, given: str, dpi: float | None) -> Grid:
    if not (match := _SIZE.fullmatch(size)):
        raise ValueError(
            f"shape must be a size such as '800x480', '800x' or '10x15cm', or one of {', '.join(PRESETS)}; "
            f"not {given!r}."
        )
    width, width_unit, height, height_unit = match.groups()

    def pixels(number: str | None, unit: str | None) -> int | None:
        if number is None:
            return None
        if unit in UNITS_PER_INCH:
            if dpi is None:
                raise ValueError(f"The size {given!r} is a length: give dpi too, the device's dots per inch.")
            return round(float(number) / UNITS_PER_INCH[unit] * dpi)
        if not float(number).is_integer():
            raise ValueError(f"The size {given!r} is no whole number of pixels: for a length, add mm, cm or in.")
        return int(float(number))

    return Grid(pixels(height, height_unit or width_unit), pixels(width, width_unit or height_unit))
