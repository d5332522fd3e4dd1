"""Redraw the picture of docs/study.md."""

from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import napari_halftone_sm as ht

SIDE, RAMP_ROWS, GAP, CAPTION_ROWS = 168, 96, 8, 22
METHODS = {
    "Bayer": ht.dither,
    "blue-noise mask": partial(ht.dither, mask="blue-noise"),
    "Floyd-Steinberg": ht.diffuse,
    "Ostromoukhov": partial(ht.diffuse, kernel="ostromoukhov"),
    "annealed": lambda image: ht.anneal(image).halftone,
}

ramp, flat = np.tile(np.linspace(0, 1, SIDE // 2), (RAMP_ROWS // 2, 1)), np.full((6 * SIDE, 6 * SIDE), 0.3)
sheet = Image.new("L", (len(METHODS) * (SIDE + GAP) - GAP, RAMP_ROWS + GAP + SIDE + CAPTION_ROWS), 255)
for number, (caption, method) in enumerate(METHODS.items()):
    left = number * (SIDE + GAP)
    sheet.paste(Image.fromarray(method(ramp).repeat(2, 0).repeat(2, 1)), (left, 0))
    over_white_noise = ht.spectrum(method(flat), segment=SIDE).power * SIDE**2 / (0.3 * 0.7)
    brightness = np.clip(0.7 + 0.35 * np.log10(over_white_noise + 1e-9), 0, 1)
    sheet.paste(Image.fromarray(np.uint8(np.rint(15 * brightness) * 17)), (left, RAMP_ROWS + GAP))
    ImageDraw.Draw(sheet).text((left, RAMP_ROWS + GAP + SIDE + 3), caption, 0, font_size=14)
sheet.quantize(16, dither=Image.Dither.NONE).save(Path(__file__).parent / "images" / "study.png", optimize=True)
