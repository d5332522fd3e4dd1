"""Reading the formats other than TIFF, against their specifications and other programs' encoders."""

import io
import os
import pickle
import struct
import threading
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import zarr
from PIL import Image

import napari_halftone_sm as ht
from napari_halftone_sm.files import netpbm

pytestmark = pytest.mark.usefixtures("here")

RAMP = np.arange(0, 240, 8, np.uint8).reshape(5, 6)


def read(raw, **options):
    return ht.read(io.BytesIO(raw), **options)


def png(width, depth, colour_type, rows, **chunks):
    header = struct.pack(">IIBBBBB", width, len(rows), depth, colour_type, 0, 0, 0)
    chunks = {"IHDR": header, **chunks, "IDAT": zlib.compress(b"".join(b"\0" + row for row in rows)), "IEND": b""}
    named = [name.encode() + body for name, body in chunks.items()]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in named
    )


@pytest.mark.parametrize("name", ["a.png", "a.gif", "a.webp"])
@pytest.mark.parametrize("has_colour", [False, True])
def test_frames_are_a_leading_axis(name, has_colour):
    frames = np.stack([RAMP, RAMP[::-1], RAMP // 2])
    frames = np.stack([frames, ~frames, frames // 2], axis=-1) if has_colour else frames
    first, *rest = map(Image.fromarray, frames)
    first.save(name, save_all=True, append_images=rest, lossless=True)
    picture = ht.read(name)
    np.testing.assert_allclose(ht.to_gray(picture), ht.to_gray(frames), atol=1e-6)
    with pytest.raises(ValueError, match="claims 3 x 5 x 6"):
        ht.read(name, max_pixels=60)


def test_the_still_before_an_animation_is_no_frame():
    still, *frames = map(Image.fromarray, (RAMP * 0, RAMP, ~RAMP))
    still.save("a.png", save_all=True, append_images=frames, default_image=True)
    np.testing.assert_array_equal(ht.read("a.png").data, [RAMP, ~RAMP])


def test_transparency_in_a_gif_lies_over_white():
    Image.fromarray(RAMP).convert("P").save("a.gif", transparency=0)
    np.testing.assert_allclose(ht.to_gray(ht.read("a.gif")), np.where(RAMP, RAMP / 255, 1), atol=1e-6)


def test_the_transparent_gray_of_a_shallow_png():
    picture = read(png(4, 2, 0, [bytes([0b00_01_10_11])], tRNS=b"\0\1"))
    np.testing.assert_allclose(ht.to_gray(picture), [[0, 1, 2 / 3, 1]], atol=1e-6)


@pytest.mark.parametrize(("bits", "row"), [(8, b"\0\1\1\0"), (4, b"\x01\x10\0\0"), (1, b"\x60\0\0\0")])
def test_a_bmp_with_a_table_of_black_and_white_at_any_depth(bits, row):
    header = struct.pack("<2sI4xIIiiHH16xII", b"BM", 66, 62, 40, 4, 1, 1, bits, 2, 0)
    assert ht.to_gray(read(header + b"\0\0\0\0\xff\xff\xff\0" + row)).tolist() == [[0, 1, 1, 0]]


@pytest.mark.parametrize(("bits", "channels"), [(8, 1), (12, 1), (16, 3), (4, 1), (8, 2), (8, 4)])
@pytest.mark.parametrize("container", ["jp2", "j2k"])
def test_jpeg_2000_is_at_full_scale(random, bits, channels, container):
    stored = random.integers(0, 2**bits, (40, 36, channels), np.uint8 if bits <= 8 else np.uint16).squeeze()
    raw = imagecodecs.jpeg2k_encode(stored, codecformat=container, bitspersample=bits, reversible=True)
    data = read(raw).data
    expected = stored[..., [0, 0, 0, 1]] if channels == 2 else stored
    np.testing.assert_allclose(data / np.iinfo(data.dtype).max, expected / (2**bits - 1), atol=1e-5)


@pytest.mark.parametrize(
    ("raw", "tone"),
    [
        (b"P1 # a comment\n3 1\n01\n0", [[1, 0, 1]]),
        (b"P2\n3 1\n4\n0 1 # P5 is not here\n4\n", [[0, 0.25, 1]]),
        (b"P3 1 1 1000 500 500 500", [[0.5]]),
        (b"P4 3 2\n\x5f\xa0", [[1, 0, 1], [0, 1, 0]]),
        (b"P5 2 1 4095\n\x0f\xff\x04\x00", [[1, 0.25]]),
        (b"P5 2 1 40\n\n ", [[0.25, 0.8]]),
        (b"P5\r\n2 1\r\n4\r\n\1\2", [[0.25, 0.5]]),
        (b"P5 1 1 4 \1\nP2 1 1 4 2\nP5 1 1 4 \4\n", [[[0.25]], [[0.5]], [[1]]]),
        (b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 1\nMAXVAL 1\nTUPLTYPE BLACKANDWHITE\nENDHDR\n\0\1", [[0, 1]]),
        (b"P7\nHEIGHT 1\nWIDTH 1\nDEPTH 2\nMAXVAL 2\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\0\1", [[0.5]]),
        (b"P7\nTUPLTYPE two bands\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 2\nENDHDR\n\0\1", [[[0]], [[0.5]]]),
        (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 1\nENDHDR\n\0\1\1\0", [[[0]], [[1]], [[1]], [[0]]]),
        (b"Pf\n1 2\n-1.0\n" + struct.pack("<2f", 0.25, 0.5), [[0.5], [0.25]]),
        (b"PF\n1 1\n1\n" + struct.pack(">3f", 0.5, 0.5, 0.5), [[0.5]]),
    ],
)
def test_netpbm_by_its_specification(raw, tone):
    np.testing.assert_allclose(ht.to_gray(read(raw)), tone, atol=0.002)


@pytest.mark.parametrize("raw", [b"P5 1 1 4 \5", b"P5 1 1 0 \0", b"P2 2 1 4 1 x", b"P5 1 1 9 \1\2\3", b"P5 1 1 9 \1P"])
def test_netpbm_against_its_specification(raw):
    with pytest.raises(ValueError, match=r"^The input is a damaged"):
        read(raw)


@pytest.mark.parametrize("chunk", [None, 16])
def test_npy_in_any_byte_order_and_layout(random, chunk):
    stack = np.asfortranarray(random.random((2, 20, 40)).astype(">f4"))
    np.save("a.npy", stack)
    data = ht.read("a.npy", chunk=chunk, max_pixels=1 if chunk else 1600).data
    np.testing.assert_array_equal(data[::-1, 3, 1::2], stack[::-1, 3, 1::2])


def test_npy_is_never_unpickled(monkeypatch):
    np.save("a.npy", np.array([[None]]))
    monkeypatch.setattr(pickle, "load", pytest.fail)
    with pytest.raises(ValueError, match=r"a\.npy holds object values"):
        ht.read("a.npy")


def test_a_jpeg_has_each_axis_resolution_from_exif():
    exif = Image.Exif()
    exif.update({282: 100, 283: 50, 296: 3})
    Image.fromarray(RAMP).save("a.jpg", exif=exif)
    assert ht.read("a.jpg").dpi == (254, 127)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe():
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=(b"P5 6 5 255\n" + RAMP.tobytes(),), daemon=True).start()
    np.testing.assert_array_equal(ht.read("pipe").data, RAMP)


def test_a_lack_of_memory_is_not_damage(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(netpbm, "_interpreted", exhausted)
    with pytest.raises(MemoryError, match=r"^There is not enough memory to read The input"):
        read(b"P2 1 1 1 1")


class TestZarr:
    @pytest.mark.parametrize(("said", "dpi"), [(300, (300, 300)), ([72, 96], (72, 96)), ("high", None)])
    def test_any_dpi_attribute(self, said, dpi):
        zarr.create_array("a.zarr", data=RAMP, attributes={"dpi": said})
        assert ht.read("a.zarr").dpi == dpi

    def test_ome_gives_the_axes_so_four_columns_are_not_rgba(self):
        axes = [{"name": "z", "unit": "micrometer"}, *({"name": name, "unit": "millimeter"} for name in "yx")]
        level = {"path": "0", "coordinateTransformations": [{"type": "scale", "scale": [5, 0.2, 0.1]}]}
        attributes = {"multiscales": [{"axes": axes, "datasets": [level]}]}
        zarr.create_group("a.zarr", zarr_format=2, attributes=attributes).create_array("0", data=np.ones((2, 5, 4)))
        picture = ht.read("a.zarr")
        assert (picture.channel_axis, picture.scale, picture.dpi) == (None, (5, 0.2, 0.1), (254, 127))
        assert picture.axis_names == ("z", "y", "x") and picture.data.sum().compute() == 40

    def test_four_named_channels_are_not_rgba(self, random):
        stored = random.random((5, 6, 4))
        zarr.create_array("a.zarr", data=stored, dimension_names="yxc")
        picture = ht.read("a.zarr")
        assert (picture.channel_axis, picture.axis_names) == (None, ("c", "y", "x"))
        np.testing.assert_array_equal(picture.data, np.moveaxis(stored, -1, 0))


@pytest.mark.parametrize("name", ["a.zarr", "a.tif", "a.npy"])
def test_a_lazy_array_finds_its_file_from_anywhere_or_says_that_it_cannot(here, name):
    save = np.save if name == "a.npy" else ht.write
    save(name, RAMP)
    first, lazy = (ht.read(name, chunk=16).data for _ in range(2))
    os.chdir("..")
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(lazy)), RAMP)
    save(here / name, np.tile(RAMP, 2))
    assert ht.read(here / name, chunk=16).data.name != first.name
    with pytest.raises(ValueError, match="has changed"):
        lazy.compute()
    (here / name).rename(here / "moved")
    with pytest.raises(FileNotFoundError, match=name):
        lazy.compute()


def test_a_few_stray_bytes_after_a_netpbm_picture_are_left_out_with_a_warning(tmp_path, photo):
    (path,) = ht.write(tmp_path / "signed.pgm", photo)
    path.write_bytes(path.read_bytes() + b"end of scan")
    with pytest.warns(UserWarning, match="11 bytes follow"):
        np.testing.assert_array_equal(ht.read(path).data, photo)
