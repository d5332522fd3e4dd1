import numpy as np
import pytest
from scipy.optimize import linprog, minimize
from skimage import color

from napari_halftone_sm.core.colour.cells import GRAIN, cut_into_cells
from napari_halftone_sm.core.colour.lab import to_codes, to_lab
from napari_halftone_sm.core.colour.mixing import mix, mixer_for
from napari_halftone_sm.core.colour.named import PALETTES
from napari_halftone_sm.core.colour.nearest import nearest_within
from napari_halftone_sm.core.colour.palette import Palette, ink_light

CUBE = Palette(np.indices((4, 4, 4)).reshape(3, -1).T * 85)  # ties everywhere
SHAPES = {
    "panel": PALETTES["spectra-6"],
    "pico-8": PALETTES["pico-8"],
    "cube": CUBE,
    "flat": PALETTES["black-white-red"],
    "square": Palette(["#000", "#f00", "#0f0", "#ff0"]),
    "line": Palette(["#fff", "#000", "#888", "#888"]),
}


def mixed(picture, palette, gamut):
    inks, shares, _ = mix(picture, mixer_for(palette, gamut))
    assert shares.min() >= 0 and np.allclose(shares.sum(axis=-1), 1, atol=1e-6)
    return np.sum(ink_light(palette)[inks] * shares[..., None], axis=-2)


def test_lab_is_scikit_images(random):
    codes = random.integers(256, size=(200, 3), dtype=np.uint8)
    light = ink_light(Palette(codes))
    np.testing.assert_allclose(to_lab(light), color.rgb2lab(codes), atol=0.02)
    np.testing.assert_array_equal(to_codes(light), codes)


@pytest.mark.parametrize("name", SHAPES)
def test_clip_mixes_every_reachable_colour_exactly_and_with_the_least_grain(name, random):
    light = ink_light(SHAPES[name]).astype(float)
    wanted = (random.dirichlet(np.full(len(light), 0.15), 2000) @ light).astype(np.float32)
    np.testing.assert_allclose(mixed(wanted, SHAPES[name], "clip"), wanted, atol=1e-4)
    heights, (inks, shares, _) = np.sum((light @ GRAIN.T) ** 2, axis=1), mix(wanted, mixer_for(SHAPES[name], "clip"))
    for pixel in range(5):
        best = linprog(heights, A_eq=np.vstack([light.T, np.ones(len(light))]), b_eq=[*wanted[pixel], 1])
        assert heights[inks[pixel]] @ shares[pixel] == pytest.approx(best.fun, abs=1e-4)


@pytest.mark.parametrize("name", ["panel", "flat", "line"])
def test_the_nearest_mixture_is_an_optimisers(name, random):
    light = ink_light(SHAPES[name]).astype(float)
    wanted, metrics = random.random((4, 3)), random.normal(size=(4, 3, 3))
    for colour, metric, found in zip(
        wanted, metrics, nearest_within(wanted, metrics, light, cut_into_cells(light)), strict=True
    ):
        best = minimize(
            lambda shares, c=colour, m=metric: np.sum((m @ (shares @ light - c)) ** 2),
            np.full(len(light), 1 / len(light)),
            bounds=[(0, 1)] * len(light),
            constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1},
            tol=1e-12,
        )
        assert np.sum((metric @ (found - colour)) ** 2) == pytest.approx(best.fun, abs=1e-7)


@pytest.mark.parametrize("name", ["spectra-6", "acep", "black-white-red", "pico-8", "game-boy"])
def test_compress_keeps_a_gray_ramp_rising_from_the_darkest_ink_to_the_lightest(name):
    inks = color.rgb2lab(PALETTES[name].colours)
    ends = inks[inks[:, 0].argsort()[[0, -1]]]
    ramp = to_lab(mixed(np.arange(256, dtype=np.uint8).repeat(3).reshape(-1, 3), PALETTES[name], "compress"))
    np.testing.assert_allclose(ramp[[0, -1]], ends, atol=0.02)
    assert np.diff(ramp[:, 0]).min() > 0
    assert np.hypot(ramp[:, 1], ramp[:, 2]).max() <= np.hypot(ends[:, 1], ends[:, 2]).max() + 0.5


@pytest.mark.parametrize("name", ["spectra-6", "pico-8"])
def test_compress_holds_hues_and_shading(name):
    hsv = np.stack(np.meshgrid(np.arange(24) / 24, [0.5, 1], np.linspace(0.5, 0.99, 9), indexing="ij"), axis=-1)
    codes = np.rint(255 * color.hsv2rgb(hsv)).astype(np.uint8)
    before, after = color.rgb2lab(codes), to_lab(mixed(codes, PALETTES[name], "compress"))
    turn = np.abs(np.angle((after[..., 1] + 1j * after[..., 2]) / (before[..., 1] + 1j * before[..., 2]), deg=True))
    assert turn.mean() < 7 and turn[np.hypot(after[..., 1], after[..., 2]) > 15].max() < 25
    assert np.diff(after[..., 0], axis=-1).min() > 0


def test_compress_changes_nothing_where_every_colour_is_reachable(random):
    light = random.random((1000, 3), np.float32)
    np.testing.assert_allclose(mixed(light, PALETTES["rgb-corners"], "compress"), light, atol=1e-4)
