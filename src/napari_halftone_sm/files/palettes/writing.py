"""Saving a palette. Every kind keeps the seen colours, the sent ones and their order."""

import json
from pathlib import Path

import numpy as np
from PIL import Image, PngImagePlugin

from ...core import checks
from ...core.colour.palette import Palette, to_hex, to_plain
from ..atomic import replacing
from ..record import KEY, Notes, encode, make_record
from ..tables import write_table

SUFFIXES = (".gpl", ".hex", ".txt", ".json", ".csv", ".png")
SWATCH_SIDE = 32


def write_palette(path: Path, palette: Palette) -> Path:
    suffix = checks.one_of(f"For a palette, the suffix of {path}", path.suffix.lower(), SUFFIXES)
    plain = to_plain(palette)
    if suffix == ".csv":
        write_table(path, ("name", "seen", "sent"), zip(plain["names"], plain["colours"], plain["device"], strict=True))
        return path
    with replacing([path]) as (draft,):
        if suffix == ".png":
            _write_swatches(draft, palette)
        elif suffix == ".json":
            draft.write_text(json.dumps(plain, indent=2, ensure_ascii=False) + "\n", "utf-8")
        else:
            lines = _gimp_lines(path.stem, palette) if suffix == ".gpl" else _hex_lines(palette)
            draft.write_text("".join(" ".join(line.splitlines()).rstrip() + "\n" for line in lines), "utf-8")
    return path


def _gimp_lines(title: str, palette: Palette) -> list[str]:
    lines = ["GIMP Palette", f"Name: {title}", "#"]
    for seen, sent, name in zip(palette.colours, palette.device, palette.names, strict=True):
        note = "" if (seen == sent).all() else f" (sent {to_hex(sent)})"
        lines.append(" ".join(f"{code:3}" for code in seen) + f"\t{name}{note}")
    return lines


def _hex_lines(palette: Palette) -> list[str]:
    """Other programs take one colour on a line and nothing else, so the names are left out."""
    columns = (
        [palette.colours] if np.array_equal(palette.colours, palette.device) else [palette.colours, palette.device]
    )
    return [" ".join(to_hex(colour)[1:] for colour in ink) for ink in zip(*columns, strict=True)]


def _write_swatches(path: Path, palette: Palette) -> None:
    """Show the seen colours, which is what other programs will take, and keep the rest in the record."""
    texts = PngImagePlugin.PngInfo()
    texts.add_text(KEY, encode(Notes(make_record("palette", "swatches", {"palette": palette}))))
    patches = np.repeat(np.repeat(palette.colours[None], SWATCH_SIDE, axis=0), SWATCH_SIDE, axis=1)
    Image.fromarray(patches).save(path, "PNG", pnginfo=texts)
