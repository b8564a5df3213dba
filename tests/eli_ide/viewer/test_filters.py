import pytest
from PySide6.QtCore import QItemSelectionModel, QPoint, Qt
from PySide6.QtWidgets import QApplication, QLineEdit, QToolButton, QTreeWidget

from eli_ide.viewer import DataViewer
from eli_ide.viewer.filter_popup import FilterPopup

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier
TABLE = "v<-([] s<-`north `south `north `'' `east;n<-30 10 0n 20 5)"


@pytest.fixture
def viewer(desk):
    desk(TABLE)
    return desk.show(DataViewer(desk.ask, "v"))


def column(viewer, number):
    cells = viewer.grid.cells
    return [cells.index(row, number).data() for row in range(cells.rowCount())]


def popup_of(desk, qtbot, viewer, section):
    headings = viewer.grid.headings
    funnel = QPoint(
        headings.sectionViewportPosition(section) + headings.sectionSize(section) - 10, 8
    )
    qtbot.mouseClick(headings.viewport(), Qt.MouseButton.LeftButton, pos=funnel)
    desk.settle()
    return viewer.findChildren(FilterPopup)[-1]


def test_ticks_and_a_range_give_a_line_that_runs(desk, qtbot, viewer):
    popup = popup_of(desk, qtbot, viewer, 0)
    values = popup.findChild(QTreeWidget)
    values.setCurrentItem(values.findItems("south", Qt.MatchFlag.MatchExactly)[0])
    qtbot.keyClick(values, Key.Key_Space)
    qtbot.keyClick(popup, Key.Key_Return)
    desk.settle()
    popup = popup_of(desk, qtbot, viewer, 1)
    low = popup.findChild(QLineEdit, "viewer_filter_low")
    qtbot.keyClicks(low, "ten\r")
    desk.settle()
    assert popup.notice.is_error
    low.clear()
    qtbot.keyClicks(low, "10\r")
    desk.settle()
    assert column(viewer, 1) == ["30", "20"]
    with qtbot.waitSignal(viewer.run_requested) as run:
        viewer.findChild(QToolButton, "viewer_query_run_button").click()
    assert run.args == ["do 'SELECT FROM v WHERE s~=`south, n>=10'"]


def test_ctrl_f_finds_in_the_grid(desk, qtbot, viewer):
    qtbot.keyClick(viewer.grid, Key.Key_F, CTRL)
    found = []
    qtbot.keyClicks(QApplication.focusWidget(), "OUT")
    for text in "", "\b\b\bnor", "":
        qtbot.keyClicks(QApplication.focusWidget(), text)
        qtbot.keyClick(QApplication.focusWidget(), Key.Key_Return)
        desk.settle()
        found.append(viewer.grid.current_cell())
    assert found == [(1, 0), (2, 0), (0, 0)]


def test_totals_count_only_the_selected_cells(desk, qtbot, viewer):
    for cell in (1, 1), (2, 1), (4, 1):
        index = viewer.grid.cells.index(*cell)
        viewer.grid.selectionModel().select(index, QItemSelectionModel.SelectionFlag.Select)
    qtbot.waitUntil(lambda: desk.settle() or bool(viewer.totals.text()))
    assert (
        " ".join(viewer.totals.text().split()) == "Count 4 Missing 1 Sum 15 Mean 7.5 Min 5 Max 10"
    )
