"""The bars beneath the grid: one to find text, and one with the query that does what it shows."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from eli_ide.link.queries import Ask, LatestQuery
from eli_ide.viewer.grid import Grid
from eli_ide.widgets import resources
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import add_action, share_action
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.labels import Label


def _row(bar: QWidget, *widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout(bar)
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(2)
    for widget in widgets:
        row.addWidget(widget)
    bar.hide()
    return row


class CellFinder(QWidget):
    found = Signal(int, int)  # a row and a column of the sheet

    def __init__(self, ask: Ask, grid: Grid) -> None:
        super().__init__()
        named(self, "viewer_find_bar", "Find in the grid")
        self._grid = grid
        self._latest = LatestQuery[tuple[str, tuple[int, int] | None]](ask, self._show)
        self._searched = ""
        self._field = named(QLineEdit(), "viewer_find_text", "Find in the grid")
        self._field.setPlaceholderText("Find in the grid")
        self.notice = named(Label(overflow="elide"), "viewer_find_notice", "Status")
        self._field.textEdited.connect(lambda: self.notice.say(""))
        add = partial(add_action, self._field)
        share_action(self._field, add_action(grid, "viewer_find", "&Find…", "Ctrl+F", self._open))
        add_action(grid, "viewer_find_again", "Find &Next", "F3", self._find)
        add_action(
            grid,
            "viewer_find_back",
            "Find Pre&vious",
            "Shift+F3",
            partial(self._find, backward=True),
        )
        actions = {
            "up": add(
                "viewer_find_previous",
                "Previous",
                "Shift+Return; Shift+F3",
                partial(self._find, backward=True),
            ),
            "down": add("viewer_find_next", "Next", "Return; Enter; F3", self._find),
            "close": add("viewer_find_close", "Close", "Esc", self._close),
        }
        for icon, action in actions.items():
            action.setIcon(resources.icon(icon))
        previous, following, close = map(tool_button, actions.values())
        row = _row(self, self._field, previous, following, self.notice, close)
        for at in 0, 3:
            row.setStretch(at, 1)

    def _open(self) -> None:
        self.show()
        self._searched = ""
        self._field.selectAll()
        self._field.setFocus()

    def _close(self) -> None:
        self._grid.setFocus()
        self.hide()

    def _find(self, *, backward: bool = False) -> None:
        text, sheet, cell = self._field.text(), self._grid.cells.sheet, self._grid.current_cell()
        if not text or sheet is None:
            self._open()
            return
        step = -1 if backward else int(text == self._searched)  # a new text may be in this cell
        self._searched = text
        self._latest.ask(lambda session: (text, sheet.find(session, text, cell, step)))

    def _show(self, answer: tuple[str, tuple[int, int] | None]) -> None:
        text, cell = answer
        if text == self._field.text():
            self.notice.say("" if cell else "No cell holds that text", "" if cell else "error")
            if cell:
                self.found.emit(*cell)
            else:
                self.show()


class QueryBar(QWidget):
    run_requested = Signal(str)

    def __init__(self, reset: Callable[[], None]) -> None:
        super().__init__()
        named(self, "viewer_query_bar", "The same as a query")
        self._line = named(QLineEdit(readOnly=True), "viewer_query", "The same as a query")
        self._line.setToolTip("The line that gives these rows")
        add = partial(add_action, self)
        self._run = add(
            "viewer_query_run", "Run", "", lambda: self.run_requested.emit(self._line.text())
        )
        self._copy = add(
            "viewer_query_copy",
            "Copy",
            "",
            lambda: QGuiApplication.clipboard().setText(self._line.text()),
        )
        actions = self._run, self._copy, add("viewer_query_reset", "Reset", "", reset)
        tips = "Run this line in the console", "Copy this line", "Remove the filters and the sort"
        for action, tip in zip(actions, tips, strict=True):
            action.setToolTip(tip)
        _row(self, self._line, *(tool_button(action, focusable=True) for action in actions))

    def show_line(self, line: str) -> None:
        self._line.setMaxLength(max(len(line), 1))
        self._line.setText(line)
        self._line.setCursorPosition(0)
        self.setVisible(bool(line))
