import json

import numpy as np
import pytest

from napari_halftone_sm.files import presets
from napari_halftone_sm.files.presets import Preset, find_preset, preset_names, preset_path, read_preset, write_preset


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(presets.FOLDER_VARIABLE, str(tmp_path))
    (tmp_path / "dither").mkdir()
    return tmp_path / "dither"


def test_options_and_arrays_come_back(folder, random):
    eye, region = random.random((9, 7)).astype(">f4"), random.random((1080, 1920)) > 0.5
    options = {"eye": eye, "region": region, "seed": np.int64(3), "levels": (0, 0.4, 1)}
    write_preset(folder / "a.json", Preset("anneal", options, {"device": "printer"}))
    back = read_preset(folder / "a.json", "anneal")
    np.testing.assert_equal(back.options, options | {"levels": [0, 0.4, 1]})
    assert (back.function, back.controls, back.options["region"].dtype) == ("anneal", {"device": "printer"}, bool)


@pytest.mark.parametrize("name", ["Laser, 600 dpi", "../up", "a/b\\c:*?", "100%", "50%25", "épreuve 打印", ".x."])
def test_any_name_stays_in_the_folder_and_is_found_again(folder, name):
    path = preset_path("dither", name)
    write_preset(path, Preset("diffuse", {"kernel": "stucki"}))
    assert path.parent == folder and preset_names("dither") == [name]
    assert find_preset(name, "dither") == find_preset(path, "dither") == ("diffuse", {"kernel": "stucki"}, {})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_written_by_hand_is_read_however_an_editor_saved_it(folder, encoding):
    (folder / "a.json").write_bytes('{"function": "dither",\r\n"options": {"size": 4}}\r\n'.encode(encoding))
    assert read_preset(folder / "a.json").options == {"size": 4}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ('{"function": "dither",\n"options": {', "line 2"),
        ("[1]", "looks like"),
        ({"function": "restore", "options": {}}, "for restore, not for dither"),
        ({"function": "dither", "options": {}, "format": 2}, "upgrade"),
        ({"function": "dither", "options": {"mask": {"dtype": "O", "shape": [1], "deflated": ""}}}, "claims an array"),
        (
            {"function": "dither", "options": {"mask": {"dtype": "u1", "shape": [4], "deflated": "AAAA"}}},
            "not a preset",
        ),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(folder, content, reason):
    (folder / "a.json").write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(ValueError, match=reason):
        find_preset("a", "dither")


def test_an_unknown_name_lists_the_saved_ones():
    write_preset(preset_path("dither", "laser"), Preset("dither", {}))
    with pytest.raises(ValueError, match="'laser'"):
        find_preset("lazer", "dither")
