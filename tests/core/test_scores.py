from dataclasses import astuple

import numpy as np
import pytest
from skimage import color, data, filters, metrics

import napari_halftone_sm as ht


def test_scores_agree_with_scikit_image_and_the_annealer(photo):
    result = ht.anneal(photo, model="inoue", quality="draft")
    scores, dots, tone = ht.score(photo, result.halftone, sigma=1.5), result.halftone * 1.0, photo / 255
    seen = [filters.gaussian(each, 1.5, mode="reflect") for each in (tone, dots)]
    assert scores.psnr == pytest.approx(metrics.peak_signal_noise_ratio(tone, dots))
    assert scores.seen_psnr == pytest.approx(metrics.peak_signal_noise_ratio(*seen, data_range=1))
    assert scores.seen_ssim == pytest.approx(metrics.structural_similarity(*seen, data_range=1))
    assert scores.inoue_energy == pytest.approx(result.energy[-1], rel=1e-4)
    assert scores.tone_error == pytest.approx(255 * dots.mean() - photo.mean(), abs=1e-4)
    assert ht.score(photo, result.halftone.astype(np.uint8), sigma=1.5) == scores


def test_level_indices_are_scored_as_their_tones(photo):
    halftone = ht.diffuse(photo, levels=5)
    assert ht.score(photo, halftone, levels=5) == ht.score(photo, halftone / 4)


def test_different_shapes_get_a_clear_message():
    with pytest.raises(ValueError, match=r"shape \(8, 9\) and image has shape \(8, 8\)"):
        ht.score(np.zeros((8, 8)), np.zeros((8, 9), bool))


@pytest.fixture(scope="module")
def cat():
    return data.chelsea()[60:260:2, 120:360:2]


def test_colour_error_is_the_lab_difference_of_the_blurred_light(cat, tmp_path):
    result = ht.anneal(cat, palette="pico-8", quality="draft")
    shown = result.palette.colours[result.halftone]
    seen = [filters.gaussian(color.rgb2xyz(each), 1.5, mode="reflect", channel_axis=-1) for each in (cat, shown)]
    scores = ht.score(cat, result.halftone, palette="pico-8", sigma=1.5)
    assert scores.colour_error == pytest.approx(color.deltaE_cie76(*map(color.xyz2lab, seen)).mean(), rel=1e-3)
    assert ht.score(cat, shown, sigma=1.5).colour_error == pytest.approx(scores.colour_error)
    channels = zip(*(color.xyz2rgb(each).transpose(2, 0, 1) for each in seen), strict=True)
    assert scores.seen_psnr == pytest.approx(np.mean([metrics.peak_signal_noise_ratio(*pair) for pair in channels]))
    ht.write(tmp_path / "cat.png", result)
    assert ht.score(cat, result, sigma=1.5) == ht.score(cat, ht.read(tmp_path / "cat.png"), sigma=1.5) == scores


def test_a_halftone_of_each_channel_is_scored_as_colour(cat):
    dots, gray = ht.diffuse(cat, per_channel=True, linear=True), ht.diffuse(cat, linear=True)
    in_colour, in_gray = (ht.score(cat, each, linear=True) for each in (dots, gray))
    channels = [ht.score(cat[..., channel], dots[..., channel], linear=True) for channel in range(3)]
    assert in_colour.seen_psnr == pytest.approx(np.mean([each.seen_psnr for each in channels]))
    assert in_gray.seen_psnr == ht.score(ht.to_gray(cat, linear=True), gray).seen_psnr
    assert in_colour.colour_error < 5 < 20 < in_gray.colour_error and channels[0].colour_error is None
    assert ht.score(cat, dots[..., ::-1], linear=True).seen_psnr < in_colour.seen_psnr - 10
    first = [np.moveaxis(each, -1, 0) for each in (cat, dots)]
    opaque = np.dstack([cat, np.full(cat.shape[:2], 255, np.uint8)])
    assert in_colour == ht.score(*first, linear=True, channel_axis=0) == ht.score(opaque, dots * 1, linear=True)
    assert in_colour == ht.score(cat, dots, linear=True, per_channel=True)


def test_uneven_levels_are_scored_as_their_tones(photo):
    tones = (0, 0.12, 0.47, 1)
    halftone = ht.diffuse(photo, levels=tones)
    assert ht.score(photo, halftone, levels=tones) == ht.score(photo, np.float32(tones)[halftone])


def test_indices_beyond_the_palette_are_refused(cat):
    with pytest.raises(ValueError, match="from 0 to 2, but this one runs from 0 to 5"):
        ht.score(cat, ht.diffuse(cat, palette="spectra-6"), palette="black-white-red")


@pytest.mark.parametrize("rows", [100, 97, 67])
def test_strips_change_no_score_and_each_is_reported(cat, rows, monkeypatch):
    cat, reports = cat[:rows], []
    dots = ht.diffuse(cat, palette="cga")
    whole = ht.score(cat, dots, sigma=0.25, palette="cga")
    monkeypatch.setattr("napari_halftone_sm.core.scores.STRIP_PIXELS", 1)
    in_strips = ht.score(cat, dots, sigma=0.25, palette="cga", progress=reports.append)
    assert astuple(in_strips) == pytest.approx(astuple(whole))
    assert len(reports) > 8 and np.diff([report.fraction for report in reports]).min() > 0
