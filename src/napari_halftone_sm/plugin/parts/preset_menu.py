"""The menu that saves, names, loads and deletes a panel's presets."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qtpy.QtWidgets import QFileDialog, QInputDialog, QMenu

from ...files.presets import SUFFIX, preset_names, preset_path
from .dialogs import agrees, ask_path

FILTER = f"Preset (*{SUFFIX})"


class PresetMenu(QMenu):
    def __init__(self, panel: Any, guarded: Callable[[Callable[[], object]], None]) -> None:
        super().__init__(panel)
        self._guarded = guarded
        self.aboutToShow.connect(self.fill)

    def fill(self) -> None:
        panel = self.parent()
        self.clear()
        for name in (names := preset_names(panel.command)):
            self._add(self, name, partial(panel.load_preset, name))
        self.addSeparator()
        self._add(self, "Save these settings as…", self._save)
        self._add(self, "Export to a file…", self._export)
        self._add(self, "Load from a file…", self._import)
        if names:
            deleting = self.addMenu("Delete")
            for name in names:
                self._add(deleting, name, partial(self._delete, name))

    def _add(self, menu: QMenu, text: str, step: Callable[[], object]) -> None:
        menu.addAction(text.replace("&", "&&")).triggered.connect(lambda *_: self._guarded(step))

    def _save(self) -> None:
        panel = self.parent()
        name, is_given = QInputDialog.getText(panel, "Save preset", "Name:")
        if is_given and (not preset_path(panel.command, name).exists() or agrees(panel, f"Replace {name!r}?")):
            panel.save_preset(name)

    def _export(self) -> None:
        if answer := ask_path(self.parent(), f"{self.parent().command} preset", (FILTER,)):
            self.parent().export_preset(answer[0])

    def _import(self) -> None:
        if path := QFileDialog.getOpenFileName(self.parent(), "Load preset", "", f"{FILTER};;All files (*)")[0]:
            self.parent().load_preset(path)

    def _delete(self, name: str) -> None:
        if agrees(self.parent(), f"Delete the preset {name!r}?"):
            preset_path(self.parent().command, name).unlink(missing_ok=True)
