"""From a file to a palette. Its first characters decide the kind, and otherwise its name."""

import re
from pathlib import Path

from ...core.colour.palette import Palette
from ..reading import format_of, read
from ..text import read_text
from .inks import as_palette
from .lines import gimp_inks, jasc_inks, table_inks
from .nested import json_inks
from .swatches import swatch_palette

SUFFIXES = (".gpl", ".hex", ".txt", ".pal", ".json", ".csv", ".tsv", ".png", ".gif", ".bmp", ".tif", ".jpg")
PARSERS = {r"GIMP Palette": gimp_inks, r"JASC-PAL": jasc_inks, r"[\[{]": json_inks}
PARSERS_BY_SUFFIX = {".gpl": gimp_inks, ".json": json_inks}


def read_palette(path: Path) -> Palette:
    if (kind := format_of(path)) is not None or path.is_dir():
        return swatch_palette(path, read(path), is_lossy=kind == "JPEG")
    text = read_text(path)
    parsers = (parser for start, parser in PARSERS.items() if re.match(rf"\s*{start}", text, re.IGNORECASE))
    return as_palette(path, next(parsers, PARSERS_BY_SUFFIX.get(path.suffix.lower(), table_inks))(path, text))
