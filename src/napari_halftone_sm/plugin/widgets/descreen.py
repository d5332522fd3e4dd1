"""The Descreen widget."""

import math
from typing import Any

from ...api.declarations import options_of
from ...api.descreen import descreen
from ...api.to_gray import to_gray
from ...core.descreen.removal import LONGEST_PERIOD
from ..layers.outputs import Outcome
from ..parts import controls
from ..parts.layer_choice import recorded_role
from ..parts.layer_panel import LayerPanel
from ..parts.screen_plot import ScreenPlot

OPTIONS = options_of(descreen)
OPTIONS["dpi"] = OPTIONS["dpi"]._replace(type=float)


class DescreenWidget(LayerPanel):
    """Descreen finds the halftone screens in a scan of print, and removes them and their moire. Text and unscreened
    photographs are left as they are. Detail finer than the screen is inferred, not measured.

    The plot is the scan's spectrum, with a ring around each screen's peaks. If a screen is missed, double-click one of
    its innermost peaks, or give its period under Advanced.
    """

    command = "descreen"

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "The scan: gray, colour or 1-bit.")
        self._add_options({"strength": OPTIONS["strength"]}, is_folded=False)
        self._add_options(OPTIONS, without=options_of(to_gray), is_folded=True)
        tooltip = "Set it to see which areas were taken for screened, as a layer."
        self.add_where = self.advanced.add("Add areas", controls.tick(), tooltip)
        self.plot = ScreenPlot(self.viewer)
        self.plot.picked.connect(self._take_peak)
        self._add_view(self.plot)
        self._finish_rows()

    def _prefers(self, layer: Any) -> bool:
        return recorded_role(layer) is None

    def _accepts(self, layer: Any) -> bool:
        """A scan may be 1-bit, and a print may have been simulated here. This widget's own results are no scans."""
        return recorded_role(layer) in (None, "halftone", "simulated", "tone")

    def _idle(self) -> set[str]:
        """A period makes the ruling needless, and an angle needs one of them."""
        if self.options.fields["period"].value is not None:
            return {"lpi"}
        return {"angle"} if self.options.fields["lpi"].value is None else set()

    def _request(self) -> tuple[str, dict[str, Any]]:
        options = {name: value for name, value in self.options.values().items() if value is not None}
        return "descreen", options | {"also": ["where"] * self.add_where.value}

    def _on_shown(self, outcome: Outcome) -> None:
        self.plot.mark(*outcome.details)

    def _take_peak(self, down: float, across: float) -> None:
        """Set the period alone, which the search then refines, and finds the angle of."""
        if math.hypot(down, across) < 1 / LONGEST_PERIOD:
            self.say("That is the picture itself. A screen's peaks lie further from the middle.")
            return
        self.options.fields["period"].value = round(max(1 / math.hypot(down, across), self.period.min + 0.1), 2)
        self.options.fields["angle"].value = None
        self.say(f"Period set to {self.period.value:g} pixels, under Advanced. Press Run.")
