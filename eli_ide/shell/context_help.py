"""Brings help to whichever text the user is in: F1, the manual and the symbol bar."""

import shiboken6
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QWidget

from eli_ide.shell.panels import Panels
from eli_ide.widgets.code.code_edit import CodeEdit
from eli_ide.widgets.code.positions import column_of
from eli_ide.widgets.placement import bring_forward


class ContextHelp(QObject):
    def __init__(self, panels: Panels, console: CodeEdit) -> None:
        super().__init__(panels)
        self._panels = panels
        self._console = self._asker = console
        panels.help.escaped.connect(self._go_back)

    def explain(self, edit: CodeEdit) -> None:
        """The focus stays in the console, but an editor's window would hide the answer."""
        cursor, dock = edit.textCursor(), self._panels.help
        dock.content.look_up(cursor.block().text(), column_of(cursor))
        self._show_for(edit)

    def _show_for(self, edit: CodeEdit) -> None:
        dock, self._asker = self._panels.help, edit
        if edit.window() is self._console.window():
            self._panels.reveal(dock)
        else:
            bring_forward(self._console.window())
            self._panels.enter(dock)

    def show_page(self, name: str = "index") -> None:
        self._asker = self._console
        self._panels.help.content.show_page(name)
        self._panels.enter(self._panels.help)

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
            self._panels.help.content.show_topic(word)
            self._show_for(edit)

        bar, column = SymbolBar(), holder.layout()
        assert isinstance(column, QBoxLayout)
        bar.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        column.insertWidget(0, bar)
        bar.inserted.connect(edit.insert)
        bar.inserted.connect(lambda: edit.setFocus())
        bar.left.connect(lambda: edit.setFocus())
        bar.help_requested.connect(show_topic)
        return bar
