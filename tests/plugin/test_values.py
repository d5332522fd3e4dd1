"""Which values of a layer are taken for black and white."""

import dask.array as da
import numpy as np
import pytest

import napari_halftone_sm as ht
from napari_halftone_sm.plugin.widgets.compare import CompareWidget
from napari_halftone_sm.plugin.widgets.dither import DitherWidget

TARGET = np.tile(np.linspace(0.2, 0.6, 64), (64, 1))
RAMP = np.tile(np.arange(1, 65), (64, 1))


def test_an_untouched_float_target_keeps_its_values_until_the_user_says_otherwise(viewer, make, press, pasted):
    layer, widget = viewer.add_image(TARGET), make(DitherWidget)
    assert (widget.values.value, widget.values_row.note.text()) == ("as they are", "0 is black, 1 is white")
    np.testing.assert_array_equal(press(widget)[0].data, ht.dither(TARGET))
    assert "values='as they are'" in widget.as_python()
    assert press(make(CompareWidget)) == [] and abs(widget.layers[0].metadata["scores"].tone_error) < 2

    stretched = ht.dither(TARGET, in_range=(0.2, 0.6))
    np.testing.assert_array_equal(ht.run(viewer, "dither", layer)[0].data, stretched)
    np.testing.assert_array_equal(pasted(widget)["layers"][0].data, ht.dither(TARGET))
    np.testing.assert_array_equal(press(widget, values="as shown")[0].data, stretched)
    assert widget.values_row.note.text() == "0.2 is black, 0.6 is white"


@pytest.mark.parametrize("is_lazy", [False, True])
@pytest.mark.parametrize("way", ["slider", "argument", "untouched"])
def test_limits_that_the_user_gave_count(viewer, make, press, way, is_lazy):
    data = da.from_array(TARGET, 32) if is_lazy else TARGET
    layer = viewer.add_image(data, contrast_limits=(0.3, 0.5) if way == "argument" else None)
    widget = make(DitherWidget)
    if way == "slider":
        layer.contrast_limits = (0.3, 0.5)
    in_range, choice = (None, "as they are") if way == "untouched" else ((0.3, 0.5), "as shown")
    np.testing.assert_array_equal(press(widget)[0].data, ht.dither(TARGET, in_range=in_range))
    assert widget.values.value == choice


def test_an_inverted_colormap_and_gamma_are_named(viewer, make):
    viewer.add_image(RAMP.astype(np.uint16), colormap="gray_r", gamma=0.5)
    assert make(DitherWidget).values_row.note.text() == "64 is black, 1 is white, gamma 0.5"


@pytest.mark.parametrize("dtype", ["u2", "i4", "f4"])
@pytest.mark.parametrize("gains", [(1, 4, 16), (0, 16, 4), (4, 16, 1)])
def test_a_lazy_stack_is_not_clipped_at_naparis_guess(viewer, dtype, gains):
    stack = np.multiply.outer(gains, RAMP).astype(dtype)
    (dots,) = ht.run(viewer, "dither", viewer.add_image(da.from_array(stack, (1, -1, -1))))
    np.testing.assert_array_equal(dots.data, ht.dither(stack, in_range=(stack.min(), stack.max())))


def test_nor_is_a_hidden_one_a_pyramid_or_a_large_one(viewer):
    spiked = np.multiply.outer((1, 1, 1, 1, 1), RAMP).astype("f4")
    spiked[1, 1, 1] = 640
    large = np.broadcast_to(spiked[:, None], (5, 500, 64, 64))
    for layer in (
        viewer.add_image(da.from_array(spiked), visible=False),
        viewer.add_image([spiked, spiked[:, ::2, ::2]]),
        viewer.add_image(large),
    ):
        (dots,) = ht.run(viewer, "dither", layer, plane=(1,) * (layer.ndim - 2))
        assert dots.metadata["napari-halftone-sm"]["options"]["in_range"][1] == 640


def test_a_pyramid_of_bytes_is_at_full_scale_before_it_is_drawn(viewer):
    gray = np.full((64, 64), 64, np.uint8)
    assert ht.run(viewer, "dither", viewer.add_image([gray, gray[::2, ::2]], visible=False))[0].data.mean() == 0.25


def test_the_widget_shows_the_range_that_a_lazy_run_found(viewer, make, press):
    viewer.add_image(da.from_array(np.multiply.outer((1, 4, 16), RAMP).astype("u2"), (1, -1, -1)))
    widget = make(DitherWidget)
    press(widget)
    assert widget.values_row.note.text() == "1 is black, 1024 is white" and "(1.0, 1024.0)" in widget.as_python()


def test_warnings_reach_the_panel_at_every_run_and_no_other_panel(viewer, make, press, finish, photo):
    holed = TARGET.copy()
    holed[0, 0] = np.nan
    widgets = []
    for image in (holed, photo):
        layer = viewer.add_image(image)
        widgets.append(make(DitherWidget))
        widgets[-1].layer.value = layer
    for _ in range(2):
        widgets[1].run()
        assert press(widgets[0]) and finish(widgets[1])
        assert ["NaN" in widget.status.text() for widget in widgets] == [True, False]
    with pytest.raises(UserWarning, match="NaN"):  # the tests' own filter still holds outside a job
        ht.dither(holed)
