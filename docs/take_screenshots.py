"""Take the manual's screenshots. ``make pictures`` runs this on a 1366x768 virtual screen."""

import time
from pathlib import Path

import napari
from qtpy.QtGui import QPainter, QPixmap
from qtpy.QtWidgets import QApplication

KEY = "napari-halftone-sm"
IMAGES = Path(__file__).with_name("images")


def settle(widget) -> None:
    until = time.monotonic() + 0.5
    while time.monotonic() < until:
        until = time.monotonic() + 0.5 if widget.is_busy else until
        QApplication.processEvents()
        time.sleep(0.01)


if __name__ == "__main__":
    viewer = napari.Viewer()
    viewer.window.set_geometry(0, 0, 1366, 768)
    (photograph,) = viewer.open_sample(KEY, "photograph")
    docks = []
    for name in ("Anneal", "Dither", "Spectrum", "Restore", "Compare", "Theory"):
        dock, widget = viewer.window.add_plugin_dock_widget(KEY, name)
        if name == "Dither":
            widget.method.value = "floyd-steinberg"
        if name == "Restore":
            widget.original.value = photograph
        if name in ("Anneal", "Restore", "Compare"):
            widget.run()
        settle(widget)
        if name == "Anneal":
            viewer.scene.camera.zoom, viewer.scene.camera.center = 2, (185, 260)
            settle(widget)
            viewer.screenshot(IMAGES / "anneal.png", canvas_only=False, flash=False)
        if name in ("Spectrum", "Restore", "Compare", "Theory"):
            docks.append(dock.grab())
        viewer.window.remove_dock_widget(widget)
    row = QPixmap(sum(dock.width() for dock in docks), docks[0].height())
    painter = QPainter(row)
    for number, dock in enumerate(docks):
        painter.drawPixmap(sum(each.width() for each in docks[:number]), 0, dock)
    painter.end()
    row.save(str(IMAGES / "widgets.png"))
    viewer.close()
