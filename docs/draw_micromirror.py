"""Redraw the picture of docs/micromirror.md, by running the page's first example."""

import re
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw
from scipy.signal import fftconvolve

DOCS = Path(__file__).parent
SIDE, GAP, CAPTION_ROWS = 220, 8, 22
LARGEST_ERROR = 0.01

page: dict = {}
exec(re.findall(r"```python\n(.*?)```", (DOCS / "micromirror.md").read_text("utf-8"), re.DOTALL)[0], page)

panels = {"the annealed mirrors": np.dstack([page["patterns"]["annealed"] * np.uint8(255)] * 3)}
for name, dots in page["patterns"].items():
    error = (fftconvolve(page["beam"] * dots, page["pinhole"], "same") - page["wanted"]) / 0.6
    shade = np.rint(10 * np.where(page["top"], error, 0) / LARGEST_ERROR) / 20 + 0.5
    panels[f"{name}: error, to ±{LARGEST_ERROR:.0%}"] = matplotlib.colormaps["bwr"](shade, bytes=True)[..., :3]

sheet = Image.new("RGB", (len(panels) * (SIDE + GAP) - GAP, SIDE + CAPTION_ROWS), "white")
for number, (caption, panel) in enumerate(panels.items()):
    margin, left = (len(panel) - SIDE) // 2, number * (SIDE + GAP)
    sheet.paste(Image.fromarray(panel[margin:-margin, margin:-margin]), (left, 0))
    ImageDraw.Draw(sheet).text((left + SIDE / 2, SIDE + 3), caption, "black", anchor="ma", font_size=14)
sheet.quantize(48, dither=Image.Dither.NONE).save(DOCS / "images" / "micromirror.png", optimize=True)
