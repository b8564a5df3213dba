import pytest
import shiboken6
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QApplication, QLabel, QSpinBox

from eli_ide.viewer import DataViewer
from eli_ide.viewer.grid_model import GridModel

Key, CTRL, ALT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier


@pytest.fixture
def view(desk):
    def open_viewer(*lines, level=None):
        desk(*lines)
        return desk.show(DataViewer(desk.ask, "v", level))

    return open_viewer


@pytest.fixture
def press(desk, qtbot):
    def press(*keys):
        for key in keys:
            if isinstance(key, str):
                for letter in key:
                    qtbot.keyClick(QApplication.focusWidget(), letter)
            else:
                qtbot.keyClick(QApplication.focusWidget(), *(key if type(key) is tuple else [key]))
            QApplication.sendPostedEvents()  # Qt commits an editor through its queue
            desk.settle()

    return press


def column(viewer, number=0):
    cells = viewer.grid.cells
    return [cells.index(row, number).data() for row in range(cells.rowCount())]


def row_numbers(viewer):
    cells = viewer.grid.cells
    return [cells.headerData(row, Qt.Orientation.Vertical) for row in range(cells.rowCount())]


def refresh(desk, viewer, *lines):
    desk(*lines)
    viewer.refresh()
    desk.settle()


def test_sort_and_edit_by_keyboard(desk, view, press, qtbot):
    viewer = view("v<-([] s<-`x `y `z; n<-30 10 20)")
    press(Key.Key_Right, (Key.Key_Down, ALT))
    assert (column(viewer), row_numbers(viewer)) == (["y", "z", "x"], ["2", "3", "1"])
    with qtbot.waitSignal(viewer.edited):
        press(Key.Key_Down, "25", Key.Key_Return)
    assert desk("v.n") == "30 10 25"
    assert viewer.notice.text() == "Assigned to v.n[3]"
    assert column(viewer, 1) == ["10", "25", "30"]


def test_clicks_on_a_heading_sort_up_down_and_not_at_all(desk, view, qtbot):
    viewer = view("v<-2 3 1")
    for expected in "123", "321", "231":
        header = viewer.grid.horizontalHeader().viewport()
        qtbot.mouseClick(header, Qt.MouseButton.LeftButton, pos=QPoint(20, 8))
        desk.settle()
        assert column(viewer) == list(expected)


def test_a_column_that_cannot_be_sorted_says_so(view, press):
    viewer = view("v<-1j2 0j1")
    press((Key.Key_Down, ALT))
    assert "must be real" in viewer.notice.text()
    assert column(viewer) == ["1j2", "0j1"]


def test_an_error_is_shown_as_text(desk, view, press):
    viewer = view("v<-2020.01.01 0nd")
    press("<b>x", Key.Key_Return)
    assert viewer.notice.is_error
    assert "'<b>x' is not a date" in viewer.notice.text()
    assert viewer.notice.textFormat() == Qt.TextFormat.PlainText
    assert desk("v") == "2020.01.01 0nd"


def test_the_editor_has_every_digit_and_survives_a_refresh(desk, view, press):
    viewer = view("v<-%3 4")
    press(Key.Key_F2)
    assert QApplication.focusWidget().text() == "0.3333333333333333"
    press("7")
    refresh(desk, viewer, "v[2]<-5")
    press("1", Key.Key_Return)
    assert desk("v") == "71 5"


def test_copy_and_paste_win_over_the_windows_keys(desk, view, press):
    viewer = view("v<-2 2#1.5 _2 3 4")
    viewer.addAction(QAction("Copy", viewer, shortcut="Ctrl+C"))
    press(Key.Key_Right, (Key.Key_Space, CTRL), (Key.Key_C, CTRL))
    assert QGuiApplication.clipboard().text() == "-2\n4\n"
    press((Key.Key_Home, CTRL), (Key.Key_V, CTRL))
    assert desk(",v") == "_2 _2 4 4"


def test_the_plane_chooser_counts_from_the_origin(desk, view, qtbot):
    viewer = view("[]IO<-0", "v<-2 3 2 2#!24")
    first, second = viewer.findChildren(QSpinBox)
    for box in first, second, second:
        qtbot.keyClick(box, Key.Key_Up)
    desk.settle()
    assert (first.value(), second.value(), column(viewer)) == (1, 2, ["20", "22"])
    refresh(desk, viewer, "[]IO<-1", "v<-1 2 2 2#v")
    assert (first.value(), second.value(), column(viewer)) == (1, 2, ["4", "6"])


