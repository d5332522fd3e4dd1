"""The whole loop, on a laser printer and a camera that share no model with the product."""

import dask.array as da
import numpy as np
import pytest
from scipy import ndimage
from skimage import transform

import napari_halftone_sm as ht

SHAPE = (300, 400)


def laser_print(halftone):
    """The beam exposes a soft spot, toner sticks where the exposure is enough, and light scatters in the paper."""
    exposure = ndimage.gaussian_filter(np.kron(~halftone, np.ones((2, 2), np.float32)), 1.1)
    clear = 1 - 0.75 / (1 + np.exp(-12 * (exposure - 0.35)))
    return transform.downscale_local_mean(0.9 * clear * ndimage.gaussian_filter(clear, 2), 2)


def photographed(page, random, angle=8, mirrored=False):
    """On a dark desk, turned, in perspective, under a lamp to one side, with noise."""
    turn = transform.EuclideanTransform(rotation=np.radians(angle)).params
    tilt = np.array([[1, 0, 0], [0, 1, 0], [3e-4, -2e-4, 1]])
    to_centre, from_centre = (transform.EuclideanTransform(translation=t).params for t in ((-300, -300), (200, 150)))
    seen = transform.warp(
        ndimage.gaussian_filter(page, 0.7), from_centre @ turn @ tilt @ to_centre, output_shape=(600, 600), cval=0.1
    )
    lamp = np.exp(-((np.hypot(*np.ogrid[-100:500, -50:550]) / 800) ** 2))
    shot = np.uint8(np.clip(255 * seen * lamp + random.normal(0, 2, seen.shape), 0, 255))
    return shot[:, ::-1] if mirrored else shot


def crookedness(method, **options):
    grays = np.linspace(0, 1, 12)
    ramp = np.tile(np.repeat(grays, 60), (100, 1))
    page = laser_print(np.asarray(method(ramp, **options)))
    shown = page.reshape(100, 12, 60)[10:-10, :, 10:-10].mean((0, 2))
    return np.abs((shown - shown[0]) / (shown[-1] - shown[0]) - grays).max()


@pytest.mark.parametrize(
    ("method", "options"),
    [("dither", {"mask": "blue-noise"}), ("diffuse", {}), ("anneal", {"quality": "draft", "cluster": 4})],
)
def test_after_calibration_a_ramp_comes_out_straight(random, method, options):
    response = ht.calibrate(photographed(laser_print(ht.step_chart(method, shape=SHAPE, **options)), random))
    assert crookedness(getattr(ht, method), **options) > 0.15
    assert crookedness(getattr(ht, method), response=response, **options) < 0.025


@pytest.mark.parametrize(
    ("angle", "mirrored", "steps"), [(0, False, 5), (95, True, 21), (225, False, 64), (-20, True, 11)]
)
def test_the_chart_is_found_any_way_up_and_tells_its_steps(random, angle, mirrored, steps):
    page = 0.1 + 0.8 * ht.step_chart(None, steps=steps, shape=SHAPE) ** 2
    asked, measured = ht.calibrate(photographed(page, random, angle, mirrored))
    np.testing.assert_allclose(asked, np.linspace(0, 1, steps))
    np.testing.assert_allclose(measured, (0.1 + 0.8 * asked**2) / 0.9, atol=0.015)


def test_sharp_dots_a_large_lazy_scan_a_stack_and_a_file_all_measure(tmp_path):
    dots = ht.step_chart("dither", steps=9)
    page = np.pad(dots.repeat(2, 0).repeat(2, 1), ((100, 900), (300, 0)), constant_values=True)
    ht.write(tmp_path / "scan.png", dots)
    for source, repeats in [
        (da.from_array(page, 700), 1),
        (np.stack([dots, dots[::-1]]), 2),
        (tmp_path / "scan.png", 1),
    ]:
        asked, measured = ht.calibrate(source)
        assert len(asked) == 9 * repeats and np.abs(measured - asked).max() < 0.005


def test_an_over_exposed_picture_draws_a_warning():
    with pytest.warns(UserWarning, match="over-exposed"):
        ht.calibrate(np.minimum(1.2 * ht.step_chart(None), 1))


def test_what_is_no_chart_or_no_whole_chart_is_refused(camera):
    chart = ht.step_chart(None, shape=SHAPE)
    for picture in (camera, np.ones((99, 99)), chart[:200], 1 - chart, np.zeros((5, 5))):
        with pytest.raises(ValueError, match="No step chart"):
            ht.calibrate(picture)
    assert len(ht.calibrate(1 - chart, invert=True).asked) == 21


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"shape": "40x30"}, "too small"), ({"steps": 2}, "steps"), ({"gamma": 2}, "gamma"), ({"method": "fs"}, "method")],
)
def test_a_chart_that_could_not_be_read_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        ht.step_chart(**options)


def test_a_hopeless_file_is_named(tmp_path):
    (tmp_path / "laser.csv").write_text("0,0.9\n0.5,0.5\n1,0.1\n")
    with pytest.raises(ValueError, match=r"laser\.csv: .*fall"):
        ht.calibrate(tmp_path / "laser.csv")
