"""Redraw the picture of docs/volumes.md, by running the page's example."""

import re
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

DOCS = Path(__file__).parent
ZOOM, GAP, CAPTION_ROWS = 2, 8, 22
ERROR_GAIN = 12

source = re.findall(r"```python\n(.*?)```", (DOCS / "volumes.md").read_text("utf-8"), re.DOTALL)[0]
page: dict = {}
exec(source[: source.index("ht.write")], page)

ball, cut = page["ball"], np.s_[:, 40]
side = ZOOM * len(ball)
sheet = Image.new("L", (3 * (2 * side + 3 * GAP) - 2 * GAP, side + CAPTION_ROWS), "white")
for number, (caption, dots) in enumerate(page["voxels"].items()):
    error = np.clip(0.5 + ERROR_GAIN * gaussian_filter(dots - ball, page["sigma"]), 0, 1)
    left = number * (2 * side + 3 * GAP)
    for offset, panel in ((0, dots), (side + GAP, np.rint(error * 30) / 30)):
        sheet.paste(Image.fromarray(np.uint8(255 * panel[cut]).repeat(ZOOM, 0).repeat(ZOOM, 1)), (left + offset, 0))
    ImageDraw.Draw(sheet).text((left + side + GAP / 2, side + 3), caption, "black", anchor="ma", font_size=14)
sheet.save(DOCS / "images" / "volume.png", optimize=True)
