"""The list of completions beside the caret."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget, QPlainTextEdit

from eli_ide.widgets.code.positions import select
from interp.analysis.completion import Completions

_MOST_OFFERED = 200
_MOST_SHOWN = 8
_ACCEPTING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)
_STEPS = {
    Qt.Key.Key_Down: 1,
    Qt.Key.Key_Up: -1,
    Qt.Key.Key_PageDown: _MOST_SHOWN,
    Qt.Key.Key_PageUp: -_MOST_SHOWN,
}


class CompletionPopup(QListWidget):
    """Unlike QCompleter's popup it never takes the keyboard, so dead keys go on working."""

    def __init__(self, edit: QPlainTextEdit) -> None:
        super().__init__(edit)
        self._edit = edit
        self._source: Callable[[], Completions] | None = None
        self.setAccessibleName("Suggestions")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUniformItemSizes(True)
        self.hide()
        self.itemClicked.connect(self._accept)
        edit.cursorPositionChanged.connect(self._update)

    def open(self, source: Callable[[], Completions]) -> None:
        """The source is asked again as the user types, until it has nothing to offer."""
        self._source = source
        self._update()

    def dismiss(self) -> None:
        self._source = None
        self.hide()

    def step(self, rows: int) -> None:
        self.setCurrentRow((self.currentRow() + rows) % self.count())

    def take_key(self, event: QKeyEvent) -> bool:
        if self.isHidden():
            return False
        key = Qt.Key(event.key())
        if key in _ACCEPTING:
            self._accept()
        elif key in _STEPS:
            self.step(_STEPS[key])
        elif key == Qt.Key.Key_Escape:
            self.dismiss()
        else:
            return False
        return True

    def replace(self, found: Completions, text: str) -> None:
        cursor = select(self._edit.textCursor().block(), found.start, found.end)
        cursor.insertText(text)
        self._edit.setTextCursor(cursor)

    def _accept(self) -> None:
        assert self._source
        found, text = self._source(), self.currentItem().text()
        self.dismiss()
        self.replace(found, text)

    def _update(self) -> None:
        found = self._source() if self._source else None
        if not found or not found.texts:
            self.dismiss()
            return
        self.clear()
        self.addItems(found.texts[:_MOST_OFFERED])
        self.setCurrentRow(0)
        self._place(found)
        self.show()

    def _place(self, found: Completions) -> None:
        edit = self._edit
        self.setFont(edit.font())
        anchor = edit.cursorRect(select(edit.textCursor().block(), found.start, found.start))
        anchor.translate(edit.viewport().pos())
        below, above = edit.height() - anchor.bottom() - 2, anchor.top() - 2
        widest = max(found.texts[:_MOST_OFFERED], key=len)[:200]
        width = min(max(self.fontMetrics().horizontalAdvance(widest) + 40, 180), edit.width())
        wanted = self.sizeHintForRow(0) * min(self.count(), _MOST_SHOWN) + 2 * self.frameWidth()
        height = min(wanted, max(below, above))
        top = anchor.bottom() + 2 if height <= below else above - height
        self.setGeometry(max(min(anchor.left() - 8, edit.width() - width), 0), top, width, height)
