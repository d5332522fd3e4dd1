import errno
import json
import os
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import napari_halftone_sm as ht
from napari_halftone_sm.files import record, tables

FIXTURES = Path(__file__).parents[1] / "fixtures"
FORMS = [("a.tif", "deflate"), ("a.TIFF", "g4"), ("a.png", "deflate"), ("a.bmp", "deflate"), ("a.pbm", "deflate")]


@pytest.mark.parametrize(("name", "compression"), FORMS)
def test_dots_are_one_bit_and_every_reader_sees_the_same_polarity(tmp_path, photo, name, compression):
    from napari_builtins.io import magic_imread

    dots, path = ht.diffuse(photo[:, :157]), tmp_path / name
    assert ht.write(path, dots, dpi=(600, 1200), compression=compression) == [path]
    assert Image.open(path).mode == "1"
    readers = [lambda p: ht.read(p).data, Image.open, lambda p: magic_imread([str(p)])]
    for read in readers + [tifffile.imread] * ("tif" in name.lower()):
        np.testing.assert_array_equal(np.array(read(path)) > 0, dots)
    assert ht.read(path).dpi == (600, 1200)
    ht.write(path, dots, compression=compression)
    assert ht.read(path).dpi is None


@settings(max_examples=60)
@given(
    shape=st.lists(st.integers(1, 5), min_size=2, max_size=4),
    dtype=st.sampled_from(["?", "u1", ">u2", "i4", "f2", "f4", "f8"]),
    form=st.sampled_from(["a.tif", "g4.tif", "a.zarr"]),
    is_lazy=st.booleans(),
)
def test_stacks_round_trip_exactly(tmp_path_factory, shape, dtype, form, is_lazy):
    values = np.random.default_rng(shape).random(shape) * 200
    data = values > 100 if dtype == "?" or form == "g4.tif" else values.astype(dtype)
    path, compression = tmp_path_factory.mktemp("round") / form, "g4" if form == "g4.tif" else "deflate"
    ht.write(path, da.from_array(data, 2) if is_lazy else data, channel_axis=None, compression=compression)
    picture = ht.read(path)
    assert (picture.data.shape, picture.data.dtype.name, picture.channel_axis) == (data.shape, data.dtype.name, None)
    np.testing.assert_array_equal(picture.data, data)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("name", ["a.tif", "a.png", "a.bmp"])
def test_colour_dots_are_saved_as_a_colour_picture(tmp_path, random, name):
    dots = random.random((6, 7, 3)) < 0.5
    ht.write(tmp_path / name, dots)
    np.testing.assert_array_equal(np.array(Image.open(tmp_path / name)), 255 * dots)


def test_floats_in_png_are_sixteen_bit_with_a_warning(tmp_path, random):
    tone = random.random((6, 7))
    with pytest.warns(UserWarning, match="TIFF keeps them exactly"):
        ht.write(tmp_path / "a.png", tone)
    np.testing.assert_allclose(ht.to_gray(ht.read(tmp_path / "a.png").data), tone, atol=1e-5)


@pytest.mark.parametrize(("name", "options"), [("a.png", {}), ("a.tif", {"numbered": True})])
def test_stacks_as_numbered_files(tmp_path, random, name, options):
    stack = random.random((2, 5, 6)) < 0.5
    paths = ht.write(tmp_path / name, stack, **options)
    assert [path.stem for path in paths] == ["a_000", "a_001"]
    np.testing.assert_array_equal([ht.read(path).data for path in paths], stack)


def test_a_lazy_result_streams_to_a_tiled_bigtiff_that_reads_back_lazily(tmp_path, camera):
    image = np.tile(camera, (3, 2))[:1300, :700]
    ht.write(tmp_path / "a.tif", ht.dither(da.from_array(image, 300)))
    with tifffile.TiffFile(tmp_path / "a.tif") as tiff:
        assert tiff.is_bigtiff and tiff.pages.first.is_tiled and tiff.pages.first.bitspersample == 1
    lazy = ht.read(tmp_path / "a.tif", chunk=512, max_pixels=512 * 512).data
    assert isinstance(lazy, da.Array)
    np.testing.assert_array_equal(lazy, ht.dither(image))


