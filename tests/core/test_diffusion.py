import numpy as np
import pytest

import napari_halftone_sm as ht

# The published weights, from the pixel after the current one onwards, five to a row.
PUBLISHED = {
    "floyd-steinberg": "7 0 0 3 5 1 0 / 16",
    "jarvis": "7 5 3 5 7 5 3 1 3 5 3 1 / 48",
    "stucki": "8 4 2 4 8 4 2 1 2 4 2 1 / 42",
    "burkes": "8 4 2 4 8 4 2 / 32",
    "sierra": "5 3 2 4 5 4 2 0 2 3 2 0 / 32",
    "sierra-two-row": "4 3 1 2 3 2 1 / 16",
    "sierra-lite": "2 0 0 1 1 0 0 / 4",
    "atkinson": "1 1 0 1 1 1 0 0 0 1 0 0 / 8",
}


def textbook(tone, kernel, serpentine, levels):
    *weights, _, divisor = PUBLISHED[kernel].split()
    values, (height, width) = tone.astype(float) * (levels - 1), tone.shape
    for y in range(height):
        ahead = -1 if serpentine and y % 2 else 1
        for x in range(width)[::ahead]:
            error = values[y, x] - round(values[y, x])
            values[y, x] -= error
            for place, weight in enumerate(weights, 3):
                to_y, to_x = y + place // 5, x + ahead * (place % 5 - 2)
                if to_y < height and 0 <= to_x < width:
                    values[to_y, to_x] += error * int(weight) / int(divisor)
    return np.rint(values)


@pytest.mark.parametrize("kernel", PUBLISHED)
@pytest.mark.parametrize("serpentine", [True, False])
@pytest.mark.parametrize(
    ("shape", "levels"), [((23, 31), 2), ((1, 9), 2), ((9, 1), 2), ((1, 1), 2), ((12, 14), 5), ((6, 751), 2)]
)
def test_it_equals_the_textbook_loop(kernel, serpentine, shape, levels, random):
    tone = random.random(shape, np.float32)
    result = ht.diffuse(tone, kernel, serpentine=serpentine, levels=levels)
    np.testing.assert_array_equal(result, textbook(tone, kernel, serpentine, levels))


@pytest.mark.parametrize("serpentine", [True, False])
def test_error_is_carried_from_strip_to_strip(random, monkeypatch, serpentine):
    from napari_halftone_sm.core.parallel import spans

    monkeypatch.setattr("napari_halftone_sm.core.diffusion.row_strips", lambda shape: spans(shape[0], 5))
    tone = random.random((22, 17), np.float32)
    np.testing.assert_array_equal(
        ht.diffuse(tone, "jarvis", serpentine=serpentine), textbook(tone, "jarvis", serpentine, 2)
    )


@pytest.mark.parametrize("kernel", PUBLISHED)
def test_pure_pixels_stay_pure_among_grays(kernel, random):
    tone = random.choice([0, 0.5, 0.25, 1], (60, 60))
    dots = ht.diffuse(tone, kernel)
    assert dots[tone == 1].all() and not dots[tone == 0].any()
