"""Laying results side by side, with captions. napari's own grid takes seconds to turn on for a dozen layers."""

import math
from collections.abc import Sequence

import numpy as np

from ...files.record import KEY, make_record
from .outputs import Output
from .placements import moved
from .sources import Source

CELL = 300  # the width of a picture and its gap, in the captions' pixels
GAP, CAPTION_HEIGHT, FONT_SIZE = 10, 62, 25
ROOM_ASPECT = 1.0  # about the shape of the canvas beside a dock


def lay_out(source: Source, outputs: Sequence[Output], captions: Sequence[str]) -> Output:
    """Move the outputs into rows that begin with the source, and return the layer that holds their captions."""
    from PIL import Image, ImageDraw, ImageFont

    down, across = np.abs(source.placement["scale"][list(source.axes)])
    zoom = np.array([across / down, 1]) * source.picture_shape[1] / (CELL - GAP)  # source pixels to a caption's
    picture_height = math.ceil(source.picture_shape[0] / zoom[0])
    cell, count = np.array([picture_height + CAPTION_HEIGHT + GAP, CELL]), len(outputs) + 1
    columns = min(count, math.ceil(math.sqrt(count * ROOM_ASPECT * cell[0] / cell[1])))
    canvas = Image.new("RGBA", (columns * CELL, math.ceil(count / columns) * int(cell[0])))
    pen, font, placement = ImageDraw.Draw(canvas), ImageFont.load_default(FONT_SIZE), source.placement_at(source.plane)
    for number, caption in enumerate(["original", *captions]):
        corner = cell * divmod(number, columns)
        left, top = int(corner[1]), int(corner[0]) + picture_height + 1
        pen.rectangle((left, top, left + CELL - GAP, top + CAPTION_HEIGHT), "black")  # to be read on either theme
        pen.multiline_text((left + 4, top + 3), caption, "white", font)
        if number:
            outputs[number - 1].settings |= moved(placement, source.axes, np.rint(corner * zoom))
    settings = {
        "name": "captions",
        "rgb": True,
        "contrast_limits": (0, 255),
        "interpolation2d": "linear",
        "metadata": {KEY: make_record("compare", "captions", {})},
        **moved(placement, source.axes, (zoom - 1) / 2, zoom),
    }
    return Output(source, "compare", "captions", source.in_layer_axes(np.array(canvas)), settings)
