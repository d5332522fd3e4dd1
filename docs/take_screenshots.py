"""Take the manual's screenshots. ``make pictures`` runs this on a 1366x768 virtual screen."""

import tempfile
import time
from pathlib import Path

import napari
from PIL import Image
from qtpy.QtWidgets import QApplication

KEY = "napari-halftone-sm"
IMAGES = Path(__file__).with_name("images")


def settle(widget) -> None:
    until = time.monotonic() + 0.5
    while time.monotonic() < until or widget.is_busy:
        until = time.monotonic() + 0.5 if widget.is_busy else until
        QApplication.processEvents()
        time.sleep(0.01)


def use(name: str, runs: bool = True, **settings):
    dock, widget = viewer.window.add_plugin_dock_widget(KEY, name)
    dock.raise_()
    for control, value in settings.items():
        getattr(widget, control).value = value
    if runs:
        widget.run()
    settle(widget)
    return widget


def grab(part) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        part.grab().save(f"{folder}/part.png")
        return Image.open(f"{folder}/part.png").convert("RGB")


def save(picture: Image.Image, name: str) -> None:
    picture.quantize(256, dither=Image.Dither.NONE).save(IMAGES / name, optimize=True)


if __name__ == "__main__":
    viewer = napari.Viewer()
    viewer.theme = "dark"
    viewer.window.set_geometry(0, 0, 1366, 768)
    (photograph,) = viewer.open_sample(KEY, "photograph")
    use("Anneal", runs=False)
    use("Dither", method="floyd-steinberg")
    use("Restore")
    docks = [
        grab(use(name, runs).parent()) for name, runs in (("Spectrum", False), ("Compare", True), ("Theory", False))
    ]
    anneal = use("Anneal", layer=photograph)
    viewer.scene.camera.zoom, viewer.scene.camera.center = 2, (185, 260)
    settle(anneal)
    save(Image.fromarray(viewer.screenshot(canvas_only=False, flash=False)).convert("RGB"), "anneal.png")
    (colour,) = viewer.open_sample(KEY, "colour_photograph")
    docks.insert(0, grab(use("Anneal", layer=colour, device="e-paper", inks="spectra-6", quality="draft").parent()))
    row = Image.new("RGB", (sum(dock.width for dock in docks), docks[0].height))
    for number, dock in enumerate(docks):
        row.paste(dock, (sum(each.width for each in docks[:number]), 0))
    save(row, "widgets.png")
    viewer.close()
