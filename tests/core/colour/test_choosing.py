import numpy as np
import pytest
from PIL import Image

import napari_halftone_sm as ht
from napari_halftone_sm.core.colour.choosing import choose_inks


@pytest.mark.parametrize(("count", "ratio"), [(3, 0.9), (6, 0.6)])
def test_chosen_inks_halftone_better_than_the_means_of_clusters(cat, sight, count, ratio):
    means = np.reshape(Image.fromarray(cat).quantize(count, kmeans=3).getpalette(), (-1, 3))[:count].astype(np.uint8)
    chosen = choose_inks(cat, count).colours
    errors = [sight.error(cat, inks[ht.diffuse(cat, palette=inks, gamut="clip")]) for inks in (chosen, means)]
    assert len(chosen) == count and errors[0] < ratio * errors[1]


def test_a_picture_of_few_colours_gets_its_own():
    picture = np.uint8([[(200, 0, 0), (0, 0, 0), (9, 9, 250)]]).repeat(5, 0)
    assert choose_inks(picture, 3).names == ("#000000", "#0909fa", "#c80000")
    assert set(choose_inks(picture, 6).names) == {"#000000", "#0909fa", "#c80000", "#ffffff"}


def test_a_gray_picture_gets_grays_from_end_to_end():
    inks = choose_inks(np.arange(40, 200, dtype=np.uint8).repeat(3).reshape(-1, 3), 5).colours.astype(int)
    assert np.ptp(inks, axis=1).max() <= 1 and inks[0, 0] < 50 and inks[-1, 0] > 190
