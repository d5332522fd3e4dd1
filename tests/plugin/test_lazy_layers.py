"""Lazy results: computed in the background, once, and only for as long as someone wants them."""

import threading

import dask.array as da
import numpy as np
import pytest
import zarr
from hypothesis import given
from hypothesis import strategies as st
from napari.layers._layer_actions import _duplicate_layer

import napari_halftone_sm as ht
from napari_halftone_sm.core.progress import Progress, silent
from napari_halftone_sm.plugin.layers import chunks
from napari_halftone_sm.plugin.widgets.compare import CompareWidget
from napari_halftone_sm.plugin.widgets.dither import DitherWidget
from napari_halftone_sm.plugin.widgets.spectrum import SpectrumWidget


@pytest.fixture
def watched(viewer, photo):
    """A hidden lazy stack that notes each read. While ``is_stuck`` is set, reads go on until they are cancelled."""

    class Watched:
        def __init__(self):
            self.reads, self.running, self.is_stuck = [], set(), False

        def read(self, block, block_id=None):
            self.reads.append((block_id[0], threading.current_thread()))
            self.running.add(block_id)
            try:
                while self.is_stuck and not threading.Event().wait(0.01):
                    silent(Progress(0.0, "as an engine does"))
            finally:
                self.running.discard(block_id)
            return block

    it = Watched()
    stack = da.from_array(np.stack([photo] * 5), (1, 64, -1))
    stack = stack.map_blocks(
        it.read, meta=np.empty((0, 0, 0), np.uint8), name=f"watched-{np.random.default_rng().random()}"
    )
    it.layer = viewer.add_image(stack, visible=False, cache=False)
    yield it
    it.is_stuck = False


@given(st.data())
def test_a_window_gives_what_numpy_does(data):
    whole = np.arange(7 * 9 * 11).reshape(7, 9, 11)
    window = chunks.Window(da.from_array(whole, (2, 4, 5)), silent)
    for _ in range(2):
        starts = [data.draw(st.integers(0, side - 1)) for side in whole.shape]
        index = tuple(slice(start, start + data.draw(st.integers(1, 12))) for start in starts)
        index = (starts[0], *index[1:]) if data.draw(st.booleans()) else index
        window, whole = window[index], whole[index]
        np.testing.assert_array_equal(window, whole)


def test_going_back_to_a_slice_is_immediate_within_the_memory_bound(viewer, qtbot, watched, photo, monkeypatch):
    monkeypatch.setattr(chunks, "CACHE_BYTES", 3 * photo.size)
    (layer,) = ht.run(viewer, "dither", watched.layer)

    def is_at_hand(index):
        viewer.dims.set_point(0, index)
        was_loaded = layer.loaded
        qtbot.waitUntil(lambda: layer.loaded, timeout=30_000)
        assert [layer.get_value((index, 3, x), world=True) for x in range(9)] == ht.dither(photo)[3, :9].tolist()
        return was_loaded

    assert [is_at_hand(index) for index in (0, 1, 0, 3, 1, 4, 0)] == [False, False, True, False, True, False, False]
    assert chunks.cache.bytes <= chunks.CACHE_BYTES


def test_a_rerun_shows_a_store_that_was_rewritten(viewer, qtbot):
    store = zarr.zeros((8, 8), dtype=np.uint8)
    source = viewer.add_image(da.from_array(store, name="the same name"), cache=False)
    for gray in (0, 255):
        store[:] = gray
        (layer,) = ht.run(viewer, "dither", source)
        qtbot.waitUntil(lambda layer=layer: layer.loaded)
        assert layer.get_value((3, 3)) == bool(gray)


def test_a_duplicate_computes_nothing_on_the_main_thread(viewer, qtbot, watched, photo):
    ht.run(viewer, "dither", watched.layer)
    _duplicate_layer(viewer.layers)
    copy = viewer.layers[-1]
    viewer.dims.set_point(0, 4)
    qtbot.waitUntil(lambda: copy.loaded, timeout=30_000)
    assert copy.name.endswith("copy") and copy.visible and copy.holds_dots
    assert [copy.get_value((4, 3, x), world=True) for x in range(9)] == ht.dither(photo)[3, :9].tolist()
    assert threading.main_thread() not in {thread for _, thread in watched.reads}


def test_opening_a_widget_reads_nothing_and_cancel_stops_a_chunk_in_work(viewer, make, finish, qtbot, watched):
    (layer,) = ht.run(viewer, "dither", watched.layer)
    layer.visible = False
    watched.is_stuck = True
    qtbot.wait(100)
    watched.reads.clear()
    viewer.dims.set_point(0, 0)
    for kind in (SpectrumWidget, CompareWidget):
        widget = make(kind)
        finish(widget)
        assert not watched.reads
        widget.run_button.click()
        qtbot.waitUntil(lambda: bool(watched.running))
        assert widget.run_button.text() == "Cancel" and not widget.progress.isHidden()
        widget.run_button.click()
        qtbot.waitUntil(lambda: not watched.running)
        assert widget.run_button.text() != "Cancel" and widget.progress.isHidden()
        watched.reads.clear()


@pytest.mark.parametrize("way", ["cancel", "hide", "remove"])
def test_the_slice_in_view_can_be_given_up(viewer, make, press, qtbot, watched, all_work_ends, way):
    watched.is_stuck, widget = True, make(DitherWidget)
    (layer,) = press(widget)
    qtbot.waitUntil(lambda: bool(watched.running))
    assert widget.run_button.text() == "Cancel"
    {"cancel": widget.run_button.click, "hide": lambda: setattr(layer, "visible", False), "remove": viewer.layers.pop}[
        way
    ]()
    all_work_ends()
    qtbot.waitUntil(lambda: not watched.running and widget.run_button.text() == "Run")
