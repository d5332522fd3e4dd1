import numpy as np
import pytest

import napari_halftone_sm as ht


@pytest.mark.parametrize("shape", [(64, 64), (45, 60), (33, 21), (1, 30)])
def test_power_sums_to_the_mean_square_and_a_sinusoid_lands_on_its_frequency(shape, random):
    noise = random.random(shape, np.float32)
    assert ht.spectrum(noise).power.sum() == pytest.approx(np.mean(noise.astype(float) ** 2))
    y, x = np.indices(shape)
    down, across = 4 / shape[0] * (shape[0] > 1), 6 / shape[1]
    result = ht.spectrum(0.5 + 0.4 * np.cos(2 * np.pi * (down * y + across * x)))
    row, column = np.abs(result.frequency_y - down).argmin(), np.abs(result.frequency_x - across).argmin()
    assert result.power[row, column] == pytest.approx(0.04)
    assert result.power[shape[0] // 2, shape[1] // 2] == pytest.approx(0.25)
    assert result.frequency[result.radial.argmax()] == pytest.approx(np.hypot(down, across), abs=0.5 / 21)


def test_a_checkerboard_is_all_in_the_corner():
    result = ht.spectrum(np.indices((32, 32)).sum(axis=0) % 2 == 0)
    assert result.power[0, 0] == pytest.approx(0.25)
    assert result.frequency[result.radial.argmax()] == pytest.approx(0.5**0.5, abs=1 / 64)
    assert result.principal_frequency == pytest.approx(0.5**0.5)
    assert np.isnan(result.anisotropy[:-1]).all()


def test_white_noise_is_flat_and_isotropic(random):
    result = ht.spectrum(random.random((320, 320)) < 0.2, segment=64, ring_width=0.05)
    assert result.segments == 25
    np.testing.assert_allclose(np.diff(result.frequency), 0.05)
    np.testing.assert_allclose(result.radial[2:-1] * 64**2, 0.16, rtol=0.1)
    assert np.mean(result.anisotropy[2:-1]) == pytest.approx(-10 * np.log10(25), abs=0.5)
    assert result.principal_frequency == pytest.approx(0.2**0.5, abs=0.005)


def test_a_stack_gives_a_spectrum_for_each_plane(random):
    stack = random.random((2, 16, 20))
    np.testing.assert_array_equal(ht.spectrum(stack).radial[1], ht.spectrum(stack[1]).radial)


def test_a_segment_larger_than_the_image_is_refused():
    with pytest.raises(ValueError, match="segment must be a whole number from 2 to 8"):
        ht.spectrum(np.zeros((8, 20)), segment=16)


@pytest.mark.parametrize("segment", [None, 16])
def test_the_spectrum_is_the_same_in_strips(random, monkeypatch, segment):
    image = random.random((45, 70))
    whole = ht.spectrum(image, segment=segment)
    monkeypatch.setattr("napari_halftone_sm.core.spectrum.STRIP_SIZE", 200)
    in_strips = ht.spectrum(image, segment=segment)
    for name in ("power", "radial", "anisotropy"):
        np.testing.assert_allclose(getattr(in_strips, name), getattr(whole, name))
