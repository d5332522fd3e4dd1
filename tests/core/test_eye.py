import numpy as np
import pytest
from scipy import stats

import napari_halftone_sm as ht
from napari_halftone_sm.core.eye import EYES, corrected_eye, eye_faults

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


def test_a_gaussian_with_three_sigmas_is_the_trivariate_normal():
    eye = ht.eye_kernel("gaussian", sigma=(0.5, 1, 2))
    density = stats.multivariate_normal(cov=np.diag([0.25, 1, 4])).pdf(np.stack(np.mgrid[-2:3, -4:5, -8:9], axis=-1))
    np.testing.assert_allclose(eye, density / density.sum())


def bell(shape, centre, sigma=2.0):
    return np.exp(-sum((axis - at) ** 2 for axis, at in zip(np.indices(shape), centre, strict=True)) / (2 * sigma**2))


SOUND_EYES = [
    *(ht.eye_kernel(name) for name in EYES),
    *(bell((side, side), [(side - 1) / 2] * 2, sigma) for side in (3, 7, 8, 9, 15, 32) for sigma in (0.3, 1.2, 3, 10)),
    bell((9, 9, 9), (4, 4, 4), 1.2),
    bell((21, 21), (10, 10), 4) - bell((21, 21), (10, 10), 2),
    np.hypot(*np.ogrid[-5:6, -5:6]) <= 5,
    np.ones((9, 9)),
    np.eye(11),
]


def test_sound_eyes_have_no_faults():
    assert [(number, faults) for number, eye in enumerate(SOUND_EYES) if (faults := eye_faults(eye))] == []


@pytest.mark.parametrize("background", [100, 2000, -20])
@pytest.mark.parametrize(
    ("shape", "centre"),
    [((33, 33), (16, 16)), ((40, 31), (12, 19)), ((15, 31, 31), (7, 18, 15)), ((300, 400), (9, 70))],
)
def test_a_camera_s_point_spread_function_is_found_out_and_corrected(random, background, shape, centre):
    measured = 3000 * bell(shape, centre) + random.normal(background, 3, shape)
    measured[..., 2, -3] += 500 * (len(shape) == 2)
    faults = " ".join(eye_faults(measured))
    assert "background" in faults
    assert ("centre" in faults) == (shape != (33, 33))
    corrected = corrected_eye(measured)
    truth = bell(corrected.shape, np.array(corrected.shape) // 2)
    assert np.abs(corrected - truth / truth.sum()).sum() < 0.03
    assert eye_faults(corrected) == []


def test_an_eye_that_is_only_off_its_centre_keeps_its_values():
    eye = ht.eye_kernel("airy")
    shifted = np.pad(eye, ((0, 8), (3, 0)))
    assert eye_faults(shifted) == ["is off its centre by -4.0 in y, +1.0 in x pixels"]
    np.testing.assert_allclose(corrected_eye(shifted), eye[1:-1, 1:-1])
