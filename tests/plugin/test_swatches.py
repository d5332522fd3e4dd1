import pytest
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QAbstractButton, QColorDialog
from skimage import data

import napari_halftone_sm as ht
from napari_halftone_sm.plugin.parts.ink_table import NAME, SEEN, SENT, SHARE
from napari_halftone_sm.plugin.parts.swatches import OWN_PALETTE, Swatches


@pytest.fixture
def swatches(qtbot):
    control = Swatches(lambda: data.chelsea()[::8, ::8])
    qtbot.addWidget(control)
    return control


def settle(qtbot, swatches):
    qtbot.waitUntil(lambda: not swatches.is_busy, timeout=90_000)


def test_a_named_palette_becomes_the_users_own_when_edited(swatches, qtbot, monkeypatch):
    assert swatches.value is None
    with qtbot.waitSignal(swatches.changed):
        swatches.names.setCurrentText("acep")
    assert swatches.value == "acep" and swatches.table.rowCount() == 7
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor("#e0e0d0"))
    swatches.table.cellActivated.emit(1, SEEN)
    edited = swatches.value
    assert edited.colours[1].tolist() == [224, 224, 208] and edited.device[1].tolist() == [255, 255, 255]
    swatches.names.setCurrentText("cga")
    swatches.names.setCurrentText(OWN_PALETTE)
    assert swatches.value == edited


def test_inks_are_added_changed_and_removed(swatches):
    swatches.value = ["#000", "#fff"]
    assert not swatches.remove.isEnabled()
    swatches.add.click()
    swatches.table.change(2, SEEN, "#800000")
    assert swatches.value == ht.palette(["#000", "#fff", "#800000"])
    swatches.table.change(2, SENT, "#ff0000")
    swatches.table.change(2, NAME, "<b>red")
    swatches.table.selectRow(0)
    swatches.remove.click()
    assert swatches.value == ht.Palette(["#fff", "#800000"], ["#fff", "#f00"], ["", "<b>red"])
    assert "&lt;b&gt;" in swatches.table.item(1, NAME).toolTip()


def test_shares_show_until_the_palette_changes(swatches):
    swatches.value = "black-white-red"
    swatches.show_shares([0.25, 0.7499, 0.0001])
    assert [swatches.table.item(ink, SHARE).text() for ink in range(3)] == ["25.0%", "75.0%", "<0.1%"]
    swatches.value = "Black White Red"
    assert not swatches.table.isColumnHidden(SHARE)
    swatches.value = "black-white-yellow"
    assert swatches.table.isColumnHidden(SHARE)


def test_saving_and_loading(swatches, qtbot, tmp_path):
    swatches.value = own = ht.Palette(["#111", "#ddd"], ["#000", "#fff"], ["ink", "paper"])
    swatches.save_to(tmp_path / "own.json")
    swatches.value = None
    swatches.load_from(tmp_path / "own.json")
    settle(qtbot, swatches)
    assert swatches.value == own
    (tmp_path / "bad.hex").write_text("000000\nffffff\n12345z\n")
    swatches.load_from(tmp_path / "bad.hex")
    settle(qtbot, swatches)
    assert swatches.value == own and "line 3" in swatches.message.text()


def test_inks_are_chosen_from_the_picture(swatches, qtbot):
    swatches.choose_inks(5)
    settle(qtbot, swatches)
    assert swatches.value == ht.palette(data.chelsea()[::8, ::8], count=5)


def test_it_fits_a_dock_and_explains_itself(swatches):
    swatches.value = "pico-8"
    assert swatches.minimumSizeHint().width() <= 300
    buttons = [each for each in swatches.findChildren(QAbstractButton) if each.text()]
    assert len(buttons) == 5 and all(each.toolTip() for each in (*buttons, swatches.names, swatches.table))
