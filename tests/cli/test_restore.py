import numpy as np
import pytest
from PIL import Image

import napari_halftone_sm as ht


@pytest.mark.parametrize("options", ["--levels 0,0.3,1", "--palette pico-8"])
def test_a_files_levels_and_palette_reach_restore(command, options):
    ht.write("small.png", ht.read("in.png").data[:48, :48])
    assert command(f"dither small.png -o dots.png {options}")[0] == 0
    assert command("restore dots.png -o back.png --also std")[0] == 0
    dots, back = ht.read("dots.png"), ht.read("back.png")
    assert back.levels is None and back.palette is None
    expected = ht.restore(dots.data, dots.mask, levels=dots.levels, palette=dots.palette).image
    np.testing.assert_allclose(ht.to_gray(back, per_channel=True), expected, atol=0.003)


def test_another_programs_gif_comes_back_in_colour_and_the_assumption_is_told(command):
    Image.fromarray(np.full((40, 40, 3), (200, 120, 30), np.uint8)).convert("P").save("dots.gif")
    code, said = command("restore dots.gif -o back.png")
    assert code == 0 and "linear" in said
    np.testing.assert_allclose(np.array(Image.open("back.png")).mean(axis=(0, 1)), (200, 120, 30), atol=3)
