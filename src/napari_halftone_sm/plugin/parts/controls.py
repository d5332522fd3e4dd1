"""The controls that the widgets are built from, and the forms that hold them."""

from collections.abc import Callable, Iterable
from typing import Any

from magicgui import widgets
from napari.layers import Image
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QComboBox, QFormLayout, QLabel, QSizePolicy, QWidget

from ...files.record import KEY

LABEL_WIDTH = 108


class Form(QWidget):
    """Labelled rows of magicgui controls."""

    def __init__(self) -> None:
        super().__init__()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows.setVerticalSpacing(0)  # hidden rows would keep theirs; each row brings its own instead
        self._holders: dict[Any, tuple[QWidget, QWidget]] = {}

    @property
    def controls(self) -> list[Any]:
        return list(self._holders)

    def add(self, label: str, control: Any, tooltip: str) -> Any:
        control.name, control.tooltip = label.lower().replace(" ", "_"), tooltip
        text = QLabel(label)
        text.setFixedWidth(LABEL_WIDTH)
        text.setToolTip(tooltip)
        control.native.setAccessibleName(label)
        if isinstance(control, widgets.CheckBox):
            control.text = ""
        # Whatever a control holds, it must not widen the dock.
        control.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if isinstance(control.native, QComboBox):
            control.native.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        holder = widgets.Container(widgets=[control], labels=False)
        holder.margins = (0, 2, 0, 2)
        self._rows.addRow(text, holder.native)
        self._holders[control] = (text, holder.native)
        return control

    def show_rows(self, visible: bool, *controls: Any) -> None:
        for control in controls:
            for part in self._holders[control]:
                part.setVisible(bool(visible))


class LayerChoice(widgets.ComboBox):
    """A choice among the viewer's layers, which follows adding, renaming and removing."""

    choices: Any

    def __init__(self, viewer: Any, kinds: Any = Image, *, optional: bool = False) -> None:
        self._viewer, self._kinds, self._optional = viewer, kinds, optional
        super().__init__(choices=self._listed, nullable=False)

    def _listed(self, _: Any = None) -> list[tuple[str, Any]]:
        return [("none", None)] * self._optional + [
            (one_line(layer.name), layer) for layer in layers_of(self._viewer, self._kinds)
        ]

    def reset_choices(self, *_: Any) -> None:
        before = self.chosen
        with self.changed.blocked():
            self.choices = []
            self.choices = self._listed
            if any(before is choice for choice in self.choices):
                self.value = before
        if self.chosen is not before:
            self.changed.emit(self.chosen)

    def prefer(self, suits: Callable[[Any], bool]) -> None:
        """Choose the selected layer if it suits, or else the topmost that does."""
        listed = layers_of(self._viewer, self._kinds)
        candidates = [layer for layer in (self._viewer.layers.selection.active, *listed) if layer in listed]
        if (best := next(filter(suits, candidates), None)) is not None:
            self.value = best

    @property
    def chosen(self) -> Any:
        return self.native.currentData()


def layers_of(viewer: Any, kinds: Any = Image) -> list[Any]:
    """List layers from the top down, as napari does, without previews and spectra."""
    hidden = ("preview", "log-power")
    return [
        layer
        for layer in reversed(viewer.layers)
        if isinstance(layer, kinds) and (getattr(layer, "origin", None) or "...")[2] not in hidden
    ]


def one_line(name: str) -> str:
    return name.replace("\n", ", ")


def holds_dots(layer: Any) -> bool:
    return layer is not None and (getattr(layer, "holds_dots", False) or layer.dtype == bool)


def is_original(layer: Any) -> bool:
    return not holds_dots(layer) and KEY not in layer.metadata


def choice(names: Iterable[Any], value: Any = None) -> Any:
    names = list(names)
    return widgets.ComboBox(choices=names) if value is None else widgets.ComboBox(choices=names, value=value)


class _WholeSpinBox(widgets.FloatSpinBox):
    """magicgui's own integer box cannot show a word in place of its lowest value."""

    def get_value(self) -> int:
        return round(super().get_value())


def whole(value: int | None, least: int, most: int, unset: str = "") -> Any:
    return _set_up(_WholeSpinBox(min=least, max=most, step=1), value, least, 0, unset)


def real(value: float | None, least: float, most: float, step: float, decimals: int = 2, unset: str = "") -> Any:
    return _set_up(widgets.FloatSpinBox(min=least, max=most, step=step), value, least, decimals, unset)


def _set_up(box: Any, value: float | None, least: float, decimals: int, unset: str) -> Any:
    """With ``unset``, the lowest value shows that word and stands for None."""
    box.native.setDecimals(decimals)
    box.native.setMinimum(least)
    box.native.setSpecialValueText(unset)
    box.native.setKeyboardTracking(False)
    box.value = least if value is None else value
    return box


def tick(value: bool = False) -> Any:
    return widgets.CheckBox(value=value)


def plain_label() -> QLabel:
    """Return a wrapping label in which a layer's name can never act as markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
    return label


def on_change(controls: Iterable[Any], slot: Callable[[], object]) -> None:
    for control in controls:
        control.changed.connect(slot)
