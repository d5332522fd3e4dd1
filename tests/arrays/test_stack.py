import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import napari_halftone_sm as ht

METHODS = {
    "anneal": lambda image, **options: ht.anneal(image, passes=16, **options).halftone,
    "inoue": lambda image, **options: ht.anneal(image, model="inoue", passes=16, **options).halftone,
    "dither": ht.dither,
    "integer mask": lambda image, **options: ht.dither(image, 16 * ht.bayer_matrix(4), **options),
    "diffuse": ht.diffuse,
}
DTYPES = ["?", "u1", "i1", "u2", ">u2", "i2", ">i4", "u4", "i8", "u8", "f2", "f4", ">f4", "f8", ">f8", "g"]


@given(
    dtype=st.sampled_from(DTYPES),
    planes=st.lists(st.integers(1, 2), max_size=2),
    picture=st.tuples(st.integers(1, 12), st.integers(1, 12)),
    method=st.sampled_from(list(METHODS)),
)
def test_any_type_shape_and_layout_is_halftoned_as_its_tone_is(dtype, planes, picture, method):
    values = np.random.default_rng(picture).integers(0, 100, (*planes, *picture[::-1]))
    image = (values > 50 if dtype == "?" else values).astype(dtype).swapaxes(-1, -2)[..., ::-1, :]
    image.flags.writeable = False
    options = {"channel_axis": None, "in_range": (0, 1 if dtype == "?" else 100)}
    tone = ht.to_gray(image, **options)
    np.testing.assert_allclose(tone, image.astype(float) / options["in_range"][1], atol=1e-6)
    dots = METHODS[method](image, **options)
    assert (dots.dtype, dots.shape) == (bool, image.shape)
    for index in np.ndindex(*planes):
        np.testing.assert_array_equal(dots[index], METHODS[method](np.ascontiguousarray(tone[index])))


@pytest.mark.parametrize(
    ("values", "dtype", "tones"),
    [
        ([0, 51, 255], "u1", [0, 0.2, 1]),
        ([0, 13107, 65535], ">u2", [0, 0.2, 1]),
        ([0.25, 0.5, 0.75], "f2", [0.25, 0.5, 0.75]),
        ([-100, 0, 100], "i1", [0, 0.5, 1]),
        ([0, 1, 4], "i8", [0, 0.25, 1]),
        ([-1e308, 0, 1e308], "f8", [0, 0.5, 1]),
        ([1e9, 1e9 + 1, 1e9 + 4], "f8", [0, 0.25, 1]),
        ([-np.inf, 2, 3, 4, np.inf], "f4", [0, 0, 0.5, 1, 1]),
        ([7, 7], "i4", [1, 1]),
        ([-7, -7], "f4", [0, 0]),
        ([0, 0], "u2", [0, 0]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*stretched")
def test_the_conventions_of_tone(values, dtype, tones):
    tone = ht.to_gray(np.array([values], dtype))
    assert tone.dtype == np.float32
    np.testing.assert_allclose(tone[0], tones, atol=1e-6)


def test_the_range_is_taken_over_the_whole_stack():
    with pytest.warns(UserWarning, match="0 is black and 40 is white"):
        tone = ht.to_gray(np.array([[[0, 10]], [[10, 40]]]), channel_axis=None)
    assert tone.tolist() == [[[0, 0.25]], [[0.25, 1]]]


def test_twelve_bit_data_gets_a_warning_that_names_the_cure():
    with pytest.warns(UserWarning, match=r"in_range=\(0, 4095\)") as caught:
        ht.dither(np.full((40, 40), 3000, np.uint16))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_colour_is_rec_709_and_transparency_lies_over_white(dtype):
    top = np.iinfo(dtype).max
    rgba = np.array([[[top, 0, 0, top], [0, top, 0, top], [0, 0, top, top], [0, 0, 0, 0], [0, 0, 0, top // 5]]], dtype)
    np.testing.assert_allclose(ht.to_gray(rgba), [[0.2126, 0.7152, 0.0722, 1, 0.8]], atol=1e-6)
    np.testing.assert_array_equal(ht.to_gray(np.moveaxis(rgba, -1, 0), channel_axis=0), ht.to_gray(rgba))
    assert ht.to_gray(rgba, channel_axis=None).shape == (1, 5, 4)


def test_gamma_inversion_and_srgb():
    half = np.full((1, 1), 0.5)
    assert ht.to_gray(half, gamma=2, invert=True).item() == 0.75
    assert ht.to_gray(half, linear=True).item() == pytest.approx(0.214041, abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("axis", [0, -1])
def test_channels_can_be_kept_apart(method, axis, random):
    channels = random.random((3, 10, 12))
    dots = METHODS[method](np.moveaxis(channels, 0, axis), per_channel=True, channel_axis=axis)
    np.testing.assert_array_equal(np.moveaxis(dots, axis, 0), METHODS[method](channels))


def test_a_colour_stack_round_trips_through_its_mask(random):
    images = random.random((2, 20, 24, 3))
    result = ht.anneal(images, per_channel=True, quality="draft")
    np.testing.assert_array_equal(ht.dither(images, result.mask, per_channel=True), result.halftone)
    restored = ht.restore(result.halftone, result.mask, per_channel=True)
    np.testing.assert_array_equal(ht.dither(restored.image, restored.mask, per_channel=True), result.halftone)


@pytest.mark.parametrize("method", METHODS)
def test_nan_is_a_hole_with_one_warning(method):
    image = np.full((2, 64, 64), 0.6)
    image[:, 10:20, 10:20] = np.nan
    with pytest.warns(UserWarning, match="NaN") as caught:
        dots = METHODS[method](image)
    assert len(caught) == 1
    assert not dots[:, 10:20, 10:20].any()
    assert dots[:, 32:].mean() == pytest.approx(0.6, abs=0.03)


@pytest.mark.parametrize(
    ("image", "options", "cause"),
    [
        (np.zeros(5), {}, "two axes"),
        (np.zeros((0, 5)), {}, "one pixel"),
        (np.zeros((2, 2), complex), {}, "complex128"),
        ("cat.png", {}, "not a str"),
        (np.zeros((2, 2)), {"in_range": (1, 1)}, "in_range must rise"),
        (np.zeros((2, 2)), {"in_range": 5}, "pair"),
        (np.zeros((2, 2)), {"gamma": 0}, "gamma"),
        (np.zeros((5, 2, 2)), {"channel_axis": 0}, "per_channel"),
        (np.zeros((5, 2, 2)), {"channel_axis": 3}, "channel_axis"),
    ],
)
def test_bad_images_name_their_cause(image, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        ht.dither(image, **options)


@pytest.mark.parametrize("function", [ht.anneal, ht.dither, ht.diffuse, ht.restore, ht.to_gray])
def test_a_job_beyond_memory_is_refused_with_the_lazy_way(function):
    with pytest.raises(ValueError, match=r"too large for memory.*dask"):
        function(np.broadcast_to(np.float32(1), (2**21, 2**21)))
