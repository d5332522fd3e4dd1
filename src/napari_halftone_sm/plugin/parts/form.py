"""Labelled rows of controls."""

import textwrap
from typing import Any

from magicgui import widgets
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QComboBox, QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from .controls import guard_wheel, plain_label

LABEL_WIDTH = 120
TOOLTIP_COLUMNS = 60


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self._rows: dict[Any, QWidget] = {}

    @property
    def controls(self) -> list[Any]:
        return [control for control in self._rows if not isinstance(control, QWidget)]

    def add(self, label: str, control: Any, tooltip: str) -> Any:
        control.name = label.lower().replace(" ", "_")
        control.tooltip = tooltip = textwrap.fill(tooltip, TOOLTIP_COLUMNS)
        title, native, row = QLabel(label), control.native, QWidget()
        title.setFixedWidth(LABEL_WIDTH)
        title.setWordWrap(title.fontMetrics().horizontalAdvance(label) > LABEL_WIDTH - 8)
        native.setAccessibleName(label)
        for part in (title, native):
            part.setToolTip(tooltip)
        if isinstance(control, widgets.CheckBox):
            control.text = ""
        # Whatever a control holds, it must not widen the dock.
        native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if isinstance(native, QComboBox):
            native.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        guard_wheel(native)
        line = QHBoxLayout(row)
        line.setContentsMargins(0, 0, 0, 0)
        line.setSpacing(4)
        line.addWidget(title)
        line.addWidget(native, 1)
        self._column.addWidget(row)
        self._rows[control] = row
        return control

    def add_note(self) -> QLabel:
        """Add a line of text that goes with the row above."""
        note = plain_label()
        note.setAlignment(Qt.AlignmentFlag.AlignRight)
        return self.add_widget(note)

    def add_widget(self, widget: Any) -> Any:
        self._column.addWidget(widget)
        self._rows[widget] = widget
        return widget

    def show_rows(self, visible: bool, *controls: Any) -> None:
        for control in controls:
            self._rows[control].setVisible(bool(visible))

    def is_shown(self, control: Any) -> bool:
        return not self._rows[control].isHidden()
