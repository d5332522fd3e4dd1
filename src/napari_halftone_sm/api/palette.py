"""``palette``."""

import difflib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.colour.named import PALETTES, named_palette
from ..core.colour.palette import HEX_COLOUR, Palette
from ..files.palettes.reading import read_palette
from ..files.picture import Picture
from .declarations import declared


@declared
def palette(source: Any, *, device: Any = None, names: Sequence[str] | None = None) -> Palette:
    """Return a device's inks, from a name, a list of colours or a file. ``write`` saves them.

    Parameters
    ----------
    source : str, path, sequence, dict, Palette or Picture
        One of "spectra-6", "acep", "black-white-red", "black-white-yellow", "black-white-yellow-red", "rgb-corners",
        "pico-8", "game-boy" and "cga". Or 2 to 256 colours as they are seen, in hex or as RGB: a list, one text with
        commas or spaces, or a dict by name. Or a file: a GIMP or JASC palette, lines of hex, JSON, CSV, a picture of
        swatches, or a halftone that was saved with its palette.
    device : optional
        The colours to send in place of those that are seen, given in any of the same ways.
    names : sequence of str, optional

    Raises
    ------
    ValueError
        If a colour is not valid. For a file, the message gives the line.

    Examples
    --------
    >>> palette("Spectra 6").names
    ('black', 'white', 'yellow', 'red', 'blue', 'green')
    >>> palette({"ink": "#222", "paper": (230, 225, 210)}, device="#000 #fff").device.tolist()
    [[0, 0, 0], [255, 255, 255]]
    """
    inks = _given(source)
    if device is None and names is None:
        return inks
    return Palette(inks.colours, inks.device if device is None else _given(device).device, names or inks.names)


def _given(source: Any) -> Palette:
    if isinstance(source, Palette):
        return source
    if isinstance(source, str):
        return _from_text(source)
    if isinstance(source, os.PathLike):
        return read_palette(Path(source))
    if isinstance(source, Mapping):
        if "colours" in source:
            return Palette(**source)
        return Palette(list(source.values()), names=map(str, source))
    if isinstance(source, Picture) and source.palette is not None:
        return source.palette
    if isinstance(source, Picture) or getattr(source, "ndim", 0) > 2 or getattr(source, "shape", (0, 0))[-1:] > (4,):
        raise ValueError("This is a picture, not a list of colours. To choose inks for it, give their count.")
    return Palette(source)


def _from_text(text: str) -> Palette:
    if (named := named_palette(text)) is not None:
        return named
    if os.path.exists(text):  # noqa: PTH110 (pathlib raises on a long list of colours)
        return read_palette(Path(text))
    words = text.replace(",", " ").replace(";", " ").split()
    if text.lstrip().startswith("#") or (len(words) > 1 and any(map(HEX_COLOUR.fullmatch, words))):
        return Palette(words)
    close = difflib.get_close_matches(text.lower(), PALETTES, 1)
    advice = f"Did you mean {close[0]!r}?" if close else f"The names are {', '.join(PALETTES)}."
    raise ValueError(f"palette must be a name, hex colours or a file that exists, not {text!r}. {advice}")
