"""What other programs hand over: floats off their scale, Pillow's modes, spare axes and arrays that open files."""

import re
import sys
import types
import warnings
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from resource_backed_dask_array import resource_backed_dask_array
from scipy import ndimage

import napari_halftone_sm as ht

GRAYS = np.tile(np.linspace(0, 255, 52).astype(np.uint8), (40, 1))
HALFTONERS = [ht.dither, ht.diffuse, lambda image, **options: ht.anneal(image, passes=16, **options).halftone]


def with_warnings(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return np.asarray(function(*arguments, **options)), [str(each.message) for each in caught]


@pytest.mark.parametrize("wrap", [np.asarray, lambda values: da.from_array(values, 16)])
class TestFloats:
    @pytest.mark.parametrize(("stray", "dtype"), [(-1e-16, "f8"), (1 + 1e-15, "f8"), (-3e-8, "f4"), (1.001, "f2")])
    def test_round_off_is_clipped_in_silence(self, wrap, stray, dtype):
        target = np.full((32, 32), 0.25, dtype)
        target[3, 4] = stray
        np.testing.assert_array_equal(ht.to_gray(wrap(target)), target.clip(0, 1))

    @pytest.mark.parametrize("peak", [1, 0.3])
    def test_ringing_is_clipped_with_one_warning(self, wrap, peak):
        page = np.pad(np.zeros((9, 30)), 12, constant_values=peak)
        zoomed = ndimage.zoom(page, 1.7, order=5)
        tone, said = with_warnings(ht.to_gray, wrap(zoomed))
        assert zoomed.min() < -0.05 * peak and len(said) == 1 and "ringing" in said[0]
        np.testing.assert_allclose(tone, zoomed.clip(0, 1), atol=1e-7)

    @pytest.mark.parametrize(
        ("least", "greatest", "dtype", "meant"),
        [
            (10, 200, "f4", "(0, 255)"),
            (-12, 270, "f4", "(0, 255)"),
            (0, 1.6, "f8", "(0, 1)"),
            (90, 3000, "i4", "(0, 4095)"),
            (-9000, 20000, "i2", "(-32768, 32767)"),
            (-0.5, 0.9, "f8", "(-1, 1)"),
            (-2e-7, 1e-7, "f8", "(-2e-07, 2e-07)"),
        ],
    )
    def test_a_stretch_names_its_range_and_the_likely_one(self, wrap, least, greatest, dtype, meant):
        values = np.linspace(least, greatest, 800).reshape(20, 40).astype(dtype)
        tone, (said,) = with_warnings(ht.to_gray, wrap(values))
        assert f"{least:g} is black and {greatest:g} is white" in said and f"in_range={meant}" in said
        np.testing.assert_allclose(tone, (values.astype(float) - least) / (greatest - least), atol=1e-6)


@given(
    dtype=st.sampled_from(["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]),
    byte_order=st.sampled_from("<>"),
    white=st.sampled_from([1, 127, 255, 4095, 65535]),
    layout=st.sampled_from(["yx", "yx1", "1yx", "yx2", "yx3", "3yx", "yx5"]),
    order=st.sampled_from("CF"),
)
def test_one_picture_in_any_storage_gives_its_tone_or_a_warning(dtype, byte_order, white, layout, order):
    is_float = dtype[0] == "f"
    white = min(white, 4095 if is_float else np.iinfo(dtype).max)
    tone = np.rint(GRAYS[:, :46] / 255 * white) / white if not is_float else GRAYS[:, :46] / 255
    picture = np.rint(tone * white) if not is_float else tone * white
    if layout != "yx":
        picture = np.stack([picture] * int(layout.strip("yx")), axis=-1 if layout[0] == "y" else 0)
    found, said = with_warnings(ht.to_gray, np.array(picture, byte_order + dtype, order=order))
    if not said and not (dtype == "u1" and white == 127):  # nothing tells that from a dark picture
        assert np.abs((found[..., 0] if layout == "yx1" else found) - tone).max() < 1e-3


@pytest.mark.parametrize(
    "mode", ["1", "L", "P", "LA", "PA", "RGB", "RGBA", "RGBX", "CMYK", "YCbCr", "HSV", "LAB", "I", "F"]
)
def test_a_pillow_image_gives_the_tone_that_it_shows(mode):
    colour = Image.fromarray(GRAYS[:, 5:40]).convert("RGB")
    image = colour.quantize(256).convert(mode) if mode[0] == "P" else colour.convert(mode)
    wanted = np.array(image.convert("L")) if mode == "1" else GRAYS[:, 5:40]
    np.testing.assert_allclose(ht.to_gray(image), wanted / 255, atol=0.01)


def test_pillows_transparency_lies_over_white_and_its_wide_modes_keep_their_scale(tmp_path):
    half_black = Image.new("LA", (3, 2), (0, 102))
    keyed = Image.new("P", (3, 2))
    keyed.putpalette([0, 0, 0])
    keyed.info["transparency"] = 0
    (tmp_path / "dark.pgm").write_bytes(b"P5 1 1 65535\n\x00\xff")
    with Image.open(tmp_path / "dark.pgm") as dark:
        tones = {
            0.6: [half_black, half_black.convert("La"), half_black.convert("RGBA").convert("RGBa")],
            1: [keyed],
            0.4: [Image.fromarray(np.full((2, 2), 26214, ">u2")), Image.fromarray(np.full((2, 2), 0.4, "f4"))],
            255 / 65535: [dark],
        }
        for tone, images in tones.items():
            for image in images:
                np.testing.assert_allclose(ht.to_gray(image), tone, atol=1e-6)


def test_results_go_wherever_their_arrays_would(tmp_path):
    annealed = ht.anneal(GRAYS, passes=16)
    restored = ht.restore(annealed, method="mean-filter")
    ht.write(tmp_path / "narrow.tif", np.stack([GRAYS[:, :3]] * 2), channel_axis=None)
    np.testing.assert_array_equal(ht.to_gray(annealed), annealed.halftone)
    np.testing.assert_array_equal(ht.dither(restored), ht.dither(restored.image))
    np.testing.assert_array_equal(
        ht.anneal(GRAYS, region=annealed, passes=16), ht.anneal(GRAYS, region=annealed.halftone, passes=16)
    )
    assert ht.to_gray(ht.read(tmp_path / "narrow.tif")).shape == (2, 40, 3)


@pytest.mark.parametrize("path", ["cat.png", Path("cat.png")])
def test_a_path_is_pointed_to_read(path):
    for call in (ht.anneal, ht.restore, lambda p: ht.dither(GRAYS, p), lambda p: ht.anneal(GRAYS, region=p)):
        with pytest.raises(TypeError, match=re.escape("ht.read('cat.png')")):
            call(path)


@pytest.mark.parametrize("halftone", HALFTONERS)
@pytest.mark.parametrize("wrap", [np.asarray, da.asarray])
def test_a_last_axis_of_one_is_one_picture(halftone, wrap):
    np.testing.assert_array_equal(halftone(wrap(GRAYS[None, ..., None])), halftone(GRAYS)[None, ..., None])


@pytest.mark.parametrize("channels", [2, 5])
def test_a_short_last_axis_draws_a_warning_until_it_is_explained(channels):
    image = np.stack([GRAYS] * channels, -1)
    with pytest.warns(UserWarning, match="channel_axis=-1 and per_channel=True"):
        ht.dither(image)
    assert ht.dither(image, channel_axis=None).shape == image.shape
    np.testing.assert_array_equal(ht.dither(image, channel_axis=-1, per_channel=True)[..., 1], ht.dither(GRAYS))


@pytest.mark.parametrize(("count", "axis"), [(2, 0), (4, 0), (4, 1), (5, 1)])
def test_leading_channels_are_all_channels(count, axis, random):
    channels = np.moveaxis(random.random((count, 2, 20, 24), np.float32), 0, axis)
    np.testing.assert_array_equal(ht.to_gray(channels, channel_axis=axis, per_channel=True), channels)


def test_masked_integers_are_holes():
    with pytest.warns(UserWarning, match="holes"):
        tone = ht.to_gray(np.ma.masked_equal(np.array([[51, 255]], np.uint8), 255))
    np.testing.assert_allclose(tone, [[0.2, np.nan]])


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_zeros_and_ones_are_dots_where_dots_are_expected_and_draw_a_warning_elsewhere(dtype):
    dots = ht.diffuse(GRAYS)
    np.testing.assert_array_equal(ht.spectrum(dots.astype(dtype)).power, ht.spectrum(dots).power)
    assert ht.score(GRAYS, dots.astype(dtype)) == ht.score(GRAYS, dots)
    with pytest.warns(UserWarning, match=r"only zeros and ones.*in_range=\(0, 1\)"):
        ht.dither(dots.astype(dtype))


class TestMasks:
    @pytest.mark.parametrize("ranks", [ht.bayer_matrix(2), ht.bayer_matrix(8), np.arange(144).reshape(12, 12)])
    def test_ranks_on_the_wrong_scale_draw_a_warning(self, ranks):
        with pytest.warns(UserWarning, match=f"gray_levels={ranks.size}"):
            ht.dither(GRAYS, ranks)
        for mask, gray_levels in ((ranks, ranks.size), (ranks * 256 // ranks.size, 256)):
            assert ht.dither(GRAYS, mask, gray_levels=gray_levels).mean() == pytest.approx(0.5, abs=0.14)

    @pytest.mark.parametrize(
        "stored",
        [
            lambda ranks: (4 * ranks).astype("u1"),
            lambda ranks: np.dstack([4 * ranks] * 3).astype("u1"),
            lambda ranks: (1024 * ranks).astype("u2"),
            lambda ranks: (ranks / 63).astype("f4"),
        ],
    )
    def test_a_file_keeps_black_and_white_pure_and_the_grays_between(self, stored, tmp_path):
        ht.write(tmp_path / "mask.tif", stored(ht.bayer_matrix(8)))
        tones = np.linspace(0, 1, 11)
        means = ht.dither(tones[:, None, None] * np.ones((8, 8)), ht.read(tmp_path / "mask.tif")).mean((1, 2))
        assert means[[0, -1]].tolist() == [0, 1]
        np.testing.assert_allclose(means, tones, atol=1 / 63)

    def test_a_file_of_small_ranks_is_spread_with_a_warning(self, tmp_path):
        ht.write(tmp_path / "mask.png", ht.bayer_matrix(8).astype("u1"))
        with pytest.warns(UserWarning, match="taken for ranks"):
            np.testing.assert_array_equal(ht.dither(GRAYS, ht.read(tmp_path / "mask.png")), ht.dither(GRAYS))


@pytest.mark.parametrize("module", ["dask.array", "PIL.Image"])
def test_a_library_that_another_thread_is_still_importing_does_no_harm(module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, types.ModuleType(module))
    np.testing.assert_allclose(ht.to_gray(GRAYS), GRAYS / 255, atol=1e-6)


class File:
    closed = True

    def __enter__(self):
        self.closed = False

    def __exit__(self, *_):
        self.closed = True

    def read(self, block):
        if self.closed:
            raise OSError("The file is closed.")
        return block


@pytest.mark.parametrize(
    "function",
    [
        *HALFTONERS,
        ht.to_gray,
        lambda image: ht.spectrum(image).power,
        lambda image: ht.restore(image, method="mean-filter").image,
        lambda image: ht.read(ht.write("written.tif", image)[0]).data,
    ],
)
def test_an_array_that_opens_its_file_to_compute_works_and_leaves_it_closed(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file, stack = File(), ht.diffuse(np.stack([GRAYS, GRAYS // 2, GRAYS // 3])).astype(float)
    chunks = da.from_array(stack, (1, -1, -1)).map_blocks(file.read, meta=stack[:0, :0, :0])
    found = np.asarray(function(resource_backed_dask_array(chunks, file)))
    np.testing.assert_allclose(found, function(stack), atol=1e-6)
    assert file.closed
