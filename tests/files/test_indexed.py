"""Files of more levels or of a palette: they look right in other programs, and read back as indices."""

from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from PIL import Image

import napari_halftone_sm as ht
from napari_halftone_sm.files.record import make_record

pytestmark = pytest.mark.usefixtures("here")

INDEXED = ["a.png", "a.bmp", "a.gif", "a.tif"]
PALETTES = {
    "panel": ht.palette("spectra-6"),
    "two": ht.palette("#222 #ddd", device="#000 #fff"),
    "repeats": ht.palette("#f00 #e00 #000", device="#f00 #f00 #000"),
    "grays": ht.palette([(gray,) * 3 for gray in range(256)]),
}


def indices(count, shape=(9, 31)):
    return np.random.default_rng(count).integers(0, count, shape, np.uint8)


@pytest.mark.parametrize("name", INDEXED)
@pytest.mark.parametrize("palette", PALETTES.values(), ids=PALETTES)
def test_a_palette_file_has_the_devices_colours_and_order(name, palette):
    inks = indices(len(palette))
    ht.write(name, inks, palette=palette, dpi=150)
    np.testing.assert_array_equal(Image.open(name), inks)
    np.testing.assert_array_equal(Image.open(name).convert("RGB"), palette.device[inks])
    picture = ht.read(name)
    assert (picture.palette, picture.channel_axis, picture.dpi, ht.palette(name)) == (
        palette,
        None,
        (150, 150),
        palette,
    )
    np.testing.assert_array_equal(picture.data, inks)
    np.testing.assert_array_equal(picture.shown, palette.colours[inks])


@pytest.mark.parametrize("name", [*INDEXED, "a.pgm"])
@pytest.mark.parametrize(
    ("levels", "grays"), [(4, [0, 85, 170, 255]), ((0, 0.12, 0.47, 1), [0, 31, 120, 255]), ((0.2, 0.8), [51, 204])]
)
def test_levels_show_their_tones(name, levels, grays):
    steps = indices(len(grays))
    ht.write(name, steps if len(grays) > 2 else steps > 0, record=make_record("dither", "halftone", {"levels": levels}))
    np.testing.assert_array_equal(Image.open(name).convert("L"), np.take(grays, steps))
    picture = ht.read(name)
    np.testing.assert_array_equal(picture.data, steps)
    np.testing.assert_allclose(ht.to_gray(picture), np.take(grays, steps) / 255, atol=0.002)


@pytest.mark.parametrize("name", [*INDEXED, "a.ppm"])
def test_levels_of_each_channel(name):
    steps = indices(4, (40, 20, 3))
    ht.write(name, steps, levels=4)
    np.testing.assert_array_equal(Image.open(name).convert("RGB"), 85 * steps)
    np.testing.assert_array_equal(ht.read(name, chunk=16).data, steps)


def test_levels_closer_than_a_gray_stay_apart():
    ht.write("a.pgm", indices(5), levels=(0, 0.001, 0.998, 0.999, 1))
    np.testing.assert_array_equal(ht.read("a.pgm").data, indices(5))


@pytest.mark.parametrize(("name", "compression"), [("a.tif", "deflate"), ("a.tif", "none"), ("a.zarr", "deflate")])
def test_a_lazy_stack_of_inks(name, compression):
    inks = indices(6, (2, 1, 40, 50))
    ht.write(name, da.from_array(inks, 32), palette="spectra-6", compression=compression)
    np.testing.assert_array_equal(ht.read(name, chunk=16).shown, PALETTES["panel"].colours[inks])


def test_a_picture_keeps_its_palette_from_file_to_file():
    ht.write("a.gif", indices(6), palette="spectra-6")
    ht.write("b.ppm", ht.read("a.gif"))
    np.testing.assert_array_equal(Image.open("b.ppm"), PALETTES["panel"].device[indices(6)])
    assert ht.read("b.ppm").palette == PALETTES["panel"]


def test_plain_colours_for_firmware_that_wants_them():
    ht.write("a.bmp", indices(6), palette="spectra-6", packing="bytes")
    np.testing.assert_array_equal(Image.open("a.bmp"), PALETTES["panel"].device[indices(6)])
    assert Path("a.bmp").stat().st_size == 54 + 9 * 96


def test_a_record_that_another_program_copied_onto_other_pixels_is_not_believed():
    ht.write("a.gif", indices(4), record=make_record("dither", "halftone", {"levels": 4}))
    image = Image.open("a.gif")
    for changed in (image.resize((62, 18)), image.convert("L").point(lambda gray: gray // 2)):
        changed.save("b.gif", comment=image.info["comment"])
        assert ht.read("b.gif").record is None
        np.testing.assert_allclose(255 * ht.to_gray(ht.read("b.gif")), changed.convert("L"), atol=0.01)


@pytest.mark.parametrize(("name", "compression"), [("a.png", "deflate"), ("a.tif", "g4"), ("a.pbm", "deflate")])
def test_each_ink_is_black_on_its_own_plate(name, compression):
    palette = ht.palette({"paper": "#fff", "../red": "#f00", "dark blue": "#008"})
    paths = ht.write(name, da.from_array(indices(3), 8), palette=palette, plates=True, compression=compression)
    assert [path.stem for path in paths] == ["a_ink0-paper", "a_ink1-red", "a_ink2-dark-blue"]
    for ink, path in enumerate(paths):
        assert Image.open(path).mode == "1" and ht.read(path).palette is None
        np.testing.assert_array_equal(Image.open(path), indices(3) != ink)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.png", {"palette": "game-boy"}, "indices 0 to 3.*to 5"),
        ("a.zarr", {"levels": 3}, "indices 0 to 2"),
        ("a.png", {"palette": "cga", "levels": 6}, "levels and palette"),
        ("a.png", {"plates": True}, "plates needs palette"),
        ("a.pbm", {"palette": "cga"}, "set plates"),
        ("a.tif", {"levels": 6, "compression": "g4"}, "g4.*levels"),
        ("a.bmp", {"levels": 6, "packing": "frames"}, "frames.*levels"),
    ],
)
def test_what_does_not_combine_is_named(here, name, options, cause):
    with pytest.raises(ValueError, match=cause):
        ht.write(name, indices(6), **options)
    assert not list(here.iterdir())
