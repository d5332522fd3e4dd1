"""The Dither widget."""

from typing import Any

from ...api.defaults import defaults_of
from ...api.diffuse import diffuse
from ...api.dither import dither
from ...core.diffusion import KERNELS
from ...core.masks import CLUSTER_ANGLE, MASK_SIZES, SIZE_LIMITS
from ..console import prepare
from ..parts import controls
from ..parts.controls import LayerChoice
from ..parts.layer_panel import LayerPanel

DITHER, DIFFUSE = defaults_of(dither), defaults_of(diffuse)
FROM_LAYER = "mask from a layer"


class DitherWidget(LayerPanel):
    """Dither makes the classic halftones: with a Bayer, blue-noise or clustered mask, a mask of your own, or by error
    diffusion. It takes the layer as you see it.

    The result follows the controls as you move them. For a stack that is a preview of this slice, until you press Run.
    """

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "The image to halftone, as it looks now.")
        add = self.form.add
        methods = controls.choice([*MASK_SIZES, FROM_LAYER, *KERNELS], DITHER["mask"])
        self.method = add("Method", methods, "A threshold mask, or a kernel for error diffusion.")
        powers = [2**power for power in range(1, 9)]
        self.sizes = {
            "bayer": add("Size", controls.choice(powers, MASK_SIZES["bayer"]), "The side of the Bayer matrix."),
            "blue-noise": add(
                "Size",
                controls.whole(MASK_SIZES["blue-noise"], *SIZE_LIMITS["blue-noise"]),
                "The side of the tile. Other sizes than the default are generated, which takes a moment.",
            ),
            "clustered": add(
                "Period",
                controls.real(MASK_SIZES["clustered"], *SIZE_LIMITS["clustered"], 0.5, 1),
                "The distance between dots, in pixels.",
            ),
        }
        self.angle = add("Angle", controls.real(CLUSTER_ANGLE, -180, 180, 15, 1), "The screen's angle, in degrees.")
        tooltip = "Thresholds, tiled from the top left: tones from 0 to 1, or whole gray levels."
        self.mask_layer = add("Mask layer", LayerChoice(self.viewer, optional=True), tooltip)
        self.serpentine = add("Serpentine", controls.tick(DIFFUSE["serpentine"]), "Run every second row backwards.")
        self._add_level_rows(DITHER)
        self.add_mask = self.advanced.add("Add mask", controls.tick(), "Add the thresholds as a layer.")
        moving = [
            control
            for control in self.form.controls + self.advanced.controls
            if control not in (self.layer, self.planes)
        ]
        self.live = self.advanced.add("Live preview", controls.tick(True), "Follow the controls as they move.")
        self._finish_rows()
        controls.on_change(moving, self._changed)

    def _request(self) -> tuple[str, dict[str, Any]]:
        method, options = self.method.value, self._level_options()
        if method in KERNELS:
            del options["gray_levels"]
            return "diffuse", {"kernel": method, "serpentine": self.serpentine.value, **options}
        options["also"] = ["mask"] * self.add_mask.value
        if method == FROM_LAYER:
            if self.mask_layer.chosen is None:
                raise ValueError("Choose the layer that holds the mask, or another method.")
            return "dither", {"mask": self.mask_layer.chosen, **options}
        angle = {"angle": self.angle.value} if method == "clustered" else {}
        return "dither", {"mask": method, "size": self.sizes[method].value, **angle, **options}

    def _show_relevant(self) -> None:
        super()._show_relevant()
        method, layer = self.method.value, self.layer.chosen
        for name, control in self.sizes.items():
            self.form.show_rows(method == name, control)
        self.form.show_rows(method == "clustered", self.angle)
        self.form.show_rows(method == FROM_LAYER, self.mask_layer)
        self.form.show_rows(method in KERNELS, self.serpentine)
        self.advanced.show_rows(method not in KERNELS, self.gray_levels, self.add_mask)
        self.advanced.show_rows(layer is not None and layer.rgb, self.per_channel)

    def _on_settled(self) -> None:
        if self.live.value and self.layer.chosen is not None and not self._is_saving:
            self._guarded(self._preview)

    def _preview(self) -> None:
        layer = self.layer.chosen
        if layer.ndim == 2 and not self.keep.value:
            self._start()  # the preview is the whole result
            return
        action, options = self._request()
        options.pop("also", None)
        self._launch(prepare(self.viewer, action, layer, plane="current", **options), [layer], self._show_preview)
