"""What is sent to the press: pictures and tints to be screened, beside type, rules and unscreened photographs."""

from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scenes import draw_scene

SIDE = 160  # in the scanner's pixels
LETTERS = list("eeeettaaooiinnsshhrrddllcumwfgypbvk      .,ETAISHMW0123456789")


class Layout(NamedTuple):
    """Planes at the press's resolution, ``fine`` times the scanner's."""

    coverages: list[np.ndarray]  # for each ink, the share of the paper that its dots are to cover
    unscreened: np.ndarray  # the reflectance of all that has no screen


def draw_layout(
    pictures: list, inks: int, period: float, fine: int, is_soft: bool, random: np.random.Generator
) -> Layout:
    side = SIDE * fine
    zoom = max(1, period / np.exp(random.uniform(np.log(1.4), np.log(3.4))))
    if is_soft:  # a blurred photograph, or a drawing with broad tints
        zoom *= random.uniform(1.5, 4)
    coverages = _separations(pictures, inks, zoom, side, random)
    unscreened = np.ones((side, side), np.float32)
    if random.random() < 0.14:
        lettering = _type(side, fine * period, random)
        knocked_out = random.random() < 0.35
        coverages = [coverage * (1 - lettering) for coverage in coverages]
        unscreened = unscreened if knocked_out else 1 - lettering
    if random.random() < 0.33:
        inside = _frame(side, fine, random)
        coverages = [coverage * inside for coverage in coverages]
        unscreened = np.where(inside, unscreened, _surround(pictures, inside, fine * period, random))
    return Layout(coverages, unscreened)


def _picture(pictures: list, zoom: float, side: int, random: np.random.Generator) -> np.ndarray:
    scene = Image.fromarray(draw_scene(pictures, random).astype(np.float32) / 255)
    length = min(SIDE / zoom, *scene.size)
    left, top = (random.uniform(0, whole - length) for whole in scene.size)
    return np.clip(scene.resize((side, side), Image.Resampling.BICUBIC, (left, top, left + length, top + length)), 0, 1)


def _swell(side: int, random: np.random.Generator) -> np.ndarray:
    """Return a smooth field of about unit size."""
    nodes = random.normal(size=random.integers(1, 5, 2)).astype(np.float32)
    return np.asarray(Image.fromarray(nodes).resize((side, side), Image.Resampling.BICUBIC))


def _separations(pictures: list, inks: int, zoom: float, side: int, random: np.random.Generator) -> list[np.ndarray]:
    if random.random() < 0.1:
        tints = random.uniform(0.05, 0.9 / inks**0.5, inks).tolist()
        return [np.clip(tint + random.choice([0, 0.1]).item() * _swell(side, random), 0, 1) for tint in tints]
    dark = 1 - _picture(pictures, zoom, side, random)
    if inks == 1:
        return [dark]
    hue = _picture(pictures, 2 * zoom, side, random) - 0.5
    colours = [
        dark * random.uniform(0.4, 1) + random.normal(0, 0.3) * hue + 0.1 * _swell(side, random)
        for _ in range(inks - 1)
    ]
    start = random.uniform(0, 0.6)
    return [np.clip(coverage, 0, 1) for coverage in [*colours, (dark - start) / (1 - start)]]


def _frame(side: int, fine: int, random: np.random.Generator) -> np.ndarray:
    """Return where the screen is: nowhere, on one side of an edge, in a corner, a strip or a disc."""
    y, x = (np.arange(side, dtype=np.float32) - random.uniform(0.2, 0.8) * side for _ in range(2))
    turn = random.integers(4) * np.pi / 2 + random.normal(0, random.choice([0.01, 0.01, 1]))
    cosine, sine = float(np.cos(turn)), float(np.sin(turn))
    along, across = cosine * x + sine * y[:, None], cosine * y[:, None] - sine * x
    shapes = (
        np.zeros((side, side), bool),
        along > 0,
        (along > 0) & (across > 0),
        np.abs(along) < fine * random.uniform(5, 30),
        np.hypot(along, across) < side * random.uniform(0.15, 0.5),
    )
    return shapes[random.choice(len(shapes), p=(0.15, 0.4, 0.15, 0.15, 0.15))]


def _surround(pictures: list, inside: np.ndarray, period: float, random: np.random.Generator) -> np.ndarray:
    side, kind = len(inside), random.random()
    if kind < 0.27:
        return _picture(pictures, random.uniform(1, 2), side, random)
    if kind < 0.36:
        return (_picture(pictures, 1, side, random) > random.uniform(0.3, 0.6)).astype(np.float32)
    lettering = _type(side, period, random) * (kind < 0.93)
    return lettering if random.random() < 0.15 else 1 - lettering


def _type(side: int, period: float, random: np.random.Generator) -> np.ndarray:
    """Return 1 on lines of type, from captions to headlines, and on a few rules."""
    canvas = Image.new("L", (side, side))
    pen, size = ImageDraw.Draw(canvas), period * np.exp(random.uniform(np.log(3), np.log(24)))
    font, weight = ImageFont.load_default(size), int(size * random.choice([0, 0, 0.015, 0.04]))
    for top in np.arange(-random.uniform(0, size), side, size * random.uniform(1, 1.7)):
        line = "".join(random.choice(LETTERS, int(2.5 * side / size) + 2))
        pen.text((-random.uniform(0, size), top), line, 255, font, stroke_width=weight)
    for _ in range(random.choice([0, 0, 1, 3])):
        at, slant = random.uniform(0, side), random.normal(0, side * random.choice([0.005, 0.5]))
        ends = [(0, at), (side, at + slant)] if random.random() < 0.5 else [(at, 0), (at + slant, side)]
        pen.line(ends, 255, max(1, int(period * random.uniform(0.3, 2))))
    return np.rot90(np.asarray(canvas, np.float32) / 255, random.choice([0, 0, 0, 1]))
