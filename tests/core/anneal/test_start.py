"""Thin features keep their tone, and given dots can be refined."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

import napari_halftone_sm as ht

INKS = [(255, 245), (255, 230), (255, 190), (255, 60), (0, 10), (0, 25), (0, 128)]


def drawn(paper, draw, smooth=1):
    page = Image.new("L", (420 * smooth, 420 * smooth), paper)
    draw(ImageDraw.Draw(page))
    return np.array(page.reduce(smooth))


def share_of_dots(page, paper, part=..., **options):
    dots = ht.anneal(page, **{"quality": "draft"} | options).halftone
    assert not dots[page == 0].any() and dots[page == 255].all()
    return np.sum(dots[part] != (paper > 0)) / np.sum(np.abs(page[part] / 255 - paper / 255))


@pytest.mark.parametrize(("paper", "ink"), INKS)
@pytest.mark.parametrize(("width", "smooth"), [(1, 1), (2, 1), (4, 1), (1, 3)])
def test_lines_of_any_direction_get_their_dots(paper, ink, width, smooth):
    for angle in np.radians([0, 2, 20, 45, 70, 90, 135, 172]):
        along = 200 * np.array([np.cos(angle), np.sin(angle)])
        ends = (smooth * np.r_[210 - along, 210 + along]).tolist()
        page = drawn(paper, lambda pen, ends=ends: pen.line(ends, ink, width * smooth), smooth)
        assert share_of_dots(page, paper) == pytest.approx(1, abs=0.2), np.degrees(angle)


@pytest.mark.parametrize(("paper", "ink"), INKS)
@pytest.mark.parametrize("options", [{}, {"quality": "standard"}, {"boundary": "wrap"}])
def test_small_text_and_rules_keep_their_dots_beside_a_photograph(photo, paper, ink, options):
    def write(pen):
        for row in range(8):
            pen.text((6, 6 + 14 * row), "The quick brown fox, i.e. 1-2:3 jumps", ink, ImageFont.load_default(9))
        pen.line((0, 300, 419, 300), ink)

    page = drawn(paper, write)
    page[:128, 260:] = photo
    for part in (np.s_[:128, :250], np.s_[290:310]):
        assert share_of_dots(page, paper, part, **options) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("row", [0, 2, 63])
def test_a_line_along_the_border_gets_its_dots(row):
    page = np.full((64, 400), 255, np.uint8)
    page[row] = 230
    assert [share_of_dots(each, 255) for each in (page, page.T)] == pytest.approx([1, 1], abs=0.1)


def test_a_faint_line_does_not_lose_its_dots_to_the_areas_that_it_joins():
    page = np.full((32, 300), 255, np.uint8)
    page[16], page[:, :30], page[:, 270:] = 245, 128, 200
    assert share_of_dots(page, 255, np.s_[:, 30:270], passes=5000) == pytest.approx(1, abs=0.2)


def test_a_draft_can_be_refined(photo):
    draft, standard = (ht.anneal(photo, quality=quality) for quality in ("draft", "standard"))
    assert ht.anneal(photo, start=draft.halftone).energy[-1] < 0.5 * (draft.energy[-1] + standard.energy[-1])


@pytest.mark.parametrize(
    "options",
    [{}, {"eye": "box"}, {"levels": 4}, {"model": "inoue"}, {"region": np.hypot(*np.ogrid[-64:64, -80:80]) < 40}],
)
def test_good_dots_get_no_worse(photo, options):
    good = ht.anneal(photo, passes=2000, **options)
    for seed in range(3):
        assert ht.anneal(photo, start=good.halftone, quality="draft", seed=seed, **options).rms_error <= good.rms_error


def test_a_sparse_gray_gets_its_dots_though_black_has_less_energy():
    dots = ht.anneal(np.full((128, 128), 0.004), start=np.zeros((128, 128), bool)).halftone
    assert dots.mean() == pytest.approx(0.004, rel=0.1)


@pytest.mark.parametrize("levels", [2, 5, (0, 0.12, 0.47, 1)])
@pytest.mark.parametrize("gray", [0.01, 0.3, 0.6])
def test_given_dots_follow_a_corrected_target(levels, gray):
    first = np.full((192, 192), gray)
    corrected = first * (1 + 0.05 * np.sign(np.arange(192) - 96))
    before = ht.anneal(first, levels=levels)
    after, fresh = (ht.anneal(corrected, levels=levels, start=start) for start in (before.halftone, None))
    for half in (np.s_[:, :84], np.s_[:, 108:]):
        assert after.recognized[half].mean() == pytest.approx(corrected[half].mean(), abs=0.001)
    assert after.rms_error < 1.1 * fresh.rms_error


def test_a_small_correction_keeps_most_dots(photo):
    before, corrected = ht.anneal(photo).halftone, photo / 255 * (1 - 0.01 * np.linspace(0, 1, photo.shape[1]))
    after, fresh = (ht.anneal(corrected, start=start, quality="draft").halftone for start in (before, None))
    assert np.mean(after != before) < 0.4 * np.mean(fresh != before)
    assert after.mean() == pytest.approx(corrected.mean(), abs=0.0003)


@pytest.mark.parametrize("start", [False, True])
def test_dots_that_are_all_wrong_are_put_right(photo, seen_psnr, start):
    page = np.pad(photo, 32, constant_values=255)
    page[10] = 230
    dots = ht.anneal(page, start=np.full(page.shape, start)).halftone
    assert dots[page == 255].all()
    assert np.sum(~dots[10]) == pytest.approx(page.shape[1] * 25 / 255, rel=0.2)
    assert seen_psnr(page / 255, dots) > seen_psnr(page / 255, ht.diffuse(page)) + 2
    assert np.abs(ndimage.gaussian_filter(dots - page / 255, 8)).max() < 0.01
