"""Find, and replace, in a strip under a text."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit, QToolButton, QVBoxLayout, QWidget

from eli_ide.widgets.actions import new_action
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.code.code_edit import ENTER_KEYS, CodeEdit
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.labels import Label
from eli_ide.widgets.resources import icon


def _field(name: str) -> QLineEdit:
    field = QLineEdit(placeholderText=name)
    field.setAccessibleName(name)
    return field


class FindBar(QFrame):
    def __init__(self, edit: CodeEdit) -> None:
        super().__init__()
        self._edit = edit
        self.wanted, self.replacement = _field("Find"), _field("Replace with")
        self.outcome = Label()
        self.match_case = self._button("Aa", "Match case", self._find_here)
        self.whole_words = self._button("Word", "Whole words", self._find_here)
        for option in self.match_case, self.whole_words:
            option.defaultAction().setCheckable(True)
        finding = [
            self.wanted,
            self._button("", "Find previous", lambda: self.find_next(backward=True), "up"),
            self._button("", "Find next", self.find_next, "down"),
            self.match_case,
            self.whole_words,
            self.outcome,
            self._button("", "Close", self.dismiss, "close"),
        ]
        self._replacing = [
            self.replacement,
            self._button("Replace", "Replace this one", self.replace),
            self._button("Replace All", "Replace all", self.replace_all),
        ]
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setSpacing(4)
        for column, widget in enumerate(finding):
            grid.addWidget(widget, 0, column)
        for widget, column, span in zip(self._replacing, (0, 1, 3), (1, 2, 2), strict=True):
            grid.addWidget(widget, 1, column, 1, span)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(finding.index(self.outcome), 1)
        self.wanted.textEdited.connect(self._find_here)
        self.hide()

    def _button(
        self, label: str, text: str, run: Callable[[], object], icon_name: str = ""
    ) -> QToolButton:
        action = new_action(self, f"find_bar_{text.lower().replace(' ', '_')}", text, [], run)
        if icon_name:
            action.setIcon(icon(icon_name))
        return tool_button(action, label=label, size=16, focusable=True)

    def under_text(self) -> QWidget:
        """One widget that holds the text, with this bar below it."""
        holder = QWidget()
        column = QVBoxLayout(holder)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._edit)
        column.addWidget(self)
        return holder

    def open(self, *, replacing: bool = False) -> None:
        selected = self._edit.textCursor().selectedText()
        if selected and "\u2029" not in selected:
            self.wanted.setText(selected)
        for widget in self._replacing:
            widget.setVisible(replacing)
        self.outcome.say("")
        self._edit.installEventFilter(self)
        self.show()
        self.setTabOrder(self.wanted, self.replacement)
        self.wanted.selectAll()
        self.wanted.setFocus()

    def dismiss(self) -> None:
        self._edit.removeEventFilter(self)
        self._edit.setFocus()
        self.hide()

    def _search(self, start: QTextCursor, *, backward: bool = False) -> QTextCursor:
        flags = QTextDocument.FindFlag(0)
        for flag, chosen in (
            (QTextDocument.FindFlag.FindBackward, backward),
            (QTextDocument.FindFlag.FindCaseSensitively, self.match_case.isChecked()),
            (QTextDocument.FindFlag.FindWholeWords, self.whole_words.isChecked()),
        ):
            if chosen:
                flags |= flag
        return self._edit.document().find(self.wanted.text(), start, flags)

    def find_next(self, *, backward: bool = False) -> None:
        if not self.wanted.text():
            self.open()
            return
        found = self._search(self._edit.textCursor(), backward=backward)
        if found.isNull():
            edge = QTextCursor(self._edit.document())
            if backward:
                edge.movePosition(QTextCursor.MoveOperation.End)
            found = self._search(edge, backward=backward)
        self.outcome.say("Not found" if found.isNull() else "", "error")
        if not found.isNull():
            self._edit.setTextCursor(found)

    def _selection_start(self) -> QTextCursor:
        cursor = self._edit.textCursor()
        cursor.setPosition(cursor.selectionStart())
        return cursor

    def _find_here(self) -> None:
        self._edit.setTextCursor(self._selection_start())
        self.outcome.say("")
        if self.wanted.text():
            self.find_next()

    def replace(self) -> None:
        cursor = self._edit.textCursor()
        if cursor.hasSelection():
            found = self._search(self._selection_start())
            if (found.anchor(), found.position()) == (
                cursor.selectionStart(),
                cursor.selectionEnd(),
            ):
                found.insertText(self.replacement.text())
        self.find_next()

    def replace_all(self) -> None:
        whole, count = QTextCursor(self._edit.document()), 0
        whole.beginEditBlock()
        found = self._search(whole)
        while not found.isNull():
            found.insertText(self.replacement.text())
            found, count = self._search(found), count + 1
        whole.endEditBlock()
        self.outcome.say(pluralize(count, "replacement"), "muted")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """While the bar is open, Esc in the text closes it too, and does nothing more."""
        escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        return escape and self._edit.suggestions.isHidden() and self.event(event)

    def event(self, event: QEvent) -> bool:
        """The keys that its fields leave come here, ahead of the window's shortcuts."""
        if not isinstance(event, QKeyEvent) or event.key() not in (*ENTER_KEYS, Qt.Key.Key_Escape):
            return super().event(event)
        if event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Escape:
                self.dismiss()
            elif self.replacement.hasFocus():
                self.replace()
            else:
                self.find_next(backward=bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        event.accept()
        return True
