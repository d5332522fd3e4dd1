import numpy as np
import pytest
from skimage import filters, metrics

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
