"""Reading TIFF whole and by chunks. The two must agree with what was stored, in every way of storing it."""

import struct
import tracemalloc
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import tifffile
from PIL import Image

import napari_halftone_sm as ht

pytestmark = pytest.mark.usefixtures("here")

GRAY = np.random.default_rng(0).integers(0, 256, (50, 70), np.uint8)
RGB = np.dstack([GRAY, GRAY[::-1], GRAY[:, ::-1]])


def assert_reads(expected, name="a.tif", tolerance=0):
    for chunk in (None, 16):
        data = ht.read(name, chunk=chunk).data
        assert isinstance(data, da.Array if chunk else np.ndarray) and data.shape == np.shape(expected)
        np.testing.assert_allclose(np.asarray(data), expected, atol=tolerance)


def write_pages(*pages):
    with tifffile.TiffWriter("a.tif") as file:
        for data, options in pages:
            file.write(data, **{"metadata": None, **options})


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rowsperstrip": 7, "byteorder": ">"},
        {"rowsperstrip": 7, "compression": "lzw", "predictor": True, "byteorder": ">"},
        {"tile": (16, 32), "compression": "zstd", "bigtiff": True},
        {"tile": (32, 16)},
        {"rowsperstrip": 20, "compression": "packbits"},
    ],
)
@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_any_strips_tiles_and_codec(options, planes):
    deep = RGB * np.uint16(251)
    stored = deep if planes == "contig" else np.moveaxis(deep, -1, 0)
    tifffile.imwrite("a.tif", stored, photometric="rgb", planarconfig=planes, **options)
    assert_reads(deep)


@pytest.mark.parametrize("tile", [(1, 16, 16), (2, 32, 32)])
def test_a_volume_on_one_page(tile):
    volume = np.stack([GRAY + depth for depth in range(5)])
    tifffile.imwrite("a.tif", volume, tile=tile, volumetric=True, compression="zlib")
    assert_reads(volume)


@pytest.mark.parametrize("compression", ["group3", "group4", "raw", "jpeg"])
def test_pillows_strips(compression):
    image = Image.fromarray(RGB if compression == "jpeg" else GRAY > 99)
    image.save("a.tif", compression=compression, strip_size=3360 if compression == "jpeg" else 100)
    assert_reads(np.array(Image.open("a.tif")))


def test_each_page_is_turned_and_read_by_its_own_tags():
    stored = {1: GRAY, 3: GRAY[::-1, ::-1], 6: np.rot90(GRAY), 7: GRAY[::-1, ::-1].T, 8: np.rot90(GRAY, -1)}
    coding = {"rowsperstrip": 9, "compression": "zlib"}
    pages = [(data, {"extratags": [(274, "H", 1, tag)], **coding}) for tag, data in stored.items()]
    write_pages(*pages[::-1], (~GRAY, {"photometric": "miniswhite", "tile": (16, 16)}))
    assert_reads([GRAY] * 6)


@pytest.mark.parametrize(
    "description", ['{"shape": [5, 50, 70]}', '{"shape": [2, 9, 9]}', "ImageJ=1\nimages=8\nslices=8"]
)
@pytest.mark.parametrize("count", [1, 3])
def test_pages_overrule_a_stale_description(description, count):
    first, *rest = (Image.fromarray(GRAY + page) for page in range(count))
    first.save("a.tif", save_all=True, append_images=rest, description=description, compression="packbits")
    assert_reads(np.squeeze([GRAY + page for page in range(count)]))


def test_a_stale_ome_description_adds_no_black_pages():
    tifffile.imwrite("b.ome.tif", np.zeros((5, 50, 70), np.uint8), metadata={"axes": "ZYX"})
    write_pages((GRAY, {"description": tifffile.tiffcomment("b.ome.tif")}), (~GRAY, {}))
    assert_reads([GRAY, ~GRAY])


