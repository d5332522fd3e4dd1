import threading

import pytest
from napari.components import ViewerModel
from npe2 import PluginManager

from napari_halftone_sm.files.presets import FOLDER_VARIABLE


@pytest.fixture(autouse=True)
def own_presets(tmp_path_factory, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path_factory.mktemp("presets")))


@pytest.fixture
def viewer(qapp):
    PluginManager.instance().discover()
    return ViewerModel()


@pytest.fixture
def window(display, qtbot):
    import napari

    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    yield viewer
    viewer.close()
    qtbot.wait(50)


@pytest.fixture
def finish(qtbot):
    def wait(widget):
        qtbot.waitUntil(lambda: not widget.is_busy, timeout=120_000)
        return getattr(widget, "layers", None)

    return wait


@pytest.fixture
def press(finish):
    """Set controls by their attributes' names, run, and return the layers."""

    def run(widget, **settings):
        for name, value in settings.items():
            getattr(widget, name).value = value
        widget.run()
        return finish(widget)

    return run


@pytest.fixture
def make(viewer, qtbot):
    def make_widget(kind):
        widget = kind(viewer)
        qtbot.addWidget(widget)
        return widget

    return make_widget


@pytest.fixture
def pasted():
    def run_copied_code(widget):
        names = {"viewer": widget.viewer}
        exec(widget.as_python(), names)
        return names

    return run_copied_code


@pytest.fixture
def all_work_ends(qtbot):
    def wait():
        qtbot.waitUntil(
            lambda: not any(each.name.startswith("halftone") for each in threading.enumerate()), timeout=30_000
        )

    return wait
