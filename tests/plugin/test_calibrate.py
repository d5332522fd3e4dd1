import numpy as np
import pytest

import napari_halftone_sm as ht
from napari_halftone_sm.plugin.widgets.calibrate import CalibrateWidget
from napari_halftone_sm.plugin.widgets.dither import DitherWidget


def printed(dots):
    return 0.1 + 0.8 * ht.simulate(dots, dot_radius=0.8, eye="gaussian")


def test_from_chart_to_a_gray_that_prints_right(viewer, make, finish, tmp_path):
    dither, widget = make(DitherWidget), make(CalibrateWidget)
    dither.method.value, widget.method.value, widget.steps.value = "blue-noise", "dither", 16
    widget.shape.value, widget.dpi.value = "4x3in", 100
    widget.chart_button.click()
    (chart,) = finish(widget)
    assert np.array_equal(chart.data, ht.step_chart("dither", mask="blue-noise", steps=16, shape=(300, 400)))
    widget.save(tmp_path / "chart.png")
    finish(widget)
    assert ht.read(tmp_path / "chart.png").dpi == (100, 100)

    scan = viewer.add_image(np.rot90(printed(chart.data)), name="scan")
    widget.run()
    finish(widget)
    assert "50% shows as" in widget.status.text() and len(widget.plot.curves[0].x) == 16
    widget.save_curve(tmp_path / "curve.csv")
    np.testing.assert_allclose(ht.calibrate(tmp_path / "curve.csv"), scan.metadata["response"], atol=1e-6)

    gray = viewer.add_image(np.full((128, 128), 0.5), contrast_limits=(0, 1))
    (dots,) = ht.run(viewer, "dither", gray, mask="blue-noise", response=scan.metadata["response"])
    assert printed(dots.data).mean() == pytest.approx(0.5, abs=0.01)


def test_the_copied_code_repeats_both_steps(viewer, make):
    widget, names = make(CalibrateWidget), {"viewer": viewer}
    widget.method.value = ""
    exec(widget.as_python(), names)
    assert np.array_equal(names["layers"][0].data, ht.step_chart(None))
    viewer.add_image(ht.step_chart(None) ** 2, name="scan")
    exec(widget.as_python(), names)
    np.testing.assert_allclose(names["response"].measured, np.linspace(0, 1, 21) ** 2, atol=0.002)


def test_a_preset_keeps_the_chart(make, tmp_path):
    widget, other = make(CalibrateWidget), make(CalibrateWidget)
    widget.steps.value, widget.shape.value, widget.linear.value = 33, "epaper-7.3", True
    widget.export_preset(tmp_path / "preset.json")
    other.load_preset(tmp_path / "preset.json")
    assert (other.steps.value, other.shape.value, other.linear.value) == (33, "epaper-7.3", True)


def test_each_missing_step_is_named(viewer, make, finish, photo):
    widget = make(CalibrateWidget)
    widget.chart_button.click()
    assert "Open Anneal" in widget.status.text()
    widget.curve_button.click()
    assert "no curve yet" in widget.status.text()
    viewer.add_image(photo)
    widget.run()
    finish(widget)
    assert "No step chart" in widget.status.text() and len(viewer.layers) == 1
