"""The frame that every widget shares: controls, Advanced, Run and Cancel, progress, a message, and the footer."""

import gc
import inspect
import os
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from napari.utils.notifications import notification_manager
from qtpy.compat import isalive
from qtpy.QtCore import QEvent, QSize, Qt, QTimer
from qtpy.QtWidgets import (
    QApplication,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)
from superqt import QCollapsible

from ...core.progress import Progress
from ..actions import Work
from ..jobs import JobRunner
from ..layers.results import Outcome, show
from ..layers.sources import unwrapped
from .controls import Form, LayerChoice, plain_label

USER_ERRORS = (ValueError, TypeError, OSError, MemoryError)
FOLD_TITLES = ("▸ Advanced", "▾ Advanced")  # as text, since the fold's own icons ignore the theme
SETTLE_MILLISECONDS = 60
DOCK_SIZE = QSize(330, 480)

# Python collects cycles on whichever thread allocates, and Qt crashes if that is a worker and the garbage a widget.
# So panels are held here, and closed ones are collected on the main thread when the next one opens.
_held: list["Panel"] = []


def _collect_closed_panels() -> None:
    if all(isalive(panel) and panel.parent() is not None for panel in _held):
        return
    references = [weakref.ref(panel) for panel in _held]
    _held.clear()
    gc.collect()
    _held.extend(panel for reference in references if (panel := reference()) is not None)


