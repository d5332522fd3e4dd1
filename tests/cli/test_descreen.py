import numpy as np
import pytest

import napari_halftone_sm as ht
from napari_halftone_sm.core.descreen.simulation import printed, scanned


@pytest.fixture
def scan(photo):
    return scanned(printed(photo / 255, 4, 45))


@pytest.fixture
def descreen(command):
    def run(line):
        code, said = command(f"descreen {line}")
        assert code == 0, said
        return said

    return run


@pytest.mark.parametrize(
    ("stored", "dtype"),
    [(lambda scan: scan > 127, np.uint8), (lambda scan: scan * np.uint16(257), np.uint16)],
    ids=["1-bit", "16-bit"],
)
def test_the_result_is_the_functions_in_the_scans_depth(descreen, scan, stored, dtype):
    ht.write("in.tif", stored(scan), dpi=600)
    assert "(150 lpi)" in descreen("in.tif -o out.tif --also where")
    result, expected = ht.read("out.tif"), ht.descreen(stored(scan))
    assert (result.data.dtype, result.dpi, result.record["function"]) == (dtype, (600, 600), "descreen")
    assert np.array_equal(result.data, np.rint(expected.image * np.iinfo(dtype).max))
    assert np.array_equal(ht.read("out-where.tif").data, np.rint(255 * expected.where))


@pytest.mark.parametrize("flags", ["--lpi 150 --angle 45", "--lpi 75 --dpi 300 --angle 45 --chunk 64"])
def test_a_colour_scan_with_the_screen_given(descreen, scan, flags):
    ht.write("in.tif", colour := np.dstack([scan, scan // 2, scan // 3]), dpi=600)
    descreen(f"in.tif -o out.tif {flags}")
    assert np.allclose(ht.read("out.tif").data / 255, ht.descreen(colour, period=4, angle=45).image, atol=0.003)


@pytest.mark.filterwarnings("default:No screen")
def test_a_picture_without_a_screen_is_copied_with_a_word(descreen, photo):
    assert "No screen found" in descreen("in.png -o out.png")
    assert np.array_equal(ht.read("out.png").data, photo)
