"""A text of which only the end, after the prompt, can be changed."""

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import (
    QDropEvent,
    QInputMethodEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QTextCursor,
)
from PySide6.QtWidgets import QWidget

from eli_ide.console.log import Kind, Log, LogHighlighter, kind_of, prompt_width
from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.code_edit import CodeEdit, local_files
from eli_ide.widgets.code.positions import column_of, select

_Standard = QKeySequence.StandardKey
_Move = QTextCursor.MoveOperation
_KEEP = QTextCursor.MoveMode.KeepAnchor
_DELETIONS = {
    _Standard.DeleteStartOfWord: _Move.PreviousWord,
    _Standard.DeleteEndOfWord: _Move.NextWord,
    _Standard.DeleteEndOfLine: _Move.End,
    _Standard.Delete: _Move.NextCharacter,
    _Standard.Backspace: _Move.PreviousCharacter,
}
_LEFTWARD = {
    _Standard.MoveToPreviousChar: _Move.Left,
    _Standard.MoveToPreviousWord: _Move.WordLeft,
    _Standard.MoveToStartOfLine: _Move.StartOfBlock,
    _Standard.MoveToStartOfBlock: _Move.StartOfBlock,
    _Standard.SelectPreviousChar: _Move.Left,
    _Standard.SelectPreviousWord: _Move.WordLeft,
    _Standard.SelectStartOfLine: _Move.StartOfBlock,
    _Standard.SelectStartOfBlock: _Move.StartOfBlock,
}


class PromptEdit(CodeEdit):
    highlighter_class = LogHighlighter
    brackets_span_lines = False

    def __init__(
        self, appearance: Appearance, worker: Worker, parent: QWidget | None = None
    ) -> None:
        super().__init__(appearance, worker, parent)
        self.log = Log(self.document())

    def input(self) -> str:
        return self.log.input().selectedText()

    def set_input(self, text: str) -> None:
        cursor = self.log.input()
        cursor.insertText(text)
        self.setTextCursor(cursor)

    def in_input(self) -> bool:
        return self.textCursor().selectionStart() >= self.log.input().selectionStart()

    def old_input(self) -> str | None:
        """The code on the caret's line, if that is a line of the log that holds some."""
        block = self.textCursor().block()
        if block == self.log.input_block or kind_of(block) is not Kind.CODE:
            return None
        return block.text()[prompt_width(block) :]

    def enter_input(self) -> None:
        """Bring the caret to where an edit may be made. An old line comes with it, as a copy."""
        if self.in_input():
            return
        cursor, line, old = self.textCursor(), self.log.input(), self.old_input()
        if old and not cursor.hasSelection() and not line.hasSelection():
            column = len(self.log.prompt) + max(column_of(cursor) - prompt_width(cursor.block()), 0)
            self.set_input(old)
            line = select(self.log.input_block, column, column)
        elif cursor.selectionEnd() >= self.log.input_block.position():
            line.setPosition(max(cursor.selectionEnd(), line.anchor()), _KEEP)
        else:
            line.clearSelection()
        self.setTextCursor(line)

    def take_key(self, event: QKeyEvent) -> bool:
        deletion = next((move for key, move in _DELETIONS.items() if event.matches(key)), None)
        leftward = next((move for key, move in _LEFTWARD.items() if event.matches(key)), None)
        if deletion or event.key() == Qt.Key.Key_Backspace:
            self._delete(deletion or _Move.PreviousCharacter)
        elif event.matches(_Standard.DeleteCompleteLine):
            self.set_input("")
        elif event.matches(_Standard.Cut):
            self.cut()
        elif leftward and self.in_input():
            self._move_left(leftward, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif event.matches(_Standard.InsertLineSeparator):
            pass
        else:
            if _types(event):
                self.enter_input()
            return False
        return True

    def _move_left(self, move: QTextCursor.MoveOperation, selecting: bool) -> None:
        cursor = self.textCursor()
        mode = _KEEP if selecting else QTextCursor.MoveMode.MoveAnchor
        cursor.movePosition(move, mode)
        cursor.setPosition(max(cursor.position(), self.log.input().selectionStart()), mode)
        self.setTextCursor(cursor)

    def _delete(self, move: QTextCursor.MoveOperation) -> None:
        from_elsewhere = not self.in_input() and not self.old_input()
        self.enter_input()
        cursor = self.textCursor()
        if not cursor.hasSelection() and not from_elsewhere:
            cursor.movePosition(move, _KEEP)
            cursor.setPosition(max(cursor.position(), self.log.input().selectionStart()), _KEEP)
        cursor.removeSelectedText()
        self.setTextCursor(cursor)

    def cut(self) -> None:
        if self.in_input():
            super().cut()
        else:
            self.copy()

    def insert(self, text: str) -> None:
        self.enter_input()
        super().insert(text)

    def insertFromMimeData(self, source: QMimeData) -> None:
        self.enter_input()
        self.take_paste(source.text())

    def take_paste(self, text: str) -> None:
        raise NotImplementedError

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        if event.commitString() or event.preeditString() or event.replacementLength():
            self.enter_input()
            room = self.textCursor().selectionStart() - self.log.input().selectionStart()
            start = max(event.replacementStart(), -room)
            length = max(event.replacementLength() - (start - event.replacementStart()), 0)
            event.setCommitString(event.commitString().replace("\n", " "), start, length)
        super().inputMethodEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        if local_files(event.mimeData()):
            super().dropEvent(event)
        else:
            self.end_drag(event)
            self.moveCursor(_Move.End)
            self.insertFromMimeData(event.mimeData())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A drag that starts in an editable text may move it away, so for now it is not one."""
        if not event.buttons():
            super().mouseMoveEvent(event)
            return
        flags = self.textInteractionFlags()
        self.setTextInteractionFlags(flags & ~Qt.TextInteractionFlag.TextEditable)
        super().mouseMoveEvent(event)
        self.setTextInteractionFlags(flags)


def _types(event: QKeyEvent) -> bool:
    """Whether Qt may insert the key's text. AltGr arrives on Windows as Ctrl with Alt."""
    return any(character >= " " or character == "\t" for character in event.text())
