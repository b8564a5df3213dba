"""Brings help to whichever text the user is in: F1, the manual and the symbol bar."""

from typing import TYPE_CHECKING

import shiboken6
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QBoxLayout, QWidget

from eli_ide.shell.dock import Dock
from eli_ide.shell.dock_layout import DockLayout
from eli_ide.widgets.code.code_edit import CodeEdit
from eli_ide.widgets.code.positions import column_of
from eli_ide.widgets.placement import bring_forward

if TYPE_CHECKING:
    from eli_ide.help import HelpView


class ContextHelp(QObject):
    def __init__(self, docks: DockLayout, dock: "Dock[HelpView]", console: CodeEdit) -> None:
        super().__init__(dock)
        self._docks = docks
        self._dock = dock
        self._console = self._asker = console
        dock.escaped.connect(self._go_back)

    def look_up(self, edit: CodeEdit) -> None:
        """The focus stays in the console, but an editor's window would hide the answer."""
        cursor = edit.textCursor()
        self._dock.content.look_up(cursor.block().text(), column_of(cursor))
        self._show_for(edit)

    def _show_for(self, edit: CodeEdit) -> None:
        self._asker = edit
        if edit.window() is self._console.window():
            self._docks.reveal(self._dock)
        else:
            bring_forward(self._console.window())
            self._docks.enter(self._dock)

    def show_page(self, name: str = "index") -> None:
        self._asker = self._console
        self._dock.content.show_page(name)
        self._docks.enter(self._dock)

    def _go_back(self) -> None:
        edit = self._asker if shiboken6.isValid(self._asker) else self._console
        self._asker = self._console
        bring_forward(edit.window())
        edit.setFocus()

    def toggle_symbols(self, edit: CodeEdit) -> None:
        """Open a symbol bar above the text and go to it, or close the one that is there."""
        holder = edit.parentWidget()
        assert holder
        bar = holder.findChild(QWidget, "symbol_bar")
        if bar and bar.isVisible():
            edit.setFocus()
            bar.hide()
        else:
            bar = bar or self._add_symbols(edit, holder)
            bar.show()
            bar.setFocus()

    def _add_symbols(self, edit: CodeEdit, holder: QWidget) -> QWidget:
        from eli_ide.help import SymbolBar

        def show_topic(word: str) -> None:
            self._dock.content.show_topic(word)
            self._show_for(edit)

        def type_on(event: QKeyEvent) -> None:
            edit.setFocus()
            QApplication.sendEvent(edit, event)

        bar, column = SymbolBar(), holder.layout()
        assert isinstance(column, QBoxLayout)
        bar.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        column.insertWidget(0, bar)
        bar.inserted.connect(edit.insert)
        bar.inserted.connect(lambda: edit.setFocus())
        bar.symbols.typed.connect(type_on)
        bar.left.connect(lambda: edit.setFocus())
        bar.help_requested.connect(show_topic)
        return bar
