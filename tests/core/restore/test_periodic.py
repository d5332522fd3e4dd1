import numpy as np
import pytest

import napari_halftone_sm as ht
from napari_halftone_sm.core.restore.pattern import find_pattern, given_pattern


def ranked(order):
    return (order.argsort(axis=None).argsort().reshape(order.shape) + 0.5) / order.size


@pytest.mark.parametrize("shape", [(3, 5), (6, 1), (1, 4), (7, 7), (12, 10)])
def test_any_tile_is_found_with_its_thresholds_at_any_offset(camera, random, shape):
    tile = ranked(random.random(shape))
    dots = ht.dither(camera[::2, ::2], tile)
    mask = find_pattern(dots[11:, 23:], (11, 23)).mask
    assert mask.shape == shape
    assert np.mean(ht.dither(camera[::2, ::2], mask) != dots) < 0.03


def test_the_cells_of_a_turned_screen_share_their_thresholds(camera, random):
    y, x = np.mgrid[:13, :13]
    tile = ranked(random.random(13))[(x + 5 * y) % 13]
    np.testing.assert_allclose(find_pattern(ht.dither(camera[::2, ::2], tile)).mask, tile, atol=1e-3)


@pytest.mark.parametrize(("period", "angle"), [(5.37, 22.3), (9.13, 71.1)])
def test_a_screen_at_any_angle_is_followed_by_its_phases(camera, period, angle):
    y, x = np.mgrid[:256, :256]
    phases = (x - 1j * y) * np.exp(-1j * np.radians(angle)) / period
    thresholds = ranked(np.abs(phases.real % 1 - 0.5) + np.abs(phases.imag % 1 - 0.5))
    dots = ht.dither(camera[::2, ::2], thresholds)
    pattern = find_pattern(dots[9:, 17:], (9, 17))
    assert np.mean(ht.dither(camera[::2, ::2], pattern.thresholds(dots.shape)) != dots) < 0.05
    assert [float(word) for word in pattern.name.split()[4:7:2]] == pytest.approx([period, angle], rel=0.01)


@pytest.mark.parametrize("kernel", ["floyd-steinberg", "jarvis", "atkinson"])
def test_diffusion_has_no_mask(photo, kernel):
    assert find_pattern(ht.diffuse(photo, kernel)).mask is None


def test_only_bayer_and_blue_noise_count_as_dispersed():
    names = ("bayer", "blue-noise", "clustered")
    masks = [np.tile(ht.threshold_mask(name), (32, 32))[:128, :128] for name in names]
    masks.append(np.tile([[0.1], [0.9], [0.4], [0.6]], (32, 128)))
    assert [given_pattern(mask).is_dispersed for mask in masks] == [True, True, False, False]


@pytest.mark.parametrize("tile", [np.arange(15).reshape(5, 3).T, np.array([[4], [2], [0], [1], [3], [5]])])
def test_a_line_screen_on_a_ramp_or_a_flat_is_a_tile_and_no_scan(tile):
    ramp = np.tile(np.linspace(0.15, 0.85, 128), (96, 1))
    for tone in (ramp, ramp.T, np.full((96, 128), 0.35)):
        pattern = find_pattern(ht.dither(tone, ranked(tile)))
        assert isinstance(pattern.mask, np.ndarray) and not pattern.may_be_scan
