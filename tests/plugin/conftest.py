import pytest
from napari.components import ViewerModel
from npe2 import PluginManager


@pytest.fixture
def viewer(qapp):
    PluginManager.instance().discover()
    return ViewerModel()


@pytest.fixture
def finish(qtbot):
    def wait(widget):
        qtbot.waitUntil(lambda: not widget.is_busy, timeout=90_000)
        return widget.layers

    return wait


@pytest.fixture
def make(viewer, qtbot):
    def make_widget(kind):
        widget = kind(viewer)
        qtbot.addWidget(widget)
        return widget

    return make_widget
