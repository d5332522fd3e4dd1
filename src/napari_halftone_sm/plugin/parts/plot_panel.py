"""The panel of the widgets whose result is a plot: Spectrum, Compare and Theory."""

import os
from pathlib import Path
from typing import Any

from .dialogs import ask_path
from .panel import Panel
from .plots import Plot


class PlotPanel(Panel):
    save_filters: tuple[str, ...] = ("Plot as PNG (*.png)", "Plot as SVG (*.svg)", "Curves as CSV (*.csv)")

    def __init__(self, napari_viewer: Any, run_text: str, run_tooltip: str, plot_height: int = 240) -> None:
        super().__init__(napari_viewer, run_text, run_tooltip)
        self.plot = Plot(self.viewer, plot_height)
        self._add_view(self.plot)
        self.save_button = self._button(
            self.saving_row, "Save the plot…", "Use it to keep the plot or its numbers.", self._ask_save
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plot as PNG or SVG, or its curves as CSV."""
        self.plot.export(path)
        self.say(f"Saved {Path(path).name}.")

    def _ask_save(self) -> None:
        if answer := ask_path(self, self.command, self.save_filters):
            self._save_as(*answer)

    def _save_as(self, path: Path, _filter: str) -> None:
        self.save(path)
