"""Text, line art and solid shapes, alone or beside a picture."""

import string
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scenes import SIDE

FONTS = (
    *("DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono", "DejaVuSerif", "DejaVuSerif-Italic"),
    *("STIXGeneral", "STIXGeneralBol", "STIXGeneralItalic", "cmr10", "cmss10", "cmtt10"),
)
LETTERS = list(
    3 * string.ascii_lowercase + 2 * "etaoinsr" + string.ascii_uppercase + string.digits + ".,-()" + 24 * " "
)


def draw_page(random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return how much ink covers each pixel, and where the paper is bare, so that no picture shows."""
    canvas = Image.new("L", (SIDE, SIDE))
    pen = ImageDraw.Draw(canvas)
    pen.fontmode = "1" if random.random() < 0.4 else "L"
    for _ in range(random.integers(1, 3)):
        (_text, _text, _text, _drawing, _drawing, _marks)[random.integers(6)](pen, random)
    ink = np.asarray(canvas) / np.float32(255)
    if random.random() < 0.8:
        ink = (ink > random.uniform(0.3, 0.6)).astype(np.float32)
    if random.random() < 0.08:  # dust
        ink = np.maximum(ink, random.random(ink.shape) < 3e-4)
    paper, layout = np.ones(ink.shape, bool), random.random()
    if layout < 0.65:
        top, left = random.integers(-SIDE // 2, SIDE - 30, 2)
        picture = np.s_[max(top, 0) : top + random.integers(90, 240), max(left, 0) : left + random.integers(90, 240)]
        paper[picture] = False
        ink[picture] *= random.random() < 0.25
    elif layout < 0.75:
        paper[:] = False
    turns = random.choice(4, p=[0.85, 0.05, 0.05, 0.05])
    return np.rot90(ink, turns), np.rot90(paper, turns)


@cache
def _font(index: int, size: int) -> ImageFont.ImageFont | ImageFont.FreeTypeFont:
    if index < len(FONTS):
        return ImageFont.truetype(Path(matplotlib.get_data_path()) / "fonts/ttf" / f"{FONTS[index]}.ttf", size)
    return ImageFont.load_default(size) if index == len(FONTS) or size > 11 else ImageFont.load_default_imagefont()


def _text(pen: ImageDraw.ImageDraw, random: np.random.Generator) -> None:
    size = int(np.exp(random.uniform(np.log(9), np.log(24 if random.random() < 0.65 else 70))))
    font, left = _font(int(random.integers(len(FONTS) + 2)), size), int(random.integers(-30, 40))
    top = int(random.integers(-size, SIDE // 3))
    for y in range(top, top + random.integers(SIDE // 3, 3 * SIDE // 2), int(size * random.uniform(1.1, 1.8))):
        pen.text((left, y), "".join(random.choice(LETTERS, 3 * SIDE // size)), 255, font)


def _drawing(pen: ImageDraw.ImageDraw, random: np.random.Generator) -> None:
    for _ in range(random.integers(2, 16)):
        shape, width = random.integers(7), int(random.choice([1, 1, 1, 2, 2, 3, 5]))
        centre, half = random.uniform(0, SIDE, 2), np.exp(random.uniform(0.7, 4)) * random.uniform(0.4, 1, 2)
        box, fill = [*(centre - half), *(centre + half)], random.choice([None, None, 0, 255])
        if shape == 0:
            pen.ellipse(box, fill, 255, width)
        elif shape == 1:
            pen.rectangle(box, fill, 255, width)
        elif shape == 2:
            pen.polygon((centre + random.normal(0, half, (4, 2))).ravel().tolist(), fill, 255)
        elif shape == 3:  # a plot
            x = np.arange(SIDE)
            y = centre[1] + half[1] * np.sin(x / random.uniform(4, 40) + centre[0]) + random.normal(0, 0.5) * (x - 80)
            pen.line(np.stack([x, y], 1).ravel().tolist(), 255, width)
        elif shape == 4:  # rules of a table
            is_level = random.random() < 0.5
            for at in centre[0] + random.uniform(9, 40) * np.arange(random.integers(1, 5)):
                pen.line([0, at, SIDE, at] if is_level else [at, 0, at, SIDE], 255, width)
        else:
            pen.line(random.uniform(-20, SIDE + 20, 4).tolist(), 255, width)


def _marks(pen: ImageDraw.ImageDraw, random: np.random.Generator) -> None:
    """Draw a bar code, a matrix code, or rows of bars."""
    (left, top), unit, shape = random.integers(0, SIDE // 2, 2), int(random.integers(1, 4)), random.integers(3)
    if shape == 0:
        height = random.integers(15, 70)
        for first, last in (left + unit * np.cumsum(random.integers(1, 5, 40))).reshape(-1, 2):
            pen.rectangle([first, top, last - 1, top + height], 255)
    elif shape == 1:
        unit += 2
        for y, x in np.argwhere(random.random((21, 21)) < 0.5) * unit + (top, left):
            pen.rectangle([x, y, x + unit - 1, y + unit - 1], 255)
    else:
        for y in range(top, SIDE - 20, random.integers(25, 70)):
            pace, width, height = random.integers(7, 20), random.integers(1, 7), random.integers(2, 24)
            for x in range(left, left + random.integers(30, SIDE), pace):
                pen.rectangle([x, y, x + width - 1, y + height + random.integers(2)], 255)