def test_imagej_may_list_one_page_for_many():
    stack = np.stack([GRAY, ~GRAY, GRAY // 2])
    tifffile.imwrite("a.tif", stack, imagej=True, truncate=True, metadata={"axes": "ZYX"})
    assert_reads(stack)
    Path("a.tif").write_bytes(Path("a.tif").read_bytes()[:-100])
    with pytest.raises(ValueError, match="end early"):
        ht.read("a.tif")


def test_thumbnails_and_labels_are_not_the_picture():
    thumbnail, picture = {"subfiletype": 1, "resolution": (72, 72)}, {"resolution": (600, 600)}
    for order in (1, -1):
        write_pages(*[(GRAY[::4, ::4], thumbnail), (GRAY, picture)][::order])
        assert_reads(GRAY)
        assert ht.read("a.tif").dpi == (600, 600)
    write_pages((GRAY[::4, ::4], thumbnail | {"subifds": 1}), (GRAY, picture))
    assert_reads(GRAY)
    write_pages((RGB[:20, :20], {}), (GRAY, {}))
    with pytest.warns(UserWarning, match="1 of 2, of 50 x 70"):
        assert_reads(GRAY)


@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_ycbcr(planes):
    stored = np.array(Image.fromarray(RGB).convert("YCbCr"))
    stored = stored if planes == "contig" else np.moveaxis(stored, -1, 0)
    tifffile.imwrite("a.tif", stored, photometric="ycbcr", planarconfig=planes, subsampling=(1, 1))
    assert_reads(RGB, tolerance=3)


def test_ycbcr_with_coarse_chroma():
    blocks = bytes([10, 60, 110, 160, 128, 128, 76, 76, 76, 76, 85, 255])  # four lumas, then blue and red, twice
    tags = {256: 4, 257: 2, 258: 8, 262: 6, 273: 8, 277: 3, 278: 2, 279: len(blocks)}
    entries = b"".join(struct.pack("<HHII", tag, 3, 1, value) for tag, value in tags.items())
    Path("a.tif").write_bytes(b"II*\0\x14\0\0\0" + blocks + struct.pack("<H", len(tags)) + entries + bytes(4))
    red = [255, 0, 0]
    assert_reads([[[10] * 3, [60] * 3, red, red], [[110] * 3, [160] * 3, red, red]], tolerance=2)


def test_a_palette_with_alpha():
    image = Image.fromarray(RGB).quantize(16).convert("PA")
    image.putalpha(Image.fromarray(GRAY))
    image.save("a.tif")
    assert_reads(np.array(image.convert("RGBA")))


def test_a_fourth_sample_is_alpha_only_if_the_file_says_so():
    four = np.dstack([RGB, GRAY // 2])
    tifffile.imwrite("a.tif", four, photometric="minisblack", planarconfig="contig")
    assert_reads(np.moveaxis(four, -1, 0))
    assert ht.read("a.tif").channel_axis is None
    tifffile.imwrite("a.tif", four, photometric="rgb", extrasamples=["unspecified"])
    with pytest.warns(UserWarning, match="left out"):
        assert_reads(RGB)
    tifffile.imwrite("a.tif", np.uint8([[[50, 100, 0, 100]]]), photometric="rgb", extrasamples=["assocalpha"])
    assert_reads([[[128, 255, 0, 100]]], tolerance=1)


def test_each_axis_has_its_own_step_and_unit():
    sizes = {"PhysicalSizeX": 500, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 2, "PhysicalSizeZ": 0.1}
    stack = np.stack([GRAY] * 2)
    tifffile.imwrite("a.ome.tif", stack, metadata={"axes": "ZYX", "PhysicalSizeZUnit": "mm", **sizes})
    metadata = {"axes": "ZYX", "spacing": 0.1, "zunit": "mm", "unit": "nm", "yunit": "\\u00B5m"}
    tifffile.imwrite("a.tif", stack, imagej=True, resolution=(1 / 500, 1 / 2), metadata=metadata)
    for picture in map(ht.read, ("a.ome.tif", "a.tif")):
        assert (picture.scale, picture.units) == ((0.1, 2, 500), ("mm", "µm", "nm"))
        assert (picture.axis_names, picture.dpi) == (("z", "y", "x"), (50800, 12700))


def test_one_plain_strip_is_read_a_band_at_a_time():
    tifffile.imwrite("a.tif", np.tile(GRAY, (80, 30)), rowsperstrip=4000)
    lazy = ht.read("a.tif", chunk=100, max_pixels=10_000).data
    tracemalloc.start()
    corner = lazy[-50:, -70:].compute()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (corner == GRAY).all() and peak < lazy.nbytes / 4


def test_one_compressed_strip_cannot_be_split_and_says_so():
    tifffile.imwrite("a.tif", GRAY, compression="zlib")
    with pytest.raises(ValueError, match=r"one compressed strip.*max_pixels"):
        ht.read("a.tif", chunk=16, max_pixels=1000)
    ht.write("a.tif", GRAY > 99, compression="g4")
    with pytest.warns(UserWarning, match="one compressed strip"):
        np.testing.assert_array_equal(ht.read("a.tif", chunk=16, max_pixels=1000).data, GRAY > 99)


@pytest.mark.parametrize("tag", ["Compression", "PhotometricInterpretation"])
def test_what_is_not_supported_is_not_called_damaged(tag):
    tifffile.imwrite("a.tif", GRAY)
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        file.pages.first.tags[tag].overwrite(32809 if tag == "Compression" else 8)
    with pytest.raises(ValueError, match=r"^a\.tif (has the|stores).*not supported"):
        ht.read("a.tif")
