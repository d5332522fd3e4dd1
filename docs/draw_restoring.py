"""Redraw the picture of docs/restoring.md."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from skimage import data

import napari_halftone_sm as ht

SIDE, GAP, CAPTION_ROWS = 192, 8, 22

face = Image.fromarray(data.camera()[50:242, 140:332])
cat = Image.fromarray(data.chelsea()[50:242, 120:312])
page = face.copy()
ImageDraw.Draw(page).rectangle((0, 140, SIDE, SIDE), 255)
pen = ImageDraw.Draw(page)
pen.fontmode = "1"
pen.multiline_text((6, 146), "Figure 1. A caption\nstays as it was set.", 0, font_size=16)
lines = (np.arange(15).reshape(5, 3).T + 0.5) / 15
panels = {  # caption: (halftone, truth)
    "enlarged twice": (face.reduce(2).convert("1").resize(face.size, Image.Resampling.NEAREST), face),
    "a line screen": (Image.fromarray(ht.dither(face, lines)), face),
    "beside text": (page.convert("1"), page),
    "Pillow's web palette": (cat.convert("P"), cat),
}
sheet = Image.new("RGB", (len(panels) * (SIDE + GAP) - GAP, CAPTION_ROWS + 3 * (SIDE + GAP) - GAP), "white")
for number, (caption, (halftone, truth)) in enumerate(panels.items()):
    shown, left = np.array(halftone.convert(truth.mode)) / 255, number * (SIDE + GAP)
    blurs = [ndimage.gaussian_filter(shown, sigma, axes=(0, 1)) for sigma in np.arange(0.5, 4, 0.1)]
    blur = min(blurs, key=lambda each: np.square(each - np.array(truth) / 255).sum())
    ImageDraw.Draw(sheet).text((left, 0), caption, "black", font_size=14)
    for row, tone in enumerate((shown, blur, ht.restore(halftone).image)):
        sheet.paste(Image.fromarray(np.uint8(np.rint(255 * tone))), (left, CAPTION_ROWS + row * (SIDE + GAP)))
sheet.save(Path(__file__).parent / "images" / "restoring.png", optimize=True)
