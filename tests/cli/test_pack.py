from pathlib import Path

import numpy as np

import napari_halftone_sm as ht


def test_numbered_patterns_go_into_frames_in_their_order_and_come_out_again(command, random):
    dots = random.random((26, 6, 8)) < 0.5
    Path("patterns").mkdir()
    for number, plane in enumerate(dots):
        as_saved = (plane, 255 * np.uint8(plane), np.dstack([plane] * 3))[number % 3]
        ht.write(f"patterns/p{number}.png", as_saved)
    assert command("pack patterns -o board/f.bmp --order bgr") == (0, "26 planes -> board/f_000.bmp and 1 more\n")
    np.testing.assert_array_equal(ht.read("board/f_001.bmp").data, ht.pack_planes(dots, order="bgr")[1])
    assert command("unpack board/*.bmp -o back.tif --order bgr --count 26")[0] == 0
    np.testing.assert_array_equal(ht.read("back.tif").data, dots)
    assert command("pack patterns/p3.png patterns/p1.png -o raw.bin")[0] == 0
    assert Path("raw.bin").read_bytes() == np.packbits(dots[[3, 1]]).tobytes()


def test_mistakes_are_named_and_nothing_is_replaced(command):
    ht.write("a.tif", np.eye(5) > 0)
    ht.write("b.tif", np.eye(6) > 0)
    for line, cause in {
        "pack in.png -o f.bmp": "For in.png, pack takes dots",
        "pack a.tif b.tif -o f.bmp": "b.tif has 6 x 6 pixels",
        "pack a.tif -o a.tif --force": "an input",
        "pack a.tif -o b.tif": "--force",
        "unpack a.tif -o c.tif": "not 24-bit",
    }.items():
        code, said = command(line)
        assert code == 2 and cause in said, line


def test_a_palette_is_saved_by_name_or_chosen_for_a_picture(command):
    assert command("palette acep -o inks.csv")[0] == 0 and ht.palette("inks.csv") == ht.palette("acep")
    ht.write("flag.png", np.uint8([[[200, 0, 0], [0, 0, 90]]] * 2))
    assert command("palette flag.png --count 2 -o inks.hex")[0] == 0
    assert Path("inks.hex").read_text().split() == ["00005a", "c80000"]
