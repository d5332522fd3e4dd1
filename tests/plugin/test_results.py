"""Whose a result layer is, where it lies and how it looks."""

import dask.array as da
import numpy as np
import pytest
from napari.layers import Image
from skimage.draw import polygon

import napari_halftone_sm as ht
from napari_halftone_sm.plugin.layers import display
from napari_halftone_sm.plugin.layers.regions import fill_polygon


def test_a_renamed_result_is_the_users(viewer, photo):
    source = viewer.add_image(photo)
    (mine,) = ht.run(viewer, "dither", source)
    mine.name = "mine"
    (new,) = ht.run(viewer, "diffuse", source)
    np.testing.assert_array_equal(mine.data, ht.dither(photo))
    source.name = "renamed source"
    assert new is not mine and ht.run(viewer, "dither", source) == [new]


def test_a_slice_never_replaces_a_stack(viewer, photo):
    source = viewer.add_image(np.stack([photo] * 3))
    (first,) = ht.run(viewer, "dither", source, plane=(0,))
    (stack,) = ht.run(viewer, "dither", source)
    (one,) = ht.run(viewer, "diffuse", source, plane=(1,))
    assert stack is first and one is not stack and len(stack.data) == 3
    assert ht.run(viewer, "diffuse", source, plane=(2,)) == [one] and ht.run(viewer, "diffuse", source) == [stack]


def test_a_rerun_comes_into_view_and_drops_the_last_runs_figures(viewer, photo):
    source = viewer.add_image(photo)
    (dots,) = ht.run(viewer, "dither", source, levels=3)
    ht.run(viewer, "score", source, layers=[dots])
    cover, points = viewer.add_image(photo), viewer.add_points()
    dots.visible = False
    ht.run(viewer, "dither", source)
    assert list(viewer.layers) == [source, cover, dots, points] and dots.visible
    assert not dots.metadata.keys() & {"scores", "levels"}


@pytest.mark.parametrize("colormap", ["gray_r", "I Blue", "magma", "green"])
def test_dots_show_the_colours_of_their_source(viewer, colormap):
    source = viewer.add_image(np.repeat([[0, 255]], 8, 0).astype(np.uint8), colormap=colormap)
    (dots,) = ht.run(viewer, "dither", source)
    shown = dots.colormap.map(dots.data[0].astype(float))
    np.testing.assert_allclose(shown, source.colormap.map(np.array([0.0, 1.0])), atol=1e-6)
    assert (dots.blending, source.visible) == (("additive", False) if colormap == "green" else ("translucent", True))


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2)])
def test_spectra_lie_beside_the_pictures_and_leave_the_sliders_alone(viewer, random, order):
    sources = [viewer.add_image(random.random((20, 24, 30)), scale=(0.5, 0.1, 0.1), units="um") for _ in range(2)]
    viewer.dims.order = order
    sliders, point = viewer.dims.range[:2], viewer.dims.point
    for _ in range(2):
        layers = [sources[0], *(ht.run(viewer, "spectrum", source)[0] for source in sources)]
        edges = np.concatenate([layer.extent.world[:, -1] for layer in layers])
        assert (np.diff(edges) > 0).all() and edges[-1] < 30 and len(viewer.layers) == 4
    np.testing.assert_allclose(viewer.dims.range[:2], sliders)
    assert viewer.dims.point[order[0]] == point[order[0]]


@pytest.mark.parametrize("mode", ["contain", "cover", "stretch"])
def test_a_result_of_another_size_lies_over_its_source(viewer, mode):
    y, x = np.mgrid[:60, :90]
    spot = np.exp(-((y - 25) ** 2 + (x - 50) ** 2) / 50)
    source = viewer.add_image(spot, scale=(2, 3), translate=(5, 7), rotate=20, shear=[0.2])
    for action in ("fit", "diffuse"):
        (layer,) = ht.run(viewer, action, source, shape="400x300", mode=mode, background="black")
        centre = np.average(np.argwhere(np.ones((300, 400))), axis=0, weights=layer.data.ravel())
        np.testing.assert_allclose(source.world_to_data(layer.data_to_world(centre)), (25, 50), atol=0.3)
    ht.run(viewer, "score", source, layers=[layer])
    assert layer.metadata["scores"].seen_psnr > 40


def test_polygons_are_filled_as_scikit_image_does(random):
    for corners in [*(random.random((20, 6, 2)) * 50 - 5), np.array([[2.0, 3], [2, 20], [11, 20], [11, 3]])]:
        ours, theirs = np.zeros((2, 40, 35), bool)
        fill_polygon(ours, corners)
        theirs[polygon(*corners.T, theirs.shape)] = True
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("lack", ["method", "class", "signature"])
def test_without_naparis_private_methods_dots_are_an_ordinary_layer(viewer, photo, monkeypatch, recwarn, lack):
    if lack == "signature":
        monkeypatch.setattr(display.Image, "_get_layer_slicing_state", lambda self: None)
    else:
        monkeypatch.setitem(
            display.PRIVATE_METHODS, ("napari.layers", "Image" if lack == "method" else "Gone"), ["_gone"]
        )
    display._warn_of_plain_layers.cache_clear()
    source, lazy = viewer.add_image(photo), viewer.add_image(da.from_array(photo))
    layers = [
        ht.run(viewer, "dither", each, **options)[0] for each in (source, lazy) for options in ({"levels": 3}, {})
    ]
    assert len(viewer.layers) == 4 and all(type(layer) is Image and layer.visible for layer in layers)
    for layer in layers:
        assert [layer.get_value((3, x)) for x in range(20)] == ht.dither(photo)[3, :20].tolist()
    assert ["ordinary layers" in str(each.message) for each in recwarn if each.category is UserWarning] == [True]
