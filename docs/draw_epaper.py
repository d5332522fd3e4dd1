"""Redraw the picture of docs/epaper.md."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from skimage import color, data, transform

import napari_halftone_sm as ht

SIDE, GAP, CAPTION_ROWS = 200, 8, 22
DETAIL = np.s_[60:110, 150:250]


def by_pillow(picture, colours):
    swatches = Image.new("P", (1, 1))
    swatches.putpalette(colours.tobytes())
    return np.asarray(Image.fromarray(picture).quantize(palette=swatches))


def from_afar(picture):
    """Shrink as the eye does, in light. A browser would average the sRGB values, and darken the dots."""
    light = transform.resize(
        color.rgb2xyz(picture), (SIDE, SIDE), anti_aliasing=True, anti_aliasing_sigma=(1.2, 1.2, 0)
    )
    return np.uint8(np.rint(255 * color.xyz2rgb(light)))


inks, photograph = ht.palette("spectra-6"), data.astronaut()[:400, 30:430]
panels = {
    "The photograph": photograph,
    "Pillow, with the sent colours": inks.colours[by_pillow(photograph, inks.device)],
    "Pillow, with the seen colours": inks.colours[by_pillow(photograph, inks.colours)],
    "anneal": inks.colours[ht.anneal(photograph, palette=inks).halftone],
}
height = SIDE + GAP + SIDE // 2
sheet = Image.new("RGB", (len(panels) * (SIDE + GAP) - GAP, height + CAPTION_ROWS), "white")
for number, (caption, panel) in enumerate(panels.items()):
    left = (SIDE + GAP) * number
    sheet.paste(Image.fromarray(from_afar(panel)), (left, 0))
    sheet.paste(Image.fromarray(panel[DETAIL].repeat(2, 0).repeat(2, 1)), (left, SIDE + GAP))
    ImageDraw.Draw(sheet).text((left, height + 3), caption, "black", font_size=14)
sheet.save(Path(__file__).parent / "images" / "epaper.jpg", quality=92, subsampling=0)
