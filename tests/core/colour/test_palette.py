import json
import pickle

import numpy as np
import pytest

from napari_halftone_sm.core.colour.named import PALETTES, name_of, named_palette
from napari_halftone_sm.core.colour.palette import Palette, from_plain, to_plain


@pytest.mark.parametrize(
    "colours",
    [
        ["#000", "FF0033"],
        [(0, 0, 0), "0xff0033"],
        np.array([[0, 0, 0], [255, 0, 51]], ">u2"),
        [(0, 0, 0), (1, 0, 0.2)],
        np.array([[0, 0, 0, 1], [1, 0, 0.2, 1]], np.float32),
        [(0.0, 0.0, 0.0), (255.0, 0.0, 51.0)],
    ],
)
def test_colours_in_every_notation(colours):
    palette = Palette(colours)
    assert palette.colours.dtype == np.uint8
    assert palette.colours.tolist() == palette.device.tolist() == [[0, 0, 0], [255, 0, 51]]
    assert palette.names == ("#000000", "#ff0033")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["#000"],), "2 to 256 inks, not 1"),
        ((np.zeros((257, 3), int),), "not 257"),
        ((["#000", "#12"],), "Ink 1"),
        (([(0, 0, 0), (0, 0, 256)],), "Ink 1"),
        (([(0, 0, np.nan), (0, 0, 0)],), "Ink 0"),
        (([(0, 0, 0), (9, 9, 9, 128)],), "not opaque"),
        (([0, 255],), "Ink 0"),
        ((["#000", "#fff"], ["#000"]), "2 inks but 1 device"),
        ((["#000", "#fff"], None, ["a", "b", "c"]), "2 inks but 3 names"),
    ],
)
def test_bad_palettes_are_refused_with_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        Palette(*arguments)


@pytest.mark.parametrize("name", PALETTES)
def test_a_palette_survives_pickle_json_and_repr(name):
    palette = named_palette(name.upper().replace("-", " "))
    copies = pickle.loads(pickle.dumps(palette)), from_plain(json.loads(json.dumps(to_plain(palette))))
    for copy in (*copies, eval(repr(palette))):
        assert copy == palette and hash(copy) == hash(palette) and name_of(copy) == name
        assert not copy.colours.flags.writeable


def test_palettes_differ_by_what_is_sent():
    panel = PALETTES["spectra-6"]
    assert panel != Palette(panel.colours, names=panel.names)