def test_it_follows_the_variable_and_keeps_the_selection(desk, view, press):
    viewer = view("v<-1 2 3")
    press(Key.Key_Down)
    refresh(desk, viewer, "v<-v,4", "v[2]<-9")
    assert (column(viewer), viewer.grid.currentIndex().row()) == (["1", "9", "3", "4"], 1)
    refresh(desk, viewer, ")erase v")
    absent = viewer.findChild(QLabel, "viewer_absent")
    assert (absent.isVisible(), absent.text()) == (True, "v has no value now.")
    refresh(desk, viewer, "v<-`a `b:5 6")
    assert column(viewer, 1) == ["5", "6"]
    assert viewer.grid.hasFocus()


def test_a_hidden_viewer_asks_nothing_until_it_is_shown(desk, view):
    viewer = view("v<-1 2")
    viewer.hide()
    asked = desk.asked
    refresh(desk, viewer, "v<-3 4")
    assert desk.asked == asked
    viewer.show()
    desk.settle()
    assert column(viewer) == ["3", "4"]


def test_a_local_vanishes_with_its_frame(desk, view):
    viewer = view("v<-0", "@.f v", "1%0", "@.", "f 4 5", level=0)
    assert column(viewer) == ["4", "5"]
    refresh(desk, viewer, ")reset")
    assert not viewer.grid.isVisible()


def test_only_what_is_in_view_is_touched(desk, view, press, monkeypatch):
    touched, flags = [], GridModel.flags
    monkeypatch.setattr(GridModel, "flags", lambda self, i: touched.append(0) or flags(self, i))
    viewer = view("v<-([] a<-!1000000; b<-1000000#`x `y)")
    press((Key.Key_End, CTRL))
    viewer.grab()
    desk.settle()
    assert viewer.grid.currentIndex().siblingAtColumn(0).data() == "1000000"
    press((Key.Key_A, CTRL))
    viewer.grab()
    assert len(touched) < 2000


def test_a_column_widens_for_the_numbers_that_scroll_into_view(view, press, qtbot):
    viewer = view("v<-(1000#1),123456789012345")
    press((Key.Key_End, CTRL))
    needed = viewer.grid.fontMetrics().horizontalAdvance("123456789012345")
    qtbot.waitUntil(lambda: viewer.grid.columnWidth(0) > needed)


def test_go_to_reaches_a_row_beyond_the_first_page(desk, view, press):
    viewer = view("v<-60000000#0 1")
    press((Key.Key_G, CTRL), "59,999,999", Key.Key_Return, "1", Key.Key_Return)
    assert desk("_4^.v") == "0 1 1 1"
    press((Key.Key_G, CTRL), "60000001", Key.Key_Return)
    assert "from 1 to 60,000,000" in viewer.notice.text()
    assert "rows 50,000,001 to 60,000,000" in viewer.findChild(QLabel, "viewer_title").text()


def test_a_double_click_opens_an_item_and_back_returns(desk, view, press, qtbot):
    viewer = view("v<-(1;('ab';2 2#!4))")
    press(Key.Key_Down, Key.Key_Right)
    matrix = viewer.tree.nodes.index(1, 0, viewer.tree.currentIndex())
    for click in qtbot.mouseClick, qtbot.mouseDClick:
        spot = viewer.tree.visualRect(matrix).center()
        click(viewer.tree.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    desk.settle()
    assert (viewer.windowTitle(), column(viewer, 1)) == ("v[2][2]", ["2", "4"])
    press("9", Key.Key_Return, Key.Key_Backspace)
    assert viewer.tree.hasFocus()
    assert viewer.tree.current().cell.text == "9 2 3 4"


def test_the_tree_edits_an_item_and_keeps_its_open_branches(desk, view, press):
    viewer = view("v<-(1;('ab';2))")
    press(Key.Key_Down, Key.Key_Right, Key.Key_Down, Key.Key_F2, "new", Key.Key_Return)
    assert desk("v~(1;('new';2))") == "1"
    assert viewer.tree.current().cell.text == "'new'"
    refresh(desk, viewer, "v[2]<-5")
    assert not viewer.tree.nodes.hasChildren(viewer.tree.nodes.index(1, 0))
    press((Key.Key_L, CTRL))
    assert column(viewer) == ["1", "5"]


def test_a_column_is_plotted_against_the_key(view, press, qtbot):
    viewer = view("v<-([k<-`a `b] n<-1 2; m<-5 7)")
    with qtbot.waitSignal(viewer.plot_requested) as plotted:
        press(Key.Key_End, (Key.Key_P, CTRL))
    (chart,) = plotted.args
    assert (chart.x.labels, chart.y_name, chart.data.y.tolist()) == (("a", "b"), "m", [[5, 7]])


def test_an_answer_for_a_closed_viewer_is_dropped(desk, qtbot):
    desk("v<-1 2")
    viewer = DataViewer(desk.ask, "v")
    viewer.refreshed.connect(lambda: pytest.fail("it was deleted"))
    shiboken6.delete(viewer)
    desk.settle()
    assert desk.asked == 1
