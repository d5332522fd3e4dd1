import numpy as np
import pytest
from scipy import stats

import napari_halftone_sm as ht

PIXELS_PER_DEGREE = 300 * 300 / 25.4 * np.pi / 180


@pytest.mark.parametrize(
    ("name", "height", "at"), [("analoui-allebach", 1, 6.290), ("mannos-sakrison", 0.98088, 7.891)]
)
def test_sensitivity_curves_peak_where_published_and_their_eyes_follow_them(name, height, at):
    cycles = np.linspace(0, 30, 30001)
    curve = ht.contrast_sensitivity(name, cycles / PIXELS_PER_DEGREE)
    assert (curve.max(), cycles[curve.argmax()]) == pytest.approx((height, at), abs=1e-3)
    frequency = np.arange(33) / 64
    held_flat = ht.contrast_sensitivity(name, np.maximum(frequency, at / PIXELS_PER_DEGREE)) / height
    np.testing.assert_allclose(np.abs(np.fft.fft2(ht.eye_kernel(name), (64, 64)))[0, :33], held_flat, atol=0.02)


def test_the_gaussian_is_the_bivariate_normal():
    eye = ht.eye_kernel("gaussian", sigma=2, sigma_y=1, rho=0.5)
    y, x = np.mgrid[-4:5, -8:9]
    density = stats.multivariate_normal(cov=[[4, 1], [1, 1]]).pdf(np.dstack([x, y]))
    np.testing.assert_allclose(eye, density / density.sum())


def test_the_airy_pattern_is_dark_at_its_radius_and_has_its_first_bright_ring():
    eye = ht.eye_kernel("airy", radius=10)
    profile = eye[len(eye) // 2, len(eye) // 2 :] / eye.max()
    assert profile[10] < 1e-12
    assert profile[11:18].max() == pytest.approx(0.0175, abs=0.001)


def test_an_eye_too_wide_is_refused():
    with pytest.raises(ValueError, match="narrower"):
        ht.eye_kernel("gaussian", sigma=1e6)
