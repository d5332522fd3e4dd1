"""The longest stall of the event loop during each action of the widgets, in a real viewer at 1366x768.

    python benchmarks/stalls.py [word ...]

Only the scenes whose names hold one of the words are run. On Linux without a display, run it under xvfb-run. A timer
beats every 2 ms, and a stall is the time between two beats. "Busy" is the main thread's processor time in it, which
does not grow with the machine's load. The first scene shows what napari takes by itself, for comparison.
"""

import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import dask.array as da
import napari
import numpy as np
from napari.layers._layer_actions import _duplicate_layer
from qtpy.QtCore import QEventLoop, Qt, QTimer
from skimage import data

import napari_halftone_sm as ht
from napari_halftone_sm.plugin.layers.results import remove

KEY = "napari-halftone-sm"
QUIET_SECONDS = 0.25


class Bench:
    def __init__(self) -> None:
        self.viewer = napari.Viewer()
        self.viewer.window.set_geometry(0, 0, 1366, 768)
        self.widgets: dict[str, object] = {}

    def open(self, name: str):
        if name not in self.widgets:
            self.measure(f"open {name}", lambda: self.widgets.update({name: self._dock(name)}))
        self.widgets[name].parent().raise_()
        self.measure("", lambda: None)
        return self.widgets[name]

    def show(self, image, **settings):
        """Leave only this image in the viewer."""
        earlier = list(self.viewer.layers)
        self.viewer.canvas.grid.enabled = False
        layer = self.viewer.add_image(image, **settings)
        remove(self.viewer, earlier)
        self.viewer.reset_view()
        self.measure("", lambda: None)
        return layer

    def measure(self, name: str, act: Callable[[], object], until: Callable[[], bool] | None = None) -> None:
        """Act within the event loop, and keep it going until all work has ended."""
        loop, timer, beats, worked = QEventLoop(), QTimer(), [], time.perf_counter()

        def beat() -> None:
            nonlocal worked
            beats.append((time.perf_counter(), time.thread_time()))
            if len(beats) == 1:
                act()
            if len(beats) < 3 or not (until or self._is_idle)():
                worked = time.perf_counter()
            elif time.perf_counter() - worked > QUIET_SECONDS * (until is None):
                loop.quit()

        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(beat)
        timer.start(2)
        loop.exec()
        timer.stop()
        if name:
            stall, busy = np.diff(beats, axis=0).max(axis=0)
            print(f"| {name} | {worked - beats[0][0]:.2f} | {stall:.2f} | {busy:.2f} |", flush=True)

    def _dock(self, name: str):
        return self.viewer.window.add_plugin_dock_widget(KEY, name)[1]

    def _is_idle(self) -> bool:
        has_jobs = any(thread.name == "halftone-job" for thread in threading.enumerate())
        return not has_jobs and not any(widget.is_busy for widget in self.widgets.values())


def napari_alone(bench: Bench) -> None:
    bench.show(data.camera())
    bench.measure("napari: add a 512x512 image", lambda: bench.viewer.add_image(data.camera()))
    bench.measure("napari: remove it", bench.viewer.layers.pop)
    large = np.tile(data.camera(), (8, 8))
    bench.measure("napari: add a 4096x4096 image", lambda: bench.viewer.add_image(large))


def photograph(bench: Bench) -> None:
    source, anneal = bench.show(data.camera()), bench.open("Anneal")
    bench.measure("Anneal, 512x512", anneal.run)
    bench.measure("Anneal again", anneal.run)
    bench.measure("Before", anneal.flip)
    bench.measure("As seen", anneal.show_seen)
    with tempfile.TemporaryDirectory() as folder:
        bench.measure("Save", lambda: anneal.save(Path(folder, "dots.tif")))
        opener = bench.open("Open")
        opener.path.value = Path(folder, "dots.tif")
        bench.measure("Open a file", opener.run)
        bench.measure("open Batch", anneal.batch_button.click)
        anneal.batch.folder.value, anneal.batch.output.value = folder, Path(folder, "results")
        bench.measure("Batch", anneal.batch.run)
        assert anneal.batch.status.text() == "1 of 1 done.", anneal.batch.status.text()
        anneal.batch.close()
    dither = bench.open("Dither")
    bench.measure("Dither", dither.run)
    bench.measure("Dither follows the contrast", lambda: setattr(source, "contrast_limits", (20, 220)))
    for name in ("Restore", "Compare", "Spectrum", "Theory"):
        bench.measure(name, bench.open(name).run)


def every_method(bench: Bench) -> None:
    bench.show(data.camera())
    compare = bench.open("Compare")
    bench.measure("Every method", compare.run_every_method)
    bench.measure("Every method again", compare.run_every_method)


def large_picture(bench: Bench) -> None:
    bench.show(np.tile(data.camera(), (8, 8)))
    anneal = bench.open("Anneal")
    anneal.quality.value = "draft"
    bench.measure("Anneal, 4096x4096", anneal.run)
    bench.measure("Zoom out", lambda: setattr(bench.viewer.scene.camera, "zoom", 0.05))
    bench.measure("Zoom in", lambda: setattr(bench.viewer.scene.camera, "zoom", 2))


def lazy_picture(bench: Bench) -> None:
    whole = da.from_array(np.tile(data.camera(), (16, 16)), 1024)
    source = bench.show([whole, whole[::8, ::8]])
    anneal = bench.open("Anneal")
    anneal.quality.value = "draft"
    bench.measure("Anneal, lazy 8192x8192", anneal.run)
    bench.measure("Duplicate that", lambda: _duplicate_layer(bench.viewer.layers))
    remove(bench.viewer, [bench.viewer.layers[-1]])
    bench.measure("Zoom into it", lambda: setattr(bench.viewer.scene.camera, "zoom", 2))
    source.visible = False
    ht.run(bench.viewer, "anneal", source, quality="best")[0].visible = False
    spectrum, since = bench.open("Spectrum"), time.perf_counter()
    bench.measure("Spectrum of it, for 3 s", spectrum.run, lambda: time.perf_counter() > since + 3)
    bench.measure("Cancel that", spectrum.cancel)


if __name__ == "__main__":
    bench = Bench()
    print("| Action | Takes, s | Longest stall, s | Busy, s |\n| --- | --- | --- | --- |")
    for scene in (napari_alone, photograph, every_method, large_picture, lazy_picture):
        if not sys.argv[1:] or any(word in scene.__name__ for word in sys.argv[1:]):
            scene(bench)
    bench.viewer.close()
