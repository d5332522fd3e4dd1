import dask.array
import numpy as np
import pytest

import napari_halftone_sm as ht
from napari_halftone_sm.core.descreen.simulation import printed, scanned
from napari_halftone_sm.plugin.widgets.descreen import DescreenWidget


@pytest.fixture(scope="module")
def scan(photo):
    return scanned(printed(photo / 255, 4, 30))


def test_the_sample_has_the_screens_that_its_caption_names(viewer):
    (layer,) = viewer.open_sample("napari-halftone-sm", "scan")
    image, where = ht.run(viewer, "descreen", layer, also=["where"])
    assert {round(screen.lpi) for screen in image.metadata["screens"]} == {100, 133}
    assert image.rgb and not where.rgb
    assert np.abs(image.data - layer.data / 255)[435:].mean() < 0.002
    assert where.data[30:410, np.r_[30:410, 450:830]].mean() > 0.97


def test_the_widget_gives_the_functions_result_and_rings_the_peaks(viewer, make, finish, scan):
    viewer.add_image(scan, metadata={"dpi": (600, 600)})
    widget = make(DescreenWidget)
    widget.strength.value = 1.5
    widget.run()
    (layer,) = finish(widget)
    assert np.array_equal(layer.data, ht.descreen(scan, strength=1.5).image)
    assert "150 lpi" in widget.status.text()
    (rings,) = widget.plot.curves
    decibels = widget.plot.decibels.copy()
    decibels[100:156, 100:156] = -np.inf
    down, across = (np.array(np.unravel_index(decibels.argmax(), decibels.shape)) - 128) / 256
    assert np.nanmin(np.hypot(rings.x - across, rings.y - down)) == pytest.approx(0.022, abs=0.004)

    names = {"viewer": viewer}
    exec(widget.as_python(), names)
    assert np.array_equal(names["layers"][0].data, layer.data)


def test_a_picked_peak_sets_the_period(viewer, make, finish, scan):
    viewer.add_image(scan)
    widget = make(DescreenWidget)
    widget.run()
    finish(widget)
    widget.plot.pick(0.135, 0.21)
    assert widget.period.value == pytest.approx(4, abs=0.05)
    widget.angle.value = 29
    widget.run()
    assert finish(widget)[0].metadata["screens"][0].angle == 29


@pytest.mark.filterwarnings("default:No screen")
def test_the_widget_says_when_there_is_no_screen(viewer, make, finish, photo):
    viewer.add_image(photo)
    widget = make(DescreenWidget)
    widget.run()
    assert np.array_equal(finish(widget)[0].data, ht.to_gray(photo))
    assert "No screen found" in widget.status.text()
    assert widget.plot.decibels is not None


def test_a_lazy_stack_and_one_of_its_planes(viewer, scan, photo):
    layer = viewer.add_image(dask.array.from_array(np.stack([photo, scan]), (1, 64, 64)))
    (whole,) = ht.run(viewer, "descreen", layer, keep=True)
    (one,) = ht.run(viewer, "descreen", layer, plane=(1,), keep=True)
    assert isinstance(whole.data, dask.array.Array)
    assert np.array_equal(whole.data[1], one.data[0])
    assert np.array_equal(one.data[0], ht.descreen(scan).image)
