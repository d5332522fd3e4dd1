"""A palette's inks as rows: the colour that is seen, the colour that is sent, the name and the share."""

import html
from collections.abc import Sequence

from qtpy.QtCore import Qt, Signal
from qtpy.QtGui import QColor, QIcon, QPixmap
from qtpy.QtWidgets import QColorDialog, QHeaderView, QInputDialog, QLineEdit, QTableWidget, QTableWidgetItem

from ...core.colour.palette import Palette, to_hex, to_plain

SEEN, SENT, NAME, SHARE = range(4)
COLUMNS = {
    "Seen": "The colour that the device shows. Double-click to put in your own measurement.",
    "Sent": "The colour that goes into the file. Double-click to change it to what the device expects.",
    "Name": "Double-click to rename an ink. Plates are named after their inks.",
    "Share": "How much of the last result this ink covers.",
}
MOST_ROWS_SHOWN = 8
SWATCH_SIZE = (26, 14)


class InkTable(QTableWidget):
    """Shows a palette, and offers a changed one through ``edited``. Rows are numbered by the inks' indices."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__(0, len(COLUMNS))
        self._palette: Palette | None = None
        self.setToolTip("Double-click a swatch or a name to match your device.")
        self.setHorizontalHeaderLabels(list(COLUMNS))
        for column, tip in enumerate(COLUMNS.values()):
            self.horizontalHeaderItem(column).setToolTip(tip)
        self.horizontalHeader().setMinimumSectionSize(20)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setIconSize(QPixmap(*SWATCH_SIZE).size())
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.cellActivated.connect(self._ask)
        self.show_shares(None)

    def show_palette(self, palette: Palette) -> None:
        if palette == self._palette:
            return
        self._palette = palette
        self.setRowCount(len(palette))
        self.setVerticalHeaderLabels([str(ink) for ink in range(len(palette))])
        for ink, name in enumerate(palette.names):
            for column, colour in ((SEEN, palette.colours[ink]), (SENT, palette.device[ink])):
                self.setItem(ink, column, _swatch(to_hex(colour), list(COLUMNS.values())[column]))
            self.setItem(ink, NAME, QTableWidgetItem(name))
            self.item(ink, NAME).setToolTip(f"<p>{html.escape(name)}</p>")
        self._fit_height()

    def show_shares(self, shares: Sequence[float] | None) -> None:
        fits = shares is not None and len(shares) == self.rowCount()
        for ink, share in enumerate(shares if shares is not None and fits else ()):
            self.setItem(ink, SHARE, QTableWidgetItem("<0.1%" if 0 < share < 0.001 else f"{share:.1%}"))
        self.setColumnHidden(SHARE, not fits)

    def change(self, ink: int, column: int, text: str) -> None:
        """Give an ink another colour or name. A sent colour or a name that only repeats the seen colour follows it."""
        assert self._palette is not None
        fields = list(to_plain(self._palette).values())
        old = fields[column][ink]
        follows = [own for own in (SENT, NAME) if column == SEEN and fields[own][ink] == old]
        if SENT in follows and fields[SENT] != fields[SEEN]:  # a panel's white may be seen just as it is sent
            follows.remove(SENT)
        for own in (column, *follows):
            fields[own][ink] = text
        self.edited.emit(Palette(*fields))

    def showEvent(self, event: object) -> None:
        super().showEvent(event)
        self._fit_height()  # napari's style has reached it by now

    def _fit_height(self) -> None:
        row = self.fontMetrics().height() + 6
        self.verticalHeader().setMinimumSectionSize(row)
        self.verticalHeader().setDefaultSectionSize(row)
        rows = min(self.rowCount(), MOST_ROWS_SHOWN)
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows * row + 2 * self.frameWidth() + 2)

    def _ask(self, ink: int, column: int) -> None:
        if self._palette is None or column == SHARE:
            return
        old = list(to_plain(self._palette).values())[column][ink]
        if column == NAME:
            name, agreed = QInputDialog.getText(self, f"Ink {ink}", "Name", QLineEdit.EchoMode.Normal, old)
            if agreed:
                self.change(ink, column, name.strip())
        elif (colour := QColorDialog.getColor(QColor(old), self, f"Ink {ink}: {list(COLUMNS)[column]}")).isValid():
            self.change(ink, column, colour.name())


def _swatch(colour: str, tip: str) -> QTableWidgetItem:
    """An icon keeps its colour under any theme and when its row is selected, which a background would not."""
    patch, icon = QPixmap(*SWATCH_SIZE), QIcon()
    patch.fill(QColor(colour))
    for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
        icon.addPixmap(patch, mode)
    item = QTableWidgetItem(icon, "")
    item.setToolTip(f"{colour}. {tip}")
    return item
