"""The Compare widget."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ...core.scores import SIGMA
from ...files.tables import write_table
from ..actions.scoring import Row
from ..console import call_text, prepare
from ..layers.outputs import Outcome
from ..layers.sources import source_of
from ..parts import controls
from ..parts.layer_choice import LayerChoice, is_original
from ..parts.layer_list import LayerList
from ..parts.plot_panel import PlotPanel
from ..parts.plots import Curve

TABLE_FILTER = "Table as CSV (*.csv)"
# (heading, heading in a file, format, tooltip)
COLUMNS = (
    ("Layer", "layer", "", "Select a row to see its histograms."),
    ("PSNR", "psnr_db", ".2f", "In dB. For a halftone, after the eye's blur."),
    ("SSIM", "ssim", ".3f", "For a halftone, after the eye's blur."),
    ("Tone", "tone_error_levels", "+.2f", "The mean error in gray levels of 255. Positive is too light."),
    ("Energy", "inoue_energy", ".0f", "The paper's Hamiltonian per pixel."),
    ("ms", "milliseconds", ".1f", "The time taken."),
)
ROW_HEIGHT, MOST_ROWS_IN_SIGHT = 20, 6


class CompareWidget(PlotPanel):
    """Compare scores the ticked layers against the original, on the slice in view. Halftones are scored through a
    Gaussian eye, and restored layers as they are. The plot has the paper's histograms for the selected row.

    Every method halftones the original in every way, and shows the results in a grid. napari's grid button turns the
    grid off again.
    """

    command = "compare"
    save_filters = (TABLE_FILTER, *PlotPanel.save_filters)

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "Score", "Press it to score the ticked layers.", 170)
        self.original = self.form.add("Original", LayerChoice(self.viewer), "The gray image, as it looks now.")
        self.original.follow(is_original)
        self.inputs = LayerList(self.viewer, "The halftones and restored layers to score.")
        self.body.insertWidget(1, self.inputs)
        self.sigma = self.advanced.add(
            "Eye sigma", controls.real(SIGMA, 0.1, 32, 0.1), "The width of the eye's blur, in pixels."
        )
        self.add_error = self.advanced.add(
            "Add error map", controls.tick(), "Add the blurred error of each layer, in gray levels."
        )
        tooltip = "Halftone this slice of the original by every method, and show them in a grid."
        self.all_button = self._button(self.actions_row, "Every method", tooltip, self.run_every_method, 1)
        self.rows: list[Row] = []
        self._action = "score"
        self.table = _table()
        self.table.itemSelectionChanged.connect(self._draw)
        self.body.insertWidget(self.body.indexOf(self.plot), self.table)
        self._fill_table()

    def run_every_method(self) -> None:
        self._guarded(lambda: self._measure("compare"))

    def save_table(self, path: str | os.PathLike[str]) -> None:
        if not self.rows:
            raise ValueError("There is no table to save yet: press Score first.")
        cells = [["" if cell is None else cell for cell in _cells(row)] + [row.is_halftone] for row in self.rows]
        write_table(path, [*(column[1] for column in COLUMNS), "through_eye"], cells)
        self.say(f"Saved {Path(path).name}.")

    def _save_as(self, path: Path, chosen_filter: str) -> None:
        is_table = chosen_filter == TABLE_FILTER and path.suffix.lower() == ".csv"
        (self.save_table if is_table else self.save)(path)

    def _start(self) -> None:
        self._measure("score")

    def _options(self) -> dict[str, Any]:
        layers = [layer for layer in self.inputs.value if layer is not self.original.chosen]
        scored = {"layers": layers, "also": ["error"] * self.add_error.value} if self._action == "score" else {}
        return scored | {"sigma": self.sigma.value}

    def _measure(self, action: str) -> None:
        self._action = action
        options = self._options()
        work = prepare(self.viewer, action, self.original.chosen, **options)
        self._launch(work, [self.original.chosen, *options.get("layers", [])])

    def _code(self) -> str:
        source = source_of(self.viewer, self.original.chosen, "current")
        options: dict[str, Any] = (
            {"plane": source.plane, "axes": source.axes} if source.plane else {}
        ) | self._options()
        scored = (
            f"[viewer.layers[name] for name in {[layer.name for layer in options['layers']]}]"
            if "layers" in options
            else "layers"
        )
        call = call_text(self._action, self.original.chosen, options)
        return f"layers = {call}\nscores = [layer.metadata['scores'] for layer in {scored}]"

    def _show(self, outcome: Outcome, keep: bool = False, selects: bool = True) -> Iterator[None]:
        self.rows = outcome.details
        self._fill_table()
        return super()._show(outcome, selects=False)

    def _on_layers_changed(self, *_: object) -> None:
        super()._on_layers_changed()
        self.inputs.reset_choices()

    def _fill_table(self) -> None:
        self.table.setRowCount(len(self.rows))
        for number, row in enumerate(self.rows):
            for column, (cell, (_, _, form, _)) in enumerate(zip(_cells(row), COLUMNS, strict=True)):
                item = QTableWidgetItem("" if cell is None else format(cell, form))
                if column:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.table.setItem(number, column, item)
        self.table.setColumnHidden(len(COLUMNS) - 1, all(row.seconds is None for row in self.rows))
        in_sight = min(max(len(self.rows), 1), MOST_ROWS_IN_SIGHT)
        self.table.setFixedHeight(self.table.horizontalHeader().sizeHint().height() + ROW_HEIGHT * in_sight + 8)
        self.table.selectRow(0)
        self._draw()

    def _draw(self) -> None:
        number = max(0, self.table.currentRow())
        histograms = self.rows[number].histograms if number < len(self.rows) else {}
        curves = [Curve(name, np.arange(len(shares)), shares) for name, shares in histograms.items()]
        self.plot.draw(curves, "gray level", "share of pixels")


def _cells(row: Row) -> tuple[Any, ...]:
    scores, milliseconds = row.scores, None if row.seconds is None else 1000 * row.seconds
    if row.is_halftone:
        return row.name, scores.seen_psnr, scores.seen_ssim, scores.tone_error, scores.inoue_energy, milliseconds
    return row.name, scores.psnr, scores.ssim, scores.tone_error, None, milliseconds


def _table() -> QTableWidget:
    table = QTableWidget(0, len(COLUMNS))
    table.setStyleSheet(
        "QHeaderView::section, QTableView::item { padding: 0 2px; } QTableView, QHeaderView { font-size: 8pt; }"
    )
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setWordWrap(False)
    table.setTextElideMode(Qt.TextElideMode.ElideLeft)  # layers differ in how their names end
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(ROW_HEIGHT)
    table.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
    header = table.horizontalHeader()
    header.setMinimumSectionSize(24)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    for number, (heading, _, _, tooltip) in enumerate(COLUMNS):
        table.setHorizontalHeaderItem(number, QTableWidgetItem(heading))
        table.horizontalHeaderItem(number).setToolTip(tooltip)
    return table
