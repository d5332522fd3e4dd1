from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImagePalette

import napari_halftone_sm as ht

pytestmark = pytest.mark.usefixtures("here")

SEEN = [[0, 0, 128], [255, 255, 255], [200, 20, 10]]
SENT = [[0, 0, 255], [255, 255, 255], [255, 0, 0]]
NAMES = ("dark blue", "white", "rød")


def palette_of(text, name="inks.txt"):
    Path(name).write_text(text, "utf-8")
    return ht.palette(name)


@pytest.mark.parametrize(
    "text",
    [
        "000080\nFFFFFF\nc8140a",
        "# my inks\n#000080\n\n#fff  // paper\n0xC8140A\n",
        ";paint.net Palette File\n;Colors: 3\nFF000080\nFFFFFFFF\nFFC8140A",
        "#000080ff, #ffffffff, #c8140aff",
        "rgb(0, 0, 128)\nrgb(255, 255, 255)\nrgb(200, 20, 10)",
        "0 0 128\n255 255 255\n200 20 10",
        "0,0,0,128\n1,255,255,255\n2,200,20,10",
        "0;0;0,502\n1;1;1\n0,784;0,078;0,039",
        "Rot;Grün;Blau\n0;0;128\n255;255;255\n200;20;10",
        "index,B,G,R\n2,10,20,200\n0,128,0,0\n1,255,255,255",
        "JASC-PAL\n0100\n3\n0 0 128\n255 255 255\n200 20 10",
        "GIMP Palette\nChannels: RGBA\n0 0 128 255 Untitled\n255 255 255 255\n200 20 10 255",
        '["#000080", [255, 255, 255], {"r": 200, "g": 20, "b": 10}]',
        '{"name": "Mine", "author": "", "colors": ["000080", "ffffff", "c8140a"]}',
    ],
)
def test_colours_as_people_list_them(text):
    assert palette_of(text) == ht.Palette(SEEN)


@pytest.mark.parametrize(
    "text",
    [
        "#000080 #0000ff dark blue\n#ffffff white\n#c8140a #ff0000 rød",
        "dark blue,0,0,128,0,0,255\nwhite,255,255,255,255,255,255\nrød,200,20,10,255,0,0",
        "Panel 3, measured\n\nSent;Ink name;Seen colour\n#00f;dark blue;#000080\n;white;#fff\n#f00;rød;#c8140a",
        "Colour,Red,Green,Blue,device_hex\ndark blue,0,0,128,0000ff\nwhite,255,255,255,\nrød,200,20,10,ff0000",
        "GIMP Palette\nName: x\n#\n0 0 128\tdark blue (sent #0000ff)\n255 255 255 white\n200 20 10 rød (sent #ff0000)",
        '{"dark blue": {"seen": "#000080", "sent": "#00f"}, "white": "#fff",'
        '"rød": {"color": [200, 20, 10], "deviceColor": "#f00"}}',
    ],
)
def test_seen_and_sent_colours_and_names(text):
    assert palette_of(text) == ht.Palette(SEEN, SENT, NAMES)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("zzzzzz\n000000\nffffff", 1),
        ("#000000\n\n#12345g\n#ffffff", 3),
        ("#000000\n#fffff\n#ffffff", 2),
        ("#000000\n#ff000080", 2),
        ("r,g,b\n0,0,0\n1,2\n", 3),
        ("r,g,b\n0,0,0\n1,256,3\n", 3),
        ("name,hex\nwhite,ffffff\nblue,255\n", 3),
        ("index,hex\n0,#000\n1,#fff\n3,#f00", 4),
        ("GIMP Palette\n#\n0 0 0\n1 x 3 gray", 4),
        ("JASC-PAL\n0100\n3\n0 0 0\n9 9 9", 3),
        ('{"title": "a, [b",\n"colors": [\n"#000",\n[1, 2],\n"#fff"]}', 4),
        ('[\n"#000"\n"#fff"]', 3),
        ("#123456\n" * 300, 257),
    ],
)
def test_a_bad_file_is_named_with_its_line(text, line):
    with pytest.raises(ValueError, match=rf"^inks\.txt, line {line}: "):
        palette_of(text)


@pytest.mark.parametrize("suffix", [".gpl", ".hex", ".json", ".csv", ".png"])
def test_a_saved_palette_opens_as_it_was(suffix):
    for palette in (ht.Palette(SEEN, SENT, ["=1+1", 'a, "b" # 3', "灰 2"]), ht.Palette(SEEN), ht.palette("pico-8")):
        (path,) = ht.write(f"inks{suffix}", palette)
        assert ht.palette(path) == (ht.Palette(palette.colours, palette.device) if suffix == ".hex" else palette)


def test_pillow_reads_our_gimp_palette():
    ht.write("inks.gpl", ht.Palette(SEEN, SENT, NAMES))
    assert list(ImagePalette.load("inks.gpl")[0][:9]) == np.ravel(SEEN).tolist()


@pytest.mark.parametrize("side", [1, 2, 20])
def test_a_swatch_image_in_reading_order(side):
    Image.fromarray(np.uint8([SEEN])).resize((3 * side, side), Image.NEAREST).save("inks.png")
    assert ht.palette("inks.png").colours.tolist() == SEEN


@pytest.mark.parametrize(("name", "tolerance"), [("inks.png", 0), ("inks.jpg", 3)])
def test_labels_and_noise_are_no_inks(name, tolerance):
    image = Image.fromarray(np.uint8([SEEN])).resize((150, 50), Image.NEAREST)
    ImageDraw.Draw(image).text((5, 5), "navy   white   red", fill="gray")
    image.save(name)
    with pytest.warns(UserWarning, match="gives 3 inks"):
        np.testing.assert_allclose(ht.palette(name).colours, SEEN, atol=tolerance)


def test_a_photograph_is_no_swatch(random):
    photograph = random.integers(0, 256, (20, 20, 3), np.uint8)
    ht.write("a.png", photograph)
    for source in ("a.png", photograph):
        with pytest.raises(ValueError, match="give their count"):
            ht.palette(source)


def test_a_misspelled_name():
    with pytest.raises(ValueError, match="Did you mean 'spectra-6'"):
        ht.palette("spektra6")


@pytest.mark.parametrize("is_lazy", [False, True])
def test_inks_are_chosen_from_all_through_a_stack_with_transparency_over_white(is_lazy):
    stack = np.tile(np.uint8([[*SEEN[0], 255], [9, 9, 9, 0], [*SEEN[2], 255]])[:, None, None], (1, 5, 6, 1))
    chosen = ht.palette(da.from_array(stack, 2) if is_lazy else stack, count=3)
    assert sorted(chosen.colours.tolist()) == sorted(SEEN)


def test_inks_for_a_gray_picture_on_its_own_scale():
    assert ht.palette(np.array([[0, 4095]]), count=2, in_range=(0, 4095)).names == ("#000000", "#ffffff")
