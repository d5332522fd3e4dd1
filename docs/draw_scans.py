"""Redraw the picture of docs/scans.md."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

import napari_halftone_sm as ht
from napari_halftone_sm.plugin.samples import scan

PART = np.s_[130:480, 270:620]
SIDE, GAP, CAPTION_ROWS = 350, 8, 22

page = scan()[0][0]
panels = {
    "a simulated scan with five screens": page / 255,
    "a Gaussian blur": ndimage.gaussian_filter(page / 255, 2.4, axes=(0, 1)),
    "descreen": ht.descreen(page).image,
}
sheet = Image.new("RGB", (len(panels) * (SIDE + GAP) - GAP, SIDE + CAPTION_ROWS), "white")
for number, (caption, tone) in enumerate(panels.items()):
    sheet.paste(Image.fromarray(np.uint8(np.rint(255 * tone[PART]))), (number * (SIDE + GAP), 0))
    ImageDraw.Draw(sheet).text((number * (SIDE + GAP), SIDE + 3), caption, "black", font_size=14)
sheet.save(Path(__file__).parent / "images" / "scans.jpg", quality=88)
