"""The palettes that have names. NOTICE credits their sources.

The panels' seen colours are published estimates, and their order is that of the source's driver.
"""

import re

from .palette import Palette


def _panel(**inks: tuple[str, str]) -> Palette:
    seen, sent = zip(*inks.values(), strict=True)
    return Palette(seen, sent, inks)


def _screen(names: str, colours: str) -> Palette:
    return Palette(colours.split(), names=names.split(", "))


_TAG = {"black": ("050505", "000000"), "white": ("c8c8c8", "ffffff")}
_TAG_RED, _TAG_YELLOW = ("780f05", "ff0000"), ("c8b400", "ffff00")

PALETTES = {
    "spectra-6": _panel(
        black=("1a0d23", "000000"),
        white=("b9cacd", "ffffff"),
        yellow=("cab800", "ffff00"),
        red=("790900", "ff0000"),
        blue=("00458b", "0000ff"),
        green=("285239", "00ff00"),
    ),
    "acep": _panel(
        black=("393039", "000000"),
        white=("ffffff", "ffffff"),
        green=("3a5b46", "00ff00"),
        blue=("3d3b5e", "0000ff"),
        red=("9c484b", "ff0000"),
        yellow=("d0be47", "ffff00"),
        orange=("b16a49", "ff8c00"),
    ),
    "black-white-red": _panel(**_TAG, red=_TAG_RED),
    "black-white-yellow": _panel(**_TAG, yellow=_TAG_YELLOW),
    "black-white-yellow-red": _panel(**_TAG, yellow=_TAG_YELLOW, red=_TAG_RED),
    "rgb-corners": _screen(
        "black, blue, green, cyan, red, magenta, yellow, white",
        "000000 0000ff 00ff00 00ffff ff0000 ff00ff ffff00 ffffff",
    ),
    "pico-8": _screen(
        "black, dark blue, dark purple, dark green, brown, dark gray, light gray, white, "
        "red, orange, yellow, green, blue, lavender, pink, peach",
        "000000 1d2b53 7e2553 008751 ab5236 5f574f c2c3c7 fff1e8 "
        "ff004d ffa300 ffec27 00e436 29adff 83769c ff77a8 ffccaa",
    ),
    "game-boy": _screen("darkest, dark, light, lightest", "0f380f 306230 8bac0f 9bbc0f"),
    "cga": _screen(
        "black, blue, green, cyan, red, magenta, brown, light gray, "
        "dark gray, light blue, light green, light cyan, light red, light magenta, yellow, white",
        "000000 0000aa 00aa00 00aaaa aa0000 aa00aa aa5500 aaaaaa "
        "555555 5555ff 55ff55 55ffff ff5555 ff55ff ffff55 ffffff",
    ),
}
_SHORT_NAMES = {
    "bwr": "black-white-red",
    "bwy": "black-white-yellow",
    "bwry": "black-white-yellow-red",
    "bwyr": "black-white-yellow-red",
    "corners": "rgb-corners",
    "rgb": "rgb-corners",
}


def named_palette(name: str) -> Palette | None:
    """Return the palette of this name, whatever its letter case, spaces and hyphens."""
    letters = _letters(_SHORT_NAMES.get(_letters(name), name))
    return next((palette for known, palette in PALETTES.items() if _letters(known) == letters), None)


def name_of(palette: Palette) -> str | None:
    return next((name for name, known in PALETTES.items() if known == palette), None)


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())
