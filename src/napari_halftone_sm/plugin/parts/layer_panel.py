"""The panel of the widgets that turn one layer into others: Anneal, Dither and Restore."""

import os
from functools import partial
from typing import Any

from qtpy.QtCore import QTimer

from ...api.defaults import defaults_of
from ...api.to_gray import to_gray
from ...files.record import KEY
from ..actions import Work
from ..console import call_text, prepare
from ..layers.results import Outcome, promote, remove, show
from ..layers.sources import source_of
from . import controls
from .controls import LayerChoice, is_original
from .panel import Panel

TONE = defaults_of(to_gray)
G4_FILTER = "TIFF with G4 compression (*.tif)"
SAVE_FILTERS = ("TIFF (*.tif)", G4_FILTER, "PNG (*.png)", "BMP (*.bmp)", "PBM (*.pbm)", "Zarr (*.zarr)")


class LayerPanel(Panel):
    """A subclass gives ``_request``: the action and its options."""

    def __init__(self, napari_viewer: Any, layer_tooltip: str) -> None:
        super().__init__(napari_viewer)
        self.layer = self.form.add("Layer", LayerChoice(self.viewer), layer_tooltip)
        planes = controls.choice([("all slices", "all"), ("this slice", "current")])
        self.planes = self.form.add("Planes", planes, "Which slices of a stack, along the axes in view.")
        self.keep: Any = None
        self.save_button = self._button(
            self.footer, "Save…", "Save the result, or whichever of its layers is selected.", self._ask_save, 0
        )
        self.layer.prefer(self._suits)
        self._previews: list[Any] = []
        self._is_saving = False

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write the result in the background, with the options of ``write``."""
        from ..actions.opening import save

        self._launch(save(self._saved_source(), path, **options), [], lambda _: None)
        self._is_saving = True

    def _request(self) -> tuple[str, dict[str, Any]]:
        raise NotImplementedError

    def _suits(self, layer: Any) -> bool:
        return is_original(layer)

    def _show_relevant(self) -> None:
        """Hide the rows that the other controls make idle."""
        layer = self.layer.chosen
        self.form.show_rows(layer is not None and layer.ndim > 2, self.planes)

    def _watched(self, work: Work) -> Work:
        return work

    def _add_level_rows(self, defaults: dict[str, Any]) -> None:
        tooltip = "The number of output levels: 2 for dots, 4 for a 2-bit display."
        self.levels = self.advanced.add("Levels", controls.whole(defaults["levels"], 2, 256), tooltip)
        tooltip = "The paper's Q. Under 256, the image is first reduced to so many grays."
        self.gray_levels = self.advanced.add("Gray levels", controls.whole(defaults["gray_levels"], 2, 256), tooltip)
        tooltip = "Decode sRGB first, so that dot coverage follows the light that a screen would give."
        self.linear = self.advanced.add("Decode sRGB", controls.tick(TONE["linear"]), tooltip)
        tooltip = "Halftone red, green and blue apart, instead of their gray."
        self.per_channel = self.advanced.add("Per channel", controls.tick(TONE["per_channel"]), tooltip)

    def _level_options(self) -> dict[str, Any]:
        return {name: getattr(self, name).value for name in ("levels", "gray_levels", "linear", "per_channel")}

    def _finish_rows(self) -> None:
        tooltip = "Add new layers at each run, instead of updating the last run's."
        self.keep = self.advanced.add("Keep earlier", controls.tick(), tooltip)
        controls.on_change(self.form.controls + self.advanced.controls, self._show_relevant)
        self._show_relevant()

    def _start(self) -> None:
        action, options = self._request()
        work = prepare(self.viewer, action, self.layer.chosen, plane=self.planes.value, **options)
        self._launch(self._watched(work), [self.layer.chosen])

    def _code(self) -> str:
        action, options = self._request()
        source = source_of(self.viewer, self.layer.chosen, self.planes.value)
        where = {"plane": source.plane or "all", "axes": source.axes} if source.ndim > 2 else {}
        seen = {name: value for name, value in source.tone.items() if name in ("in_range", "gamma", "invert")}
        seen = {"invert": seen["invert"]} if action == "restore" else seen
        return "layers = " + call_text(action, self.layer.chosen, where | options | seen | {"keep": self.keep.value})

    def _show(self, outcome: Outcome) -> None:
        if self._previews and not self.keep.value and promote(self.viewer, self._previews[0], outcome.outputs[0]):
            del self._previews[0]
        self.layers = show(self.viewer, outcome, self.keep.value)
        stale, self._previews = self._previews, []
        remove(self.viewer, stale)

    def _on_busy(self, is_busy: bool) -> None:
        super()._on_busy(is_busy)
        self._is_saving = False

    def _show_preview(self, outcome: Outcome) -> None:
        for output in outcome.outputs:
            output.role, output.settings["name"] = "preview", "preview"
        stale, self._previews = self._previews, show(self.viewer, outcome)
        remove(self.viewer, [layer for layer in stale if layer not in self._previews])

    def _drop_previews(self) -> None:
        """Remove them soon. Just now napari may be deleting a selection, and it fails if one of those has gone."""
        stale, self._previews = self._previews, []
        if stale:
            QTimer.singleShot(0, partial(remove, self.viewer, stale))

    def _saved_source(self) -> Any:
        if not self.layers:
            raise ValueError("There is nothing to save yet: press Run first.")
        active = self.viewer.layers.selection.active
        layer = active if active in self.layers else self.layers[0]
        return source_of(self.viewer, layer, axes=layer.metadata[KEY]["axes"])

    def _ask_save(self) -> None:
        from ...api.write import output_paths

        source = self._saved_source()
        if (answer := self._ask_path(source.name, SAVE_FILTERS)) is None:
            return
        path, kind = answer
        numbered = output_paths(path, source.data, channel_axis=-1 if source.has_colour else None)
        if numbered == [path] or self._may_replace(numbered):
            self.save(path, **({"compression": "g4"} if kind == G4_FILTER else {}))