class Panel(QWidget):
    """A subclass adds its controls and gives ``_start`` and ``_code``. Its docstring is its help."""

    def __init__(self, napari_viewer: Any, run_text: str = "Run") -> None:
        super().__init__()
        _collect_closed_panels()
        _held.append(self)
        self.viewer = unwrapped(napari_viewer)
        self.layers: list[Any] = []
        self._needed: list[Any] = []
        self._runner = JobRunner(self)
        self._runner.progressed.connect(self._on_progress)
        self._runner.failed.connect(self._on_failure)
        self._runner.busy_changed.connect(self._on_busy)
        self._settle = QTimer(self)
        self._settle.setSingleShot(True)
        self._settle.setInterval(SETTLE_MILLISECONDS)
        self._settle.timeout.connect(self._on_settled)
        self._build(run_text)
        events = self.viewer.layers.events
        for emitter in (events.inserted, events.removed, events.reordered, events.renamed):
            emitter.connect(self._on_layers_changed)

    @property
    def is_busy(self) -> bool:
        return self._runner.is_busy or self._settle.isActive()

    def run(self) -> None:
        """Do what the main button does."""
        self._settle.stop()
        self._guarded(self._start)

    def cancel(self) -> None:
        self._settle.stop()
        if self._runner.is_busy:
            self._runner.cancel()
            self.say("Cancelled.")

    def as_python(self) -> str:
        """Return code for napari's console that repeats what the main button would do now."""
        return f"import napari_halftone_sm as ht\n\n{self._code()}\n"

    def say(self, sentence: str) -> None:
        self.status.setText(sentence)
        self.status.setVisible(bool(sentence))

    def _start(self) -> None:
        raise NotImplementedError

    def _code(self) -> str:
        raise NotImplementedError

    def _on_settled(self) -> None:
        """Answer a change of controls, once they have stopped moving."""

    def _changed(self, *_: object) -> None:
        self._settle.start()

    def _launch(self, work: Work, needed: list[Any], then: Callable[[Outcome], object] | None = None) -> None:
        """Start work, which is cancelled if a ``needed`` layer is removed. By default its layers are then shown."""
        self.say("")
        self._needed = needed
        self._runner.start(work, lambda outcome: self._guarded(lambda: self._finish(outcome, then or self._show)))

    def _finish(self, outcome: Outcome, then: Callable[[Outcome], object]) -> None:
        self.say(outcome.message)
        then(outcome)

    def _show(self, outcome: Outcome) -> None:
        self.layers = show(self.viewer, outcome)

    def _guarded(self, step: Callable[[], object]) -> None:
        try:
            step()
        except USER_ERRORS as error:
            self.say(str(error))

    def _on_failure(self, error: Exception) -> None:
        self.say(str(error) or type(error).__name__)
        if not isinstance(error, USER_ERRORS):
            notification_manager.receive_error(type(error), error, error.__traceback__)

    def _on_progress(self, reports: list[Progress]) -> None:
        self.progress.setValue(round(1000 * reports[-1].fraction))
        self.progress.setFormat(f"{reports[-1].stage} %p%")

    def _on_busy(self, is_busy: bool) -> None:
        self.cancel_button.setEnabled(is_busy)
        self.progress.setValue(0)
        self.progress.setFormat("starting" if is_busy else "")
        if not is_busy:
            self._needed = []

    def _on_layers_changed(self, *_: object) -> None:
        if any(layer not in self.viewer.layers for layer in self._needed):
            self._runner.cancel()
            self.say("Stopped, because a layer in use was removed.")
        self.layers = [layer for layer in self.layers if layer in self.viewer.layers]
        for control in self.form.controls + self.advanced.controls:
            if isinstance(control, LayerChoice):
                control.reset_choices()

    def event(self, event: Any) -> bool:
        # Closing a dock takes the widget out of it, and sends no close event.
        is_undocked = event.type() == QEvent.Type.ParentChange and self.parent() is None
        if is_undocked or event.type() == QEvent.Type.Close:
            self.cancel()
        return super().event(event)

    def sizeHint(self) -> QSize:
        return DOCK_SIZE

    def _build(self, run_text: str) -> None:
        self.form, self.advanced, self.fold = Form(), Form(), QCollapsible(FOLD_TITLES[0], None, " ", " ")
        self.fold.addWidget(self.advanced)
        self.fold.setDuration(0)
        self.fold.toggleButton().setIconSize(QSize(0, 0))
        self.advanced.hide()
        for layout in (self.fold.layout(), self.fold.content().layout()):
            layout.setContentsMargins(0, 0, 0, 0)
        self.fold.toggled.connect(self._on_fold)
        content = QWidget()
        self.body = QVBoxLayout(content)
        self.body.setContentsMargins(0, 0, 4, 0)
        self.body.addWidget(self.form)
        self.body.addWidget(self.fold)
        self.body.addStretch()
        scroller = QScrollArea()
        scroller.setWidget(content)
        scroller.setWidgetResizable(True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

        self.actions_row, self.footer = QHBoxLayout(), QHBoxLayout()
        self.run_button = self._button(self.actions_row, run_text, "Start, in the background.", self.run)
        self.cancel_button = self._button(
            self.actions_row, "Cancel", "Stop, and leave the layers as they were.", self.cancel
        )
        self.progress, self.status = QProgressBar(), plain_label()
        self.progress.setRange(0, 1000)
        self.progress.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.copy_button = self._button(
            self.footer, "Copy as Python", "Copy these settings as code for the console.", self._copy
        )
        self.help_button = self._button(self.footer, "Help", "Say what this widget does.", self._help)
        Panel._on_busy(self, False)
        self.say("")

        # Run and Cancel stay in sight however far the controls scroll.
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        column.addWidget(scroller, 1)
        column.addLayout(self.actions_row)
        column.addWidget(self.progress)
        column.addWidget(self.status)
        column.addLayout(self.footer)

    def _on_fold(self, is_open: bool) -> None:
        self.fold.setText(FOLD_TITLES[is_open])
        self.advanced.setVisible(is_open)  # which also keeps Tab out of folded controls
        if is_open:  # QCollapsible fixes the height that it opens to, and rows here come and go
            self.fold.content().setMaximumHeight(1 << 16)

    def _add_view(self, view: QWidget) -> None:
        """Put a plot or a table under the controls."""
        self.body.insertWidget(self.body.count() - 1, view)

    def _button(
        self, row: QHBoxLayout, text: str, tooltip: str, slot: Callable[[], object], at: int = -1
    ) -> QPushButton:
        button = QPushButton(text)
        button.setToolTip(tooltip)
        button.clicked.connect(lambda *_: self._guarded(slot))
        row.insertWidget(at, button)
        return button

    def _ask_path(self, name: str, filters: tuple[str, ...]) -> tuple[Path, str] | None:
        """Ask where to save. Return the path, with the chosen filter's suffix if it was given none, and the filter."""
        stem = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in name)
        chosen, kind = QFileDialog.getSaveFileName(self, "Save", stem, ";;".join(filters))
        if not chosen:
            return None
        if Path(chosen).suffix:
            return Path(chosen), kind
        path = Path(chosen + (kind or filters[0]).rpartition("*")[2].rstrip(")"))
        return (path, kind) if self._may_replace([path]) else None

    def _may_replace(self, paths: list[Path]) -> bool:
        """Ask about files that the file dialog did not know would be written."""
        existing = [path.name for path in paths if os.path.lexists(path)]
        question = f"Replace {existing[0]}{' and others' * (len(existing) > 1)}?" if existing else ""
        return not existing or QMessageBox.question(self, "Save", question) == QMessageBox.StandardButton.Yes

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.as_python())
        self.say("Copied. Paste it into napari's console.")

    def _help(self) -> None:
        paragraphs = (inspect.getdoc(self) or "").split("\n\n")
        text = "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)
        box = QMessageBox(
            QMessageBox.Icon.NoIcon, "Help", f"{text}\n\nRest the pointer on a control to read about it.", parent=self
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setModal(False)
        box.show()