@pytest.mark.parametrize(("name", "compression"), [*FORMS[:3], ("a.zarr", "deflate")])
@pytest.mark.parametrize("options", [{"mask": "clustered", "size": 6, "angle": 15}, {"mask": ht.bayer_matrix(4) * 16}])
def test_a_file_carries_its_mask(tmp_path, photo, name, compression, options):
    dots = ht.dither(photo, **options)
    ht.write(tmp_path / name, dots, record=record.make_record("dither", "halftone", options), compression=compression)
    np.testing.assert_array_equal(ht.dither(photo, ht.read(tmp_path / name).mask), dots)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("format-1*")), ids=lambda path: path.name)
def test_files_of_format_1_still_open(path):
    picture, ramp = ht.read(path), np.tile(np.linspace(0, 1, 24), (16, 1))
    mask = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) / 16 + 1 / 32
    assert picture.dpi == (600, 600)
    assert picture.data.shape == ((2, 1, 16, 24) if "g4" in path.name else (16, 24))
    assert (np.asarray(picture.data) == (ramp >= np.tile(mask, (4, 6)))).all()
    if path.suffix not in (".bmp", ".pbm"):
        np.testing.assert_array_equal(picture.mask, mask)


def test_a_newer_or_damaged_record_does_not_stop_the_picture(tmp_path):
    for text in ("{", "[]", json.dumps({"format": 1, "options": 3})):
        tifffile.imwrite(tmp_path / "a.tif", np.eye(4, dtype=np.uint8), extratags=[(65000, "s", 0, text)])
        assert ht.read(tmp_path / "a.tif").record is None
    tifffile.imwrite(tmp_path / "a.tif", np.eye(4, dtype=np.uint8), extratags=[(65000, "s", 0, '{"format": 99}')])
    with pytest.warns(UserWarning, match="upgrade"):
        assert ht.read(tmp_path / "a.tif").data.trace() == 4


@pytest.mark.parametrize("name", ["a.tif", "a.png", "a.zarr"])
@pytest.mark.parametrize("fault", [KeyboardInterrupt, ZeroDivisionError])
def test_a_failure_or_interrupt_leaves_the_old_file_whole(tmp_path, name, fault):
    def fail_at_the_end(block, block_id=None):
        if block_id == (3, 3):
            raise fault
        return block

    old = np.eye(8, dtype=bool)
    ht.write(tmp_path / name, old)
    with pytest.raises(fault):
        ht.write(
            tmp_path / name, da.ones((64, 64), chunks=16, dtype=bool).map_blocks(fail_at_the_end, meta=old[:0, :0])
        )
    np.testing.assert_array_equal(ht.read(tmp_path / name).data, old)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.png").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"a\.png could not be written: No space"):
        ht.write(tmp_path / "a.png", np.eye(8, dtype=bool))
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_folder_that_is_not_zarr_is_never_replaced(tmp_path):
    (tmp_path / "thesis.zarr").mkdir()
    with pytest.raises(ValueError, match="will not be replaced"):
        ht.write(tmp_path / "thesis.zarr", np.eye(4))


@pytest.mark.parametrize(
    ("name", "data", "options", "cause"),
    [
        ("a.jpg", np.eye(4), {}, "suffix"),
        ("a.pbm", 7 * np.eye(4, dtype=np.uint8), {}, "takes dots.*0 to 7"),
        ("a.png", 3 * np.eye(4), {}, "write a TIFF"),
        ("a.tif", np.eye(4), {"compression": "g4"}, "bool dots"),
        ("a.tif", np.eye(4), {"dpi": -1}, "dpi"),
        ("gone/a.tif", np.eye(4), {}, "folder does not exist"),
    ],
)
def test_refusals_name_their_cause_and_write_nothing(tmp_path, name, data, options, cause):
    with pytest.raises((ValueError, OSError), match=cause):
        ht.write(tmp_path / name, data, **options)
    assert not list(tmp_path.iterdir())


def test_a_name_is_never_a_formula(tmp_path):
    tables.write_table(tmp_path / "a.csv", ["name", "value"], [["=1+1", -2.5], [" @x", 1], ["plain", 0]])
    assert (tmp_path / "a.csv").read_text("utf-8-sig").splitlines() == ["name,value", "'=1+1,-2.5", "' @x,1", "plain,0"]
