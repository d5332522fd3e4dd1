"""The Restore widget."""

from typing import Any

from ...api.defaults import defaults_of
from ...api.restore import restore
from ...core.masks import MASK_SIZES
from ...core.restore.method import METHODS
from ..parts import controls
from ..parts.controls import LayerChoice, holds_dots
from ..parts.layer_panel import LayerPanel

DEFAULTS = defaults_of(restore)
AUTOMATIC, FROM_LAYER = "automatic", "from a layer"


class RestoreWidget(LayerPanel):
    """Restore recovers gray from two-level dots. Fine detail in the result is inferred, not measured: add the
    uncertainty to see where.

    learned uses a prior learned from pictures, and takes any halftone. mpm is the paper's estimate, and needs the mask.
    mean-filter is the paper's smoothing.

    The mask is taken from the layer or its file, or else looked for in the dots.
    """

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "The halftone to restore.")
        add = self.form.add
        self.method = add(
            "Method", controls.choice(METHODS, DEFAULTS["method"]), "learned is the best; the others are the paper's."
        )
        self.original = add(
            "Original", LayerChoice(self.viewer, optional=True), "Report PSNR and SSIM against this layer."
        )
        add = self.advanced.add
        tooltip = "The mask that made the dots. A name stands for its default size."
        self.mask_name = add("Mask", controls.choice([AUTOMATIC, *MASK_SIZES, FROM_LAYER]), tooltip)
        self.mask_layer = add(
            "Mask layer", LayerChoice(self.viewer, optional=True), "Thresholds, tiled from the top left."
        )
        self.coupling = add(
            "Coupling", controls.real(None, 0, 100, 0.001, 5, "estimate"), "J: how smooth the prior is."
        )
        self.passes = add("Passes", controls.whole(DEFAULTS["passes"], 0, 1000), "Passes of the 3x3 mean.")
        self.seed = add("Seed", controls.whole(DEFAULTS["seed"], 0, 2**31 - 1), "The same seed gives the same result.")
        self.gray_levels = add(
            "Gray levels", controls.whole(None, 1, 256, "as recorded"), "The paper's Q; 256 if none is recorded."
        )
        self.add_std = add("Add uncertainty", controls.tick(), "Add the standard deviation of each pixel, as a layer.")
        self._finish_rows()
        self.viewer.layers.selection.events.active.connect(self._follow_dots)

    def _suits(self, layer: Any) -> bool:
        return holds_dots(layer)

    def _request(self) -> tuple[str, dict[str, Any]]:
        method, mask = self.method.value, self.mask_name.value
        options: dict[str, Any] = {"method": method, "original": self.original.chosen}
        if method == "mean-filter":
            return "restore", options | {"passes": self.passes.value}
        if mask == FROM_LAYER and self.mask_layer.chosen is None:
            raise ValueError("Choose the layer that holds the mask, or set Mask to automatic.")
        options["mask"] = {AUTOMATIC: None, FROM_LAYER: self.mask_layer.chosen}.get(mask, mask)
        if self.gray_levels.value > 1:
            options["gray_levels"] = self.gray_levels.value
        if method == "mpm":
            options |= {"coupling": self.coupling.value or None, "seed": self.seed.value}
        return "restore", options | {"also": ["std"] * self.add_std.value}

    def _show_relevant(self) -> None:
        super()._show_relevant()
        is_filter = self.method.value == "mean-filter"
        self.advanced.show_rows(not is_filter, self.mask_name, self.gray_levels, self.add_std)
        self.advanced.show_rows(not is_filter and self.mask_name.value == FROM_LAYER, self.mask_layer)
        self.advanced.show_rows(self.method.value == "mpm", self.coupling, self.seed)
        self.advanced.show_rows(is_filter, self.passes)

    def _follow_dots(self, *_: object) -> None:
        """Move on to a new halftone while the chosen layer is not one."""
        if not holds_dots(self.layer.chosen):
            self.layer.prefer(holds_dots)
