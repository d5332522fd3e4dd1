import os
from pathlib import Path

import pytest

from napari_halftone_sm.files.guard import Guard


@pytest.fixture(autouse=True)
def disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("scan.zarr/0", "linked.zarr", "elsewhere.zarr"):
        Path(folder).mkdir(parents=True)
    Path("a.png").touch()
    os.link("a.png", "hard.png")
    Path("soft.png").symlink_to("a.png")
    Path("alias").symlink_to("scan.zarr")
    Path("linked.zarr/0").symlink_to("../elsewhere.zarr")


@pytest.mark.parametrize(
    ("source", "output", "relation"),
    [
        ("a.png", "scan.zarr/../a.png", "is"),
        ("a.png", "hard.png", "is"),
        ("a.png", "soft.png", "is"),
        ("soft.png", "a.png", "is"),
        ("scan.zarr/0", "scan.zarr", "contains"),
        ("alias/0", "scan.zarr", "contains"),
        ("scan.zarr/0", "alias", "contains"),
        ("linked.zarr/0", "linked.zarr", "contains"),
        ("linked.zarr", "elsewhere.zarr", "is"),
        ("scan.zarr", "alias/0/new/dots.png", "lies inside"),
    ],
)
def test_an_output_that_touches_an_input_is_refused(source, output, relation):
    with pytest.raises(ValueError, match=f"{output} {relation} {source}, an input"):
        Guard([source]).check(output)


def test_a_neighbour_is_free_until_it_is_kept():
    guard = Guard(["a.png", "scan.zarr/0"])
    for output in ("a.png.tif", "scan.zarr/00", "scan.zarr.zarr"):
        guard.check(output)
        guard.keep(output, "an earlier output")
        with pytest.raises(ValueError, match="an earlier output"):
            guard.check(output)
