import dask.array as da
import numpy as np
import pytest
from PIL import Image

import napari_halftone_sm as ht


@pytest.mark.parametrize("order", ["grb", "bgr", "rgb"])
@pytest.mark.parametrize("is_lazy", [False, True])
def test_each_plane_is_one_bit_of_one_channel(random, order, is_lazy):
    dots = random.random((2, 30, 5, 4)) < 0.5
    expected = np.zeros((2, 2, 5, 4, 3), int)
    for plane in range(30):
        expected[:, plane // 24, ..., "rgb".index(order[plane % 24 // 8])] += dots[:, plane] * 2 ** (plane % 8)
    frames = ht.pack_planes(da.from_array(dots, (1, 7, 3, 3)) if is_lazy else dots, order=order)
    assert isinstance(frames, da.Array) == is_lazy and (frames.dtype, frames.shape) == (np.uint8, expected.shape)
    np.testing.assert_array_equal(frames, expected)
    np.testing.assert_array_equal(ht.unpack_planes(frames, order=order, count=30), dots)
    assert not ht.unpack_planes(frames, order=order)[:, 30:].any()


@pytest.mark.parametrize("white", [1, 255, 1.0])
def test_dots_in_other_types(white):
    assert ht.pack_planes(np.array([[0, white]])).tolist() == [[[[0, 0, 0], [0, 1, 0]]]]


def test_gray_is_not_packed():
    with pytest.raises(ValueError, match="halftone them"):
        ht.pack_planes(np.full((2, 5, 5), 0.5))
    with pytest.raises(ValueError, match="uint8 with RGB"):
        ht.unpack_planes(np.zeros((2, 5, 5), np.uint8))


def test_frames_are_plain_24_bit_bmps(tmp_path, random):
    dots = random.random((25, 6, 8)) < 0.5
    paths = ht.write(tmp_path / "a.bmp", dots, packing="frames", order="bgr", record={"role": "halftone"})
    assert [path.stat().st_size for path in paths] == [54 + 6 * 8 * 3] * 2
    np.testing.assert_array_equal([Image.open(path) for path in paths], ht.pack_planes(dots, order="bgr"))
    with pytest.warns(UserWarning, match=r"a_001\.bmp is left from before"):
        ht.write(tmp_path / "a.bmp", dots[:24], packing="frames")


@pytest.mark.parametrize("dtype", [bool, np.uint8])
@pytest.mark.parametrize(
    ("packing", "raw"), [("bits", b"\x80\x80\x7f\x00"), ("bytes", b"\xff" + bytes(7) + b"\xff\0" + b"\xff" * 7 + b"\0")]
)
def test_samples_without_a_header(tmp_path, dtype, packing, raw):
    row = np.arange(9) % 8 == 0
    ht.write(tmp_path / "a.bin", np.array([[row], [~row]], dtype), packing=packing)
    assert (tmp_path / "a.bin").read_bytes() == raw


@pytest.mark.parametrize(("palette", "raw"), [("acep", b"\x12\x30"), ("game-boy", b"\x6c")])
def test_indices_take_the_fewest_bits_that_divide_a_byte(tmp_path, palette, raw):
    ht.write(tmp_path / "a.bin", [[1, 2, 3]], palette=palette)
    assert (tmp_path / "a.bin").read_bytes() == raw
