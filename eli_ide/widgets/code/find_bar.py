"""Find, and replace, in a strip under a text."""

import re
from collections.abc import Callable
from itertools import islice

from PySide6.QtCore import QEvent, QObject, QRegularExpression, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit, QToolButton, QVBoxLayout, QWidget

from eli_ide.link.background import LatestWork
from eli_ide.widgets.actions import new_action
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.code.code_edit import ENTER_KEYS, CodeEdit, Mark
from eli_ide.widgets.code.dead_keys import DeadKeys
from eli_ide.widgets.code.positions import column_of, select
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.labels import Label
from eli_ide.widgets.resources import icon
from interp.analysis.words import search_pattern

_MOST_MARKED = 1000
_PAUSE_MS = 150


def _count(text: str, pattern: re.Pattern[str], place: tuple[int, int] | None) -> str:
    """How many matches there are, and which of them starts at a line and column."""
    lines = enumerate(text.split("\n"))
    starts = [(number, found.start()) for number, line in lines for found in pattern.finditer(line)]
    if place and place in starts:
        return f"{starts.index(place) + 1:,} of {len(starts):,}"
    return f"{len(starts):,} found" if starts else ""


def _field(name: str) -> QLineEdit:
    field = QLineEdit(placeholderText=name)
    field.setAccessibleName(name)
    DeadKeys(field)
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
        self._has_replaced = False  # the outcome tells of that until the next search
        self._counter = LatestWork(self, self._show_count, self.outcome.show_error)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._recount)
        self.hide()
        edit.document().contentsChange.connect(self._note_change)
        edit.verticalScrollBar().valueChanged.connect(self._note_change)
        edit.appearance.changed.connect(self._note_change)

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
        self._has_replaced = False
        self._recount()

    def dismiss(self) -> None:
        self._edit.removeEventFilter(self)
        self._edit.setFocus()
        self.hide()
        self._mark_matches()

    def _search(self, start: QTextCursor, *, backward: bool = False) -> QTextCursor:
        options, flags = QRegularExpression.PatternOption, QTextDocument.FindFlag(0)
        chosen = options.UseUnicodePropertiesOption
        if self.match_case.isChecked():
            flags |= QTextDocument.FindFlag.FindCaseSensitively
        else:
            chosen |= options.CaseInsensitiveOption
        if backward:
            flags |= QTextDocument.FindFlag.FindBackward
        return self._edit.document().find(
            QRegularExpression(self._pattern().pattern, chosen), start, flags
        )

    def _pattern(self) -> re.Pattern[str]:
        return search_pattern(
            self.wanted.text(), self.match_case.isChecked(), self.whole_words.isChecked()
        )

    def _mark_matches(self) -> None:
        """Only those in view, so that a long text with many of them stays quick."""
        edit, marks = self._edit, list[Mark]()
        block, style, pattern = edit.firstVisibleBlock(), edit.background("match"), self._pattern()
        rows = edit.height() // edit.fontMetrics().height() + 2
        for _ in range(rows if self.wanted.text() and not self.isHidden() else 0):
            found = islice(pattern.finditer(block.text()), max(_MOST_MARKED - len(marks), 0))
            marks += [(select(block, *each.span()), style) for each in found]
            block = block.next()
        edit.set_marks("matches", marks)

    def _recount(self) -> None:
        self._mark_matches()
        if self.isHidden() or not self.wanted.text() or self._has_replaced:
            return
        cursor, text, pattern = self._selection_start(), self._edit.text(), self._pattern()
        place = cursor.blockNumber(), column_of(cursor)
        selected = self._edit.textCursor().hasSelection()
        self._counter.start(lambda: _count(text, pattern, place if selected else None))

    def _show_count(self, text: str) -> None:
        if self.wanted.text() and not self._has_replaced:
            self.outcome.say(text or "Not found", "muted" if text else "error")

    def _note_change(self) -> None:
        if not self.isHidden() and not self._pause.isActive():
            self._pause.start()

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
        self._has_replaced = False
        self._recount()

    def _selection_start(self) -> QTextCursor:
        cursor = self._edit.textCursor()
        cursor.setPosition(cursor.selectionStart())
        return cursor

    def _find_here(self) -> None:
        self._edit.setTextCursor(self._selection_start())
        self.outcome.say("")
        if self.wanted.text():
            self.find_next()
        else:
            self._mark_matches()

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
        if not self.wanted.text():
            return
        whole, count = self._edit.textCursor(), 0  # undo goes back to where the block was begun
        whole.beginEditBlock()
        found = self._search(QTextCursor(self._edit.document()))
        while not found.isNull():
            found.insertText(self.replacement.text())
            found, count = self._search(found), count + 1
        whole.endEditBlock()
        self._has_replaced = True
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
