import numpy as np
import pytest

from napari_halftone_sm.core.devices.response import smooth_response

ASKED = np.linspace(0, 1, 21)
WANTED = np.linspace(0, 1, 101, dtype=np.float32)
DEVICES = {"bowed": lambda tone: tone**2.2, "s-shaped": lambda tone: np.sin(np.pi / 2 * tone) ** 2}


def straightness(device, asked, measured):
    return np.abs(device(smooth_response((asked, measured)).correction(WANTED).astype(float)) - WANTED).max()


@pytest.mark.parametrize("device", DEVICES.values(), ids=DEVICES)
def test_clean_measurements_in_any_unit_and_order_give_a_straight_ramp(device, random):
    order = random.permutation(21)
    assert straightness(device, 100 * ASKED[order], 900 + 3000 * device(ASKED[order])) < 0.002


@pytest.mark.parametrize("device", DEVICES.values(), ids=DEVICES)
def test_noise_is_smoothed(device, random):
    noisy = device(ASKED) + random.normal(0, 0.02, (20, 21))
    plain = [np.abs(device(np.interp(WANTED, np.sort(each), ASKED)) - WANTED).max() for each in noisy]
    assert np.mean([straightness(device, ASKED, each) for each in noisy]) < 0.75 * np.mean(plain)


def test_a_device_that_clips_is_used_where_it_answers():
    def device(tone):
        return np.clip((tone - 0.4) / 0.5, 0, 1)

    assert straightness(device, ASKED, device(ASKED)) < 0.02
    assert smooth_response((ASKED, device(ASKED))).correction(np.float32([0, 1])).tolist() == [0, 1]


def test_missing_ends_are_extended_and_said_to_be():
    response = smooth_response(([0.2, 0.5, 0.8], [0.3, 0.45, 0.6]))
    assert (response.darkest, response.lightest) == pytest.approx((0.2, 0.7))
    assert "extended" in response.assumptions[0]


@pytest.mark.parametrize(
    ("response", "reason"),
    [
        ((ASKED, 1 - ASKED), "fall"),
        ((ASKED, np.full(21, 0.5)), "the same"),
        ((ASKED, np.random.default_rng(0).random(21)), "noisy"),
        ((ASKED, np.sin(np.pi * ASKED)), "not monotonic"),
        ((ASKED, np.where(np.arange(21) == 8, 0.75, ASKED)), "tone 0.4 "),
        ((ASKED, ASKED > 0.5), "jump"),
        ((ASKED, np.where(ASKED == 1, np.nan, ASKED)), "patch 21"),
        ((ASKED[:6], ASKED[:6]), "black to white"),
        ((ASKED * 20, ASKED), "100"),
        ((ASKED, ASKED[1:]), "one measurement for each"),
        (([0.5, 0.5], [0, 1]), "different"),
        ("curve", "pair"),
    ],
)
def test_a_hopeless_one_is_refused_with_the_reason(response, reason):
    with pytest.raises(ValueError, match=reason):
        smooth_response(response)
