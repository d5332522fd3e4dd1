"""What every method must get right. Most are faults that users of other programs report."""

import numpy as np
import pytest
from skimage import color

import napari_halftone_sm as ht

PANEL, TAG = ht.palette("spectra-6"), ht.palette("black-white-red")
GAMUTS = pytest.mark.parametrize("gamut", ["compress", "clip"])


def flat(colour, shape=(64, 64)):
    return np.full((*shape, len(colour)), colour, np.uint8)


def patches(values, side=12):
    return np.asarray(values)[None].repeat(side, 0).repeat(side, 1)


def test_dots_mix_as_light(halftone, sight):
    assert halftone(flat((128,) * 3, (128, 128)), palette=["#000", "#fff"]).mean() == pytest.approx(0.216, abs=0.004)
    for colour in (150, 120, 60), (70, 90, 120), (110, 60, 50):
        dots = halftone(flat(colour, (128, 128)), palette=PANEL, gamut="clip")
        assert dots.dtype == np.uint8
        assert np.linalg.norm(sight.mean(PANEL.colours[dots]) - sight.mean(flat(colour))) < 0.6


@GAMUTS
def test_an_unreachable_colour_does_not_bleed(halftone, sight, gamut):
    page = flat((120,) * 3, (200, 96))
    alone = PANEL.colours[halftone(page, palette=PANEL, gamut=gamut)]
    page[:160] = (0, 255, 255)
    beside = PANEL.colours[halftone(page, palette=PANEL, gamut=gamut)]
    assert np.linalg.norm(sight.mean(beside[162:174]) - sight.mean(alone[162:174])) < 2


@GAMUTS
@pytest.mark.parametrize("name", ["spectra-6", "pico-8", "cga", ["#000", "#010101", "#020202", "#fff"]])
def test_an_area_that_is_an_ink_has_no_speckle(halftone, name, gamut, random):
    inks = ht.palette(name).colours
    noise = random.integers(256, size=(12, 12 * len(inks), 3), dtype=np.uint8)
    page = np.vstack([noise, patches(inks), noise])
    for picture in (page, page / 255, page.astype(np.uint16) * 257):
        dots = halftone(picture, palette=name, gamut=gamut)
        np.testing.assert_array_equal(dots[12:24], patches(range(len(inks))))


@pytest.mark.parametrize("palette", [PANEL, TAG])
def test_a_graphic_in_the_colours_that_are_sent_is_solid(halftone, palette):
    np.testing.assert_array_equal(halftone(patches(palette.device), palette=palette), patches(range(len(palette))))


@GAMUTS
@pytest.mark.parametrize("palette", [TAG, ["#1a0d23", "#b9cacd", "#790900"]])
def test_gray_gets_no_red_dots(halftone, palette, gamut):
    page = np.tile(np.arange(256, dtype=np.uint8)[:, None], (48, 1, 3))
    page[:16] = (230, 90, 80)
    dots = halftone(page, palette=palette, gamut=gamut)
    assert (dots[:16] == 2).mean() > 0.3
    if gamut == "compress" or palette is TAG:  # between tinted inks, some red makes a true gray
        assert set(np.unique(dots[16:])) == {0, 1}


def test_a_noisy_gray_and_other_hues_get_no_red_dots(halftone, random):
    noisy = (flat((128,) * 3) + random.integers(-2, 3, (64, 64, 3))).astype(np.uint8)
    assert halftone(np.hstack([noisy, flat((40, 200, 60)), flat((0, 160, 220))]), palette=TAG).max() == 1


@GAMUTS
@pytest.mark.parametrize(
    "inks",
    [
        ["#123", "#fed"],
        ["#000", "#555", "#aaa", "#fff"],
        ["#000", "#f00", "#0f0", "#ff0"],
        ["#000", "#fff", "#000", "#f00", "#fff"],
    ],
)
def test_flat_palettes_lines_and_repeats_keep_the_picture(halftone, cat, inks, gamut):
    shown = ht.palette(inks).colours[halftone(cat, palette=inks, gamut=gamut)]
    blocks = [color.rgb2xyz(each)[..., 1].reshape(10, 10, 12, 10).mean((1, 3)).ravel() for each in (cat, shown)]
    assert np.corrcoef(blocks)[0, 1] > 0.9


def test_a_palette_of_one_colour_repeated(halftone, cat):
    assert not halftone(cat, palette=["#a33", "#a33"]).any()


def test_all_four_greens_of_a_game_boy_are_used_in_order(halftone):
    dots = halftone(np.tile(np.arange(256, dtype=np.uint8), (32, 1)), palette="game-boy")
    assert np.bincount(dots.ravel()).min() > 200 and np.ptp(dots, axis=0).max() == 1


def test_transparency_is_white_and_a_hole_is_dark(halftone):
    assert (halftone(flat((0, 0, 0, 0)), palette=PANEL) == 1).all()
    holed = np.ones((16, 16, 3))
    holed[4:8] = np.nan
    with pytest.warns(UserWarning, match="NaN"):
        np.testing.assert_array_equal(halftone(holed, palette=PANEL), ~np.isnan(holed[..., 0]))


def test_a_gray_picture_is_a_colour_picture_of_equal_channels(halftone, cat):
    gray = cat[..., 1]
    np.testing.assert_array_equal(halftone(gray, palette=PANEL), halftone(np.dstack([gray] * 3), palette=PANEL))


@pytest.mark.parametrize("turned", [False, True])
def test_a_faint_thin_line_keeps_its_dots(halftone, turned):
    page = np.full((32, 400), 255, np.uint8)
    page[16] = 230
    due = 400 * (1 - color.rgb2xyz(flat((230,) * 3))[0, 0, 1])
    assert np.sum(halftone(page.T if turned else page, palette=TAG) == 0) == pytest.approx(due, rel=0.25)


@pytest.mark.parametrize("shape", [(1, 1), (1, 70), (70, 1), (2, 3)])
def test_tiny_pictures(halftone, shape):
    dots = halftone(flat((188,) * 3, shape), palette=["#000", "#fff"], channel_axis=-1)
    assert dots.shape == shape and abs(dots.sum() - dots.size / 2) <= 1 + dots.size / 8


def test_256_inks(halftone, cat, sight):
    inks = np.random.default_rng(1).integers(256, size=(256, 3), dtype=np.uint8)
    assert sight.error(cat, inks[halftone(cat, palette=inks, gamut="clip")]) < 3
